//! Geodesic distances to edges that are straight in the chart.

use geo::Coord;

use super::Globe;
use super::tree::{Item, Tree};
use super::vector::{Cuboid, Vector, between, chord2, dot, minus};
use crate::geometry::segments::Segment;

/// An edge is cut until the middle of each piece is within this many metres of the geodesic's.
pub(crate) const TOLERANCE: f64 = 1.0;
const LONGEST: f64 = 50_000.0;
const MOST_HALVINGS: u32 = 40;

/// A part of an edge that is short enough to be taken for a geodesic.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    pub segment: Segment,
    ends: [Vector; 2],
    /// How far the ground rises above its chord.
    bulge: f64,
    /// The position of its edge in the input.
    edge: u32,
}

impl Item for Piece {
    fn bounds(&self) -> Cuboid {
        Cuboid::at(self.ends[0])
            .joined(Cuboid::at(self.ends[1]))
            .grown(self.bulge)
    }

    fn id(&self) -> u32 {
        self.edge
    }
}

impl Piece {
    pub(crate) fn length(&self, globe: &Globe) -> f64 {
        globe.ellipsoid.distance(self.ends[0], self.ends[1])
    }

    /// Its nearest place to a position, in the chart and on the ellipsoid.
    fn nearest(&self, at: Vector, globe: &Globe) -> (Coord, Vector) {
        let [start, end] = self.ends;
        if start == end {
            return (self.segment.a, start);
        }
        // Seen from afar the ground tilts, so the foot is taken along the upward direction.
        let middle = globe.ellipsoid.up(between(start, end, 0.5));
        let level = dot(at, middle) / dot(start, middle);
        let share = dot(
            minus(at, start.map(|value| value * level)),
            minus(end, start),
        ) / (level * chord2(start, end));
        if level > 0.0 && share > 0.0 && share < 1.0 {
            return (
                self.segment.at(share),
                globe.ellipsoid.lift(between(start, end, share)),
            );
        }
        // On the far side of the Earth, chords no longer tell which end is the nearer.
        let gap = |end| {
            if level > 0.0 {
                chord2(at, end)
            } else {
                globe.ellipsoid.distance(at, end)
            }
        };
        if gap(start) <= gap(end) {
            (self.segment.a, start)
        } else {
            (self.segment.b, end)
        }
    }
}

impl Globe {
    /// The edges as pieces, in order.
    pub(crate) fn pieces(&self, edges: impl IntoIterator<Item = Segment>) -> Vec<Piece> {
        let mut pieces = Vec::new();
        for (edge, segment) in (0..).zip(edges) {
            let ends = [self.position(segment.a), self.position(segment.b)];
            self.cut(
                Piece {
                    segment,
                    ends,
                    bulge: 0.0,
                    edge,
                },
                MOST_HALVINGS,
                &mut pieces,
            );
        }
        pieces
    }

    fn cut(&self, mut piece: Piece, halvings: u32, pieces: &mut Vec<Piece>) {
        let Piece {
            segment,
            ends: [start, end],
            ..
        } = piece;
        if segment.a == segment.b {
            return pieces.push(piece);
        }
        let place = segment.at(0.5);
        let middle = self.position(place);
        let length2 = chord2(start, end);
        let is_straight = length2 <= LONGEST * LONGEST
            && chord2(middle, self.ellipsoid.lift(between(start, end, 0.5)))
                <= TOLERANCE * TOLERANCE;
        if is_straight || halvings == 0 {
            piece.bulge = length2 / (7.0 * self.ellipsoid.least_radius());
            return pieces.push(piece);
        }
        let halves = [
            (
                Segment {
                    b: place,
                    ..segment
                },
                [start, middle],
            ),
            (
                Segment {
                    a: place,
                    ..segment
                },
                [middle, end],
            ),
        ];
        for (segment, ends) in halves {
            self.cut(
                Piece {
                    segment,
                    ends,
                    ..piece
                },
                halvings - 1,
                pieces,
            );
        }
    }
}

#[derive(Debug)]
pub(crate) struct GlobeEdges {
    globe: Globe,
    tree: Tree<Piece>,
}

impl GlobeEdges {
    pub(crate) fn new(globe: &Globe, edges: impl IntoIterator<Item = Segment>) -> Self {
        Self {
            globe: globe.clone(),
            tree: Tree::new(globe.pieces(edges)),
        }
    }

    pub(crate) fn pieces(&self) -> &[Piece] {
        self.tree.items()
    }

    /// The length of them all.
    pub(crate) fn length(&self) -> f64 {
        self.pieces()
            .iter()
            .fold(0.0, |sum, piece| sum + piece.length(&self.globe))
    }

    /// Offers the pieces within a squared distance of `p`, the nearer ones early: the nearest place
    /// of each, the position of its edge, and its squared distance. `offer` answers with the limit
    /// from then on. Of points at one place, it may offer only the first `most`.
    pub(crate) fn search(
        &self,
        p: Coord,
        mut limit2: f64,
        most: usize,
        offer: &mut impl FnMut(Coord, usize, f64) -> f64,
    ) {
        if self.pieces().is_empty() {
            return;
        }
        let ellipsoid = &self.globe.ellipsoid;
        let as_chord2 = |distance2: f64| {
            if distance2 < 0.0 {
                distance2
            } else {
                ellipsoid.longest_chord(distance2.sqrt()).powi(2)
            }
        };
        let at = self.globe.position(p);
        self.tree
            .search(at, as_chord2(limit2), most, &mut |piece, chord_limit2| {
                let (place, position) = piece.nearest(at, &self.globe);
                if chord2(at, position) > *chord_limit2 {
                    return;
                }
                let distance2 = ellipsoid.distance(at, position).powi(2);
                if distance2 <= limit2 {
                    limit2 = offer(place, piece.edge as usize, distance2);
                    *chord_limit2 = as_chord2(limit2);
                }
            });
    }

    /// The squared distance to the nearest edge, or `limit2` if none is nearer.
    pub(crate) fn distance2(&self, p: Coord, mut limit2: f64) -> f64 {
        self.search(p, limit2, 1, &mut |_, _, distance2| {
            limit2 = distance2;
            limit2
        });
        limit2
    }

    /// How many are within a squared distance of `p`, if all are points.
    pub(crate) fn count_within(&self, p: Coord, limit2: f64) -> usize {
        let ellipsoid = &self.globe.ellipsoid;
        let limit = limit2.sqrt();
        let chords2 = [ellipsoid.safe_chord(limit), ellipsoid.longest_chord(limit)]
            .map(|chord| chord * chord);
        let at = self.globe.position(p);
        self.tree.count(at, chords2, &|piece| {
            let chord2 = chord2(at, piece.ends[0]);
            chord2 <= chords2[0]
                || chord2 <= chords2[1] && ellipsoid.distance(at, piece.ends[0]) <= limit
        })
    }
}
