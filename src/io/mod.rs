//! Files: one reader and one writer for each format, behind one layer type.

pub(crate) mod arrow;
pub(crate) mod choose;
pub(crate) mod dates;
pub(crate) mod digest;
pub(crate) mod errors;
pub(crate) mod feature;
#[cfg(feature = "gdal")]
pub(crate) mod gdal;
pub(crate) mod geometry;
pub(crate) mod infer;
pub(crate) mod kept_open;
pub(crate) mod layer;
pub(crate) mod memory;
pub(crate) mod outputs;
pub(crate) mod paths;
pub(crate) mod pipeline;
pub(crate) mod raster;
pub(crate) mod read;
pub(crate) mod reader;
pub(crate) mod scratch;
pub(crate) mod sidecars;
pub(crate) mod source;
pub(crate) mod sqlite;
pub(crate) mod staged;
#[cfg(feature = "command")]
pub(crate) mod stamp;
pub(crate) mod target;
#[cfg(test)]
mod tests;
pub(crate) mod vrt;
pub(crate) mod write;
