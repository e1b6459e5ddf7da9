//! Reads the rasters that are beyond the GeoTIFF reader.

use std::path::Path;

use gdal::errors::GdalError;
use gdal::{Dataset, GdalOpenFlags, Metadata};

use super::{Block, Header, Placement, RasterFile};
use crate::base::error::{Error, Result};
use crate::base::words::listed;
use crate::io::errors::unreadable;
use crate::io::gdal::offline::Offline;
use crate::io::gdal::{broken, crs_of, open};

/// None of these refers to anything but files beside it.
const DRIVERS: [&str; 6] = ["GTiff", "AAIGrid", "HFA", "EHdr", "netCDF", "GPKG"];

fn with_dataset<T>(
    file: &RasterFile,
    work: impl FnOnce(&Dataset) -> Result<T, GdalError>,
) -> Result<T> {
    let _offline = Offline::new();
    let open =
        |name: &Path| open(name, GdalOpenFlags::GDAL_OF_RASTER, &DRIVERS, &[]).map_err(broken);
    let mut dataset = open(&std::path::absolute(&file.path).map_err(unreadable)?)?;
    if dataset.raster_count() == 0 {
        dataset = open(Path::new(&chosen_part(&dataset, file.layer.as_deref())?))?;
    }
    work(&dataset).map_err(broken)
}

/// GDAL's name for one variable or table of a file that has several. It ends in the part's own.
fn chosen_part(dataset: &Dataset, wanted: Option<&str>) -> Result<String> {
    let entries = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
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
        let (columns, rows) = dataset.raster_size();
        let bands = dataset.raster_count();
        // A band that it lacks is refused by the caller, who knows how to say so.
        let band = dataset.rasterband(bands.min(file.band + 1))?;
        Ok(Header {
            columns,
            rows,
            bands,
            has_alpha: band.mask_flags()?.is_alpha(),
            placement: dataset.geo_transform().ok().map(Placement::from_gdal),
            crs: crs_of(dataset.spatial_ref().ok()),
            no_data: band.no_data_value(),
            scale: band.scale().unwrap_or(1.0),
            offset: band.offset().unwrap_or(0.0),
            has_classes: band
                .color_table()
                .is_some_and(|palette| palette.entry_count() > 2),
        })
    })
}

pub(super) fn read(file: &RasterFile, block: &Block) -> Result<Vec<f64>> {
    with_dataset(file, |dataset| {
        let band = dataset.rasterband(file.band + 1)?;
        let corner = (block.columns.start as isize, block.rows.start as isize);
        let size = (block.columns.len(), block.rows.len());
        let (_, mut values) = band
            .read_as::<f64>(corner, size, size, None)?
            .into_shape_and_vec();
        let mask = band
            .open_mask_band()?
            .read_as::<u8>(corner, size, size, None)?;
        for (value, shown) in values.iter_mut().zip(mask) {
            if shown == 0 {
                *value = f64::NAN;
            }
        }
        Ok(values)
    })
}
