//! What everything else stands on: errors, warnings, limits, progress, seeded streams and units.

pub(crate) mod combinations;
#[cfg(feature = "formats")]
pub(crate) mod contained;
pub(crate) mod day;
pub(crate) mod error;
pub(crate) mod limits;
pub(crate) mod partition;
#[cfg(feature = "formats")]
pub(crate) mod pool;
pub(crate) mod progress;
pub(crate) mod random;
pub(crate) mod registers;
pub(crate) mod spelling;
#[cfg(feature = "formats")]
pub(crate) mod units;
pub(crate) mod warning;
pub(crate) mod words;
