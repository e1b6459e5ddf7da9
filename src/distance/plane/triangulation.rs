//! Exact nearest neighbours from a tiled Delaunay triangulation.
//!
//! Each tile is triangulated alone. A point first finds its neighbours in its own tile; if the
//! circle through the farthest of them leaves the tile, the tiles that it reaches are searched too.

use geo::Coord;
use rayon::prelude::*;

use super::tile::{Entry, Frontier, Tile};
use super::tiling::{Branch, Leaf, Node};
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
        let mut leaves = Vec::new();
        self.root
            .collect_leaves(&Bounds::PLANE, usize::MAX, &mut leaves);
        leaves.par_iter().try_for_each(|&leaf| {
            let searched = self.search_leaf(leaf, count, k, &found);
            task.advance(searched)
        })?;
        Ok(found.finish())
    }

    /// Does that for the points of one tile, and returns their number.
    fn search_leaf(&self, leaf: Leaf, count: usize, k: usize, found: &SharedNeighbours) -> usize {
        let Leaf { tile, .. } = leaf;
        let (best, frontier) = (&mut Shortlist::new(k), &mut Frontier::new());
        let surroundings = Surroundings::of(leaf, &self.root);
        let mut searched = 0;
        for site in 0..tile.sites() {
            let members = tile.members(&self.entries, site);
            searched += members.len();
            for entry in members
                .iter()
                .filter(|entry| (entry.index as usize) < count)
            {
                // This is nearly every point, and it needs no shortlist.
                if k == 1
                    && let Some(nearest) = tile.nearest_to_lone(&self.entries, site)
                    && !reaches_beyond(&tile.cell, entry.at, nearest.0)
                {
                    found.record(entry.index, &[nearest]);
                    continue;
                }
                best.restart(Some(entry.row));
                tile.search_from(&self.entries, site, best, frontier);
                if reaches_beyond(&tile.cell, entry.at, best.bound2()) {
                    self.search_beyond(tile, &surroundings, entry.at, best, frontier);
                }
                found.record(entry.index, best.found());
            }
        }
        searched
    }

    /// Goes on from a point's `own` tile to all others that could hold a neighbour.
    fn search_beyond(
        &self,
        own: &Tile,
        surroundings: &Surroundings,
        query: Coord,
        best: &mut Shortlist,
        frontier: &mut Frontier,
    ) {
        if best.bound2() > surroundings.reach2 {
            return self.search(&self.root, query, Some(own), best, frontier);
        }
        for other in &surroundings.leaves {
            if other.bounds.distance2(query) <= best.bound2() {
                other.tile.search(&self.entries, query, best, frontier);
            }
        }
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

/// The tiles beside one tile, which spare its points the way down from the root.
#[derive(Default)]
struct Surroundings<'a> {
    leaves: Vec<Leaf<'a>>,
    /// No point of any further tile is within this squared distance of a point of that one.
    reach2: f64,
}

impl<'a> Surroundings<'a> {
    /// Beside a crowd there may be thousands, and then the tree is the quicker.
    const MOST: usize = 24;

    fn of(own: Leaf<'a>, root: &'a Node) -> Self {
        let reach = own.bounds.diagonal() / 8.0;
        // The margin allows for the rounding of the box and of the distances.
        let area = own.bounds.grown(1.01 * reach + own.bounds.rounding());
        let mut leaves = Vec::new();
        root.collect_leaves(&area, Self::MOST + 1, &mut leaves);
        if leaves.len() > Self::MOST {
            return Self::default();
        }
        leaves.retain(|leaf| !std::ptr::eq(leaf.tile, own.tile));
        Self {
            leaves,
            reach2: reach * reach,
        }
    }
}

/// Whether a point of another tile could be within the squared distance `bound2` of `p`.
fn reaches_beyond(cell: &Bounds, p: Coord, bound2: f64) -> bool {
    let across = lesser(p.x - cell.min.x, cell.max.x - p.x);
    let margin = lesser(across, lesser(p.y - cell.min.y, cell.max.y - p.y));
    bound2 > 0.0 && margin * margin <= bound2
}
