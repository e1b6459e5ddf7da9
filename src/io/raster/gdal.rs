//! Reads the rasters that are beyond the GeoTIFF reader.

use std::path::Path;

use super::{Block, Header, Placement, RasterFile};
use crate::base::error::{Error, Result};
use crate::base::words::listed;
use crate::io::errors::unreadable;
use crate::io::gdal::broken;
use crate::io::gdal::dataset::{Content, Dataset};
use crate::io::gdal::library::Gdal;
use crate::io::gdal::messages::Quiet;
use crate::io::gdal::offline::Offline;

/// None of these refers to anything but files beside it.
const DRIVERS: [&str; 6] = ["GTiff", "AAIGrid", "HFA", "EHdr", "netCDF", "GPKG"];

fn with_dataset<T>(
    file: &RasterFile,
    work: impl FnOnce(&Dataset) -> Result<T, String>,
) -> Result<T> {
    let gdal = Gdal::loaded()?;
    let _quiet = Quiet::new(gdal);
    let _offline = Offline::new(gdal);
    let open =
        |name: &Path| Dataset::open(gdal, name, Content::Raster, &DRIVERS, &[]).map_err(broken);
    let mut dataset = open(&std::path::absolute(&file.path).map_err(unreadable)?)?;
    if dataset.band_count() == 0 {
        dataset = open(Path::new(&chosen_part(&dataset, file.layer.as_deref())?))?;
    }
    work(&dataset).map_err(broken)
}

/// GDAL's name for one variable or table of a file that has several. It ends in the part's own.
fn chosen_part(dataset: &Dataset, wanted: Option<&str>) -> Result<String> {
    let entries = dataset.subdatasets();
    let parts: Vec<&str> = entries
        .iter()
        .filter_map(|entry| Some(entry.split_once("_NAME=")?.1))
        .collect();
    let names: Vec<String> = parts
        .iter()
        .filter_map(|part| Some(part.rsplit_once(':')?.1.into()))
        .collect();
    match names
        .iter()
        .position(|name| wanted.is_some_and(|wanted| name.eq_ignore_ascii_case(wanted)))
    {
        Some(position) => Ok(parts[position].into()),
        None => Err(Error::input(
            format!("it holds several rasters: {}", listed(&names)),
            "Choose one with `layer=NAME`.",
        )),
    }
}

pub(super) fn header(file: &RasterFile) -> Result<Header> {
    with_dataset(file, |dataset| {
        let [columns, rows] = dataset.size();
        let bands = dataset.band_count();
        // A band that it lacks is refused by the caller, who knows how to say so.
        let band = dataset.band(bands.min(file.band + 1))?;
        Ok(Header {
            columns,
            rows,
            bands,
            has_alpha: band.has_alpha(),
            placement: dataset.geo_transform().map(Placement::from_gdal),
            crs: dataset.crs(),
            no_data: band.no_data(),
            scale: band.scale().unwrap_or(1.0),
            offset: band.offset().unwrap_or(0.0),
            has_classes: band.colours() > 2,
        })
    })
}

pub(super) fn read(file: &RasterFile, block: &Block) -> Result<Vec<f64>> {
    with_dataset(file, |dataset| {
        let band = dataset.band(file.band + 1)?;
        let mut values = band.read(&block.columns, &block.rows)?;
        let mask = band.mask()?.read(&block.columns, &block.rows)?;
        for (value, shown) in values.iter_mut().zip(mask) {
            if shown == 0.0 {
                *value = f64::NAN;
            }
        }
        Ok(values)
    })
}
