//! Estimators of the functions G, F and K of distance, and their envelopes.

pub(crate) mod distance_distribution;
pub(crate) mod envelope;
pub(crate) mod kaplan_meier;
pub(crate) mod network_k;
mod pair_correlation;
pub(crate) mod ripley_k;
mod stepped_k;
