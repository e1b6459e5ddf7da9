//! The share of a circle that lies inside a window, for Ripley's isotropic correction.
//!
//! The inside is left of every edge, so an inside arc runs counter-clockwise from where the
//! boundary leaves the disc to where it next enters. Adding the bearings of the entries and
//! subtracting those of the exits gives the inside angle, modulo a turn, without pairing them.
//! A bearing is that of the edge, and an angle from it. Those angles are added by multiplying unit
//! complex numbers, so a circle needs only one arctangent.

use std::f64::consts::{FRAC_1_PI, TAU};

use geo::{Coord, MultiPolygon};
use wide::f64x4;

use super::Window;
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::rings;
use crate::geometry::segments::Segment;

/// Edges in a stretch.
const STRETCH: usize = 32;

/// The boundary in short runs of consecutive edges.
#[derive(Debug)]
pub(super) struct Stretches {
    stretches: Vec<Stretch>,
    boxes: BoxTree,
}

#[derive(Debug)]
struct Stretch {
    start: Coord,
    edges: Vec<FourEdges>,
}

/// Consecutive edges, held so that the processor can work on them at once.
#[derive(Debug)]
struct FourEdges {
    end_x: f64x4,
    end_y: f64x4,
    /// A direction is of unit length.
    direction_x: f64x4,
    direction_y: f64x4,
    /// The directions again, in turns.
    bearings: [f64; 4],
    length2: f64x4,
}

impl Stretch {
    fn new(vertices: &[Coord]) -> Self {
        let edges: Vec<Segment> = vertices
            .windows(2)
            .filter(|ends| ends[0] != ends[1])
            .map(|ends| Segment {
                a: ends[0],
                b: ends[1],
            })
            .collect();
        Self {
            start: vertices[0],
            edges: edges.chunks(4).map(FourEdges::new).collect(),
        }
    }
}

impl FourEdges {
    /// Fewer than four are followed by edges of no length, which cross no circle.
    fn new(edges: &[Segment]) -> Self {
        let mut four = [Segment::point(edges[edges.len() - 1].b); 4];
        four[..edges.len()].copy_from_slice(edges);
        let runs = four.map(|edge| edge.b - edge.a);
        let directions = runs.map(|run| run / norm2(run).sqrt().max(f64::MIN_POSITIVE));
        Self {
            end_x: four.map(|edge| edge.b.x).into(),
            end_y: four.map(|edge| edge.b.y).into(),
            direction_x: directions.map(|direction| direction.x).into(),
            direction_y: directions.map(|direction| direction.y).into(),
            bearings: runs.map(|run| run.y.atan2(run.x) / TAU),
            length2: runs.map(norm2).into(),
        }
    }

    #[inline]
    fn seen_from(&self, centre: Coord) -> Seen {
        let x = self.end_x - centre.x;
        let y = self.end_y - centre.y;
        let end2 = x * x + y * y;
        let offset = x * self.direction_y - y * self.direction_x;
        let past_foot = x * self.direction_x + y * self.direction_y;
        let dips = past_foot.simd_gt(f64x4::ZERO) & (past_foot * past_foot).simd_lt(self.length2);
        let nearest2 = dips.select(end2.fast_min(offset * offset), end2);
        Seen {
            end2: end2.to_array().map(Square::from),
            nearest2: nearest2.to_array().map(Square::from),
            offsets: offset.to_array(),
        }
    }
}

/// How far four edges are from a centre.
#[derive(Clone, Copy, Default)]
struct Seen {
    end2: [Square; 4],
    /// Nearer than its end where an edge dips towards the centre on the way there.
    nearest2: [Square; 4],
    /// The distance of each one's line, with a sign for the side.
    offsets: [f64; 4],
}

/// The bits of a squared distance, which are in the same order. The walk's branches cannot be
/// predicted, and the processor finds out sooner that it guessed wrong if they compare integers.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
struct Square(i64);

impl From<f64> for Square {
    fn from(distance2: f64) -> Self {
        Self(distance2.to_bits().cast_signed())
    }
}

impl Stretches {
    fn new(polygons: &MultiPolygon) -> Self {
        let mut stretches = Vec::new();
        let mut boxes = Vec::new();
        for ring in rings::of(polygons) {
            let last = ring.0.len() - 1;
            for start in (0..last).step_by(STRETCH) {
                let vertices = &ring.0[start..=last.min(start + STRETCH)];
                stretches.push(Stretch::new(vertices));
                boxes.push(Bounds::of(vertices.iter().copied()));
            }
        }
        Self {
            stretches,
            boxes: BoxTree::new(boxes),
        }
    }
}

struct Circle {
    radius2: Square,
    per_radius: f64,
    /// The sum so far of its bearings: so many turns, and the angle of a complex number.
    turns: f64,
    rest: Coord,
}

impl Circle {
    fn new(radius: f64) -> Self {
        Self {
            radius2: (radius * radius).into(),
            per_radius: radius.recip(),
            turns: 0.0,
            rest: Coord { x: 1.0, y: 0.0 },
        }
    }

