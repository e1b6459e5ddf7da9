//! Files: one reader and one writer for each format, behind one layer type.

mod dates;
pub(crate) mod errors;
pub(crate) mod feature;
#[cfg(feature = "gdal")]
pub(crate) mod gdal;
pub(crate) mod geometry;
mod infer;
pub(crate) mod layer;
pub(crate) mod paths;
mod pipeline;
mod pool;
pub(crate) mod raster;
pub(crate) mod read;
pub(crate) mod scratch;
mod sidecars;
pub(crate) mod source;
mod sqlite;
pub(crate) mod target;
#[cfg(test)]
mod tests;
pub(crate) mod write;
