//! Statistics of place and time together. Their null keeps every place and every date, and shuffles
//! which goes with which.

pub(crate) mod by_site;
#[cfg(feature = "formats")]
pub(crate) mod chains;
#[cfg(feature = "formats")]
mod chords;
pub(crate) mod close_pairs;
#[cfg(feature = "formats")]
pub(crate) mod cylinder_circles;
#[cfg(feature = "formats")]
pub(crate) mod cylinders;
pub(crate) mod dated;
pub(crate) mod events;
#[cfg(feature = "formats")]
pub(crate) mod expected;
pub(crate) mod incidents;
pub(crate) mod knox;
mod knox_lanes;
pub(crate) mod strata;
#[cfg(all(test, feature = "formats"))]
mod tests;
pub(crate) mod when;
