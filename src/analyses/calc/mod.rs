//! What do a count, an area and a mean distance alone say?

pub(crate) mod run;
#[cfg(feature = "formats")]
pub(crate) mod text;
