//! Writes a layer as a new GeoPackage, straight through SQLite.

mod merge;
mod rtree;

use std::borrow::Cow;
use std::path::Path;

use rusqlite::types::{ToSqlOutput, ValueRef};
use rusqlite::{Connection, OpenFlags, Statement, params};
use sha2::{Digest, Sha256};

use super::{Contents, Losses, unwritable};
use crate::base::error::Result;
use crate::base::limits;
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::dates::Moment;
use crate::io::feature::{Feature, Field, FieldKind, Names, Value};
use crate::io::geometry::{Geometry, GeometryType, wkb};
use crate::io::sqlite::{COLUMN_TYPES, open_for_writing, open_read_only, quoted};

pub(in crate::io) use self::merge::{check_name, check_room, commit, is_database};

const SCHEMA: &str = include_str!("schema.sql");
/// SQLite's limit is 2,000 columns.
const MOST_FIELDS: usize = 1998;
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
        .map_or(-1, |crs| srs_id(crs, destination));
    let wgs84 = Crs::wgs84()?;

    let db = open_for_writing(path, OpenFlags::default()).map_err(unwritable)?;
    let begin = || {
        // Large pages are quicker to fill, but every table takes at least one.
        if contents.count > 100_000 {
            db.execute_batch("PRAGMA page_size = 32768")?;
        }
        // The file is thrown away on any failure, so it needs no journal.
        db.execute_batch("PRAGMA journal_mode = OFF; PRAGMA synchronous = OFF; PRAGMA application_id = 0x47504B47; PRAGMA user_version = 10300; BEGIN")?;
        db.execute_batch(SCHEMA)?;
        let mut register =
            db.prepare("INSERT OR IGNORE INTO gpkg_spatial_ref_sys VALUES (?, ?, ?, ?, ?, NULL)")?;
        for (name, id) in [
            ("Undefined Cartesian SRS", -1),
            ("Undefined geographic SRS", 0),
        ] {
            register.execute(params![name, id, "NONE", id, "undefined"])?;
        }
        for (crs, id) in
            std::iter::once((&wgs84, 4326)).chain(contents.crs.iter().map(|crs| (crs, srs_id)))
        {
            let (organization, code) = crs.authority.clone().unwrap_or(("NONE".into(), id));
            register.execute(params![crs.name, id, organization, code, crs.wkt()])?;
        }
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
        ))
    };
    begin().map_err(unwritable)?;
    let rows = insert_rows(&db, layer, srs_id, contents)?;
    let finish = || {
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
        of_kind(FieldKind::Json).try_for_each(|name| mark_json(&db, layer, name))?;
        of_kind(FieldKind::Time).for_each(|name| {
            losses.note(
                "a GeoPackage has no times of day, so these became text",
                name,
            );
        });
        rtree::create(&db, layer, &key, &column)?;
        rtree::pack(&db, &rtree::name(layer, &column), rows.cells)?;
        db.execute_batch("COMMIT")
    };
    finish().map_err(unwritable)?;
    Ok(rows.count)
}

fn mark_json(db: &Connection, layer: &str, column: &str) -> rusqlite::Result<()> {
    db.execute_batch(include_str!("json_columns.sql"))?;
    db.execute(
        "INSERT INTO main.gpkg_data_columns (table_name, column_name, mime_type) VALUES (?, ?, 'application/json')",
        [layer, column],
    )
    .map(drop)
}

