//! Which is each point's nearest neighbour, and how far is it?

pub(crate) mod annotations;
#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod layer;
mod network_layers;
mod routes;
pub(crate) mod run;
pub(crate) mod search;
mod tally;
