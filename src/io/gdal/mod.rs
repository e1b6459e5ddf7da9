//! The part of GDAL that the readers of layers and rasters need, behind safe functions.
//!
//! GDAL is loaded when a file first needs it. With the hundred libraries that it brings along, that
//! takes as long as a whole small analysis, and most files never do. The `gdal` crate can only be
//! linked, so the C functions are declared here.

#![allow(unsafe_code)]

pub(super) mod dataset;
pub(super) mod library;
pub(super) mod messages;
pub(super) mod offline;
pub(super) mod raster;
mod requests;
pub(super) mod srs;
mod strings;
pub(super) mod vector;
mod xml;

use self::library::Gdal;
use super::errors::damaged;
use crate::base::error::Error;

/// The error for a `reason` in GDAL's own words.
pub(in crate::io) fn broken(reason: String) -> Error {
    damaged(format!("GDAL cannot read it ({reason})"))
}

/// The version of GDAL, unless it cannot be loaded.
pub(crate) fn version() -> Option<String> {
    let gdal = Gdal::loaded().ok()?;
    // SAFETY: GDAL lends the text, which is copied at once.
    Some(unsafe { strings::text((gdal.GDALVersionInfo)(c"RELEASE_NAME".as_ptr())) })
}
