//! At which distances are the points clustered or regular?

#[cfg(feature = "command")]
pub(crate) mod command;
pub(crate) mod cross;
mod enclose;
#[cfg(feature = "formats")]
pub(crate) mod groups;
#[cfg(feature = "formats")]
mod groups_text;
#[cfg(feature = "formats")]
pub(crate) mod meaning;
pub(crate) mod measured;
pub(crate) mod plan;
#[cfg(feature = "formats")]
pub(crate) mod plot;
#[cfg(feature = "formats")]
mod pooled;
mod range;
mod repeats;
pub(crate) mod result;
pub(crate) mod run;
mod shifted;
#[cfg(feature = "formats")]
pub(crate) mod study;
#[cfg(feature = "formats")]
pub(crate) mod text;
mod weights;
mod wide;
