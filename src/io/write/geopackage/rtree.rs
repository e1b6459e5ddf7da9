//! The spatial index of a GeoPackage layer.
//!
//! Inserting into SQLite's R-tree row by row is slow, since it splits nodes as it goes. So the
//! tree is packed here (sort-tile-recursive) and written to the three tables in which SQLite keeps
//! it. A node is a depth, a count, and cells of an id and four 32-bit floats, all big-endian.

use rayon::prelude::*;
use rusqlite::{Connection, params};

use crate::geometry::planar::Bounds;
use crate::io::sqlite::quoted;

/// Nodes that are made side by side before they are stored.
const NODES_AT_ONCE: usize = 2048;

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
        let order = in_tiles(cells, capacity);
        let stored_depth = if is_root { depth } else { 0 };
        let node_of = |(position, members): (usize, &[u32])| {
            let members: Vec<Cell> = members.iter().map(|&at| cells[at as usize]).collect();
            let around = Cell::around(first + position as i64, &members);
            (around, encode(stored_depth, &members, size))
        };
        let tiles: Vec<_> = order.chunks(capacity).enumerate().collect();
        for tiles in tiles.chunks(NODES_AT_ONCE) {
            let nodes: Vec<_> = tiles.par_iter().map(|&tile| node_of(tile)).collect();
            for ((around, data), (_, members)) in nodes.into_iter().zip(tiles) {
                let Cell(number, _) = around;
                for &at in *members {
                    owners[at as usize] = number;
                }
                put_node.execute(params![number, data])?;
                above.push(around);
            }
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
    let mut put_row = db.prepare(&format!("INSERT INTO {} VALUES (?, ?)", quoted(&rows)))?;
    for (&Cell(id, _), node) in cells.iter().zip(of_features) {
        put_row.execute([id, node])?;
    }
    Ok(())
}

/// The positions of the cells, in upright strips, and from the bottom within each.
fn in_tiles(cells: &[Cell], capacity: usize) -> Vec<u32> {
    // One integer that orders by a side of the box and then by position sorts fastest.
    let key = |side: usize, position: u32| {
        let bits = cells[position as usize].1[side].to_bits();
        let rank = if bits >> 31 == 1 {
            !bits
        } else {
            bits | 1 << 31
        };
        u64::from(rank) << 32 | u64::from(position)
    };
    let positions = (0..cells.len() as u32).into_par_iter();
    let mut keys: Vec<u64> = positions.map(|position| key(0, position)).collect();
    let strip = capacity * (cells.len().div_ceil(capacity).isqrt() + 1);
    sort_into_strips(&mut keys, strip);
    keys.par_chunks_mut(strip).for_each(|strip| {
        strip.iter_mut().for_each(|own| *own = key(2, *own as u32));
        strip.sort_unstable();
    });
    keys.into_iter().map(|key| key as u32).collect()
}

/// Puts each key into the `strip` of positions that a sort would, but in no order within that.
fn sort_into_strips(keys: &mut [u64], strip: usize) {
    let middle = keys.len().div_ceil(strip) / 2 * strip;
    if middle > 0 {
        keys.select_nth_unstable(middle);
        let (low, high) = keys.split_at_mut(middle);
        rayon::join(
            || sort_into_strips(low, strip),
            || sort_into_strips(high, strip),
        );
    }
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(200))]

        #[test]
        fn each_strip_holds_the_keys_that_a_sort_gives_it(mut keys in prop::collection::vec(any::<u64>(), 0..300), strip in 1..40_usize) {
            super::sort_into_strips(&mut keys, strip);
            keys.chunks_mut(strip).for_each(<[u64]>::sort_unstable);
            prop_assert!(keys.is_sorted());
        }
    }
}
