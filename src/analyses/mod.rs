//! One folder for each analysis.

pub(crate) mod analyze;
#[cfg(feature = "formats")]
pub(crate) mod annotate;
pub(crate) mod curves;
pub(crate) mod density;
#[cfg(feature = "formats")]
pub(crate) mod files;
pub(crate) mod hotspots;
pub(crate) mod near;
#[cfg(feature = "formats")]
pub(crate) mod reports;
#[cfg(feature = "formats")]
pub(crate) mod rescale;
#[cfg(feature = "formats")]
pub(crate) mod simulate;
pub(crate) mod types;
