//! Are the points nearer to a second layer than chance would put them?

pub(crate) mod closeness;
#[cfg(feature = "command")]
pub(crate) mod command;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod run;
mod shifted_targets;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
