//! The shortcut for a table that holds nothing but points. Anything unusual gives `None`.

use rayon::prelude::*;
use rusqlite::types::ValueRef;

use super::{GeoPackage, blob};
use crate::io::geometry::{Shape, xy};
use crate::io::reader::PlainPoints;
use crate::io::sqlite::{Reading, open_read_only};

/// The least span of keys that is worth a connection and a thread of its own.
const LEAST_SHARE: i64 = 50_000;
const MOST_SHARES: i64 = 64;

pub(super) fn read(layer: &GeoPackage, with_ids: bool) -> Option<PlainPoints> {
    let key = layer.key.as_ref().filter(|_| !layer.is_view)?;
    let table = &layer.table;
    let db = open_read_only(&layer.stored.file).ok()?;
    let version = || db.pragma_query_value(None, "data_version", |row| row.get::<_, i64>(0));
    let before = version().ok()?;
    let range =
        format!("SELECT (SELECT min({key}) FROM {table}), (SELECT max({key}) FROM {table})");
    let (first, last): (i64, i64) = db.query_row(&range, [], |row| row.try_into()).ok()?;
    let span = last.checked_sub(first)?;
    let share = (span / MOST_SHARES + 1).max(LEAST_SHARE);
    let connections = (0..=span / share).map(|_| db.another().ok());
    let connections: Vec<Reading> = connections.collect::<Option<_>>()?;
    let shares = connections.into_par_iter().enumerate().map(|(number, db)| {
        let start = first + number as i64 * share;
        let range = [start, start.saturating_add(share - 1)];
        between(&db, layer, key, range, with_ids)
    });
    let shares: Vec<PlainPoints> = shares.collect::<Option<_>>()?;
    // Each share is a transaction of its own, so a commit between two of them would be seen by halves.
    (version() == Ok(before) && !db.may_be_torn()).then(|| PlainPoints::joined(&shares))
}

/// The points whose keys are in a range.
fn between(
    db: &Reading,
    layer: &GeoPackage,
    key: &str,
    range: [i64; 2],
    with_ids: bool,
) -> Option<PlainPoints> {
    let GeoPackage {
        table, geometry, ..
    } = layer;
    // Each share has its own connection, so little of the file is mapped at a time.
    db.execute_batch("PRAGMA mmap_size = 2000000000").ok()?;
    let query =
        format!("SELECT {geometry}, {key} FROM {table} WHERE {key} BETWEEN ? AND ? ORDER BY {key}");
    let mut query = db.prepare(&query).ok()?;
    let mut rows = query.query(range).ok()?;
    let mut points = PlainPoints::new(Vec::new());
    while let Some(row) = rows.next().ok()? {
        add(&mut points, row.get_ref(0).ok()?)?;
        if with_ids {
            points.ids.push(row.get(1).ok()?);
        }
    }
    Some(points)
}

#[inline]
fn add(points: &mut PlainPoints, value: ValueRef) -> Option<()> {
    if let Some(point) = blob::plain_point(value) {
        points.coords.push(point);
        return Some(());
    }
    let geometry = blob::decode(value).ok()??;
    let Shape::Point(vertex) = &geometry.shape else {
        return None;
    };
    points.coords.push(xy(vertex));
    points.census.count(&geometry);
    Some(())
}
