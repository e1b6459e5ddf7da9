//! Are the values of neighbouring points alike, and do those of crowded points differ?

#[cfg(feature = "command")]
pub(crate) mod command;
#[cfg(feature = "formats")]
mod groups;
#[cfg(feature = "formats")]
mod map;
#[cfg(feature = "formats")]
mod report;
pub(crate) mod result;
mod run;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
mod text;
