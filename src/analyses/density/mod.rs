//! How dense are the points, from place to place?

pub(crate) mod bandwidth;
#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod result;
pub(crate) mod run;
mod smoothed;
#[cfg(feature = "formats")]
pub(crate) mod study;
mod surface;
#[cfg(feature = "formats")]
pub(crate) mod text;
