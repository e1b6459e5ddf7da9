//! Reads the rasters that are beyond the GeoTIFF reader.

use std::path::Path;

use gdal::errors::GdalError;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use geo::Coord;

use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::errors::unreadable;
use crate::io::gdal::broken;
use crate::io::gdal::ffi::{self, Quiet};
use crate::io::gdal::offline::Offline;
use crate::io::raster::{Block, Header, Placement};

/// None of these refers to anything but files beside it.
const DRIVERS: [&str; 4] = ["GTiff", "AAIGrid", "HFA", "EHdr"];

fn with_dataset<T>(path: &Path, work: impl FnOnce(&Dataset) -> Result<T, GdalError>) -> Result<T> {
    let _quiet = Quiet::new();
    let _offline = Offline::new();
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_RASTER | GdalOpenFlags::GDAL_OF_READONLY,
        allowed_drivers: Some(&DRIVERS),
        ..DatasetOptions::default()
    };
    let path = std::path::absolute(path).map_err(unreadable)?;
    work(&Dataset::open_ex(path, options).map_err(broken)?).map_err(broken)
}

pub(super) fn header(path: &Path) -> Result<Header> {
    with_dataset(path, |dataset| {
        let (columns, rows) = dataset.raster_size();
        let [x, x_across, x_down, y, y_across, y_down] = dataset.geo_transform()?;
        let placement = Placement {
            origin: Coord { x, y },
            across: Coord {
                x: x_across,
                y: y_across,
            },
            down: Coord {
                x: x_down,
                y: y_down,
            },
        };
        let crs = dataset
            .spatial_ref()
            .map_or(Ok(None), |srs| Crs::parse(&ffi::wkt2(&srs)));
        Ok(Header {
            columns,
            rows,
            placement,
            crs,
            no_data: dataset.rasterband(1)?.no_data_value(),
        })
    })
}

pub(super) fn read(path: &Path, block: &Block) -> Result<Vec<f64>> {
    let corner = (block.columns.start as isize, block.rows.start as isize);
    let size = (block.columns.len(), block.rows.len());
    with_dataset(path, |dataset| {
        Ok(dataset
            .rasterband(1)?
            .read_as(corner, size, size, None)?
            .into_shape_and_vec()
            .1)
    })
}
