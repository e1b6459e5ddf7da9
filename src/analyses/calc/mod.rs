//! What do a count, an area and a mean distance alone say?

#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod run;
#[cfg(feature = "formats")]
pub(crate) mod text;
