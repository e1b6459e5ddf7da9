//! Rings: their area and length, and which of them are shells and which are holes.

use std::cell::OnceCell;

use geo::{Coord, LineString, Polygon, Simplify};
use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use super::planar::{Bounds, cross, norm2};
use super::segments::{Segment, SegmentTree};

/// Vertices of a ring that are tried against a possible container.
const PROBES: usize = 16;

pub(crate) type Ring = Vec<Coord>;

/// Each polygon's shell, followed by its holes.
pub(crate) fn of<'a>(
    polygons: impl IntoIterator<Item = &'a Polygon>,
) -> impl Iterator<Item = &'a LineString> {
    polygons
        .into_iter()
        .flat_map(|polygon| std::iter::once(polygon.exterior()).chain(polygon.interiors()))
}

/// Positive for a counter-clockwise ring. Measured from its first vertex, to keep precision.
pub(crate) fn signed_area(ring: &[Coord]) -> f64 {
    Segment::around(ring)
        .map(|edge| cross(edge.a - ring[0], edge.b - ring[0]))
        .sum::<f64>()
        / 2.0
}

pub(crate) fn length(ring: &[Coord]) -> f64 {
    Segment::around(ring)
        .map(|edge| norm2(edge.b - edge.a).sqrt())
        .sum()
}

/// Groups rings into polygons, each listing the position of its shell and then of its holes.
///
/// A ring is a hole of the smallest shell around it, whatever the order or winding of the rings.
/// One that lies only partly inside a larger ring is a hole if `meant_as_hole` says so.
pub(crate) fn nest(rings: &[Ring], meant_as_hole: impl Fn(usize) -> bool) -> Vec<Vec<usize>> {
    if rings.len() == 1 {
        return vec![vec![0]];
    }
    let areas: Vec<f64> = rings.iter().map(|ring| signed_area(ring).abs()).collect();
    let mut order: Vec<usize> = (0..rings.len())
        .filter(|&ring| !rings[ring].is_empty())
        .collect();
    order.sort_by(|&a, &b| areas[b].total_cmp(&areas[a]));
    let boxed = |rank: usize| Bounds::of(rings[order[rank]].iter().copied()).rectangle();
    let boxes = RTree::bulk_load(
        (0..order.len())
            .map(|rank| GeomWithData::new(boxed(rank), rank))
            .collect(),
    );
    let trees: Vec<OnceCell<SegmentTree>> = order.iter().map(|_| OnceCell::new()).collect();

    let mut polygons: Vec<Vec<usize>> = Vec::new();
    // For each ring by rank: its polygon, and whether it is the shell.
    let mut placed: Vec<(usize, bool)> = Vec::new();
    for (rank, &ring) in order.iter().enumerate() {
        let around = boxes.locate_in_envelope_intersecting(boxed(rank).envelope());
        let mut larger: Vec<usize> = around
            .map(|other| other.data)
            .filter(|&other| other < rank)
            .collect();
        larger.sort_unstable();
        let parent = larger.into_iter().rev().find(|&other| {
            let tree = trees[other]
                .get_or_init(|| SegmentTree::new(Segment::around(&rings[order[other]])));
            let (inside, outside) = probe(&rings[ring], tree);
            inside && (!outside || placed[other].1 && meant_as_hole(ring))
        });
        match parent.map(|other| placed[other]) {
            Some((polygon, true)) => {
                polygons[polygon].push(ring);
                placed.push((polygon, false));
            }
            _ => {
                placed.push((polygons.len(), true));
                polygons.push(vec![ring]);
            }
        }
    }
    polygons
        .iter_mut()
        .for_each(|polygon| polygon[1..].sort_unstable());
    polygons.sort_unstable();
    polygons
}

/// Whether some of `ring` is strictly inside `container`, and whether some is strictly outside.
fn probe(ring: &[Coord], container: &SegmentTree) -> (bool, bool) {
    let touch2 = container.bounds().rounding().powi(2);
    let edges = Segment::around(ring).step_by(ring.len().div_ceil(PROBES));
    let probes = edges.flat_map(|edge| [edge.a, (edge.a + edge.b) / 2.0]);
    let sides = probes
        .filter(|&p| container.distance2(p, touch2) >= touch2)
        .map(|p| container.encloses(p));
    sides.fold((false, false), |(inside, outside), side| {
        (inside || side, outside || !side)
    })
}

/// Douglas-Peucker in pieces, since it is quadratic at worst on a long jagged ring.
pub(crate) fn simplify(ring: &LineString, tolerance: f64) -> LineString {
    const PIECE: usize = 500;
    let piece = |start: usize| {
        LineString(ring.0[start..ring.0.len().min(start + PIECE + 1)].to_vec())
            .simplify(tolerance)
            .0
            .into_iter()
            .skip(1)
    };
    ring.0
        .iter()
        .copied()
        .take(1)
        .chain((0..ring.0.len() - 1).step_by(PIECE).flat_map(piece))
        .collect()
}
