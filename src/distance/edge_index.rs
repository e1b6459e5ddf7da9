//! Edges and points to measure to, as the crow flies, in the plane or on the globe.

use geo::Coord;

use super::globe::edges::GlobeEdges;
use super::space::Space;
use crate::geometry::segments::{Segment, SegmentTree};

/// An edge's position is its place in the input. Distances are squared.
#[derive(Debug)]
pub(crate) enum EdgeIndex {
    Plane(SegmentTree),
    Globe(GlobeEdges),
}

impl EdgeIndex {
    pub(crate) fn new(edges: impl IntoIterator<Item = Segment>, space: &Space) -> Self {
        match space {
            Space::Plane | Space::Network(_) => Self::Plane(SegmentTree::new(edges)),
            Space::Globe(globe) => Self::Globe(GlobeEdges::new(globe, edges)),
        }
    }

    pub(crate) fn of_points(points: &[Coord], space: &Space) -> Self {
        Self::new(points.iter().map(|&p| Segment::point(p)), space)
    }

    /// The edges, or pieces of them, in no fixed order.
    pub(crate) fn segments(&self) -> Vec<Segment> {
        match self {
            Self::Plane(tree) => tree.iter().copied().collect(),
            Self::Globe(edges) => edges.pieces().iter().map(|piece| piece.segment).collect(),
        }
    }

    /// The distance to the nearest edge.
    #[inline]
    pub(crate) fn distance2(&self, p: Coord) -> f64 {
        match self {
            Self::Plane(tree) => tree.distance2(p, f64::INFINITY),
            Self::Globe(edges) => edges.distance2(p, f64::INFINITY),
        }
    }

    /// Offers the edges within a limit, the nearer ones early: the nearest place of each, its
    /// position and its distance. `offer` answers with the limit from then on. An edge may come
    /// more than once, and of points at one place only the first `most` are sure to.
    pub(crate) fn search(
        &self,
        p: Coord,
        limit2: f64,
        most: usize,
        offer: &mut impl FnMut(Coord, usize, f64) -> f64,
    ) {
        match self {
            Self::Plane(tree) => tree.search(p, limit2, &mut |edge, position, distance2| {
                offer(edge.nearest(p), position, distance2)
            }),
            Self::Globe(edges) => edges.search(p, limit2, most, offer),
        }
    }

    /// The nearest place on any edge. A tie goes to the earlier edge.
    pub(crate) fn nearest_place(&self, p: Coord) -> Option<Coord> {
        Some(self.nearest(p)?.0)
    }

    /// The same, with the position of that edge.
    pub(crate) fn nearest(&self, p: Coord) -> Option<(Coord, usize)> {
        let mut found = None;
        let mut best = (f64::INFINITY, 0);
        self.search(p, f64::INFINITY, 1, &mut |place, position, distance2| {
            if (distance2, position) < best {
                best = (distance2, position);
                found = Some((place, position));
            }
            best.0
        });
        found
    }

    /// How many are within a limit, if all are points.
    pub(crate) fn count_within(&self, p: Coord, limit2: f64) -> usize {
        match self {
            Self::Plane(tree) => tree.count_within(p, limit2),
            Self::Globe(edges) => edges.count_within(p, limit2),
        }
    }
}
