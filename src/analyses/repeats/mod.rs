//! Is one event followed by others nearby?

mod bands;
#[cfg(feature = "command")]
pub(crate) mod command;
mod judged;
#[cfg(feature = "formats")]
mod report;
pub(crate) mod result;
mod run;
#[cfg(feature = "formats")]
mod study;
#[cfg(feature = "formats")]
mod text;
