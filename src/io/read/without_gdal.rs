//! Stands in for the reader of GDAL in a build without it, and says what to do instead.

use std::path::Path;

use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::io::paths::{extension, is_url};
use crate::io::reader::{Reader, Request};

/// Text formats that only GDAL reads, and that could be mistaken for a table.
const TEXT_FORMATS: [&str; 7] = ["dxf", "e00", "gmt", "mid", "mif", "tab", "vrt"];

pub(super) fn open(path: &Path, _: &Request) -> Result<Box<dyn Reader>> {
    if is_url(path) {
        let cause = "this build of nearstat has no GDAL, which it needs to read from an address";
        return Err(Error::input(cause, "Download the file."));
    }
    Err(Error::input(
        "this build of nearstat has no GDAL, so it reads only GeoPackage, Shapefile, GeoJSON, \
         FlatGeobuf, Parquet and tables",
        "Save the layer as a GeoPackage, with Export in QGIS or with ogr2ogr copy.gpkg FILE, or \
         use a build with GDAL.",
    ))
}

pub(super) fn recognises(path: &Path) -> bool {
    TEXT_FORMATS.contains(&extension(path).as_str())
}

pub(super) fn arc_info_crs(_: &Path) -> Result<Option<Crs>> {
    let cause = "it is in the old ArcInfo form, which this build without GDAL does not read";
    Err(Error::input(
        cause,
        "Name the CRS with `points_crs=EPSG:CODE`.",
    ))
}
