//! Counts in the areas of a weighted baseline. Where in its area a point lies plays no part.

pub(crate) mod blocks;
pub(crate) mod counts;
pub(crate) mod tango;
