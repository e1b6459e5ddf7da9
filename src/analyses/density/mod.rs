//! How dense are the points, from place to place?

#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod result;
pub(crate) mod run;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
