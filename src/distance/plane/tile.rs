//! The Delaunay graph of one tile, and the search along it.
//!
//! Two properties of that graph make the search exact. A site that is not the nearest to a
//! location has a neighbour that is nearer, and the sites inside any disc are connected.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use geo::Coord;
use spade::{DelaunayTriangulation, HasPosition, Point2, Triangulation};

use crate::distance::shortlist::Shortlist;
use crate::geometry::planar::{Bounds, location_key, norm2};

/// The most locations in a tile. Small tiles stay in the cache, and cap what bad layouts cost.
pub(crate) const CAPACITY: usize = 512;
/// Squared distances this close may be ordered wrongly by rounding, so the search follows both.
const ROUNDING: f64 = 1.0 + 1e-13;

/// A point as the triangulation holds it.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Entry {
    pub at: Coord,
    /// Its position among the points given.
    pub index: u32,
    /// Its name in results, which also breaks ties.
    pub row: u32,
}

struct Vertex(Point2<f64>, u16);

impl HasPosition for Vertex {
    type Scalar = f64;

    fn position(&self) -> Point2<f64> {
        self.0
    }
}

/// A site is a distinct location. spade merges coincident points, so the tile keeps them itself.
pub(crate) struct Tile {
    /// The part of the plane that no other tile's points enter.
    pub cell: Bounds,
    /// Where its entries start in the triangulation's list.
    pub start: usize,
    /// Site `s` is entries `runs[s]..runs[s + 1]`. It is empty if each site is one entry.
    runs: Box<[u32]>,
    /// Site `s` is joined to `links[offsets[s]..offsets[s + 1]]`.
    offsets: Box<[u16]>,
    links: Box<[u16]>,
}

/// Memory that searches reuse.
pub(crate) struct Frontier {
    queue: BinaryHeap<Reverse<(u64, u16)>>,
    seen: [u64; CAPACITY / 64],
}

impl Frontier {
    pub(crate) fn new() -> Self {
        Self {
            queue: BinaryHeap::new(),
            seen: [0; CAPACITY / 64],
        }
    }

    fn is_new(&mut self, site: usize) -> bool {
        let word = &mut self.seen[site / 64];
        let bit = 1 << (site % 64);
        let new = *word & bit == 0;
        *word |= bit;
        new
    }
}

/// Orders the entries of a tile from their centroid outwards, and those at one location by row.
///
/// spade inserts in this order. Its own sort is slower than this one, and is skipped for a list
/// that is in order already.
pub(crate) fn sort_outwards(entries: &mut [Entry]) {
    let sum = entries
        .iter()
        .fold(Coord::zero(), |sum, entry| sum + entry.at);
    let centroid = sum * (entries.len() as f64).recip();
    entries.sort_by_cached_key(|entry| {
        (
            norm2(entry.at - centroid).to_bits(),
            location_key(entry.at),
            entry.row,
        )
    });
}

impl Tile {
    /// Triangulates `entries`, which have at most [`CAPACITY`] locations and are sorted outwards.
    pub(crate) fn new(entries: &[Entry], start: usize, cell: Bounds) -> Self {
        let mut runs = Vec::with_capacity(entries.len().min(CAPACITY) + 1);
        let mut firsts = Vec::with_capacity(runs.capacity());
        for (i, entry) in entries.iter().enumerate() {
            if i == 0 || entries[i - 1].at != entry.at {
                firsts.push(*entry);
                runs.push(i as u32);
            }
        }
        let sites = runs.len();
        runs.push(entries.len() as u32);
        if sites == entries.len() {
            runs = Vec::new();
        }

        let vertices = (0..)
            .zip(&firsts)
            .map(|(site, entry)| Vertex(Point2::new(entry.at.x, entry.at.y), site))
            .collect();
        let mesh = DelaunayTriangulation::<Vertex>::bulk_load(vertices)
            .expect("coordinates are checked on entry");
        let edges: Vec<[u16; 2]> = mesh
            .undirected_edges()
            .map(|edge| edge.vertices().map(|end| end.data().1))
            .collect();
        let mut offsets = vec![0_u16; sites + 1];
        edges
            .iter()
            .flatten()
            .for_each(|&site| offsets[usize::from(site)] += 1);
        (1..=sites).for_each(|site| offsets[site] += offsets[site - 1]);

        let mut links = vec![0; 2 * edges.len()];
        for [from, to] in edges.into_iter().flat_map(|[a, b]| [[a, b], [b, a]]) {
            offsets[usize::from(from)] -= 1;
            links[usize::from(offsets[usize::from(from)])] = to;
        }
        Self {
            cell,
            start,
            runs: runs.into(),
            offsets: offsets.into(),
            links: links.into(),
        }
    }

