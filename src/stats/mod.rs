//! Points in a window, and the statistics that the analyses are made of. Nothing here knows of
//! files, coordinate systems or printing.

pub(crate) mod areas;
pub(crate) mod benjamini_hochberg;
pub(crate) mod engine;
pub(crate) mod functions;
pub(crate) mod habitat;
pub(crate) mod hypothesis;
pub(crate) mod marks;
pub(crate) mod nearest;
pub(crate) mod pattern;
pub(crate) mod population;
pub(crate) mod recording;
pub(crate) mod reference;
#[cfg(feature = "formats")]
pub(crate) mod rescale;
pub(crate) mod scan;
pub(crate) mod simulation;
pub(crate) mod sites;
pub(crate) mod smoothing;
pub(crate) mod statistic;
pub(crate) mod summary;
pub(crate) mod time;
pub(crate) mod wider;
