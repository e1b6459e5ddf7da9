//! Distances along lines, such as streets or rivers.
//!
//! Places stay coordinates, and each stands for the nearest place on a line. No table of all pairs
//! is ever made: every search walks outwards only as far as it must.

pub(crate) mod build;
mod edge_grid;
mod exits;
pub(crate) mod joins;
mod labels;
pub(crate) mod mesh;
pub(crate) mod reach;
pub(crate) mod runs;
mod shortcuts;
pub(crate) mod sites;
#[cfg(test)]
pub(crate) mod tests;
mod walk;

use std::fmt;
use std::sync::{Mutex, OnceLock};

use geo::Coord;
use rayon::prelude::*;

pub(crate) use self::labels::Labels;
use self::shortcuts::LazyShortcuts;
use self::walk::Walk;
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::segments::{Segment, SegmentTree};

/// A straight piece of line between two nodes.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Edge {
    pub ends: [u32; 2],
    pub length: f64,
    /// Its share of its line's total, or its length. It is `None` for a bridge over a gap, which
    /// routes can use, but which is no part of the lines.
    pub weight: Option<f64>,
    /// The length of the whole feature that it is a part of.
    pub size: f64,
    /// The number of its line.
    pub line: Option<u32>,
}

/// An edge as seen from one of its ends.
#[derive(Clone, Copy, Default)]
struct Link {
    edge: u32,
    to: u32,
    length: f64,
}

/// A place on an edge, by its distance from the first end.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub(crate) struct Place {
    pub edge: u32,
    pub along: f64,
}

pub(crate) struct Network {
    pub nodes: Vec<Coord>,
    pub edges: Vec<Edge>,
    /// For each node, where its links start, and then where the last one's end.
    first_link: Vec<u32>,
    links: Vec<Link>,
    pub tree: SegmentTree,
    /// The part that each node is in, and the length of each part. The longest is first.
    pub part_of: Vec<u32>,
    pub part_lengths: Vec<f64>,
    /// The ends that were joined to a line that they did not share a vertex with.
    pub joined: usize,
    /// The crossings that were left as flyovers.
    pub bare_crossings: usize,
    /// Room for searches, since making it anew would cost more than a short one does.
    spare_walks: Mutex<Vec<Walk>>,
    /// Every length, and every distance along an edge, is a multiple of this. Their sums are then
    /// exact, so each kind of search finds the same distance to the last digit.
    grain: f64,
    shortcuts: LazyShortcuts,
    runs: [OnceLock<runs::Runs>; 2],
    /// A metre in the unit of the coordinates, or a guess at it.
    pub metre: f64,
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network")
            .field("edges", &self.edges.len())
            .finish_non_exhaustive()
    }
}

impl Network {
    pub(crate) fn length(&self) -> f64 {
        self.part_lengths.iter().sum()
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.tree.bounds()
    }

    pub(crate) fn segment(&self, edge: u32) -> Segment {
        let [a, b] = self.edges[edge as usize]
            .ends
            .map(|node| self.nodes[node as usize]);
        Segment { a, b }
    }

    pub(crate) fn part_of_edge(&self, edge: u32) -> u32 {
        self.part_of[self.edges[edge as usize].ends[0] as usize]
    }

    fn links(&self, node: u32) -> &[Link] {
        &self.links
            [self.first_link[node as usize] as usize..self.first_link[node as usize + 1] as usize]
    }

    pub(crate) fn degree(&self, node: u32) -> usize {
        self.links(node).len()
    }

    /// The nearest place on any edge. A tie goes to the earlier edge.
    pub(crate) fn locate(&self, p: Coord) -> Place {
        self.place_on(self.nearest_edge(p))
    }

    #[inline]
    fn place_on(&self, (edge, share): (u32, f64)) -> Place {
        let along = share.clamp(0.0, 1.0) * self.edges[edge as usize].length;
        Place {
            edge,
            along: (along / self.grain).round() * self.grain,
        }
    }

    /// With the share of the way along it.
    fn nearest_edge(&self, p: Coord) -> (u32, f64) {
        let mut best = (f64::INFINITY, 0);
        self.tree
            .search(p, f64::INFINITY, &mut |_, edge, distance2| {
                if (distance2, edge) < best {
                    best = (distance2, edge);
                }
                best.0
            });
        let edge = best.1 as u32;
        (edge, self.segment(edge).position(p))
    }

    pub(crate) fn coordinates(&self, Place { edge, along }: Place) -> Coord {
        self.segment(edge)
            .at(along / self.edges[edge as usize].length)
    }

    /// Each node where a line ends without meeting another, with the gap to the nearest line that is
    /// not its own, if there is one within `limit`.
    pub(crate) fn loose_ends(&self, limit: f64) -> Vec<(u32, Option<f64>)> {
        let gap = |node: u32| {
            // Its own line is whatever lies within a short walk.
            let p = self.nodes[node as usize];
            let mut own: Vec<u32> = self
                .reach(self.locate(p), 2.0 * limit)
                .iter()
                .map(|piece| piece.edge)
                .collect();
            own.sort_unstable();
            let mut limit2 = limit * limit;
            let mut gap = None;
            self.tree
                .search(p, limit2, &mut |segment, edge, distance2| {
                    if own.binary_search(&(edge as u32)).is_err() {
                        limit2 = distance2;
                        gap = Some(norm2(segment.nearest(p) - p).sqrt());
                    }
                    limit2
                });
            gap
        };
        let loose = (0..self.nodes.len() as u32)
            .into_par_iter()
            .filter(|&node| self.degree(node) == 1);
        loose.map(|node| (node, gap(node))).collect()
    }
}