    /// Adds `turns`, and the angle whose sine is `offset` over the radius.
    #[inline]
    fn add(&mut self, turns: f64, offset: f64) {
        let sine = offset * self.per_radius;
        let cosine = (1.0 - sine * sine).abs().sqrt();
        let Coord { x, y } = self.rest;
        self.turns += turns;
        self.rest = Coord {
            x: x * cosine - y * sine,
            y: y * cosine + x * sine,
        };
    }
}

/// Circles about one centre, by ascending radius.
struct Circles {
    centre: Coord,
    /// The first and the last are never met, and spare the walk a test for the end of the list.
    circles: Vec<Circle>,
    /// Room for the edges of one stretch.
    seen: [Seen; STRETCH / 4],
}

impl Circles {
    fn new(centre: Coord, radii: &[f64]) -> Self {
        let mut circles = Vec::with_capacity(radii.len() + 2);
        circles.push(Circle {
            radius2: Square(-1),
            ..Circle::new(0.0)
        });
        circles.extend(radii.iter().map(|&radius| Circle::new(radius)));
        circles.push(Circle::new(f64::INFINITY));
        Self {
            centre,
            circles,
            seen: Default::default(),
        }
    }

    /// Walks along a stretch in its box, keeping track of the largest circle that it is outside of.
    ///
    /// The two edges at a vertex both use its squared distance, so they agree on whether it is in
    /// a disc, and entries and exits always balance.
    fn follow(&mut self, stretch: &Stretch, bounds: &Bounds) {
        let circles = &mut self.circles[..];
        let start2 = Square::from(norm2(stretch.start - self.centre));
        let mut outside = circles.partition_point(|circle| circle.radius2 <= start2) - 1;
        let mut inner2 = circles[outside].radius2;
        let mut outer2 = circles[outside + 1].radius2;
        if inner2 < bounds.distance2(self.centre).into()
            && outer2 > bounds.furthest2(self.centre).into()
        {
            return;
        }
        // Measuring all edges first keeps the arithmetic out of the way of the branches.
        for (seen, edges) in self.seen.iter_mut().zip(&stretch.edges) {
            *seen = edges.seen_from(self.centre);
        }
        for (seen, edges) in self.seen.iter().zip(&stretch.edges) {
            for edge in 0..4 {
                while inner2 > seen.nearest2[edge] {
                    circles[outside].add(edges.bearings[edge] + 0.5, seen.offsets[edge]);
                    outside -= 1;
                    outer2 = inner2;
                    inner2 = circles[outside].radius2;
                }
                while outer2 <= seen.end2[edge] {
                    outside += 1;
                    circles[outside].add(-edges.bearings[edge], seen.offsets[edge]);
                    inner2 = outer2;
                    outer2 = circles[outside + 1].radius2;
                }
            }
        }
    }

    /// The sum of each one's bearings in turns, of which only the fraction means anything.
    fn sums(&self) -> Vec<f64> {
        let circles = &self.circles[1..self.circles.len() - 1];
        // An arctangent is cheaper than `atan2`. This is the tangent of half the angle from the
        // nearer side of the x axis, which for a number of length 1 is between -1 and 1.
        let tangent = |Coord { x, y }| y / (x + 1.0_f64.copysign(x));
        let mut sums: Vec<f64> = Vec::with_capacity(circles.len() + 3);
        sums.extend(circles.iter().map(|circle| tangent(circle.rest)));
        sums.resize(circles.len().next_multiple_of(4), 0.0);
        for four in sums.as_chunks_mut().0 {
            *four = f64x4::from_array(*four).atan().to_array();
        }
        sums.truncate(circles.len());
        for (sum, circle) in sums.iter_mut().zip(circles) {
            let from_axis = 0.25 - 0.25_f64.copysign(circle.rest.x);
            *sum = circle.turns + from_axis + *sum * FRAC_1_PI;
        }
        sums
    }
}

impl Window {
    /// The exact share inside the window of each circle about `centre`. The radii must ascend.
    pub(crate) fn circle_shares(&self, centre: Coord, radii: &[f64]) -> impl Iterator<Item = f64> {
        let Stretches { stretches, boxes } = self
            .0
            .stretches
            .get_or_init(|| Stretches::new(self.polygons()));
        let mut circles = Circles::new(centre, radii);
        if let Some(&reach) = radii.last() {
            boxes.visit(&Bounds::of([centre]).grown(reach), |bounds, position| {
                if bounds.distance2(centre) <= reach * reach {
                    circles.follow(&stretches[position], bounds);
                }
            });
        }
        let sums = circles.sums().into_iter().zip(radii);
        sums.map(move |(turns, &radius)| self.share(turns, centre, radius))
    }

    #[inline]
    fn share(&self, turns: f64, centre: Coord, radius: f64) -> f64 {
        // As `rem_euclid(1.0)`, which is a slow library call.
        let fraction = turns - f64::from(turns as i32);
        let share = fraction + f64::from(u8::from(fraction < 0.0));
        if (1e-7..1.0 - 1e-7).contains(&share) {
            return share;
        }
        // The circle at most grazes the boundary, so it is all inside or all outside.
        let probe = centre
            + Coord {
                x: 1.0_f64.cos(),
                y: 1.0_f64.sin(),
            } * radius;
        if self.contains(probe) { 1.0 } else { 0.0 }
    }
}
