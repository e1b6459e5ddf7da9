//! Exact nearest neighbours on the ellipsoid.

use geo::Coord;
use rayon::prelude::*;

use super::Globe;
use super::tree::{Cursor, Item, Tree};
use super::vector::{Cuboid, Vector, chord2};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::neighbours::Neighbours;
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
        let askers: Vec<usize> = (0..sites.len())
            .filter(|&position| (sites[position].index as usize) < count)
            .collect();
        let found = self.search_all(count, k, |number, cursor| {
            let position = askers[number];
            cursor.move_to(position);
            (sites[position].at, Some(sites[position].row))
        })?;
        let mut result = Neighbours::blank(count, k);
        for (number, &position) in askers.iter().enumerate() {
            let from = number * k..(number + 1) * k;
            let to = sites[position].index as usize * k;
            result.distances[to..to + k].copy_from_slice(&found.distances[from.clone()]);
            result.rows[to..to + k].copy_from_slice(&found.rows[from]);
        }
        Ok(result)
    }

    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Result<Neighbours> {
        self.search_all(locations.len(), k, |number, _| {
            (self.globe.position(locations[number]), None)
        })
    }

    /// `query` gives the place of each search, and the row that is not its own neighbour. It may
    /// move the cursor, which starts at the root.
    fn search_all(
        &self,
        count: usize,
        k: usize,
        query: impl Fn(usize, &mut Cursor<Site>) -> (Vector, Option<u32>) + Sync,
    ) -> Result<Neighbours> {
        let task = self.progress.start("Finding neighbours", count);
        let mut result = Neighbours::blank(count, k);
        let chunks = result
            .distances
            .par_chunks_mut(CHUNK * k)
            .zip(result.rows.par_chunks_mut(CHUNK * k));
        chunks
            .enumerate()
            .try_for_each(|(chunk, (distances, rows))| {
                let mut best = Shortlist::new(k);
                let mut cursor = self.tree.cursor();
                let searches = distances.len() / k;
                for offset in 0..searches {
                    let (at, asker) = query(chunk * CHUNK + offset, &mut cursor);
                    self.search(&cursor, at, asker, &mut best);
                    for (slot, &(distance2, row)) in (offset * k..).zip(best.found()) {
                        distances[slot] = distance2.sqrt();
                        rows[slot] = row;
                    }
                }
                task.advance(searches)
            })?;
        Ok(result)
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
