//! Writes a layer as a new GeoPackage.

mod inserter;
mod merge;
mod rows;
mod rtree;
mod systems;

use std::path::Path;

use rusqlite::{Connection, OpenFlags, params};

use super::{Contents, Losses, unwritable};
use crate::base::error::Result;
use crate::base::limits;
use crate::crs::system::Crs;
use crate::io::feature::{FieldKind, Names};
use crate::io::sqlite::{column_type, open_for_writing, quoted};

pub(in crate::io) use self::merge::{
    Merge, NewLayer, check_name, check_room, is_database, stale_logs,
};

const SCHEMA: &str = include_str!("schema.sql");
/// SQLite's limit is 2,000 columns.
const MOST_FIELDS: usize = 1998;
const MANY_FEATURES: usize = 100_000;
/// A fixed time of last change, so that the same input gives the same bytes.
const LAST_CHANGE: &str = "1970-01-01T00:00:00.000Z";

/// The table of a layer.
struct Table<'a> {
    contents: &'a Contents<'a>,
    name: &'a str,
    key: String,
    geometry: String,
    srs_id: i32,
    /// The name and the kind of the column of each field.
    names: Vec<String>,
    kinds: Vec<FieldKind>,
}

/// `destination` is the GeoPackage that the layer will join, if there is one.
pub(super) fn write(
    path: &Path,
    layer: &str,
    destination: &Path,
    contents: &Contents,
    losses: &mut Losses,
) -> Result<usize> {
    limits::check("the number of fields", contents.fields.len(), MOST_FIELDS)?;
    let mut taken = Names::of(&contents.fields);
    let crs = contents.crs.as_ref();
    let mut table = Table {
        contents,
        name: layer,
        key: taken.claim("fid"),
        geometry: taken.claim("geom"),
        srs_id: crs.map_or(-1, |crs| systems::id_of(crs, destination)),
        names: contents.distinct_names(usize::MAX, losses),
        kinds: contents.fields.iter().map(|field| field.kind).collect(),
    };
    for name in table.named(FieldKind::Time) {
        losses.note(
            "a GeoPackage has no times of day, so these became text",
            name,
        );
    }
    let db = begin(path, &table, &Crs::wgs84()?).map_err(unwritable)?;
    let mut rows = table.fill(&db)?;
    // The type of a column cannot be changed, so the table is made again if one was too narrow.
    if rows.rounded.contains(&true) {
        for position in (0..table.kinds.len()).filter(|&position| rows.rounded[position]) {
            table.kinds[position] = FieldKind::Text;
            losses.note(
                "these fields became text, which keeps every digit of their long numbers",
                &table.names[position],
            );
        }
        db.execute_batch(&format!("DROP TABLE {}", quoted(layer)))
            .map_err(unwritable)?;
        rows = table.fill(&db)?;
    }
    table
        .register(&db, &rows)
        .and_then(|()| db.execute_batch("COMMIT"))
        .and_then(|()| db.close().map_err(|(_, error)| error))
        .map_err(unwritable)?;
    Ok(rows.count)
}

/// A GeoPackage with no layer yet, in an open transaction.
fn begin(path: &Path, table: &Table, wgs84: &Crs) -> rusqlite::Result<Connection> {
    let db = open_for_writing(path, OpenFlags::default())?;
    // Large pages are quicker to fill, but every table takes at least one.
    if table.contents.count > MANY_FEATURES {
        db.execute_batch("PRAGMA page_size = 32768")?;
    }
    // The file is thrown away on any failure, so it needs no journal.
    db.execute_batch(
        "PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA auto_vacuum = NONE; BEGIN;
         PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10300",
    )?;
    db.execute_batch(SCHEMA)?;
    let own = table.contents.crs.iter().map(|crs| (crs, table.srs_id));
    systems::fill(&db, std::iter::once((wgs84, 4326)).chain(own))?;
    Ok(db)
}

impl Table<'_> {
    fn geometry_type(&self) -> String {
        let only = self.contents.census.only();
        only.map_or("GEOMETRY".into(), |kind| kind.name().to_uppercase())
    }

    /// The names of the columns of one kind.
    fn named(&self, kind: FieldKind) -> impl Iterator<Item = &String> {
        let columns = self.names.iter().zip(&self.kinds);
        columns.filter_map(move |(name, own)| (*own == kind).then_some(name))
    }

    /// Creates the table, and writes the features to it.
    fn fill(&self, db: &Connection) -> Result<rows::Written> {
        let mut create = format!(
            "CREATE TABLE {} ({} INTEGER PRIMARY KEY AUTOINCREMENT NOT NULL, {} {}",
            quoted(self.name),
            quoted(&self.key),
            quoted(&self.geometry),
            self.geometry_type()
        );
        for ((name, &kind), field) in self
            .names
            .iter()
            .zip(&self.kinds)
            .zip(&self.contents.fields)
        {
            create += &format!(", {} {}", quoted(name), column_type(kind));
            if let (FieldKind::Text, Some(width)) = (field.kind, field.width) {
                create += &format!("({width})");
            }
        }
        db.execute_batch(&(create + ")")).map_err(unwritable)?;
        rows::write(db, self.name, &self.kinds, self.srs_id, self.contents)
    }

    /// Lists the table as a layer, and gives it its spatial index.
    fn register(&self, db: &Connection, rows: &rows::Written) -> rusqlite::Result<()> {
        let [[left, bottom], [right, top]] = [rows.extent.min, rows.extent.max]
            .map(|corner| [corner.x, corner.y].map(|value| value.is_finite().then_some(value)));
        db.execute(
            "INSERT INTO gpkg_contents VALUES (?1, 'features', ?1, '', ?2, ?3, ?4, ?5, ?6, ?7)",
            params![
                self.name,
                LAST_CHANGE,
                left,
                bottom,
                right,
                top,
                self.srs_id
            ],
        )?;
        // 0 forbids heights, 1 demands them and 2 allows them; likewise measures.
        let census = self.contents.census;
        let [z, m] = [(census.z, rows.all_z), (census.m, rows.all_m)]
            .map(|(some, all)| u8::from(some) + u8::from(some && !all));
        db.execute(
            "INSERT INTO gpkg_geometry_columns VALUES (?, ?, ?, ?, ?, ?)",
            params![
                self.name,
                self.geometry,
                self.geometry_type(),
                self.srs_id,
                z,
                m
            ],
        )?;
        self.named(FieldKind::Json)
            .try_for_each(|column| mark_json(db, self.name, column))?;
        rtree::create(db, self.name, &self.key, &self.geometry)?;
        rtree::pack(db, &rtree::name(self.name, &self.geometry), &rows.cells)
    }
}

fn mark_json(db: &Connection, layer: &str, column: &str) -> rusqlite::Result<()> {
    db.execute_batch(include_str!("json_columns.sql"))?;
    db.execute(
        "INSERT INTO main.gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, 'application/json')",
        [layer, column],
    )
    .map(drop)
}
