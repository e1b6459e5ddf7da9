//! Puts newly written layers into their GeoPackage, leaving the other layers as they are.

use std::path::{Path, PathBuf};

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, ErrorCode, OpenFlags};

use super::{SCHEMA, mark_json, rtree, systems};
use crate::base::error::{Error, ErrorKind, Result};
use crate::io::errors::{already_there, unwritable};
use crate::io::kept_open;
use crate::io::read::text::head;
use crate::io::sqlite::{MAGIC, companion, has_table, open_for_writing, quoted};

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
    let db = kept_open::take(path).map_or_else(|| open_existing(path).map_err(failed), Ok)?;
    check_open(&db, layer, overwrite)?;
    kept_open::keep(path, db);
    Ok(())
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

/// The logs that SQLite left beside a database which has since been deleted or moved. It would play
/// them into a new one of the same name, and so ruin it.
pub(in crate::io) fn stale_logs(path: &Path) -> Result<Vec<PathBuf>> {
    if is_database(path)? {
        return Ok(Vec::new());
    }
    let mut logs = Vec::from(["-wal", "-journal"].map(|suffix| companion(path, suffix)));
    logs.retain(|log| log.metadata().is_ok_and(|found| found.len() > 0));
    // Another run may have made the database, and begun a log of its own, since the first look.
    if is_database(path)? {
        logs.clear();
    }
    Ok(logs)
}

/// A layer that was written as a GeoPackage of its own.
pub(in crate::io) struct NewLayer<'a> {
    pub file: PathBuf,
    pub name: &'a str,
}

/// A transaction that has put layers into a GeoPackage. Unless it is committed, it leaves no trace.
pub(in crate::io) struct Merge {
    db: Connection,
    /// If the connection is one that is kept open, the number of files that are attached to it.
    attached: Option<usize>,
    // Fields are dropped in order, so this comes after the connection has closed.
    recovery: Recovery,
}

/// After a failed write, SQLite leaves the undoing to the next connection. One that only reads
/// cannot do it, and then finds the file unreadable. So this is that next connection.
struct Recovery(Option<PathBuf>);

impl Drop for Recovery {
    fn drop(&mut self) {
        let Some(path) = &self.0 else { return };
        let _ = open_existing(path).and_then(|db| {
            // A lock shows that another program has already seen to it.
            db.busy_timeout(std::time::Duration::ZERO)?;
            has_table(&db, "gpkg_contents")
        });
    }
}

impl Merge {
    /// Does all of the writing, so that a lack of room shows now and not at the commit.
    pub(in crate::io) fn prepare(
        path: &Path,
        layers: &[NewLayer],
        overwrite: bool,
    ) -> Result<Self> {
        let kept = kept_open::take(path);
        let merge = Self {
            attached: kept.as_ref().map(|_| layers.len()),
            db: kept.map_or_else(|| open_existing(path).map_err(failed), Ok)?,
            recovery: Recovery(Some(path.into())),
        };
        let db = &merge.db;
        for (position, layer) in layers.iter().enumerate() {
            let file = ValueRef::Text(layer.file.as_os_str().as_encoded_bytes());
            let attach = format!("ATTACH ? AS {}", schema(position));
            db.execute(&attach, [ToSqlOutput::Borrowed(file)])
                .map_err(failed)?;
        }
        db.execute_batch("BEGIN EXCLUSIVE").map_err(failed)?;
        for (position, layer) in layers.iter().enumerate() {
            check_open(db, layer.name, overwrite)?;
            db.execute_batch(SCHEMA)
                .and_then(|()| remove(db, layer.name))
                .and_then(|()| copy(db, &schema(position), layer.name))
                .map_err(failed)?;
        }
        db.cache_flush().map_err(failed)?;
        Ok(merge)
    }

    pub(in crate::io) fn commit(mut self) -> Result<()> {
        self.db.execute_batch("COMMIT").map_err(failed)?;
        let detach = |position| self.db.execute("DETACH ?", [schema(position)]).is_ok();
        if let (Some(path), Some(attached)) = (self.recovery.0.take(), self.attached)
            && (0..attached).all(detach)
        {
            kept_open::keep(&path, self.db);
        }
        Ok(())
    }
}

/// The name under which the file of a new layer is attached.
fn schema(position: usize) -> String {
    format!("staged{position}")
}

/// Removes what there is of a layer. Its table may have been dropped, and left the rest behind.
fn remove(db: &Connection, layer: &str) -> rusqlite::Result<()> {
    let old = "SELECT table_name, column_name, coalesce(type, 'table')
        FROM main.gpkg_geometry_columns LEFT JOIN main.sqlite_master
            ON lower(name) = lower(table_name) AND type IN ('table', 'view')
        WHERE lower(table_name) = lower(?)";
    let old: Vec<(String, String, String)> = db
        .prepare(old)?
        .query_map([layer], |row| row.try_into())?
        .collect::<Result<_, _>>()?;
    for (table, column, kind) in old {
        db.execute_batch(&format!(
            "DROP {kind} IF EXISTS main.{}; DROP TABLE IF EXISTS main.{}",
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

/// Copies a layer from the database that is attached as `staged`.
fn copy(db: &Connection, staged: &str, layer: &str) -> rusqlite::Result<()> {
    let text = |query: String| db.query_row(&query, [layer], |row| row.get::<_, String>(0));
    let column = text(format!(
        "SELECT column_name FROM {staged}.gpkg_geometry_columns WHERE table_name = ?"
    ))?;
    let key = text(format!(
        "SELECT name FROM pragma_table_info(?, '{staged}') WHERE pk"
    ))?;
    let copy_rows = |table: &str| {
        db.execute_batch(&format!(
            "INSERT OR REPLACE INTO main.{0} SELECT * FROM {staged}.{0}",
            quoted(table)
        ))
    };

    systems::copy(db, staged)?;
    let extent = "data_type, last_change, min_x, min_y, max_x, max_y, srs_id";
    let listing = format!(
        "INSERT INTO main.gpkg_contents (table_name, identifier, {extent})
         SELECT table_name,
                CASE WHEN identifier IN (SELECT identifier FROM main.gpkg_contents) THEN NULL ELSE identifier END,
                {extent}
         FROM {staged}.gpkg_contents WHERE table_name = ?"
    );
    db.execute(&listing, [layer])?;
    let geometry = "table_name, column_name, geometry_type_name, srs_id, z, m";
    let listing = format!(
        "INSERT INTO main.gpkg_geometry_columns ({geometry})
         SELECT {geometry} FROM {staged}.gpkg_geometry_columns WHERE table_name = ?"
    );
    db.execute(&listing, [layer])?;
    db.execute_batch(&text(format!(
        "SELECT sql FROM {staged}.sqlite_master WHERE type = 'table' AND name = ?"
    ))?)?;
    copy_rows(layer)?;
    let marked = format!("SELECT column_name FROM {staged}.gpkg_data_columns WHERE table_name = ?");
    if let Ok(mut marked) = db.prepare(&marked) {
        let columns: Vec<String> = marked
            .query_map([layer], |row| row.get(0))?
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
