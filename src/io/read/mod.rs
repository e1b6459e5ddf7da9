//! One reader for each format, and the choice between them.

pub(crate) mod archive;
pub(crate) mod condition;
pub(crate) mod flatgeobuf;
#[cfg(feature = "gdal")]
pub(crate) mod gdal;
pub(crate) mod geojson;
pub(crate) mod geopackage;
mod joined;
pub(crate) mod memory;
pub(crate) mod parquet;
pub(crate) mod shapefile;
pub(crate) mod table;
pub(crate) mod text;
#[cfg(not(feature = "gdal"))]
pub(crate) mod without_gdal;

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};

use self::condition::Selection;
use self::flatgeobuf::FlatGeobuf;
use self::geojson::GeoJson;
use self::geopackage::{Found, GeoPackage};
use self::joined::Joined;
use self::parquet::{EXTENSIONS as PARQUET_EXTENSIONS, MAGIC as PARQUET, Parquet};
use self::shapefile::Shapefile;
use self::table::Table;
#[cfg(not(feature = "gdal"))]
use self::without_gdal as gdal;
use super::errors::{damaged, unreadable};
use super::paths::{extension, is_url, openable};
use super::reader::{Reader, Request, Role};
use super::scratch::Scratch;
use super::sqlite;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;

/// How deep in the folders of a zip file a layer is looked for.
const ZIP_DEPTH: usize = 8;
const GZIP: &[u8] = b"\x1f\x8b";

/// A reader, with what must outlive it.
pub(crate) struct Opened {
    pub reader: Box<dyn Reader>,
    /// The file that was named, or the copy of a stream.
    pub file: PathBuf,
    pub scratch: Vec<Scratch>,
}

/// Opens a table and the layer of its shapes, if it takes its geometry from one.
fn open_and_join(request: &Request) -> Result<(Opened, Option<Opened>)> {
    let Some((source, keys)) = request.source.shapes().zip(request.source.keys()) else {
        return Ok((open(request)?, None));
    };
    let needs_geometry = matches!(extension(request.source.file()).as_str(), "gpkg" | "dbf");
    let mut table = open(request).map_err(|error| match needs_geometry {
        true => Error::input(
            error.cause(),
            "Check its name. A table with no geometry must be saved as CSV, a workbook or Parquet.",
        ),
        false => error,
    })?;
    let label = source.to_string();
    // The rows of counts may be of polygons too.
    let role = if request.role == Role::Points {
        Role::Baseline
    } else {
        request.role
    };
    let shapes = Request {
        in_memory: request.shapes_in_memory.clone(),
        ..Request::new(source, role)?
    };
    let shapes = open(&shapes).map_err(|error| role.blame(error, &label))?;
    table.reader = Box::new(Joined::new(table.reader, (&*shapes.reader, label), keys)?);
    Ok((table, Some(shapes)))
}

/// Opens a layer and any layer of its shapes, and finds which of its features meet its condition, if it has one.
pub(crate) fn open_and_select(
    request: &Request,
    progress: &Progress,
) -> Result<(Opened, Option<Opened>, Option<Selection>)> {
    let mut whole = request.clone();
    let condition = whole.source.subset.take();
    let (mut opened, shapes) = open_and_join(&whole)?;
    let Some(condition) = condition else {
        return Ok((opened, shapes, None));
    };
    let reader = &opened.reader;
    match (
        Selection::of(&condition, &**reader, request, progress),
        reader.table(),
    ) {
        // GDAL asks SQLite too, but has more functions to give it.
        (Err(error), Some(table)) if geopackage::needs_gdal(error.cause()) => {
            let mut request = request.clone();
            request.source.layer = reader.table_name().map(String::from);
            opened.reader = gdal::open(&table.file, &request)?;
            Ok((opened, shapes, None))
        }
        (selection, _) => Ok((opened, shapes, Some(selection?))),
    }
}

