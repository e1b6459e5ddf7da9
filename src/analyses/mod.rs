//! One folder for each analysis.

pub(crate) mod analyze;
#[cfg(feature = "formats")]
pub(crate) mod annotate;
pub(crate) mod calc;
pub(crate) mod curves;
pub(crate) mod density;
pub(crate) mod hotspots;
pub(crate) mod near;
#[cfg(feature = "formats")]
pub(crate) mod simulate;
pub(crate) mod types;
#[cfg(feature = "formats")]
pub(crate) mod written;
