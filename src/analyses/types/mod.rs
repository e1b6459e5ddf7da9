//! Which types of points go together?

mod association;
#[cfg(feature = "command")]
pub(crate) mod command;
mod counted;
#[cfg(feature = "formats")]
mod heat_map;
#[cfg(feature = "formats")]
pub(crate) mod map;
mod neighbourhood;
pub(crate) mod pairs;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod run;
pub(crate) mod shuffles;
#[cfg(feature = "formats")]
pub(crate) mod study;
mod summed;
#[cfg(feature = "formats")]
pub(crate) mod text;
