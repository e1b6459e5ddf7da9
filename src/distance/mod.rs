//! Who is nearest, and how far. [`space::Space`] is the one seam between the statistics and the
//! ways of measuring, each of which has a folder here.

pub(crate) mod edge_index;
pub(crate) mod finder;
pub(crate) mod globe;
pub(crate) mod index;
pub(crate) mod plane;
pub(crate) mod shortlist;
pub(crate) mod targets;
#[cfg(test)]
mod tests;

pub(crate) use crate::distance::finder::Finder;
pub(crate) use crate::distance::index::Index;
pub(crate) use crate::distance::plane::grid::Grid;
pub(crate) use crate::distance::plane::triangulation::Neighbours;
