//! Tells rasters from vector layers, also inside zip files, gzip files and GeoPackages.

use std::path::{Path, PathBuf};

use crate::base::error::{Error, Result};
use crate::base::words::listed;
use crate::io::errors::damaged;
use crate::io::paths::extension;
use crate::io::read::{archive, temporary_folder};
use crate::io::scratch::Scratch;
use crate::io::source::Source;
use crate::io::sqlite::open_read_only;

const RASTERS: [&str; 7] = ["tif", "tiff", "asc", "img", "bil", "nc", "nc4"];

fn has_raster_name(path: &Path) -> bool {
    RASTERS.contains(&extension(path).as_str())
}

pub(crate) fn is_raster(source: &Source) -> bool {
    let path = source.file();
    match extension(path).as_str() {
        "gz" => has_raster_name(&path.with_extension("")),
        "zip" => chosen_in_zip(source).is_ok_and(|member| member.is_some()),
        "gpkg" => holds_tiles(source).unwrap_or(false),
        _ => has_raster_name(path),
    }
}

/// Whether the layer that is named is one of tiles, or with no name all are.
fn holds_tiles(source: &Source) -> rusqlite::Result<bool> {
    let query = "SELECT ifnull(min(data_type <> 'features'), 0) FROM gpkg_contents \
                 WHERE data_type IN ('features', 'tiles', '2d-gridded-coverage') \
                 AND (?1 IS NULL OR lower(table_name) = lower(?1))";
    open_read_only(source.file())?.query_row(query, [&source.layer], |row| row.get(0))
}

/// The rasters in a zip file, or the one that is named. `None` if it is a layer that is meant.
fn chosen_in_zip(source: &Source) -> Result<Option<Vec<PathBuf>>> {
    let zip = archive::open_zip(source.file())?;
    let mut names: Vec<PathBuf> = zip
        .file_names()
        .flatten()
        .map(|name| PathBuf::from(&*name))
        .collect();
    names.retain(|name| !name.starts_with("__MACOSX"));
    let has_layers = names
        .iter()
        .any(|name| ["shp", "gpkg", "geojson", "gdbtable"].contains(&extension(name).as_str()));
    names.retain(|name| match &source.layer {
        Some(wanted) => {
            has_raster_name(name)
                && name
                    .file_stem()
                    .is_some_and(|stem| stem.eq_ignore_ascii_case(wanted))
        }
        None => has_raster_name(name) && !has_layers,
    });
    Ok(Some(names).filter(|names| !names.is_empty()))
}

/// The raster's own file, and the folder that it was unpacked into, if it was.
pub(super) fn unpacked(source: &Source) -> Result<(PathBuf, Option<Scratch>)> {
    let path = source.file();
    if !["gz", "zip"].contains(&extension(path).as_str()) {
        return Ok((path.into(), None));
    }
    let folder = temporary_folder()?;
    if extension(path) == "gz" {
        return Ok((archive::gunzip(path, folder.path())?, Some(folder)));
    }
    let names = chosen_in_zip(source)?.unwrap_or_default();
    let [name] = &names[..] else {
        let stems: Vec<String> = names
            .iter()
            .take(20)
            .filter_map(|name| Some(name.file_stem()?.to_string_lossy().into()))
            .collect();
        return Err(Error::input(
            format!("it holds several rasters: {}", listed(&stems)),
            "Choose one with `layer=NAME`.",
        ));
    };
    // A name that leads out of the folder is not unpacked, and must not be read from elsewhere.
    if !name
        .components()
        .all(|part| matches!(part, std::path::Component::Normal(_)))
    {
        return Err(damaged("a file in it has a name that leads outside it"));
    }
    archive::unpack(path, folder.path())?;
    Ok((folder.path().join(name), Some(folder)))
}
