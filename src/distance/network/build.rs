//! From lines as they were drawn to a graph.

use std::sync::Mutex;

use geo::{Coord, LineString};
use rayon::prelude::*;

use super::joins::{Drawn, Joining, Joins};
use super::shortcuts::LazyShortcuts;
use super::{Edge, Link, Network};
use crate::base::error::{Error, Result};
use crate::geometry::overlaps::is_repeated;
use crate::geometry::planar::{location_key, norm2};
use crate::geometry::segments::{Segment, SegmentTree};

/// A line, with its weight for each unit of its length.
pub(crate) struct Line<'a> {
    pub path: &'a LineString,
    pub density: f64,
    /// The length of the feature that it is, or is a part of.
    pub size: f64,
}

impl Network {
    /// `length` measures a straight piece.
    pub(crate) fn new(
        lines: &[Line],
        joining: Joining,
        metre: f64,
        length: impl Fn(Coord, Coord) -> f64 + Sync,
    ) -> Result<Self> {
        let no_length = || {
            Error::input(
                "its lines have no length",
                "Check the layer of `network`, and its CRS.",
            )
        };
        let drawn = segments_of(lines);
        if drawn.is_empty() {
            return Err(no_length());
        }
        let mut joins = Joins::find(&drawn, joining)?;
        let mut pieces = cut(&drawn, &mut joins.cuts);
        drop(drawn);
        pieces.extend(joins.bridges.iter().map(|&bridge| (bridge, None)));

        let (nodes, ends) = number_vertices(&pieces);
        let edges = ends
            .par_chunks(2)
            .zip(pieces)
            .map(|(ends, (segment, number))| {
                let line = number.map(|line| &lines[line as usize]);
                let length = length(segment.a, segment.b);
                Edge {
                    ends: [ends[0].min(ends[1]), ends[0].max(ends[1])],
                    length,
                    weight: line.map(|line| line.density * length),
                    size: line.map_or(0.0, |line| line.size),
                    line: number,
                }
            });
        let mut edges = once_each(edges.filter(|edge| edge.length > 0.0).collect());
        let grain = round_lengths(&mut edges);
        let (first_link, links) = link(nodes.len(), &edges);
        let tree = SegmentTree::new(edges.iter().map(|edge| {
            let [a, b] = edge.ends.map(|node| nodes[node as usize]);
            Segment { a, b }
        }));
        let mut network = Self {
            nodes,
            edges,
            first_link,
            links,
            tree,
            part_of: Vec::new(),
            part_lengths: Vec::new(),
            joined: joins.joined,
            bare_crossings: joins.bare_crossings,
            spare_walks: Mutex::default(),
            grain,
            shortcuts: LazyShortcuts::default(),
            runs: Default::default(),
            metre,
        };
        network.find_parts();
        Some(network)
            .filter(|network| !network.edges.is_empty())
            .ok_or_else(no_length)
    }

    fn find_parts(&mut self) {
        let mut part_of = vec![u32::MAX; self.nodes.len()];
        let mut parts = 0;
        for first in 0..self.nodes.len() {
            if part_of[first] != u32::MAX {
                continue;
            }
            part_of[first] = parts;
            let mut open = vec![first as u32];
            while let Some(node) = open.pop() {
                for link in self.links(node) {
                    if std::mem::replace(&mut part_of[link.to as usize], parts) == u32::MAX {
                        open.push(link.to);
                    }
                }
            }
            parts += 1;
        }
        let mut lengths = vec![0.0; parts as usize];
        for edge in self.edges.iter().filter(|edge| edge.weight.is_some()) {
            lengths[part_of[edge.ends[0] as usize] as usize] += edge.length;
        }
        let mut by_length: Vec<usize> = (0..lengths.len()).collect();
        by_length.sort_by(|&a, &b| f64::total_cmp(&lengths[b], &lengths[a]));
        let mut rank = vec![0; lengths.len()];
        for (position, &part) in (0..).zip(&by_length) {
            rank[part] = position;
        }
        self.part_of = part_of
            .into_iter()
            .map(|part| rank[part as usize])
            .collect();
        self.part_lengths = by_length.into_iter().map(|part| lengths[part]).collect();
    }
}

