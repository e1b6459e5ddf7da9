//! Where are the clusters?

#[cfg(feature = "formats")]
mod among_people;
#[cfg(feature = "formats")]
mod areas_layer;
#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod extent;
#[cfg(feature = "formats")]
mod groups;
#[cfg(feature = "formats")]
mod in_time;
#[cfg(feature = "formats")]
pub(crate) mod layer;
mod layout;
#[cfg(feature = "formats")]
pub(crate) mod map;
#[cfg(feature = "formats")]
mod names;
mod repeats;
#[cfg(feature = "formats")]
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod run;
pub(crate) mod scan;
pub(crate) mod sequence;
mod size;
#[cfg(feature = "formats")]
mod streets;
mod stretches;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
#[cfg(feature = "formats")]
mod time_lines;
