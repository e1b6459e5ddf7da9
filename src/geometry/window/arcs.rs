//! The share of a circle that lies inside a window, for Ripley's isotropic correction.
//!
//! The inside is left of every edge, so an inside arc runs counter-clockwise from where the
//! boundary leaves the disc to where it next enters. Adding the bearings of the entries and
//! subtracting those of the exits gives the inside angle, modulo a turn, without pairing them.
//! A bearing is that of the edge, and an angle from it. Those angles are added by multiplying unit
//! complex numbers, so a circle needs only one arctangent.

use std::f64::consts::TAU;

use geo::{Coord, MultiPolygon};

use super::Window;
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::{Bounds, cross, dot, norm2};
use crate::geometry::rings;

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
    edges: Vec<Edge>,
}

#[derive(Debug)]
struct Edge {
    end: Coord,
    /// Of unit length.
    direction: Coord,
    /// The direction again, in turns.
    bearing: f64,
    length: f64,
}

impl Stretch {
    fn new(vertices: &[Coord]) -> Self {
        let edge = |ends: &[Coord]| {
            let run = ends[1] - ends[0];
            let length = norm2(run).sqrt();
            (length > 0.0).then(|| Edge {
                end: ends[1],
                direction: run / length,
                bearing: run.y.atan2(run.x) / TAU,
                length,
            })
        };
        Self {
            start: vertices[0],
            edges: vertices.windows(2).filter_map(edge).collect(),
        }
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
    radius2: f64,
    per_radius: f64,
    /// The sum so far of its bearings: so many turns, and the angle of a complex number.
    turns: f64,
    rest: Coord,
}

impl Circle {
    fn new(radius: f64) -> Self {
        Self {
            radius2: radius * radius,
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
}

impl Circles {
    fn new(centre: Coord, radii: &[f64]) -> Self {
        let mut circles = Vec::with_capacity(radii.len() + 2);
        circles.push(Circle {
            radius2: -1.0,
            ..Circle::new(0.0)
        });
        circles.extend(radii.iter().map(|&radius| Circle::new(radius)));
        circles.push(Circle::new(f64::INFINITY));
        Self { centre, circles }
    }

    /// Walks along a stretch in its box, keeping track of the largest circle that it is outside of.
    ///
    /// The two edges at a vertex both use its squared distance, so they agree on whether it is in
    /// a disc, and entries and exits always balance.
    fn follow(&mut self, stretch: &Stretch, bounds: &Bounds) {
        let circles = &mut self.circles[..];
        let start2 = norm2(stretch.start - self.centre);
        let mut outside = circles.partition_point(|circle| circle.radius2 <= start2) - 1;
        let mut inner2 = circles[outside].radius2;
        let mut outer2 = circles[outside + 1].radius2;
        if inner2 < bounds.distance2(self.centre) && outer2 > bounds.furthest2(self.centre) {
            return;
        }
        for edge in &stretch.edges {
            let end = edge.end - self.centre;
            let end2 = norm2(end);
            // This is the distance of the edge's line, with a sign for the side.
            let offset = cross(end, edge.direction);
            let past_foot = dot(end, edge.direction);
            let dips = past_foot > 0.0 && past_foot < edge.length;
            let nearest2 = if dips {
                end2.min(offset * offset)
            } else {
                end2
            };
            while inner2 > nearest2 {
                circles[outside].add(edge.bearing + 0.5, offset);
                outside -= 1;
                outer2 = inner2;
                inner2 = circles[outside].radius2;
            }
            while outer2 <= end2 {
                outside += 1;
                circles[outside].add(-edge.bearing, offset);
                inner2 = outer2;
                outer2 = circles[outside + 1].radius2;
            }
        }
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
        let own = circles.circles.into_iter().skip(1).zip(radii);
        own.map(move |(Circle { turns, rest, .. }, &radius)| {
            self.share(turns + rest.y.atan2(rest.x) / TAU, centre, radius)
        })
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