/// Rounds the lengths to the finest power of two in whose multiples any route is exact, and returns that.
fn round_lengths(edges: &mut [Edge]) -> f64 {
    let total: f64 = edges.iter().map(|edge| edge.length).sum();
    let grain = (2.0 * total * f64::EPSILON).log2().ceil().exp2();
    for edge in edges {
        edge.length = (edge.length / grain).round().max(1.0) * grain;
    }
    grain
}

fn segments_of(lines: &[Line]) -> Vec<Drawn> {
    let mut drawn: Vec<Drawn> = Vec::new();
    for (line, Line { path, .. }) in (0..).zip(lines) {
        let first = drawn.len();
        let mut start = 0.0;
        for pair in path.0.windows(2) {
            let segment = Segment {
                a: pair[0],
                b: pair[1],
            };
            // A vertex that the plane cannot show is NaN.
            if segment.length() > 0.0 {
                drawn.push(Drawn {
                    segment,
                    line,
                    is_end: [drawn.len() == first, false],
                    start,
                });
                start += segment.length();
            }
        }
        if let Some(last) = drawn[first..].last_mut() {
            last.is_end[1] = true;
        }
    }
    drawn
}

/// The segments, in pieces between their `cuts`, each with the number of its line.
fn cut(drawn: &[Drawn], cuts: &mut [(u32, Coord)]) -> Vec<(Segment, Option<u32>)> {
    let from_start = |&(segment, place): &(u32, Coord)| {
        (
            segment,
            norm2(place - drawn[segment as usize].segment.a).to_bits(),
        )
    };
    cuts.par_sort_by_key(from_start);
    let mut cuts = cuts.iter().peekable();
    let mut pieces = Vec::with_capacity(drawn.len());
    for (position, Drawn { segment, line, .. }) in (0..).zip(drawn) {
        let mut a = segment.a;
        while let Some(&(_, b)) = cuts.next_if(|(segment, _)| *segment == position) {
            pieces.push((Segment { a, b }, Some(*line)));
            a = b;
        }
        pieces.push((Segment { a, b: segment.b }, Some(*line)));
    }
    pieces
}

/// The distinct vertices, and the number among them of each end of each piece.
fn number_vertices(pieces: &[(Segment, Option<u32>)]) -> (Vec<Coord>, Vec<u32>) {
    let vertices = pieces
        .iter()
        .flat_map(|(segment, _)| [segment.a, segment.b]);
    let mut vertices: Vec<(Coord, u32)> = vertices.zip(0..).collect();
    vertices.par_sort_unstable_by_key(|&(vertex, _)| location_key(vertex));
    let mut nodes = Vec::new();
    let mut numbers = vec![0; vertices.len()];
    for same in vertices.chunk_by(|a, b| a.0 == b.0) {
        for &(_, position) in same {
            numbers[position as usize] = nodes.len() as u32;
        }
        nodes.push(same[0].0);
    }
    (nodes, numbers)
}

/// Street files often draw a street once for each direction. Weights that differ add up, as the
/// traffic of the two directions does, and equal ones count once.
fn once_each(mut edges: Vec<Edge>) -> Vec<Edge> {
    edges.par_sort_unstable_by_key(|edge| (edge.ends, edge.weight.map(f64::to_bits), edge.line));
    let merged = edges.chunk_by(|a, b| a.ends == b.ends).map(|same| {
        let mut weights: Vec<f64> = same.iter().filter_map(|edge| edge.weight).collect();
        weights.dedup_by(|later, earlier| is_repeated(*later, *earlier));
        Edge {
            weight: weights.into_iter().reduce(|sum, weight| sum + weight),
            ..same[same.len() - 1]
        }
    });
    merged.collect()
}

fn link(nodes: usize, edges: &[Edge]) -> (Vec<u32>, Vec<Link>) {
    let mut first_link = vec![0_u32; nodes + 1];
    for node in edges.iter().flat_map(|edge| edge.ends) {
        first_link[node as usize + 1] += 1;
    }
    for node in 0..nodes {
        first_link[node + 1] += first_link[node];
    }
    let mut next = first_link.clone();
    let mut links = vec![Link::default(); 2 * edges.len()];
    for (
        edge,
        &Edge {
            ends: [a, b],
            length,
            ..
        },
    ) in (0..).zip(edges)
    {
        for (from, to) in [(a, b), (b, a)] {
            links[next[from as usize] as usize] = Link { edge, to, length };
            next[from as usize] += 1;
        }
    }
    (first_link, links)
}
