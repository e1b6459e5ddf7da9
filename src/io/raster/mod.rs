//! Reads one band of a raster, or just a block of it, with the values that its maker meant.

mod chunks;
pub(crate) mod containers;
#[cfg(feature = "gdal")]
mod gdal;
mod geokeys;
mod geotiff;
pub(crate) mod memory;
mod sidecars;
#[cfg(test)]
mod tests;
pub(crate) mod write;

use std::ops::Range;
use std::path::PathBuf;
use std::sync::Arc;

use geo::Coord;

use self::memory::MemoryRaster;
use super::paths::extension;
use super::reader::Request;
use super::scratch::Scratch;
use super::source::Source;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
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
    /// From the six numbers of a geotransform.
    fn from_gdal([x, x_across, x_down, y, y_across, y_down]: [f64; 6]) -> Self {
        Self {
            origin: Coord { x, y },
            across: Coord {
                x: x_across,
                y: y_across,
            },
            down: Coord {
                x: x_down,
                y: y_down,
            },
        }
    }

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

/// One band of a file.
struct RasterFile {
    path: PathBuf,
    /// Counted from 0.
    band: usize,
    /// The variable of a NetCDF file, or the table of a GeoPackage.
    #[cfg_attr(not(feature = "gdal"), allow(dead_code))]
    layer: Option<String>,
}

struct Header {
    columns: usize,
    rows: usize,
    /// With any that only says which cells have data.
    bands: usize,
    has_alpha: bool,
    placement: Option<Placement>,
    /// A fault here matters only if the user declares no CRS.
    crs: Result<Option<Crs>>,
    no_data: Option<f64>,
    /// A value is the stored one times the scale, plus the offset.
    scale: f64,
    offset: f64,
    /// Whether it has a palette, or names for its values.
    has_classes: bool,
}

pub(crate) struct Block {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

pub(crate) struct Raster {
    pub label: String,
    /// The file that was named, unless it is in memory.
    pub path: Option<PathBuf>,
    pub columns: usize,
    pub rows: usize,
    pub placement: Placement,
    pub crs: Option<Crs>,
    pub warnings: Vec<Warning>,
    header: Header,
    cells: Cells,
}

enum Cells {
    InFile {
        file: RasterFile,
        read: ReadBlock,
        _unpacked: Option<Scratch>,
    },
    InMemory(Arc<MemoryRaster>),
}

/// Reads the stored values of a block, row by row, with NaN where a mask hides them.
type ReadBlock = fn(&RasterFile, &Block) -> Result<Vec<f64>>;

/// GDAL takes over where the file, or its CRS, is beyond our own reader.
fn reader(file: &RasterFile) -> Result<(Header, ReadBlock)> {
    let kind = match extension(&file.path).as_str() {
        "tif" | "tiff" => None,
        "nc" | "nc4" => Some("a NetCDF file"),
        "gpkg" => Some("a raster GeoPackage"),
        _ => Some("a raster that is no GeoTIFF"),
    };
    let own = match kind {
        None => geotiff::header(file),
        Some(kind) => Err(Error::input(
            format!("it is {kind}, which this build without GDAL cannot read"),
            "Convert it to a GeoTIFF: with Export in QGIS, or with gdal_translate FILE copy.tif.",
        )),
    };
    #[cfg(feature = "gdal")]
    if !own
        .as_ref()
        .is_ok_and(|header| matches!(header.crs, Ok(Some(_))) && header.placement.is_some())
    {
        match gdal::header(file) {
            Ok(header) => return Ok((header, gdal::read)),
            Err(error) if kind.is_some() => return Err(error),
            Err(_) => {}
        }
    }
    Ok((own?, geotiff::read))
}

fn open_file(source: &Source) -> Result<(Header, Cells)> {
    let (path, unpacked) = containers::unpacked(source)?;
    let file = RasterFile {
        path,
        band: source.band.map_or(0, |band| band - 1),
        layer: source.layer.clone().filter(|_| unpacked.is_none()),
    };
    let (mut header, read) = reader(&file)?;
    sidecars::apply_auxiliary(&file, &mut header)?;
    if file.band >= header.bands {
        let cause = format!("it has only {}", counted(header.bands, "band"));
        return Err(Error::input(cause, "Bands are counted from 1."));
    }
    Ok((
        header,
        Cells::InFile {
            file,
            read,
            _unpacked: unpacked,
        },
    ))
}

impl Raster {
    pub(crate) fn open(request: &Request) -> Result<Self> {
        let label = request.source.to_string();
        Self::open_unnamed(request, &label).map_err(|error| request.role.blame(error, &label))
    }

    fn open_unnamed(request: &Request, label: &str) -> Result<Self> {
        let source = &request.source;
        let (header, cells) = match &request.raster_in_memory {
            Some(raster) => (raster.header(), Cells::InMemory(Arc::clone(raster))),
            None => open_file(source)?,
        };
        let Some(placement) = header
            .placement
            .filter(|at| cross(at.across, at.down).is_normal())
        else {
            return Err(Error::input(
                "the raster does not say where it is",
                "Export it from a GIS as a GeoTIFF.",
            ));
        };
        let mut warnings = Vec::new();
        if source.band.is_none() && header.bands - usize::from(header.has_alpha) > 1 {
            let message = format!(
                "{label} has {} bands, and the first was taken. Choose one with FILE|band=N.",
                header.bands
            );
            warnings.push(Warning::new(WarningCode::BaselineBand, message));
        }
        Ok(Self {
            label: label.into(),
            path: request
                .raster_in_memory
                .is_none()
                .then(|| source.file().into()),
            columns: header.columns,
            rows: header.rows,
            placement,
            crs: match &request.crs {
                Some(declared) => declared.clone(),
                None => header.crs.clone()?,
            },
            warnings,
            header,
            cells,
        })
    }

    pub(crate) fn declares_classes(&self) -> bool {
        self.header.has_classes
    }

    /// The values of a block, row by row, with NaN where there are no data.
    pub(crate) fn values(&self, block: &Block) -> Result<Vec<f64>> {
        /// The lowest float stands for no data, whether or not the file says so in all its digits.
        const LOWEST: f64 = -3.4e38;
        let Header {
            no_data,
            scale,
            offset,
            ..
        } = self.header;
        let mut values = match &self.cells {
            Cells::InFile { file, read, .. } => read(file, block)?,
            Cells::InMemory(raster) => raster.read(block),
        };
        // The mark of a single-precision band is often written with more digits than it has.
        let marks = no_data.map_or([f64::NAN; 2], |mark| [mark, f64::from(mark as f32)]);
        for value in &mut values {
            let is_missing = value.is_nan() || marks.contains(value) || *value <= LOWEST;
            *value = if is_missing {
                f64::NAN
            } else {
                *value * scale + offset
            };
        }
        Ok(values)
    }
}
