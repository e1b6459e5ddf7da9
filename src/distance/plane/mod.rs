//! Straight-line neighbours: a Delaunay triangulation for users' data, and a grid for simulations.

pub(crate) mod grid;
pub(crate) mod tile;
pub(crate) mod tiling;
pub(crate) mod triangulation;
