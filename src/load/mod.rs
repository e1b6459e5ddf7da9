//! Layers in; points, a window and a baseline in one plane out, with where they came from.

pub(crate) mod baseline;
pub(crate) mod cells;
mod counts;
pub(crate) mod dates;
pub(crate) mod drawn_layer;
mod extent;
pub(crate) mod far_rows;
pub(crate) mod frame;
pub(crate) mod inputs;
pub(crate) mod labels;
pub(crate) mod layers;
pub(crate) mod mismatch;
mod moves;
pub(crate) mod network;
pub(crate) mod options;
pub(crate) mod outcome;
pub(crate) mod outline;
pub(crate) mod overlap;
pub(crate) mod people;
pub(crate) mod point_layer;
pub(crate) mod provenance;
pub(crate) mod rounding;
pub(crate) mod shared_crs;
pub(crate) mod strays;
pub(crate) mod study;
pub(crate) mod weights;
pub(crate) mod zones;