/// The EPSG code, unless there is none or `destination` uses that number for something else.
/// Then it is a hash of the definition, on which layers written at the same time agree.
fn srs_id(crs: &Crs, destination: &Path) -> i32 {
    let clash = "SELECT 1 FROM gpkg_spatial_ref_sys WHERE srs_id = ?1 AND NOT (upper(organization) = 'EPSG' AND organization_coordsys_id = ?1)";
    match &crs.authority {
        Some((authority, code))
            if authority == "EPSG"
                && open_read_only(destination).and_then(|db| db.prepare(clash)?.exists([code]))
                    != Ok(true) =>
        {
            *code
        }
        _ => {
            1_000_000
                + Sha256::digest(crs.wkt())[..3]
                    .iter()
                    .fold(0, |id, &byte| id << 8 | i32::from(byte))
        }
    }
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

struct Inserted {
    count: usize,
    cells: Vec<rtree::Cell>,
    extent: Bounds,
    all_z: bool,
    all_m: bool,
}

/// Inserts many rows with each statement, since each statement has a cost of its own.
fn insert_rows(db: &Connection, layer: &str, srs_id: i32, contents: &Contents) -> Result<Inserted> {
    let columns = 2 + contents.fields.len();
    let row = format!("(?{})", ",?".repeat(columns - 1));
    let statement = |rows: usize| {
        db.prepare(&format!(
            "INSERT INTO {} VALUES {}",
            quoted(layer),
            vec![&*row; rows].join(",")
        ))
        .map_err(unwritable)
    };
    let together = if columns <= 100 { 128 } else { 1 };
    let mut many = statement(together)?;
    let mut single = statement(1)?;
    let mut rows = Inserted {
        count: 0,
        cells: Vec::with_capacity(contents.count),
        extent: Bounds::EMPTY,
        all_z: true,
        all_m: true,
    };
    let mut blob = Vec::new();
    let mut last = None;
    let mut insert = |statement: &mut Statement, features: &[Feature]| {
        for (feature, before) in features.iter().zip((0..).step_by(columns)) {
            let id = if contents.ids_ascend && Some(feature.id) > last {
                feature.id
            } else {
                last.unwrap_or(0) + 1
            };
            last = Some(id);
            if let Some(geometry) = &feature.geometry {
                let bounds = encode(geometry, srs_id, &mut blob);
                rows.cells.push(rtree::Cell::new(id, &bounds));
                rows.extent = rows.extent.joined(&bounds);
                rows.all_z &= geometry.z;
                rows.all_m &= geometry.m;
            }
            statement.raw_bind_parameter(before + 1, id)?;
            statement
                .raw_bind_parameter(before + 2, feature.geometry.is_some().then_some(&blob))?;
            for (at, (field, value)) in contents.fields.iter().zip(&feature.values).enumerate() {
                statement.raw_bind_parameter(before + 3 + at, stored(value, field.kind))?;
            }
        }
        statement.raw_execute().map(drop)
    };
    let count = contents.each_batch(|batch| {
        let mut full = batch.chunks_exact(together);
        full.try_for_each(|features| insert(&mut many, features))
            .map_err(unwritable)?;
        full.remainder()
            .chunks(1)
            .try_for_each(|feature| insert(&mut single, feature))
            .map_err(unwritable)
    })?;
    Ok(Inserted { count, ..rows })
}

/// Makes `blob` the stored form of a geometry, and returns its extent.
fn encode(geometry: &Geometry, srs_id: i32, blob: &mut Vec<u8>) -> Bounds {
    let bounds = geometry.shape.bounds();
    // The flags say little-endian, and whether an envelope follows. A point is its own.
    let has_envelope = geometry.shape.kind() != GeometryType::Point;
    blob.clear();
    blob.extend([b'G', b'P', 0, 1 | u8::from(has_envelope) << 1]);
    blob.extend(srs_id.to_le_bytes());
    if has_envelope {
        blob.extend(
            [bounds.min.x, bounds.max.x, bounds.min.y, bounds.max.y]
                .map(f64::to_le_bytes)
                .as_flattened(),
        );
    }
    wkb::encode(geometry, blob);
    bounds
}

fn stored(value: &Value, kind: FieldKind) -> ToSqlOutput<'_> {
    let text = match value {
        Value::Null => return ToSqlOutput::Borrowed(ValueRef::Null),
        Value::Bytes(bytes) => return ToSqlOutput::Borrowed(ValueRef::Blob(bytes)),
        Value::Bool(truth) if kind == FieldKind::Bool => {
            return ToSqlOutput::Borrowed(ValueRef::Integer(i64::from(*truth)));
        }
        Value::Int(number) => return ToSqlOutput::Borrowed(ValueRef::Integer(*number)),
        Value::Real(number) if kind.is_number() => {
            return ToSqlOutput::Borrowed(ValueRef::Real(*number));
        }
        // The standard wants milliseconds.
        Value::Text(text) if kind == FieldKind::DateTime => match Moment::parse(text) {
            Some(Moment {
                start,
                fraction,
                zone,
            }) => format!("{start}.{fraction:0<3}{zone}").into(),
            None => text.into(),
        },
        other => other.text(),
    };
    match text {
        Cow::Borrowed(text) => text.into(),
        Cow::Owned(text) => text.into(),
    }
}
