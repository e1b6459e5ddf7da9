//! Are the points clustered, random or evenly spaced?

#[cfg(feature = "formats")]
pub(crate) mod choices;
#[cfg(feature = "formats")]
pub(crate) mod extras;
pub(crate) mod headline;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod run;
