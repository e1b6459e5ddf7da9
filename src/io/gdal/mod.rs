//! Everything that needs GDAL: the long tail of formats. All its `unsafe` code is in `ffi`.

mod ffi;
mod offline;
pub(super) mod raster;
mod vector;

use std::path::Path;

pub(super) use self::ffi::arc_info_as_wkt;
use super::reader::{Reader, Request};
use crate::base::error::Result;

pub(super) fn open(path: &Path, request: &Request) -> Result<Box<dyn Reader>> {
    Ok(Box::new(vector::Ogr::open(path, request)?))
}

/// Whether one of GDAL's drivers claims the file.
pub(super) fn recognises(path: &Path) -> bool {
    offline::driver_for(path).is_some()
}

/// The version of the GDAL that is loaded.
pub(crate) fn version() -> String {
    gdal::version::VersionInfo::release_name()
}
