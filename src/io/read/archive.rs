//! Zip files and folders, which hold other data sets.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use flate2::read::MultiGzDecoder;
use zip::ZipArchive;

use super::parquet::EXTENSIONS as PARQUET_EXTENSIONS;
use super::table::Table;
use super::{geojson, shapefile, text};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::io::choose::{Holds, Listed, choose};
use crate::io::errors::{damaged, unreadable};
use crate::io::paths::extension;
use crate::io::reader::Request;

const MOST_ENTRIES: usize = 100_000;
/// Files that have layers of their own.
const CONTAINERS: [&str; 7] = ["gpkg", "gdb", "kml", "gpx", "gml", "sqlite", "xlsx"];
/// What counts as a data set, in order of preference. Tables come late, as a read-me is one.
const DATA_SETS: [&[&str]; 4] = [
    &["shp"],
    &[
        "gpkg", "gdb", "geojson", "geojsonl", "fgb", "kml", "gpx", "gml", "tab", "mif", "sqlite",
    ],
    &["csv", "tsv", "xlsx", "json", "txt"],
    &PARQUET_EXTENSIONS,
];

/// Opens a zip file, unless its directory says that it unpacks to more than the limit.
pub(in crate::io) fn open_zip(path: &Path) -> Result<ZipArchive<File>> {
    let broken =
        |error| damaged(format!("it is not a readable zip file ({error})")).caused_by(error);
    let mut zip = ZipArchive::new(File::open(path).map_err(unreadable)?).map_err(broken)?;
    let mut total = 0_u64;
    for entry in 0..zip.len() {
        total = total.saturating_add(zip.by_index_raw(entry).map_err(broken)?.size());
    }
    if total > limits::UNPACKED_BYTES || zip.len() > MOST_ENTRIES {
        let cause = format!(
            "it unpacks to {total} bytes in {} files, above the limit of 16 GiB in {MOST_ENTRIES}",
            zip.len()
        );
        return Err(Error::limit(
            cause,
            "If that is right, unpack it yourself and name the file inside.",
        ));
    }
    Ok(zip)
}

/// Unpacks ordinary files only, within `folder`, and no more of each than it declares.
pub(in crate::io) fn unpack(path: &Path, folder: &Path) -> Result<()> {
    let mut zip = open_zip(path)?;
    for position in 0..zip.len() {
        let failed = |error: &dyn std::fmt::Display| {
            Error::input(
                format!("it cannot be unpacked ({error})"),
                "Unpack it yourself and name the file inside.",
            )
        };
        let mut entry = zip.by_index(position).map_err(|error| failed(&error))?;
        let Some(name) = entry.enclosed_name().filter(|_| entry.is_file()) else {
            continue;
        };
        let target = folder.join(name);
        let size = entry.size();
        let copied = std::fs::create_dir_all(target.parent().unwrap_or(folder)).and_then(|()| {
            std::io::copy(
                &mut (&mut entry).take(size + 1),
                &mut File::create(&target)?,
            )
        });
        if copied.map_err(|error| failed(&error))? != size {
            return Err(damaged(
                "a file in it is not of the size that its header claims",
            ));
        }
    }
    Ok(())
}

/// Unpacks a gzip file into `folder`, under its own name without the `.gz`.
pub(in crate::io) fn gunzip(path: &Path, folder: &Path) -> Result<PathBuf> {
    let name = if extension(path) == "gz" {
        path.file_stem()
    } else {
        path.file_name()
    };
    let target = folder.join(name.unwrap_or_default());
    let packed = MultiGzDecoder::new(File::open(path).map_err(unreadable)?);
    let remedy = "Unpack it yourself and name the result.";
    let size = File::create(&target)
        .and_then(|mut file| std::io::copy(&mut packed.take(limits::UNPACKED_BYTES + 1), &mut file))
        .map_err(|error| {
            Error::input(format!("it cannot be unpacked ({error})"), remedy).caused_by(error)
        })?;
    if size > limits::UNPACKED_BYTES {
        return Err(Error::limit(
            "it unpacks to more than the limit of 16 GiB",
            remedy,
        ));
    }
    Ok(target)
}

