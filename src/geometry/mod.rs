//! Shapes in the plane: vectors, edges and their indexes, and the window.

pub(crate) mod boxes;
pub(crate) mod cell_grid;
pub(crate) mod nearby_edges;
pub(crate) mod overlaps;
pub(crate) mod parts;
pub(crate) mod planar;
pub(crate) mod rings;
pub(crate) mod segments;
pub(crate) mod window;
