//! Which types of points are each other's nearest neighbours?

#[cfg(feature = "command")]
pub(crate) mod command;
mod counted;
#[cfg(feature = "formats")]
pub(crate) mod map;
pub(crate) mod pairs;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod run;
pub(crate) mod shuffles;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
