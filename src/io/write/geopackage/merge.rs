//! Puts a newly written layer into its GeoPackage, leaving the other layers as they are.

use std::path::Path;

use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{SCHEMA, mark_json, rtree};
use crate::base::error::{Error, ErrorKind, Result};
use crate::io::errors::{already_there, unwritable};
use crate::io::read::text::head;
use crate::io::scratch::uninterrupted;
use crate::io::sqlite::{MAGIC, has_table, open_for_writing, quoted, take_turn};
use crate::io::write::replace;

/// The tables that list a layer by name, those that others refer to last.
const REGISTERS: [&str; 6] = [
    "gpkg_metadata_reference",
    "gpkg_data_columns",
    "gpkg_ogr_contents",
    "gpkg_extensions",
    "gpkg_geometry_columns",
    "gpkg_contents",
];

fn refuse(cause: String) -> Error {
    Error::new(
        ErrorKind::Output,
        cause,
        "Choose another name with `output` or `output_layer`.",
    )
}

/// Whether there is a database at `path`. A file that cannot be read is never taken for none.
pub(in crate::io) fn is_database(path: &Path) -> Result<bool> {
    if !path.exists() {
        return Ok(false);
    }
    let head = head(path).map_err(|error| refuse(error.cause().into()))?;
    Ok(head.starts_with(MAGIC))
}

fn failed(error: rusqlite::Error) -> Error {
    if !matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::DatabaseBusy | ErrorCode::DatabaseLocked)
    ) {
        return unwritable(error);
    }
    let remedy = "Save or discard the edits there, and try again.";
    Error::new(ErrorKind::Output, "another program has locked it", remedy).caused_by(error)
}

/// Opening it for writing also undoes a transaction that a killed program left unfinished.
fn open_existing(path: &Path) -> rusqlite::Result<Connection> {
    open_for_writing(path, OpenFlags::SQLITE_OPEN_READ_WRITE)
}

pub(in crate::io) fn check_name(layer: &str) -> Result<()> {
    let reserved = ["gpkg_", "sqlite_", "rtree_"]
        .iter()
        .any(|prefix| layer.to_lowercase().starts_with(prefix));
    if reserved || layer.is_empty() || layer.contains('\0') {
        Err(refuse(format!(
            "a GeoPackage layer cannot be named '{layer}'"
        )))
    } else {
        Ok(())
    }
}

/// Checks that a layer of this name may be written into an existing database.
pub(in crate::io) fn check_room(path: &Path, layer: &str, overwrite: bool) -> Result<()> {
    check_open(&open_existing(path).map_err(failed)?, layer, overwrite)
}

fn check_open(db: &Connection, layer: &str, overwrite: bool) -> Result<()> {
    if !has_table(db, "gpkg_contents").map_err(failed)? {
        return Err(refuse("it is a database, but not a GeoPackage".into()));
    }
    let is_features = "SELECT 1 FROM main.gpkg_contents WHERE lower(table_name) = lower(?) AND data_type = 'features'";
    match (
        has_table(db, layer).map_err(failed)?,
        db.prepare(is_features)
            .and_then(|mut query| query.exists([layer]))
            .map_err(failed)?,
    ) {
        (true, false) => Err(refuse(format!(
            "it has a table '{layer}' that is not a feature layer"
        ))),
        (true, true) if !overwrite => Err(already_there(&format!("its layer '{layer}'"))),
        _ => Ok(()),
    }
}

/// Makes the one layer of `staged` a layer of `destination`.
pub(in crate::io) fn commit(
    staged: &Path,
    destination: &Path,
    layer: &str,
    overwrite: bool,
) -> Result<()> {
    if move_if_free(staged, destination).is_ok() {
        return Ok(());
    }
    if !is_database(destination)? {
        return if destination.exists() && !overwrite {
            Err(already_there("it"))
        } else {
            replace(staged, destination).map_err(unwritable)
        };
    }
    // Renaming would pull the file from under a program that has it open, so a transaction serves.
    let _turn = take_turn();
    let _whole = uninterrupted();
    merge(destination, staged, layer, overwrite)
}

/// Fails if the name is taken, even by another run an instant ago, or if the file system cannot
/// promise that.
fn move_if_free(file: &Path, destination: &Path) -> std::io::Result<()> {
    let mut file = tempfile::TempPath::try_from_path(file)?;
    file.disable_cleanup(true);
    Ok(file.persist_noclobber(destination)?)
}