    pub(crate) fn sites(&self) -> usize {
        self.offsets.len() - 1
    }

    /// Where the points at a site start in the triangulation's list.
    #[inline]
    fn start_of(&self, site: usize) -> usize {
        self.start + self.runs.get(site).map_or(site, |&run| run as usize)
    }

    /// The points at a site, in order of row.
    #[inline]
    pub(crate) fn members<'a>(&self, entries: &'a [Entry], site: usize) -> &'a [Entry] {
        &entries[self.start_of(site)..self.start_of(site + 1)]
    }

    #[inline]
    fn distance2(&self, entries: &[Entry], site: usize, query: Coord) -> f64 {
        norm2(entries[self.start_of(site)].at - query)
    }

    #[inline]
    fn adjacent(&self, site: usize) -> impl Iterator<Item = usize> {
        self.links[usize::from(self.offsets[site])..usize::from(self.offsets[site + 1])]
            .iter()
            .map(|&to| usize::from(to))
    }

    #[inline]
    fn offer(&self, entries: &[Entry], site: usize, distance2: f64, best: &mut Shortlist) {
        best.offer(
            distance2,
            self.members(entries, site).iter().map(|entry| entry.row),
        );
    }

    /// Finds the neighbours of a point of this tile, which stands at `site`.
    #[inline]
    pub(crate) fn search_from(
        &self,
        entries: &[Entry],
        site: usize,
        best: &mut Shortlist,
        frontier: &mut Frontier,
    ) {
        let members = self.members(entries, site);
        if members.len() > best.k() {
            self.offer(entries, site, 0.0, best);
        } else if best.k() > 1 {
            self.spread(entries, site, members[0].at, best, frontier);
        } else {
            // An edge always joins a site to its nearest.
            for other in self.adjacent(site) {
                self.offer(
                    entries,
                    other,
                    self.distance2(entries, other, members[0].at),
                    best,
                );
            }
        }
    }

    /// Finds this tile's points nearest to any location.
    pub(crate) fn search(
        &self,
        entries: &[Entry],
        query: Coord,
        best: &mut Shortlist,
        frontier: &mut Frontier,
    ) {
        // As integers, which order as the distances do, the least is found without branches.
        let rank = |site: usize| {
            u128::from(self.distance2(entries, site, query).to_bits()) << 64 | site as u128
        };
        // A search from another tile ends on this one's rim, where the last sites are.
        let is_outside = self.cell.distance2(query) > 0.0;
        let first = if is_outside { self.sites() * 3 / 5 } else { 0 };
        let sample = (first..self.sites()).step_by((self.sites() - first).div_ceil(20));
        let mut here = sample.map(rank).fold(u128::MAX, u128::min);
        loop {
            let site = here as usize;
            let next = self.adjacent(site).map(rank).fold(here, u128::min);
            if next == here {
                return self.spread(entries, site, query, best, frontier);
            }
            here = next;
        }
    }

    /// Visits sites outwards from `first`, the nearest to `query`, while they can make the list.
    fn spread(
        &self,
        entries: &[Entry],
        first: usize,
        query: Coord,
        best: &mut Shortlist,
        frontier: &mut Frontier,
    ) {
        let first2 = self.distance2(entries, first, query);
        frontier.queue.clear();
        frontier.seen.fill(0);
        frontier.is_new(first);
        let mut site = first;
        let mut distance2 = first2;
        loop {
            self.offer(entries, site, distance2, best);
            let limit2 = best.bound2().max(first2) * ROUNDING;
            for other in self.adjacent(site) {
                let distance2 = self.distance2(entries, other, query);
                if distance2 <= limit2 && frontier.is_new(other) {
                    // Non-negative floats order as their bits do.
                    frontier
                        .queue
                        .push(Reverse((distance2.to_bits(), other as u16)));
                }
            }
            match frontier.queue.pop() {
                Some(Reverse((bits, next))) if f64::from_bits(bits) <= limit2 => {
                    site = usize::from(next);
                    distance2 = f64::from_bits(bits);
                }
                _ => return,
            }
        }
    }
}
