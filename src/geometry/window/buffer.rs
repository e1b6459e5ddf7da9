//! Grows or shrinks polygons by a distance, with round corners.
//!
//! A disc is rolled along each ring, and the area that the paths of its centre wind around is the
//! result. It passes over the notches that it cannot enter. i_overlay's own offset moves every
//! edge, and on a coast of 500,000 vertices takes up to half a minute to untangle them.

use std::f64::consts::{PI, TAU};

use geo::{Coord, LineString, Polygon};
use i_overlay::core::fill_rule::FillRule;
use rayon::prelude::*;

use super::dissolve::{Shape, fill, hairline, to_polygon, width};
use crate::geometry::planar::{Bounds, cross, dot, norm2};
use crate::geometry::rings::{self, Ring, simplify};

/// With more vertices than this, a short distance gives a rougher outline.
const MANY_VERTICES: usize = 100_000;
/// With more rings than this, those that are close together are merged first.
const FEW_RINGS: usize = 64;

/// How closely the outline follows the true one.
#[derive(Clone, Copy)]
struct Finish {
    /// How far simplifying may move the boundary, as a share of the distance.
    tolerance: f64,
    /// The most angle, in radians, between the vertices of a rounded corner.
    corner_step: f64,
}

impl Finish {
    const FINE: Self = Self {
        tolerance: 1e-4,
        corner_step: 0.035,
    };

    /// A short distance keeps every corner of a ragged coast, and to round them all finely would
    /// multiply its vertices for the sake of detail far below a hairline.
    fn of(rings: &[&LineString], radius: f64) -> Self {
        let vertices: usize = rings.iter().map(|ring| ring.0.len()).sum();
        if vertices <= MANY_VERTICES {
            return Self::FINE;
        }
        let harmless = hairline(rings.iter().map(|ring| &ring.0)) / 10.0;
        let tolerance = (harmless / radius).clamp(Self::FINE.tolerance, 0.01);
        Self {
            tolerance,
            // A chord over this angle is as far from its arc.
            corner_step: (8.0 * tolerance).sqrt().max(Self::FINE.corner_step),
        }
    }
}

/// The region within `distance` of valid polygons, or that far inside them if it is negative.
pub(super) fn offset(polygons: &[Polygon], distance: f64) -> Vec<Shape> {
    let given: Vec<&LineString> = rings::of(polygons).collect();
    let extent = Bounds::of(given.iter().flat_map(|ring| ring.0.iter().copied()));
    let spacing = extent.diagonal() / (given.len() as f64).sqrt();
    // The paths around the islands of an archipelago would all cross one another.
    if given.len() > FEW_RINGS && distance.abs() > spacing {
        let first = (spacing / 2.0).copysign(distance);
        let merged: Vec<Polygon> = offset(polygons, first)
            .into_iter()
            .map(to_polygon)
            .collect();
        return offset(&merged, distance - first);
    }
    let finish = Finish::of(&given, distance.abs());
    let paths: Vec<Ring> = given
        .par_iter()
        .map(|ring| path_beside(ring, distance, finish))
        .collect();
    fill(&paths, FillRule::Positive)
}

/// The inside is on the left of a ring, so a disc that shrinks it rolls along the reversed ring.
fn path_beside(ring: &LineString, distance: f64, finish: Finish) -> Ring {
    let radius = distance.abs();
    let mut vertices = ring.0.clone();
    vertices.dedup();
    if distance < 0.0 {
        vertices.reverse();
    }
    let tolerance = (radius * finish.tolerance).min(width(&vertices) / 10.0);
    let rests = simplified(&rests(&vertices, radius), tolerance);
    let mut path = path_of_centre(&rests, radius, finish.corner_step);
    if distance < 0.0 {
        path.reverse();
    }
    path
}

/// A vertex that the disc may touch.
#[derive(Clone, Copy)]
struct Rest {
    at: Coord,
    /// Whether the disc spans a notch from the rest before, and does not follow an edge.
    ends_notch: bool,
}

/// The vertices without those in the notches on the right that a disc cannot enter.
fn rests(vertices: &[Coord], radius: f64) -> Vec<Rest> {
    let mut rests: Vec<Rest> = Vec::new();
    for &at in vertices {
        let mut next = Rest {
            at,
            ends_notch: false,
        };
        while let [.., before, last] = rests[..]
            && is_out_of_reach(before.at, last, next, radius)
        {
            rests.pop();
            next.ends_notch = true;
        }
        rests.push(next);
    }
    rests
}

