//! Who is nearest, and how far. [`space::Space`] is the one seam between the statistics and the
//! ways of measuring, each of which has a folder here.

pub(crate) mod edge_index;
pub(crate) mod finder;
pub(crate) mod globe;
pub(crate) mod index;
pub(crate) mod neighbours;
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub(crate) mod network;
pub(crate) mod plane;
pub(crate) mod shortlist;
pub(crate) mod space;
pub(crate) mod targets;
#[cfg(test)]
mod tests;
