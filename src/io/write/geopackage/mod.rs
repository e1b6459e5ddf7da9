//! Writes a layer as a new GeoPackage. SQLite makes the tables, and the long ones are filled directly.

mod merge;
mod rows;
mod rtree;
mod systems;

use std::fs::File;
use std::path::Path;

use rusqlite::{Connection, OpenFlags, params};

use super::{Contents, Losses, unwritable};
use crate::base::error::Result;
use crate::base::limits;
use crate::crs::system::Crs;
use crate::io::feature::{Field, FieldKind, Names};
use crate::io::pages::root_of;
use crate::io::sqlite::{COLUMN_TYPES, open_for_writing, quoted};

pub(in crate::io) use self::merge::{
    Merge, NewLayer, check_name, check_room, is_database, stale_logs,
};

const SCHEMA: &str = include_str!("schema.sql");
/// SQLite's limit is 2,000 columns.
const MOST_FIELDS: usize = 1998;
const MANY_FEATURES: usize = 100_000;
/// A fixed time of last change, so that the same input gives the same bytes.
const LAST_CHANGE: &str = "1970-01-01T00:00:00.000Z";

/// `destination` is the GeoPackage that the layer will join, if there is one.
pub(super) fn write(
    path: &Path,
    layer: &str,
    destination: &Path,
    contents: &Contents,
    losses: &mut Losses,
) -> Result<usize> {
    limits::check("the number of fields", contents.fields.len(), MOST_FIELDS)?;
    let names = contents.distinct_names(usize::MAX, losses);
    let mut taken = Names::of(&contents.fields);
    let key = taken.claim("fid");
    let column = taken.claim("geom");
    let kind = contents
        .census
        .only()
        .map_or("GEOMETRY".into(), |kind| kind.name().to_uppercase());
    let srs_id = contents
        .crs
        .as_ref()
        .map_or(-1, |crs| systems::id_of(crs, destination));
    let wgs84 = Crs::wgs84()?;

    let begin = |db: &Connection| {
        db.execute_batch("PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10300")?;
        db.execute_batch(SCHEMA)?;
        let own = contents.crs.iter().map(|crs| (crs, srs_id));
        systems::fill(db, std::iter::once((&wgs84, 4326)).chain(own))?;
        let columns: String = names
            .iter()
            .zip(&contents.fields)
            .map(|(name, field)| format!(", {} {}", quoted(name), column_type(field)))
            .collect();
        let table = quoted(layer);
        let key = quoted(&key);
        let column = quoted(&column);
        db.execute_batch(&format!(
            "CREATE TABLE {table} ({key} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {column} {kind}{columns})"
        ))?;
        root_of(db, layer)
    };
    let root = in_transaction(path, contents.count, begin)?;
    let rows = rows::write(path, root, srs_id, contents)?;
    let finish = |db: &Connection| {
        if let Some(id) = rows.last_id {
            db.execute(
                "INSERT INTO sqlite_sequence VALUES (?, ?)",
                params![layer, id],
            )?;
        }
        let extent = [rows.extent.min, rows.extent.max]
            .map(|corner| [corner.x, corner.y].map(|value| value.is_finite().then_some(value)));
        let listing = params![
            layer,
            LAST_CHANGE,
            extent[0][0],
            extent[0][1],
            extent[1][0],
            extent[1][1],
            srs_id
        ];
        db.execute(
            "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, '', ?2, ?3, ?4, ?5, ?6, ?7)",
            listing,
        )?;
        // 0 forbids heights, 1 demands them and 2 allows them; likewise measures.
        let [z, m] = [
            (contents.census.z, rows.all_z),
            (contents.census.m, rows.all_m),
        ]
        .map(|(some, all)| u8::from(some) + u8::from(some && !all));
        db.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, ?)",
            params![layer, column, kind, srs_id, z, m],
        )?;
        let of_kind = |kind| {
            names
                .iter()
                .zip(&contents.fields)
                .filter(move |(_, field)| field.kind == kind)
                .map(|(name, _)| name)
        };
        of_kind(FieldKind::Json).try_for_each(|name| mark_json(db, layer, name))?;
        of_kind(FieldKind::Time).for_each(|name| {
            losses.note(
                "a GeoPackage has no times of day, so these became text",
                name,
            );
        });
        rtree::create(db, layer, &key, &column)?;
        rtree::pack(db, &rtree::name(layer, &column), &rows.cells)
    };
    // The rows must reach the disk in the end, and can do so while the index is made.
    let flush = || File::options().write(true).open(path)?.sync_data();
    let owners = std::thread::scope(|scope| {
        let flushing = (rows.count > MANY_FEATURES).then(|| scope.spawn(flush));
        let owners = in_transaction(path, contents.count, finish);
        if let Some(Ok(Err(error))) = flushing.map(|thread| thread.join()) {
            return Err(unwritable(error));
        }
        owners
    })?;
    owners.write(path, &rows.cells).map_err(unwritable)?;
    Ok(rows.count)
}

/// Opens the new database for a layer of about so many `features`, does the `work`, and closes it.
fn in_transaction<T>(
    path: &Path,
    features: usize,
    work: impl FnOnce(&Connection) -> rusqlite::Result<T>,
) -> Result<T> {
    let run = || {
        let db = open_for_writing(path, OpenFlags::default())?;
        // Large pages are quicker to fill, but every table takes at least one.
        if features > MANY_FEATURES {
            db.execute_batch("PRAGMA page_size = 32768")?;
        }
        // The file is thrown away on any failure, so it needs no journal.
        db.execute_batch(
            "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA auto_vacuum = NONE; BEGIN",
        )?;
        let result = work(&db)?;
        db.execute_batch("COMMIT")?;
        db.close().map(|()| result).map_err(|(_, error)| error)
    };
    run().map_err(unwritable)
}

fn mark_json(db: &Connection, layer: &str, column: &str) -> rusqlite::Result<()> {
    db.execute_batch(include_str!("json_columns.sql"))?;
    db.execute(
        "INSERT INTO main.gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, 'application/json')",
        [layer, column],
    )
    .map(drop)
}

fn column_type(field: &Field) -> String {
    let name = COLUMN_TYPES
        .iter()
        .find(|(kind, _)| *kind == field.kind)
        .map_or("TEXT", |(_, name)| name);
    field
        .width
        .filter(|_| field.kind == FieldKind::Text)
        .map_or(name.into(), |width| format!("{name}({width})"))
}
