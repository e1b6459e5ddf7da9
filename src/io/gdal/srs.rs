//! GDAL's coordinate reference systems, as text that PROJ reads.

use std::ptr::{null, null_mut};

use super::library::{Gdal, Handle};
use super::messages::Quiet;
use super::strings::{CTexts, text};
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;

/// The definition in WKT 2, which loses nothing.
///
/// # Safety
/// `srs` is a live CRS.
unsafe fn wkt2(gdal: &Gdal, srs: Handle) -> String {
    let options = CTexts::new(["FORMAT=WKT2_2018"]);
    let mut wkt = null_mut();
    // SAFETY: the text that GDAL allocates is freed once it is copied.
    unsafe {
        (gdal.OSRExportToWktEx)(srs, &mut wkt, options.as_ptr());
        let copy = text(wkt);
        (gdal.VSIFree)(wkt.cast());
        copy
    }
}

/// # Safety
/// `srs` is null or a live CRS.
pub(super) unsafe fn crs_of(gdal: &Gdal, srs: Handle) -> Result<Option<Crs>> {
    if srs.is_null() {
        return Ok(None);
    }
    Crs::parse(&unsafe { wkt2(gdal, srs) })
}

/// Translates the keyword-and-value `.prj` files of ArcInfo.
pub(in crate::io) fn arc_info_as_wkt(definition: &str) -> Result<String> {
    let gdal = Gdal::loaded()?;
    let _quiet = Quiet::new(gdal);
    let lines = CTexts::new(definition.lines());
    // SAFETY: the CRS is made here, and released after its last use.
    let wkt = unsafe {
        let srs = (gdal.OSRNewSpatialReference)(null());
        let is_read = (gdal.OSRImportFromESRI)(srs, lines.as_ptr()) == 0;
        let wkt = is_read.then(|| wkt2(gdal, srs));
        (gdal.OSRRelease)(srs);
        wkt
    };
    wkt.ok_or_else(|| {
        Error::input(
            "the ArcInfo projection file cannot be read",
            "Name the CRS with `points_crs=EPSG:CODE`.",
        )
    })
}