/// Whether a disc that rests on `from` and `to` touches nothing of the way through `middle`.
fn is_out_of_reach(from: Coord, middle: Rest, to: Rest, radius: f64) -> bool {
    let span = to.at - from;
    let is_notch = cross(span, middle.at - from) > 0.0;
    if !is_notch || norm2(span) > radius * radius {
        return false;
    }
    let to_centre = way_to_centre(span, radius);
    let stays_out = |step: Coord, to_centre: Coord, is_notch: bool| {
        // A notch bends away from the disc, so only its far end could be in it.
        let slack = if is_notch { norm2(step) / 2.0 } else { 0.0 };
        dot(step, to_centre) <= slack
    };
    stays_out(middle.at - from, to_centre, middle.ends_notch)
        && stays_out(middle.at - to.at, to_centre - span, to.ends_notch)
}

fn right_of(way: Coord) -> Coord {
    Coord {
        x: way.y,
        y: -way.x,
    }
}

/// From the start of a chord to the centre of the disc on its right.
fn way_to_centre(chord: Coord, radius: f64) -> Coord {
    chord / 2.0 + right_of(chord) * (radius * radius / norm2(chord) - 0.25).sqrt()
}

/// Simplifies each run of edges between two notches.
fn simplified(rests: &[Rest], tolerance: f64) -> Vec<Rest> {
    let mut kept = Vec::new();
    for run in rests.chunk_by(|_, next| !next.ends_notch) {
        kept.push(run[0]);
        let vertices = simplify(&run.iter().map(|rest| rest.at).collect(), tolerance);
        kept.extend(vertices.0[1..].iter().map(|&at| Rest {
            at,
            ends_notch: false,
        }));
    }
    kept.dedup_by_key(|rest| rest.at);
    kept
}

/// `rests` ends where it starts.
fn path_of_centre(rests: &[Rest], radius: f64, corner_step: f64) -> Ring {
    // The ways to the centre as the disc leaves one rest, and as it arrives at the next.
    let ways = |pair: &[Rest]| {
        let step = pair[1].at - pair[0].at;
        if pair[1].ends_notch {
            let leaving = way_to_centre(step, radius);
            [leaving, leaving - step]
        } else {
            [right_of(step) * (radius / norm2(step).sqrt()); 2]
        }
    };
    let mut path = Vec::new();
    let Some([_, mut arrived]) = rests.windows(2).next_back().map(ways) else {
        return path;
    };
    // The first corner is never cut. A ring that is all cut corners could turn inside out.
    let mut last_edge = 0.0;
    for pair in rests.windows(2) {
        let corner = pair[0].at;
        let [leaving, arriving] = ways(pair);
        let edge = if pair[1].ends_notch {
            0.0
        } else {
            norm2(pair[1].at - corner).sqrt()
        };
        if let Some(way) = cut_corner(arrived, leaving, edge.min(last_edge)) {
            path.pop();
            path.push(corner + way);
        } else {
            turn_corner(corner, arrived, leaving, corner_step, &mut path);
            if !pair[1].ends_notch {
                path.push(corner + leaving);
            }
        }
        path.push(pair[1].at + arriving);
        arrived = arriving;
        last_edge = edge;
    }
    path
}

/// At a blunt inner corner, the way to where the paths beside its edges cross. The loop beyond
/// that is slow to untangle, and adds nothing if it lies beside both edges, of which the shorter
/// is `length` long.
fn cut_corner(from: Coord, to: Coord, length: f64) -> Option<Coord> {
    let radius2 = norm2(from);
    let loop_length = cross(to, from) / radius2.sqrt();
    let is_needless = dot(from, to) > 0.0 && 0.0 < loop_length && loop_length < length;
    is_needless.then(|| (from + to) * (radius2 / (radius2 + dot(from, to))))
}

/// Adds the path between two ways from a corner to the centre.
fn turn_corner(corner: Coord, from: Coord, to: Coord, step: f64, path: &mut Ring) {
    let mut angle = cross(from, to).atan2(dot(from, to));
    // Rounding must not make a crack of a needle. The other mistake is harmless.
    if angle < 1e-6 - PI {
        angle += TAU;
    }
    if angle < 0.0 {
        // Going by the corner keeps the loop that this makes within the result.
        return path.push(corner);
    }
    let pieces = (angle / step).ceil() as u32;
    for piece in 1..pieces {
        let (sine, cosine) = (angle * f64::from(piece) / f64::from(pieces)).sin_cos();
        path.push(corner + from * cosine - right_of(from) * sine);
    }
}
