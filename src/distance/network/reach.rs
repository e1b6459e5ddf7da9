//! What lies within a route's distance of one place, and the route between two.

use geo::Coord;

use super::walk::Walk;
use super::{Edge, Network, Place};
use crate::geometry::segments::Segment;

/// An edge that a search has reached, or the part of the first edge on one side of its start.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub edge: u32,
    /// Where on the edge it starts and ends.
    pub span: [f64; 2],
    /// The distance to each of those. One that is beyond the search may be too long.
    pub distances: [f64; 2],
}

impl Piece {
    pub(crate) fn distance_at(&self, along: f64) -> f64 {
        (self.distances[0] + (along - self.span[0])).min(self.distances[1] + (self.span[1] - along))
    }

    /// The distance to its furthest place, where the routes through its two ends meet.
    pub(crate) fn furthest(&self) -> f64 {
        let [near, far] = [
            self.distances[0].min(self.distances[1]),
            self.distances[0].max(self.distances[1]),
        ];
        let length = self.span[1] - self.span[0];
        (near + length).min((near + far + length) / 2.0)
    }

    /// The spans of it that are within `limit`, from its start and from its end. A span is empty if
    /// it ends before it starts, and the two never overlap.
    pub(crate) fn within(&self, limit: f64) -> [[f64; 2]; 2] {
        let [start, end] = self.span;
        let first_ends = (start + (limit - self.distances[0])).min(end);
        let second_starts = (end - (limit - self.distances[1]))
            .max(start)
            .max(first_ends.next_up());
        [[start, first_ends], [second_starts, end]]
    }
}

impl Network {
    fn start(&self, walk: &mut Walk, from: Place) {
        let Edge { ends, length, .. } = self.edges[from.edge as usize];
        walk.offer(ends[0], from.along);
        walk.offer(ends[1], length - from.along);
    }

    fn step(&self, walk: &mut Walk, node: u32, distance: f64) {
        for link in self.links(node) {
            walk.offer(link.to, distance + link.length);
        }
    }

    /// The pieces of which some part is within `limit`. No place is on two of them, but for their ends.
    pub(crate) fn reach(&self, from: Place, limit: f64) -> Vec<Piece> {
        self.with_walk(0, |walk| {
            self.start(walk, from);
            let mut edges = Vec::new();
            while let Some((node, distance)) = walk.next_within(limit) {
                self.step(walk, node, distance);
                // An edge is listed from the end that has its turn first.
                let is_first = |other: u32| (distance, node) < (walk.distance(other), other);
                edges.extend(
                    self.links(node)
                        .iter()
                        .filter(|link| link.edge != from.edge && is_first(link.to))
                        .map(|link| link.edge),
                );
            }
            let whole = |edge: u32| {
                let Edge { ends, length, .. } = self.edges[edge as usize];
                Piece {
                    edge,
                    span: [0.0, length],
                    distances: ends.map(|node| walk.distance(node)),
                }
            };
            let own = whole(from.edge);
            let mut pieces = vec![Piece {
                span: [from.along, own.span[1]],
                distances: [0.0, own.distances[1]],
                ..own
            }];
            if from.along > 0.0 {
                pieces.push(Piece {
                    span: [0.0, from.along.next_down()],
                    distances: [own.distances[0], 0.0],
                    ..own
                });
            }
            pieces.extend(edges.into_iter().map(whole));
            pieces
        })
    }

    /// The same as lines.
    pub(crate) fn stretches_within(&self, from: Place, limit: f64) -> Vec<Segment> {
        let spans = self
            .reach(from, limit)
            .into_iter()
            .flat_map(|piece| piece.within(limit).map(|span| (piece.edge, span)));
        let lines = spans
            .filter(|(_, [start, end])| start < end)
            .map(|(edge, span)| {
                let [a, b] = span.map(|along| self.coordinates(Place { edge, along }));
                Segment { a, b }
            });
        lines.collect()
    }

    /// The length of the shortest route and its vertices, if there is any.
    pub(crate) fn route(&self, from: Place, to: Place) -> Option<(f64, Vec<Coord>)> {
        if self.part_of_edge(from.edge) != self.part_of_edge(to.edge) {
            return None;
        }
        let last = self.edges[to.edge as usize];
        self.with_walk(0, |walk| {
            let mut shortest = if from.edge == to.edge {
                (from.along - to.along).abs()
            } else {
                f64::INFINITY
            };
            let mut through = None;
            self.start(walk, from);
            while let Some((node, distance)) = walk.next_within(shortest) {
                for (end, rest) in last
                    .ends
                    .into_iter()
                    .zip([to.along, last.length - to.along])
                {
                    if end == node && distance + rest < shortest {
                        (shortest, through) = (distance + rest, Some(node));
                    }
                }
                self.step(walk, node, distance);
            }
            let mut vertices = vec![self.coordinates(to)];
            while let Some(node) = through {
                vertices.push(self.nodes[node as usize]);
                let distance = walk.distance(node);
                let leads_here =
                    |before: f64, length: f64| before < distance && before + length == distance;
                through = self
                    .links(node)
                    .iter()
                    .find(|link| leads_here(walk.distance(link.to), link.length))
                    .map(|link| link.to);
            }
            vertices.push(self.coordinates(from));
            vertices.reverse();
            Some((shortest, vertices))
        })
    }
}
