//! Statistics of the distance to the nearest neighbour.

pub(crate) mod case_neighbours;
pub(crate) mod clark_evans;
pub(crate) mod dependence;
pub(crate) mod effective_perimeter;
pub(crate) mod explained;
pub(crate) mod monte_carlo;
pub(crate) mod nearest_table;
pub(crate) mod remote_parts;
