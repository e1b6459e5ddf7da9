//! Coordinate reference systems: choosing the metric plane, and projecting to it.

pub(crate) mod antimeridian;
#[allow(unsafe_code)]
pub(crate) mod catalogue;
pub(crate) mod datum;
pub(crate) mod definition;
pub(crate) mod geodetic;
pub(crate) mod graticule;
pub(crate) mod plane;
pub(crate) mod sample;
pub(crate) mod seam;
pub(crate) mod system;
pub(crate) mod transform;
pub(crate) mod warp;
