//! Do groups of plots or images differ in their pattern?

#[cfg(feature = "command")]
pub(crate) mod command;
mod hahn;
mod measured;
mod report;
pub(crate) mod result;
mod run;
mod text;
