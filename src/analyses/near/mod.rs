//! Are the points nearer to a second layer than chance would put them?

#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod run;