fn merge(path: &Path, staged: &Path, layer: &str, overwrite: bool) -> Result<()> {
    let db = open_existing(path).map_err(failed)?;
    let name = rusqlite::types::ToSqlOutput::Borrowed(rusqlite::types::ValueRef::Text(
        staged.as_os_str().as_encoded_bytes(),
    ));
    db.execute("ATTACH ? AS staged", [name])
        .and_then(|_| db.execute_batch("BEGIN IMMEDIATE"))
        .map_err(failed)?;
    check_open(&db, layer, overwrite)?;
    db.execute_batch(SCHEMA)
        .and_then(|()| remove(&db, layer))
        .and_then(|()| copy(&db, layer))
        .and_then(|()| db.execute_batch("COMMIT"))
        .map_err(failed)
}

fn remove(db: &Connection, layer: &str) -> rusqlite::Result<()> {
    let old = "SELECT table_name, column_name, type FROM main.gpkg_geometry_columns JOIN main.sqlite_master \
               ON lower(name) = lower(table_name) WHERE lower(name) = lower(?) AND type IN ('table', 'view')";
    let old: Vec<(String, String, String)> = db
        .prepare(old)?
        .query_map([layer], |row| row.try_into())?
        .collect::<Result<_, _>>()?;
    for (table, column, kind) in old {
        db.execute_batch(&format!(
            "DROP {kind} main.{}; DROP TABLE IF EXISTS main.{}",
            quoted(&table),
            quoted(&rtree::name(&table, &column))
        ))?;
    }
    for register in REGISTERS {
        if has_table(db, register)? {
            db.execute(
                &format!("DELETE FROM main.{register} WHERE lower(table_name) = lower(?)"),
                [layer],
            )?;
        }
    }
    Ok(())
}

fn copy(db: &Connection, layer: &str) -> rusqlite::Result<()> {
    let text = |query: &str| db.query_row(query, [layer], |row| row.get::<_, String>(0));
    let column = text("SELECT column_name FROM staged.gpkg_geometry_columns WHERE table_name = ?")?;
    let key = text("SELECT name FROM pragma_table_info(?, 'staged') WHERE pk")?;
    let copy_rows = |table: &str| {
        db.execute_batch(&format!(
            "INSERT OR REPLACE INTO main.{0} SELECT * FROM staged.{0}",
            quoted(table)
        ))
    };

    // With the WKT 2 extension the table of systems has a further column that may not be null.
    let extended = db
        .prepare("SELECT 1 FROM pragma_table_info('gpkg_spatial_ref_sys', 'main') WHERE name = 'definition_12_063'")?
        .exists([])?;
    let (name, value) = if extended {
        (", definition_12_063", ", 'undefined'")
    } else {
        ("", "")
    };
    let system = "srs_name, srs_id, organization, organization_coordsys_id, definition";
    let extent = "data_type, last_change, min_x, min_y, max_x, max_y, srs_id";
    let geometry = "table_name, column_name, geometry_type_name, srs_id, z, m";
    db.execute_batch(&format!(
        "INSERT INTO main.gpkg_spatial_ref_sys ({system}{name}) SELECT {system}{value} FROM staged.gpkg_spatial_ref_sys
             WHERE srs_id NOT IN (SELECT srs_id FROM main.gpkg_spatial_ref_sys);
         INSERT INTO main.gpkg_contents (table_name, identifier, {extent})
             SELECT table_name, CASE WHEN identifier IN (SELECT identifier FROM main.gpkg_contents) THEN NULL ELSE identifier END, {extent}
             FROM staged.gpkg_contents;
         INSERT INTO main.gpkg_geometry_columns ({geometry}) SELECT {geometry} FROM staged.gpkg_geometry_columns;"
    ))?;
    db.execute_batch(&text(
        "SELECT sql FROM staged.sqlite_master WHERE type = 'table' AND name = ?",
    )?)?;
    copy_rows(layer)?;
    if let Ok(mut marked) = db.prepare("SELECT column_name FROM staged.gpkg_data_columns") {
        let columns: Vec<String> = marked
            .query_map([], |row| row.get(0))?
            .collect::<Result<_, _>>()?;
        columns
            .iter()
            .try_for_each(|column| mark_json(db, layer, column))?;
    }
    rtree::create(db, layer, &key, &column)?;
    rtree::SHADOWS
        .iter()
        .try_for_each(|suffix| copy_rows(&format!("{}{suffix}", rtree::name(layer, &column))))
}
