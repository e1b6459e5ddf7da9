//! How dense are the points, from place to place?

mod along;
pub(crate) mod bandwidth;
#[cfg(feature = "command")]
pub(crate) mod command;
#[cfg(feature = "formats")]
mod map;
#[cfg(feature = "formats")]
mod report;
pub(crate) mod result;
pub(crate) mod run;
mod smoothed;
#[cfg(feature = "formats")]
pub(crate) mod study;
mod surface;
#[cfg(feature = "formats")]
pub(crate) mod text;
mod top;
