//! The spatial index of a GeoPackage layer.
//!
//! SQLite's R-tree takes 9 seconds for a million single inserts, which would make `annotate` five
//! times as slow. So the boxes are grouped here, as GDAL does too, and inserted as whole nodes into
//! the three ordinary tables behind the index. A node is a depth, a count, and cells of an id and
//! four 32-bit floats, all big-endian. A test has SQLite's `rtreecheck` confirm the result.

use rayon::prelude::*;
use rusqlite::{Connection, params};

use super::inserter::Inserter;
use crate::geometry::planar::Bounds;
use crate::io::sqlite::quoted;

/// An id with its least and greatest x, then y.
#[derive(Clone, Copy)]
pub(super) struct Cell(i64, [f32; 4]);

impl Cell {
    /// Rounds outwards, so that the box still holds the geometry.
    pub(super) fn new(id: i64, bounds: &Bounds) -> Self {
        let down = |value: f64| {
            if f64::from(value as f32) > value {
                (value as f32).next_down()
            } else {
                value as f32
            }
        };
        Self(
            id,
            [
                down(bounds.min.x),
                -down(-bounds.max.x),
                down(bounds.min.y),
                -down(-bounds.max.y),
            ],
        )
    }

    fn around(id: i64, cells: &[Self]) -> Self {
        let join = |a: [f32; 4], b: [f32; 4]| {
            [
                a[0].min(b[0]),
                a[1].max(b[1]),
                a[2].min(b[2]),
                a[3].max(b[3]),
            ]
        };
        Self(
            id,
            cells
                .iter()
                .map(|cell| cell.1)
                .reduce(join)
                .unwrap_or_default(),
        )
    }
}

pub(super) const SHADOWS: [&str; 3] = ["_node", "_rowid", "_parent"];

pub(super) fn name(table: &str, column: &str) -> String {
    format!("rtree_{table}_{column}")
}

/// Creates the empty index, and the triggers with which other programs keep it up to date.
/// The table must be full already, since the triggers call functions that only they have.
pub(super) fn create(
    db: &Connection,
    table: &str,
    key: &str,
    column: &str,
) -> rusqlite::Result<()> {
    let index = quoted(&name(table, column));
    let on = quoted(table);
    let i = quoted(key);
    let g = quoted(column);
    let cell = format!(
        "(NEW.{i}, ST_MinX(NEW.{g}), ST_MaxX(NEW.{g}), ST_MinY(NEW.{g}), ST_MaxY(NEW.{g}))"
    );
    let put = format!("INSERT OR REPLACE INTO {index} VALUES {cell};");
    let drop_old = format!("DELETE FROM {index} WHERE id = OLD.{i};");
    let drop_both = format!("DELETE FROM {index} WHERE id IN (OLD.{i}, NEW.{i});");
    let filled = format!("(NEW.{g} NOT NULL AND NOT ST_IsEmpty(NEW.{g}))");
    let empty = format!("(NEW.{g} IS NULL OR ST_IsEmpty(NEW.{g}))");
    db.execute_batch(&format!(
        "CREATE VIRTUAL TABLE main.{index} USING rtree(id, minx, maxx, miny, maxy)"
    ))?;
    let same_id = format!("OLD.{i} = NEW.{i}");
    let new_id = format!("OLD.{i} != NEW.{i}");
    let of_geometry = format!("UPDATE OF {g}");
    let mut triggers = vec![
        ("insert", "INSERT", filled.clone(), put.clone()),
        (
            "update2",
            &of_geometry,
            format!("{same_id} AND {empty}"),
            drop_old.clone(),
        ),
        (
            "update4",
            "UPDATE",
            format!("{new_id} AND {empty}"),
            drop_both,
        ),
        (
            "delete",
            "DELETE",
            format!("OLD.{g} NOT NULL"),
            drop_old.clone(),
        ),
    ];
    let renumbered = |suffix| {
        (
            suffix,
            "UPDATE",
            format!("{new_id} AND {filled}"),
            format!("{drop_old} {put}"),
        )
    };
    let version: i64 = db.query_row("PRAGMA main.user_version", [], |row| row.get(0))?;
    if version < 10400 {
        triggers.push((
            "update1",
            &of_geometry,
            format!("{same_id} AND {filled}"),
            put.clone(),
        ));
        triggers.push(renumbered("update3"));
    } else {
        // GeoPackage 1.4 replaces those two, since REPLACE in a trigger fails under an UPSERT.
        let was_filled = format!("(OLD.{g} NOT NULL AND NOT ST_IsEmpty(OLD.{g}))");
        let change = format!(
            "UPDATE {index} SET minx = ST_MinX(NEW.{g}), maxx = ST_MaxX(NEW.{g}), miny = ST_MinY(NEW.{g}), maxy = ST_MaxY(NEW.{g}) WHERE id = NEW.{i};"
        );
        let add = format!("INSERT INTO {index} VALUES {cell};");
        triggers.push(renumbered("update5"));
        triggers.push((
            "update6",
            &of_geometry,
            format!("{same_id} AND {filled} AND {was_filled}"),
            change,
        ));
        triggers.push((
            "update7",
            &of_geometry,
            format!("{same_id} AND {filled} AND NOT {was_filled}"),
            add,
        ));
    }
    for (suffix, event, condition, action) in triggers {
        let trigger = quoted(&format!("{}_{suffix}", name(table, column)));
        db.execute_batch(&format!(
            "CREATE TRIGGER main.{trigger} AFTER {event} ON {on} WHEN {condition} BEGIN {action} END"
        ))?;
    }
    let register = "INSERT INTO main.gpkg_extensions (table_name, column_name, extension_name, definition, scope) \
                    VALUES (?, ?, 'gpkg_rtree_index', 'http://www.geopackage.org/spec120/#extension_rtree', 'write-only')";
    db.execute(register, [table, column]).map(drop)
}

