//! What the readers of layers and of rasters share in their use of the `gdal` crate.

pub(super) mod offline;
#[allow(unsafe_code)]
pub(super) mod unwrapped;

use std::path::Path;

use gdal::errors::GdalError;
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};

use super::errors::damaged;
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;

/// Opens a data set to read, with one of the `drivers`.
pub(in crate::io) fn open(
    name: &Path,
    content: GdalOpenFlags,
    drivers: &[impl AsRef<str>],
    options: &[&str],
) -> Result<Dataset, GdalError> {
    let drivers: Vec<&str> = drivers.iter().map(AsRef::as_ref).collect();
    let options = DatasetOptions {
        open_flags: content,
        allowed_drivers: Some(&drivers),
        open_options: Some(options),
        sibling_files: None,
    };
    Dataset::open_ex(name, options)
}

/// The error for a failure of GDAL's, in its own words.
pub(in crate::io) fn broken(error: GdalError) -> Error {
    match error {
        GdalError::NullPointer { msg, .. } | GdalError::CplError { msg, .. } => unread(&msg),
        other => unread(&other.to_string()),
    }
}

pub(in crate::io) fn unread(reason: &str) -> Error {
    damaged(format!("GDAL cannot read it ({reason})"))
}

pub(in crate::io) fn crs_of(system: Option<SpatialRef>) -> Result<Option<Crs>> {
    system.map_or(Ok(None), |system| {
        Crs::parse(&system.to_projjson().map_err(broken)?)
    })
}
