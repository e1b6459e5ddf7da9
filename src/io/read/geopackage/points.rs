//! The shortcuts for a table that holds nothing but points. Anything unusual gives `None`.

use std::fs::File;

use rayon::prelude::*;
use rusqlite::Connection;
use rusqlite::types::ValueRef;

use super::{GeoPackage, blob};
use crate::io::geometry::{Shape, xy};
use crate::io::pages::read::TableReader;
use crate::io::pages::root_of;
use crate::io::reader::PlainPoints;
use crate::io::sqlite::{companion, open_read_only, take_turn};

/// The least span of keys that is worth a shortcut, or a connection and a thread of its own.
const LEAST_SHARE: i64 = 50_000;
const MOST_SHARES: i64 = 64;

pub(super) fn read(layer: &GeoPackage, with_ids: bool) -> Option<PlainPoints> {
    let key = layer
        .key
        .as_ref()
        .filter(|_| !layer.is_view && layer.subset.is_none())?;
    let table = &layer.table;
    let range =
        format!("SELECT (SELECT min({key}) FROM {table}), (SELECT max({key}) FROM {table})");
    let db = open_read_only(&layer.path).ok()?;
    let (first, last): (i64, i64) = db.query_row(&range, [], |row| row.try_into()).ok()?;
    let span = last.checked_sub(first)?;
    let direct = (span >= LEAST_SHARE).then(|| from_pages(layer, &db, with_ids));
    let shares = direct.flatten().or_else(|| {
        let share = (span / MOST_SHARES + 1).max(LEAST_SHARE);
        let shares = (0..=span / share).into_par_iter().map(|number| {
            let start = first + number * share;
            between(
                layer,
                key,
                [start, start.saturating_add(share - 1)],
                with_ids,
            )
        });
        shares.collect()
    })?;
    Some(PlainPoints::joined(&shares))
}

fn from_pages(layer: &GeoPackage, db: &Connection, with_ids: bool) -> Option<Vec<PlainPoints>> {
    let file = File::open(&layer.path).ok()?;
    let shares = while_locked(layer, db, &file, with_ids);
    // Closing the file would end the locks of a transaction on another thread.
    let _turn = take_turn();
    drop(file);
    shares
}

fn while_locked(
    layer: &GeoPackage,
    db: &Connection,
    file: &File,
    with_ids: bool,
) -> Option<Vec<PlainPoints>> {
    // From its first read on, a transaction keeps other programs from writing.
    let db = db.unchecked_transaction().ok()?;
    let root = root_of(&db, &layer.entry.table).ok()?;
    // A key with an index of its own is not the one in the pages, and a computed column has no place there.
    let position = "SELECT cid FROM pragma_table_xinfo(?1) WHERE name = ?2 COLLATE NOCASE
        AND NOT EXISTS (SELECT 1 FROM pragma_index_list(?1) WHERE origin = 'pk')
        AND NOT EXISTS (SELECT 1 FROM pragma_table_xinfo(?1) WHERE hidden OR name = '_rowid_' COLLATE NOCASE)";
    let names = [&layer.entry.table, &layer.entry.geometry];
    let column: u32 = db.query_row(position, names, |row| row.get(0)).ok()?;
    if companion(&layer.path, "-wal").exists() {
        return None;
    }
    let add_row = |points: &mut PlainPoints, id: i64, blob: &[u8]| {
        if with_ids {
            points.ids.push(id);
        }
        add(points, ValueRef::Blob(blob))
    };
    TableReader::new(file, root)?.gather(column as usize, || PlainPoints::new(Vec::new()), add_row)
}

/// The points whose keys are in a range, through SQLite.
fn between(layer: &GeoPackage, key: &str, range: [i64; 2], with_ids: bool) -> Option<PlainPoints> {
    let GeoPackage {
        table, geometry, ..
    } = layer;
    let db = open_read_only(&layer.path).ok()?;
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