/// A data set in a folder, and what remains to be asked of it.
pub(super) struct Member {
    pub file: PathBuf,
    pub request: Request,
}

/// The data set in a folder that the request is for, looking `depth` folders further down.
pub(super) fn member(folder: &Path, depth: usize, request: &Request) -> Result<Option<Member>> {
    let mut files = Vec::new();
    list(folder, depth, &mut files).map_err(unreadable)?;
    files.sort();
    let is_among =
        |file: &Path, extensions: &[&str]| extensions.contains(&extension(file).as_str());
    let Some(kind) = DATA_SETS
        .iter()
        .find(|kind| files.iter().any(|file| is_among(file, kind)))
    else {
        return Ok(None);
    };
    files.retain(|file| is_among(file, kind));
    if files.len() > 1 && request.source.layer.is_none() {
        let data: Vec<PathBuf> = files
            .iter()
            .filter(|file| !is_a_note(file, request))
            .cloned()
            .collect();
        if !data.is_empty() {
            files = data;
        }
    }

    let mut request = request.clone();
    if files.len() == 1 && is_among(&files[0], &CONTAINERS) {
        return Ok(Some(Member {
            file: files.remove(0),
            request,
        }));
    }
    let layers: Vec<Listed> = files
        .iter()
        .map(|file| describe(file, &files, folder))
        .collect();
    let file = files.swap_remove(choose(&layers, &request)?);
    request.source.layer = None;
    request.source.layer_id = None;
    Ok(Some(Member { file, request }))
}

/// Whether a folder has a data set in another format than Parquet.
pub(super) fn holds_data(folder: &Path, request: &Request) -> Result<bool> {
    let mut files = Vec::new();
    list(folder, 0, &mut files).map_err(unreadable)?;
    let is_data = |file: &PathBuf| {
        DATA_SETS[..3].concat().contains(&extension(file).as_str()) && !is_a_note(file, request)
    };
    Ok(files.iter().any(is_data))
}

/// Whether it is a read-me, a list of citations or other text with no locations.
fn is_a_note(file: &Path, request: &Request) -> bool {
    match extension(file).as_str() {
        "csv" | "tsv" | "txt" => !Table::is_located(file, request),
        "json" => {
            text::head(file).is_ok_and(|head| !geojson::mentions_features(&text::glimpse(&head)))
        }
        _ => false,
    }
}

/// A file is known by its stem, or by its path in the folder if another has the same stem.
fn describe(file: &Path, files: &[PathBuf], folder: &Path) -> Listed {
    let namesakes = files
        .iter()
        .filter(|other| other.file_stem() == file.file_stem())
        .count();
    let name = if namesakes > 1 {
        file.strip_prefix(folder).ok()
    } else {
        file.file_stem().map(Path::new)
    };
    Listed {
        name: name.unwrap_or(file).to_string_lossy().into_owned(),
        holds: if extension(file) == "shp" {
            shapefile::holds(file)
        } else {
            Holds::ANYTHING
        },
    }
}

/// Lists files and geodatabases, without the hidden ones that macOS adds.
fn list(folder: &Path, depth: usize, files: &mut Vec<PathBuf>) -> std::io::Result<()> {
    for entry in std::fs::read_dir(folder)? {
        let (path, name) = entry.map(|entry| (entry.path(), entry.file_name()))?;
        if name.to_string_lossy().starts_with('.') || name == "__MACOSX" {
            continue;
        }
        if path.is_file() || extension(&path) == "gdb" {
            files.push(path);
        } else if depth > 0 && path.is_dir() {
            list(&path, depth - 1, files)?;
        }
    }
    Ok(())
}
