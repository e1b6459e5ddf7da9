//! Exact nearest neighbours from a tiled Delaunay triangulation.
//!
//! Each tile is triangulated alone. A point first finds its neighbours in its own tile; if the
//! circle through the farthest of them leaves the tile, the tiles that it reaches are searched too.

use geo::Coord;
use rayon::prelude::*;

use super::tile::{Entry, Frontier, Tile};
use super::tiling::{Branch, Node};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::neighbours::{Neighbours, SharedNeighbours};
use crate::distance::shortlist::Shortlist;
use crate::geometry::planar::{Bounds, lesser};

pub(crate) struct Triangulation {
    entries: Vec<Entry>,
    root: Node,
    progress: Progress,
}

/// Flushes what spade would reject as too small, and makes −0 equal to 0 in sorting.
pub(crate) fn canonical(p: Coord) -> Coord {
    let flush = |value: f64| if value.abs() < 1e-40 { 0.0 } else { value };
    Coord {
        x: flush(p.x),
        y: flush(p.y),
    }
}

impl Triangulation {
    /// Triangulates at least one usable point. `rows` names the points in results. This and the
    /// searches fail only if they are cancelled.
    pub(crate) fn new(points: &[Coord], rows: &[u32], progress: &Progress) -> Result<Self> {
        let task = progress.start("Triangulating", points.len());
        let numbered = points.par_iter().zip(rows).enumerate();
        let mut entries: Vec<Entry> = numbered
            .map(|(index, (&at, &row))| Entry {
                at: canonical(at),
                index: index as u32,
                row,
            })
            .collect();
        let root = Node::build(&mut entries, 0, Bounds::PLANE, &task)?;
        Ok(Self {
            entries,
            root,
            progress: progress.clone(),
        })
    }

    /// The `k` nearest other points of each of the first `count` points. There must be more than `k`.
    pub(crate) fn among_themselves(&self, count: usize, k: usize) -> Result<Neighbours> {
        let task = self
            .progress
            .start("Finding neighbours", self.entries.len());
        let found = SharedNeighbours::blank(count, k);
        let mut tiles = Vec::new();
        self.root.collect_tiles(&mut tiles);
        tiles.par_iter().try_for_each(|tile| {
            let searched = self.search_tile(tile, count, k, &found);
            task.advance(searched)
        })?;
        Ok(found.finish())
    }

    /// Does that for the points of one tile, and returns their number.
    fn search_tile(&self, tile: &Tile, count: usize, k: usize, found: &SharedNeighbours) -> usize {
        let (best, frontier) = (&mut Shortlist::new(k), &mut Frontier::new());

        let mut searched = 0;
        for site in 0..tile.sites() {
            let members = tile.members(&self.entries, site);
            searched += members.len();
            for entry in members
                .iter()
                .filter(|entry| (entry.index as usize) < count)
            {
                best.restart(Some(entry.row));
                tile.search_from(&self.entries, site, best, frontier);
                if reaches_beyond(&tile.cell, entry.at, best.bound2()) {
                    self.search(&self.root, entry.at, Some(tile), best, frontier);
                }
                found.record(entry.index, best.found());
            }
        }
        searched
    }

    /// The `k` points nearest to each location. There must be at least `k`.
    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Result<Neighbours> {
        let mut result = Neighbours::blank(locations.len(), k);
        let outputs = result
            .distances
            .par_chunks_mut(k)
            .zip(result.rows.par_chunks_mut(k));
        let scratch = || (Shortlist::new(k), Frontier::new());
        outputs.zip(locations).try_for_each_init(
            scratch,
            |(best, frontier), ((distances, rows), &location)| {
                best.restart(None);
                self.search(&self.root, canonical(location), None, best, frontier);
                for (order, &(distance2, row)) in best.found().iter().enumerate() {
                    distances[order] = distance2.sqrt();
                    rows[order] = row;
                }
                self.progress.check()
            },
        )?;
        Ok(result)
    }

    fn search(
        &self,
        node: &Node,
        query: Coord,
        done: Option<&Tile>,
        best: &mut Shortlist,
        frontier: &mut Frontier,
    ) {
        match &node.branch {
            Branch::Leaf(tile) if done.is_some_and(|done| std::ptr::eq(done, tile)) => {}
            Branch::Leaf(tile) => tile.search(&self.entries, query, best, frontier),
            Branch::Split(children) => {
                let gaps2 = [
                    children[0].bounds.distance2(query),
                    children[1].bounds.distance2(query),
                ];
                let first = usize::from(gaps2[1] < gaps2[0]);
                for side in [first, 1 - first] {
                    if gaps2[side] <= best.bound2() {
                        self.search(&children[side], query, done, best, frontier);
                    }
                }
            }
        }
    }
}

/// Whether a point of another tile could be within the squared distance `bound2` of `p`.
fn reaches_beyond(cell: &Bounds, p: Coord, bound2: f64) -> bool {
    let across = lesser(p.x - cell.min.x, cell.max.x - p.x);
    let margin = lesser(across, lesser(p.y - cell.min.y, cell.max.y - p.y));
    bound2 > 0.0 && margin * margin <= bound2
}
