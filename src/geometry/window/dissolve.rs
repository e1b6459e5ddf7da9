//! Turns any heap of polygons into one valid region.
//!
//! It calls i_overlay, the engine of geo's boolean operations, directly: its 64-bit mode leaves
//! vertices where they were, where geo's 32-bit mode would move them off points on the boundary.

use std::collections::HashSet;

use geo::{Coord, LineString, Polygon};
use i_overlay::core::fill_rule::FillRule;
use i_overlay::float::simplify::SimplifyShape;
use rayon::prelude::*;

use super::seal::seal;
use crate::geometry::rings::{Ring, length, nest, signed_area};

/// A gap narrower than this share of √area is a flaw in the data: 1 cm in a square kilometre.
const HAIRLINE: f64 = 1e-5;

/// A counter-clockwise shell followed by its clockwise holes. No ring repeats its first vertex.
pub(super) type Shape = Vec<Ring>;

#[derive(Debug, Default)]
pub(super) struct Dissolved {
    pub shapes: Vec<Shape>,
    /// How far the boundary may be from where it was drawn.
    pub moved: f64,
    /// The repairs that a user should hear of.
    pub repairs: Vec<String>,
}

/// Hairline gaps are closed without remark. `tolerance` is that of the vertices themselves.
pub(super) fn dissolve(polygons: &[Polygon], tolerance: f64) -> Dissolved {
    let repaired: Vec<(Vec<Shape>, bool)> = polygons.par_iter().map(repair).collect();
    let invalid = repaired.iter().filter(|(_, invalid)| *invalid).count();
    let shapes = repaired.into_iter().flat_map(|(shapes, _)| shapes);
    let (mut rings, owners): (Vec<Ring>, Vec<usize>) = shapes
        .enumerate()
        .flat_map(|(owner, shape)| shape.into_iter().map(move |ring| (ring, owner)))
        .unzip();

    let gap = hairline(&rings);
    let moved = seal(&mut rings, &owners, gap).unwrap_or(0.0);
    let shapes = without_slivers(fill(&rings, FillRule::Positive), gap);

    let mut repairs = Vec::new();
    if invalid > 0 {
        let polygons = crate::base::words::counted(invalid, "polygon");
        repairs.push(format!(
            "{polygons} with crossing, repeated or misplaced rings made valid"
        ));
    }

    Dissolved {
        shapes,
        moved: moved + tolerance,
        repairs,
    }
}

/// The width below which a gap among these rings is a flaw.
pub(super) fn hairline<'a>(rings: impl IntoIterator<Item = &'a Ring>) -> f64 {
    let area: f64 = rings.into_iter().map(|ring| signed_area(ring)).sum();
    HAIRLINE * area.sqrt()
}

pub(super) fn without_slivers(mut shapes: Vec<Shape>, gap: f64) -> Vec<Shape> {
    shapes.retain(|shape| width(&shape[0]) >= gap * 0.01);
    for shape in &mut shapes {
        let mut holes = shape.split_off(1);
        holes.retain(|hole| !is_sliver(hole, gap));
        shape.extend(holes);
    }
    shapes
}

/// The mean width of a long thin ring.
pub(super) fn width(ring: &[Coord]) -> f64 {
    2.0 * signed_area(ring).abs() / length(ring)
}

/// A hole that is a hair wide, or up to ten times that if it is a hundred times as long.
fn is_sliver(hole: &[Coord], gap: f64) -> bool {
    let width = width(hole);
    width < gap / 2.0 || width < 10.0 * gap && length(hole) > 200.0 * width
}

/// The valid shapes that one polygon stands for, and whether it was invalid in a way that matters.
pub(super) fn repair(polygon: &Polygon) -> (Vec<Shape>, bool) {
    let given = super::rings::of([polygon]);
    let mut rings: Vec<Ring> = given
        .filter(|ring| ring.0.len() > 3)
        .map(|ring| ring.0[1..].to_vec())
        .collect();
    let listed = rings.len();
    if listed > 1 {
        let mut seen = HashSet::new();
        rings.retain(|ring| seen.insert(vertex_set(ring)));
    }
    let nested = nest(&rings, |ring| ring > 0);
    let mut invalid = rings.len() < listed || nested.len() > 1;
    let mut shapes = Vec::new();
    for members in nested {
        // Non-zero filling keeps both lobes of a ring that crosses itself.
        let mut parts: Vec<Vec<Shape>> = members
            .iter()
            .map(|&ring| fill(&rings[ring..=ring], FillRule::NonZero))
            .collect();
        let areas: Vec<f64> = members
            .iter()
            .map(|&ring| signed_area(&rings[ring]).abs())
            .collect();
        let valid = if parts.len() == 1 {
            parts.remove(0)
        } else {
            parts[1..]
                .iter_mut()
                .flatten()
                .flatten()
                .for_each(|ring| ring.reverse());
            fill(
                &parts.into_iter().flatten().flatten().collect::<Vec<_>>(),
                FillRule::Positive,
            )
        };
        let area: f64 = valid.iter().flatten().map(|ring| signed_area(ring)).sum();
        invalid |= (areas[0] - areas[1..].iter().sum::<f64>() - area).abs() > 1e-6 * area;
        shapes.extend(valid);
    }
    (shapes, invalid)
}

/// The same for a ring whatever its direction and starting vertex.
fn vertex_set(ring: &[Coord]) -> Vec<[u64; 2]> {
    let mut set: Vec<_> = ring
        .iter()
        .map(|p| [p.x.to_bits(), p.y.to_bits()])
        .collect();
    set.sort_unstable();
    set.dedup();
    set
}

pub(super) fn fill(rings: &[Ring], rule: FillRule) -> Vec<Shape> {
    from_pairs(
        rings
            .iter()
            .map(|ring| to_pairs(ring))
            .collect::<Vec<_>>()
            .simplify_shape_as::<i64>(rule),
    )
}

pub(super) fn to_polygon(shape: Shape) -> Polygon {
    let mut rings = shape.into_iter().map(LineString::new);
    Polygon::new(
        rings.next().unwrap_or_else(LineString::empty),
        rings.collect(),
    )
}

pub(super) fn to_pairs(ring: &[Coord]) -> Vec<[f64; 2]> {
    ring.iter().map(|&p| p.into()).collect()
}

fn from_pairs(shapes: Vec<Vec<Vec<[f64; 2]>>>) -> Vec<Shape> {
    let ring = |pairs: Vec<[f64; 2]>| pairs.into_iter().map(Coord::from).collect();
    shapes
        .into_iter()
        .map(|shape| shape.into_iter().map(ring).collect())
        .collect()
}
