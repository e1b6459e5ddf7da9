//! Exact nearest neighbours on the ellipsoid.

use geo::Coord;
use rayon::prelude::*;

use super::Globe;
use super::tree::{Cursor, Item, Tree};
use super::vector::{Cuboid, Vector, chord2};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::neighbours::{Neighbours, SharedNeighbours};
use crate::distance::shortlist::Shortlist;
use crate::geometry::planar::lesser;

/// Searches in one piece of work.
const CHUNK: usize = 4096;

#[derive(Clone, Copy)]
struct Site {
    at: Vector,
    /// Its position among the points given.
    index: u32,
    row: u32,
}

impl Item for Site {
    #[inline]
    fn bounds(&self) -> Cuboid {
        Cuboid::at(self.at)
    }

    fn id(&self) -> u32 {
        self.row
    }
}

struct Query {
    at: Vector,
    /// Its position in the result.
    index: u32,
    /// The row that is not its own neighbour.
    asker: Option<u32>,
}

pub(crate) struct GlobeSites {
    globe: Globe,
    tree: Tree<Site>,
    progress: Progress,
}

impl GlobeSites {
    pub(crate) fn new(points: &[Coord], rows: &[u32], globe: &Globe, progress: &Progress) -> Self {
        let numbered = points.par_iter().zip(rows).enumerate().with_min_len(CHUNK);
        let sites = numbered.map(|(index, (&p, &row))| Site {
            at: globe.position(p),
            index: index as u32,
            row,
        });
        Self {
            globe: globe.clone(),
            tree: Tree::new(sites.collect()),
            progress: progress.clone(),
        }
    }

    pub(crate) fn among_themselves(&self, count: usize, k: usize) -> Result<Neighbours> {
        // In the tree's order, each search finds what the last one used in the processor's cache.
        let sites = self.tree.items();
        self.search_all(sites.len(), count, k, |position, cursor| {
            let site = sites[position];
            cursor.move_to(position);
            ((site.index as usize) < count).then_some(Query {
                at: site.at,
                index: site.index,
                asker: Some(site.row),
            })
        })
    }

    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Result<Neighbours> {
        self.search_all(locations.len(), locations.len(), k, |index, _| {
            Some(Query {
                at: self.globe.position(locations[index]),
                index: index as u32,
                asker: None,
            })
        })
    }

    /// `query` is called with each number below `turns`, and gives `count` queries in all. It may
    /// move the cursor, which starts at the root.
    fn search_all(
        &self,
        turns: usize,
        count: usize,
        k: usize,
        query: impl Fn(usize, &mut Cursor<Site>) -> Option<Query> + Sync,
    ) -> Result<Neighbours> {
        let task = self.progress.start("Finding neighbours", turns);
        let found = SharedNeighbours::blank(count, k);
        (0..turns.div_ceil(CHUNK))
            .into_par_iter()
            .try_for_each(|chunk| {
                let numbers = chunk * CHUNK..turns.min((chunk + 1) * CHUNK);
                let mut best = Shortlist::new(k);
                let mut cursor = self.tree.cursor();
                for number in numbers.clone() {
                    if let Some(Query { at, index, asker }) = query(number, &mut cursor) {
                        self.search(&cursor, at, asker, &mut best);
                        found.record(index, best.found());
                    }
                }
                task.advance(numbers.len())
            })?;
        Ok(found.finish())
    }

    fn search(&self, cursor: &Cursor<Site>, at: Vector, asker: Option<u32>, best: &mut Shortlist) {
        let ellipsoid = &self.globe.ellipsoid;
        best.restart(asker);
        // Chords are cheap, so they first rule out what they can.
        let mut limit2 = f64::INFINITY;
        if best.k() == 1 {
            let others = cursor
                .companions()
                .iter()
                .filter(|site| Some(site.row) != asker);
            let shortest2 = others.map(|site| chord2(at, site.at)).fold(limit2, lesser);
            limit2 = ellipsoid.longest_way(shortest2.sqrt()).powi(2);
        }
        cursor.search(at, limit2, best.k() + 1, &mut |site, limit2| {
            if chord2(at, site.at) <= *limit2 && Some(site.row) != asker {
                best.offer(
                    ellipsoid.distance(at, site.at).powi(2),
                    std::iter::once(site.row),
                );
                if best.bound2().is_finite() {
                    *limit2 = ellipsoid.longest_chord(best.bound2().sqrt()).powi(2);
                }
            }
        });
    }
}
