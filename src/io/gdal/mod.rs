//! What the readers of layers and rasters need to call GDAL safely. All `unsafe` code is in `ffi`.

#[allow(unsafe_code)]
pub(super) mod ffi;
pub(super) mod offline;

use gdal::errors::GdalError;

use super::errors::damaged;
use crate::base::error::Error;

pub(in crate::io) fn broken(error: GdalError) -> Error {
    damaged(format!("GDAL cannot read it ({})", reason(&error))).caused_by(error)
}

/// The version of the GDAL that is loaded.
pub(crate) fn version() -> String {
    gdal::version::VersionInfo::release_name()
}

/// GDAL's own words in an error of its Rust binding.
pub(in crate::io) fn reason(error: &GdalError) -> String {
    match error {
        GdalError::CplError { msg, .. } | GdalError::NullPointer { msg, .. } => msg.clone(),
        other => other.to_string(),
    }
}