/// Opens a file, a folder, a URL, a layer in memory, or standard input as `-`.
pub(crate) fn open(request: &Request) -> Result<Opened> {
    let mut file = openable(request.source.file());
    let mut scratch = Vec::new();
    if let Some(layer) = &request.in_memory {
        return Ok(Opened {
            reader: Box::new(memory::Memory::open(layer, request)?),
            file,
            scratch,
        });
    }
    if is_url(&file) {
        return Ok(Opened {
            reader: gdal::open(&file, request)?,
            file,
            scratch,
        });
    }
    if file == Path::new("-") {
        file = spool(std::io::stdin().lock(), &mut scratch)?;
    } else if is_stream(&file)? {
        file = spool(File::open(&file).map_err(unreadable)?, &mut scratch)?;
    }

    let mut member = None;
    if file.is_file() && text::head(&file)?.starts_with(GZIP) {
        let file = archive::gunzip(&file, &temporary(&mut scratch)?)?;
        member = Some(archive::Member {
            file,
            request: request.clone(),
        });
    } else if is_zip(&file)? {
        let folder = temporary(&mut scratch)?;
        archive::unpack(&file, &folder)?;
        let empty = || {
            Error::input(
                "the zip file holds no GIS layer or table",
                "Check that it is the right file.",
            )
        };
        member = Some(archive::member(&folder, ZIP_DEPTH, request)?.ok_or_else(empty)?);
    } else if file.is_dir() && extension(&file) != "gdb" {
        if !archive::holds_data(&file, request)?
            && let parts @ [_, ..] = &parquet::parts_in(&file)?[..]
        {
            parquet::refuse_tables_with_logs(parts)?;
            let reader = Box::new(Parquet::open(&file, parts, request)?);
            return Ok(Opened {
                reader,
                file,
                scratch,
            });
        }
        member = archive::member(&file, 0, request)?;
    }
    let reader = match member {
        Some(member) => reader(&member.file, &member.request)?,
        None => reader(&file, request)?,
    };
    Ok(Opened {
        reader,
        file,
        scratch,
    })
}

/// Whether it is a pipe or a device, which can be read only once.
fn is_stream(path: &Path) -> Result<bool> {
    let found = std::fs::metadata(path).map_err(unreadable)?;
    Ok(!found.is_file() && !found.is_dir())
}

fn is_zip(path: &Path) -> Result<bool> {
    let may_be = path.is_file() && matches!(extension(path).as_str(), "zip" | "shz" | "");
    Ok(may_be && text::head(path)?.starts_with(b"PK"))
}

/// Tells the format by the content where that is sure, and by the extension otherwise.
fn reader(path: &Path, request: &Request) -> Result<Box<dyn Reader>> {
    if path.is_dir() {
        return gdal::open(path, request);
    }
    let head = text::head(path)?;
    if head.is_empty() {
        let remedy = "Check that it is the right file, and that it was saved completely.";
        return Err(Error::input("the file is empty", remedy));
    }
    if head.starts_with(sqlite::MAGIC) {
        return match GeoPackage::open(path, request)? {
            Found::Layer(layer) => Ok(layer),
            Found::ForGdal(request) => gdal::open(path, &request),
        };
    }
    if head.starts_with(PARQUET) || PARQUET_EXTENSIONS.contains(&extension(path).as_str()) {
        return Ok(Box::new(Parquet::open(path, &[path.into()], request)?));
    }
    let glimpse = text::glimpse(&head);
    Ok(match extension(path).as_str() {
        "gpkg" => return Err(damaged("it is not a GeoPackage")),
        "shp" | "shx" | "dbf" => Box::new(Shapefile::open(path, request)?),
        "xlsx" | "xlsm" | "xlsb" | "xls" | "ods" => Box::new(Table::from_workbook(path, request)?),
        _ if flatgeobuf::recognises(&head) => Box::new(FlatGeobuf::open(path)?),
        _ if geojson::recognises(&glimpse) => Box::new(GeoJson::open(path, request)?),
        "csv" | "tsv" | "txt" | "psv" => Box::new(Table::from_text(path, request)?),
        _ => match gdal::open(path, request) {
            Err(_) if could_be_table(&glimpse) && !gdal::recognises(path) => {
                geojson::check_nothing_above(&glimpse)?;
                Box::new(Table::from_text(path, request)?)
            }
            other => return other,
        },
    })
}

fn could_be_table(glimpse: &str) -> bool {
    !glimpse.contains('\0') && !glimpse.trim_start().starts_with(['<', '{'])
}

fn no_room(error: std::io::Error) -> Error {
    let setting = if cfg!(windows) { "TMP" } else { "TMPDIR" };
    Error::input(
        format!("a temporary copy cannot be made ({error})"),
        format!("Make room in the temporary folder, or name another in {setting}."),
    )
    .caused_by(error)
}

pub(in crate::io) fn temporary_folder() -> Result<Scratch> {
    Scratch::within(&std::env::temp_dir()).map_err(no_room)
}

fn temporary(scratch: &mut Vec<Scratch>) -> Result<PathBuf> {
    let folder = temporary_folder()?;
    let path = folder.path().to_path_buf();
    scratch.push(folder);
    Ok(path)
}

/// Copies a stream to disk, since a layer is read again when it is annotated.
fn spool(mut stream: impl Read, scratch: &mut Vec<Scratch>) -> Result<PathBuf> {
    let path = temporary(scratch)?.join("stdin");
    File::create(&path)
        .and_then(|mut file| std::io::copy(&mut stream, &mut file))
        .map_err(no_room)?;
    Ok(path)
}
