//! Writes a layer as a Shapefile in UTF-8.
//!
//! A first pass measures every field, so that no number is rounded or cropped to fit.

mod dbf;
mod shp;

use std::path::{Path, PathBuf};

use super::{Contents, Losses, unwritable};
use crate::base::error::Result;

pub(super) fn write(path: &Path, contents: &Contents, losses: &mut Losses) -> Result<usize> {
    let part = |extension: &str| -> PathBuf {
        path.with_extension(if path.extension().is_some_and(|own| own == "SHP") {
            extension.to_uppercase()
        } else {
            extension.into()
        })
    };
    let mut table = dbf::Table::create(&part("dbf"), contents, losses)?;
    let mut shapes = shp::Shapes::create(path, &part("shx"), contents.census)?;
    let count = contents.each(|feature| {
        shapes.push(feature.geometry.as_ref(), losses)?;
        table.push(&feature.values)
    })?;
    shapes.finish()?;
    table.finish()?;
    std::fs::write(part("cpg"), "UTF-8").map_err(unwritable)?;
    contents
        .crs
        .iter()
        .try_for_each(|crs| std::fs::write(part("prj"), crs.esri_wkt()))
        .map_err(unwritable)?;
    Ok(count)
}
