//! Are the points clustered, random or evenly spaced?

#[cfg(feature = "formats")]
pub(crate) mod choices;
#[cfg(feature = "command")]
pub(crate) mod command;
#[cfg(feature = "formats")]
pub(crate) mod extras;
#[cfg(feature = "formats")]
pub(crate) mod groups;
#[cfg(feature = "formats")]
mod habitat;
#[cfg(feature = "formats")]
mod habitat_figures;
pub(crate) mod headline;
#[cfg(feature = "formats")]
pub(crate) mod overall;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod run;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
#[cfg(feature = "formats")]
pub(crate) mod words;
