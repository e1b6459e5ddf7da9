//! Statistics of place and time together. Their null keeps every place and every date, and shuffles
//! which goes with which.

pub(crate) mod chains;
mod chords;
pub(crate) mod close_pairs;
pub(crate) mod cylinder_circles;
pub(crate) mod cylinders;
pub(crate) mod events;
pub(crate) mod knox;
#[cfg(test)]
mod tests;
