//! What does a random, clustered or regular pattern look like in this window?

#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod run;