/// Fills the empty index called `name`.
pub(super) fn pack(db: &Connection, name: &str, cells: &[Cell]) -> rusqlite::Result<()> {
    let [nodes, rows, parents] = SHADOWS.map(|suffix| format!("{name}{suffix}"));
    let root_size = format!(
        "SELECT length(data) FROM {} WHERE nodeno = 1",
        quoted(&nodes)
    );
    let size = db.query_row(&root_size, [], |row| row.get::<_, u32>(0))? as usize;
    let capacity = (size - 4) / 24;
    let mut put_node = db.prepare(&format!(
        "INSERT OR REPLACE INTO {} VALUES (?, ?)",
        quoted(&nodes)
    ))?;
    let mut put_parent = db.prepare(&format!("INSERT INTO {} VALUES (?, ?)", quoted(&parents)))?;
    let mut next = 2;
    // Gives the cells of the level above, and the node that holds each of these.
    let mut pack_level = |cells: &[Cell], depth: u16| -> rusqlite::Result<_> {
        let is_root = cells.len() <= capacity;
        let mut above = Vec::new();
        let mut owners = vec![0; cells.len()];
        let first = if is_root { 1 } else { next };
        for (number, tile) in (first..).zip(in_tiles(cells, capacity).chunks(capacity)) {
            let members: Vec<Cell> = tile.iter().map(|&(cell, _)| cell).collect();
            put_node.execute(params![
                number,
                encode(if is_root { depth } else { 0 }, &members, size)
            ])?;
            above.push(Cell::around(number, &members));
            tile.iter().for_each(|&(_, at)| owners[at] = number);
        }
        next += above.len() as i64;
        Ok((above, owners))
    };
    let (mut level, of_features) = pack_level(cells, 0)?;
    let mut depth = 0;
    while level.len() > 1 {
        depth += 1;
        let (above, owners) = pack_level(&level, depth)?;
        for (Cell(node, _), parent) in level.into_iter().zip(owners) {
            put_parent.execute([node, parent])?;
        }
        level = above;
    }
    let mut inserter = Inserter::new(db, &rows, 2)?;
    for (&Cell(id, _), node) in cells.iter().zip(of_features) {
        inserter.push(id)?;
        inserter.push(node)?;
    }
    inserter.finish()
}

/// The cells with their positions, in upright strips, and from the bottom within each.
fn in_tiles(cells: &[Cell], capacity: usize) -> Vec<(Cell, usize)> {
    let by = |side: usize| {
        move |a: &(Cell, usize), b: &(Cell, usize)| {
            a.0.1[side].total_cmp(&b.0.1[side]).then(a.1.cmp(&b.1))
        }
    };
    let mut tiled: Vec<(Cell, usize)> = cells.iter().copied().zip(0..).collect();
    tiled.par_sort_unstable_by(by(0));
    let strip = capacity * (cells.len().div_ceil(capacity).isqrt() + 1);
    tiled
        .par_chunks_mut(strip)
        .for_each(|strip| strip.sort_unstable_by(by(2)));
    tiled
}

fn encode(depth: u16, members: &[Cell], size: usize) -> Vec<u8> {
    let mut data = Vec::with_capacity(size);
    data.extend(depth.to_be_bytes());
    data.extend((members.len() as u16).to_be_bytes());
    for Cell(id, bounds) in members {
        data.extend(id.to_be_bytes());
        data.extend(bounds.map(f32::to_be_bytes).as_flattened());
    }
    data.resize(size, 0);
    data
}
