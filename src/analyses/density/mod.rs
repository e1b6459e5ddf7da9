//! How dense are the points, from place to place?

pub(crate) mod run;
