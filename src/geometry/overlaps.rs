//! Makes lines that run along each other share their vertices, so that a stretch which is drawn twice
//! is the very same segments both times.

use std::collections::HashMap;

use geo::{Coord, LineString};
use rayon::prelude::*;

use super::planar::{Bounds, cross, location_key, norm2};
use super::segments::{Segment, SegmentTree};

/// In metres. Degrees with six decimals put a vertex up to 8 cm off its line, and no two streets are so close.
const SAME_PLACE: f64 = 0.1;
/// Lines with no CRS are taken to be at least this many metres across.
const ASSUMED_WIDTH: f64 = 5000.0;
/// Segments at a greater angle than about 11° cross, however short they are.
const MOST_SINE: f64 = 0.2;

/// A metre in the unit of some lines that have no CRS to say so.
pub(crate) fn assumed_metre<'a>(paths: impl Iterator<Item = &'a LineString>) -> f64 {
    let bounds = Bounds::of(paths.flat_map(|path| path.0.iter().copied()));
    (bounds.diagonal() / ASSUMED_WIDTH).min(1.0)
}

/// Whether two segments are within `tolerance` of each other over more than that length.
fn run_together(one: &Segment, other: &Segment, tolerance: f64) -> bool {
    let [length, other_length] = [one.length(), other.length()];
    if cross(one.b - one.a, other.b - other.a).abs() > MOST_SINE * length * other_length {
        return false;
    }
    let [from, to] = [other.a, other.b].map(|end| one.position(end).clamp(0.0, 1.0));
    (to - from).abs() * length > tolerance
        && [from, to]
            .iter()
            .all(|&share| other.distance2(one.at(share)) <= tolerance * tolerance)
}

/// The vertices of other segments that lie on one, where those run along it.
fn vertices_on(segment: &Segment, all: &SegmentTree, tolerance: f64) -> Vec<Coord> {
    let mut found = Vec::new();
    all.visit(
        &Bounds::of([segment.a, segment.b]).grown(tolerance),
        &mut |other, _| {
            let is_new = |&end: &Coord| {
                end != segment.a
                    && end != segment.b
                    && segment.distance2(end) <= tolerance * tolerance
            };
            let mut ends = [other.a, other.b].into_iter().filter(is_new).peekable();
            if ends.peek().is_some() && run_together(segment, other, tolerance) {
                found.extend(ends);
            }
        },
    );
    found.sort_by(|a, b| segment.position(*a).total_cmp(&segment.position(*b)));
    found
}

/// Gives each of the `paths` the vertices of those that run along it. `metre` is in their unit.
pub(crate) fn share_vertices<'a>(paths: impl Iterator<Item = &'a mut LineString>, metre: f64) {
    let tolerance = SAME_PLACE * metre;
    let mut paths: Vec<&mut LineString> = paths.collect();
    let segments_of = |path: &LineString| {
        let segments: Vec<Segment> = path
            .lines()
            .map(|line| Segment {
                a: line.start,
                b: line.end,
            })
            .collect();
        segments.into_iter()
    };
    // A vertex that the plane cannot show is NaN.
    let has_length = |segment: &Segment| segment.length() > 0.0;
    let tree = SegmentTree::new(
        paths
            .iter()
            .flat_map(|path| segments_of(path))
            .filter(has_length),
    );
    let add_vertices = |path: &mut &mut LineString| {
        let mut twins = Vec::new();
        let mut vertices = Vec::from_iter(path.0.first().copied());
        for segment in segments_of(path) {
            if has_length(&segment) {
                for vertex in vertices_on(&segment, &tree, tolerance) {
                    let is_twin = |end: &Coord| norm2(*end - vertex) <= tolerance * tolerance;
                    match [segment.a, segment.b].into_iter().find(is_twin) {
                        Some(end) => twins.push([end, vertex]),
                        None => vertices.push(vertex),
                    }
                }
            }
            vertices.push(segment.b);
        }
        path.0 = vertices;
        twins
    };
    let twins: Vec<[Coord; 2]> = paths.par_iter_mut().flat_map_iter(add_vertices).collect();
    let survivors = survivors(twins);
    paths.par_iter_mut().for_each(|path| {
        for vertex in &mut path.0 {
            while let Some(&survivor) = survivors.get(&location_key(*vertex)) {
                *vertex = survivor;
            }
        }
        path.0.dedup();
    });
}

/// For each vertex that gives way to a twin, that twin. It may in turn give way to another.
fn survivors(twins: Vec<[Coord; 2]>) -> HashMap<[u64; 2], Coord> {
    let mut survivors = HashMap::new();
    for pair in twins {
        let [one, other] = pair.map(|mut vertex| {
            while let Some(&survivor) = survivors.get(&location_key(vertex)) {
                vertex = survivor;
            }
            vertex
        });
        if location_key(one) != location_key(other) {
            survivors.insert(location_key(other), one);
        }
    }
    survivors
}

/// Whether two weights of one stretch are the same one, given twice. Lengths that were summed in another
/// order, or over other vertices, differ in their last digits.
pub(crate) fn is_repeated(one: f64, other: f64) -> bool {
    (one - other).abs() <= 1e-6 * one.max(other)
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    /// The length of the distinct segments.
    fn length_once_shared(mut paths: Vec<LineString>) -> f64 {
        share_vertices(paths.iter_mut(), 1.0);
        let mut seen = HashSet::new();
        let lines = paths.iter().flat_map(LineString::lines).filter(|line| {
            let mut ends = [line.start, line.end].map(location_key);
            ends.sort_unstable();
            seen.insert(ends)
        });
        lines.map(|line| norm2(line.delta()).sqrt()).sum()
    }

    proptest! {
        #![proptest_config(seeded(200))]

        #[test]
        fn a_street_counts_once_wherever_its_copies_have_their_vertices(
            copies in prop::collection::vec((prop::collection::vec(0.0..1.0_f64, 2..8), any::<bool>()), 1..4),
        ) {
            let street = Segment { a: (400_000.0, 5e6).into(), b: (400_703.3, 5_000_411.7).into() };
            let to_the_centimetre = |p: Coord| Coord { x: (p.x * 100.0).round() / 100.0, y: (p.y * 100.0).round() / 100.0 };
            let mut paths = vec![LineString(vec![street.a, street.b])];
            for (mut shares, is_reversed) in copies {
                shares.sort_by(|a, b| if is_reversed { b.total_cmp(a) } else { a.total_cmp(b) });
                paths.push(shares.into_iter().map(|share| to_the_centimetre(street.at(share))).collect());
            }
            let length = length_once_shared(paths);
            prop_assert!((length - street.length()).abs() < 0.3, "{length}");
        }
    }

    #[test]
    fn lanes_forks_and_flyovers_stay_as_they_are() {
        let paths: Vec<LineString> = vec![
            vec![(0.0, 0.0), (100.0, 0.0)].into(),
            vec![(0.0, 0.5), (50.0, 0.5), (100.0, 0.5)].into(),
            vec![(0.0, 0.0), (60.0, -3.0)].into(),
            vec![(80.0, -9.0), (80.0, -0.05), (80.0, 0.05), (80.0, 9.0)].into(),
        ];
        let mut shared = paths.clone();
        share_vertices(shared.iter_mut(), 1.0);
        assert_eq!(shared, paths);
    }
}
