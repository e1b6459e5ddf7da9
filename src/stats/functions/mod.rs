//! Estimators of the functions G, F and K of distance, and their envelopes.

pub(crate) mod distance_distribution;
pub(crate) mod envelope;
pub(crate) mod kaplan_meier;
mod pair_correlation;
pub(crate) mod ripley_k;
