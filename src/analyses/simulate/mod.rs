//! What does a random, clustered or regular pattern look like in this window?

pub(crate) mod run;
