//! Cuts a point set into tiles that are quick to triangulate, whatever its layout.

use geo::Coord;

use super::tile::{CAPACITY, Entry, Tile, sort_outwards};
use crate::base::error::Result;
use crate::base::partition::partition;
use crate::base::progress::Task;
use crate::geometry::planar::{Bounds, cross, norm2};

/// spade takes quadratic time on collinear points, so their tiles are kept this small.
const COLLINEAR_CAPACITY: usize = 16;
/// Points whose median chooses a cut.
const SAMPLE: usize = 63;

/// A k-d tree whose leaves are triangulated tiles. Coincident points always share a tile.
pub(crate) struct Node {
    /// The extent of the points below.
    pub bounds: Bounds,
    pub branch: Branch,
}

pub(crate) enum Branch {
    Leaf(Tile),
    Split(Box<[Node; 2]>),
}

impl Node {
    /// Reorders `entries`, which lie in `cell` and begin at `start` in the whole list.
    pub(crate) fn build(
        entries: &mut [Entry],
        start: usize,
        cell: Bounds,
        task: &Task,
    ) -> Result<Self> {
        let count = entries.len();
        let bounds = rough_bounds(entries);
        if count <= CAPACITY || bounds.min == bounds.max {
            sort_outwards(entries);
            if count <= COLLINEAR_CAPACITY || !starts_collinear(entries) {
                task.advance(count)?;
                return Ok(Self {
                    bounds,
                    branch: Branch::Leaf(Tile::new(entries, start, cell)),
                });
            }
        }
        let mut low_cell = cell;
        let mut high_cell = cell;
        let middle = if bounds.width() > bounds.height() {
            let (middle, line) = cut(entries, bounds.min.x, |p| p.x);
            low_cell.max.x = line;
            high_cell.min.x = line;
            middle
        } else {
            let (middle, line) = cut(entries, bounds.min.y, |p| p.y);
            low_cell.max.y = line;
            high_cell.min.y = line;
            middle
        };
        let (low, high) = entries.split_at_mut(middle);
        let (low, high) = rayon::join(
            || Self::build(low, start, low_cell, task),
            || Self::build(high, start + middle, high_cell, task),
        );
        let [low, high] = [low?, high?];
        Ok(Self {
            bounds: low.bounds.joined(&high.bounds),
            branch: Branch::Split(Box::new([low, high])),
        })
    }

    pub(crate) fn collect_tiles<'a>(&'a self, tiles: &mut Vec<&'a Tile>) {
        match &self.branch {
            Branch::Leaf(tile) => tiles.push(tile),
            Branch::Split(children) => children.iter().for_each(|one| one.collect_tiles(tiles)),
        }
    }
}

/// Places from all through the list. Golden-ratio steps cannot fall into step with the rows of a lattice.
fn sample_of(entries: &[Entry]) -> [Coord; SAMPLE] {
    // As a fraction of 2⁶⁴.
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let pick = |i: usize| (u128::from(GOLDEN.wrapping_mul(i as u64)) * entries.len() as u128) >> 64;
    std::array::from_fn(|i| entries[pick(i) as usize].at)
}

/// To choose a cut, the extent of the sample serves if it has any. That of a tile is exact.
fn rough_bounds(entries: &[Entry]) -> Bounds {
    if entries.len() > CAPACITY {
        let bounds = Bounds::of(sample_of(entries));
        if bounds.min != bounds.max {
            return bounds;
        }
    }
    Bounds::of(entries.iter().map(|entry| entry.at))
}

/// Moves the entries below about the median to the front. Returns their number and the cut line.
fn cut(entries: &mut [Entry], least: f64, key: impl Fn(Coord) -> f64) -> (usize, f64) {
    let mut sample = sample_of(entries).map(&key);
    let line = *sample.select_nth_unstable_by(SAMPLE / 2, f64::total_cmp).1;
    let limit = if line == least { line.next_up() } else { line };
    (partition(entries, |entry| key(entry.at) < limit), line)
}

/// Whether the points around the centroid, where spade starts its sweep, lie along one line.
fn starts_collinear(sorted: &[Entry]) -> bool {
    const CORE: usize = 8;
    let sites = sorted.chunk_by(|a, b| a.at == b.at).take(CORE);
    let offsets: Vec<Coord> = sites.map(|site| site[0].at - sorted[0].at).collect();
    let further = |far: Coord, &at: &Coord| if norm2(at) > norm2(far) { at } else { far };
    let axis = offsets.iter().fold(Coord::zero(), further);
    offsets.len() == CORE
        && offsets
            .iter()
            .all(|&at| cross(axis, at).abs() <= 0.02 * norm2(axis))
}
