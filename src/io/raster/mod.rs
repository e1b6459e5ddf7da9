//! Reads the first band of a raster, or just a block of it.

#[cfg(feature = "gdal")]
mod gdal;
mod geokeys;
mod geotiff;
pub(crate) mod write;

use std::ops::Range;
use std::path::{Path, PathBuf};

use geo::Coord;

use super::paths::extension;
use super::reader::Request;
use crate::base::error::{Error, Result};
use crate::crs::system::Crs;
use crate::geometry::planar::cross;

/// Where the cells of a raster are: the outer corner of the first, and the steps to the next.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Placement {
    pub origin: Coord,
    pub across: Coord,
    pub down: Coord,
}

impl Placement {
    pub(crate) fn place(&self, column: f64, row: f64) -> Coord {
        self.origin + self.across * column + self.down * row
    }

    /// The column and row of a place, as x and y.
    pub(crate) fn cell(&self, p: Coord) -> Coord {
        let offset = p - self.origin;
        Coord {
            x: cross(offset, self.down),
            y: cross(self.across, offset),
        } / cross(self.across, self.down)
    }
}

pub(crate) struct Header {
    pub columns: usize,
    pub rows: usize,
    pub placement: Placement,
    /// A fault here matters only if the user declares no CRS.
    pub crs: Result<Option<Crs>>,
    pub no_data: Option<f64>,
}

pub(crate) struct Block {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

pub(crate) struct Raster {
    pub label: String,
    pub path: PathBuf,
    pub header: Header,
    pub crs: Option<Crs>,
    read: ReadBlock,
}

/// Reads the values of a block, row by row.
type ReadBlock = fn(&Path, &Block) -> Result<Vec<f64>>;

/// GDAL takes over where the file, or its CRS, is beyond our own reader.
fn reader(path: &Path) -> Result<(Header, ReadBlock)> {
    let own = geotiff::header(path);
    #[cfg(feature = "gdal")]
    if !own
        .as_ref()
        .is_ok_and(|header| matches!(header.crs, Ok(Some(_))))
        && let Ok(header) = gdal::header(path)
    {
        return Ok((header, gdal::read));
    }
    Ok((own?, geotiff::read))
}

pub(crate) fn is_raster(path: &Path) -> bool {
    ["tif", "tiff", "asc", "img", "bil"].contains(&extension(path).as_str())
}

pub(super) fn not_placed() -> Error {
    Error::input(
        "the raster does not say where it is",
        "Export it from a GIS as a GeoTIFF.",
    )
}

impl Raster {
    pub(crate) fn open(request: &Request) -> Result<Self> {
        let label = request.source.to_string();
        let path = request.source.file();
        let blame = |error| request.role.blame(error, &label);
        let (header, read) = reader(path).map_err(blame)?;
        if !cross(header.placement.across, header.placement.down).is_normal() {
            return Err(blame(not_placed()));
        }
        let crs = match &request.crs {
            Some(declared) => declared.clone(),
            None => header.crs.clone().map_err(blame)?,
        };
        Ok(Self {
            label,
            path: path.into(),
            header,
            crs,
            read,
        })
    }

    /// The values of a block, row by row, with 0 where there are no data.
    pub(crate) fn values(&self, block: &Block) -> Result<Vec<f64>> {
        let mut values =
            (self.read)(&self.path, block).map_err(|error| error.in_file(&self.label))?;
        // The mark of a single-precision band is often written with more digits than it has.
        let mark = self.header.no_data.map(|mark| mark as f32);
        for value in &mut values {
            if value.is_nan() || Some(*value as f32) == mark {
                *value = 0.0;
            }
        }
        Ok(values)
    }
}
