//! Is one event followed by others nearby?

mod bands;
#[cfg(feature = "command")]
pub(crate) mod command;
mod layer;
mod report;
pub(crate) mod result;
mod run;
mod text;
