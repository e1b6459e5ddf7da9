//! Do the counts in the cells of a grid vary more, or less, than chance would make them?

mod chance;
#[cfg(feature = "command")]
pub(crate) mod command;
#[cfg(feature = "formats")]
mod report;
pub(crate) mod result;
mod run;
#[cfg(feature = "formats")]
mod study;
mod table;
#[cfg(feature = "formats")]
mod text;
