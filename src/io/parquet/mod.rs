//! How Parquet stores values, for its reader and its writer alike.
//!
//! The parquet crate gives the pages of each column. Rows are put together here, since its own
//! reader of rows panics on types that real files have, and has no writer to match.

pub(super) mod leaf;
pub(super) mod nesting;
pub(super) mod scalar;

/// The first and the last bytes of a file.
pub(super) const MAGIC: &[u8] = b"PAR1";
pub(crate) const EXTENSIONS: [&str; 4] = ["parquet", "geoparquet", "parq", "pq"];
