//! Closes hairline gaps by making nearly touching edges coincide, so that a union removes them.
//!
//! Growing and shrinking the polygon would also close them, but would blunt its sharp corners.

use geo::Coord;
use rayon::prelude::*;

use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::rings::Ring;
use crate::geometry::segments::{Segment, SegmentTree};

/// Within one polygon a gap must be this much narrower, since its author may have meant it.
const WITHIN_ONE_POLYGON: f64 = 0.01;

/// Snaps rings together across gaps of up to `gap`. `owners` numbers the polygon of each ring.
/// Returns the widest gap that it closed, or `None` if it changed nothing.
pub(super) fn seal(rings: &mut [Ring], owners: &[usize], gap: f64) -> Option<f64> {
    let owner: Vec<usize> = rings
        .iter()
        .zip(owners)
        .flat_map(|(ring, &owner)| ring.iter().map(move |_| owner))
        .collect();
    let reach = if owners.first() == owners.last() {
        gap * WITHIN_ONE_POLYGON
    } else {
        gap
    };
    let allowed2 = |a: usize, b: usize| {
        (gap * if owner[a] == owner[b] {
            WITHIN_ONE_POLYGON
        } else {
            1.0
        })
        .powi(2)
    };
    let index =
        |rings: &[Ring]| SegmentTree::new(rings.iter().flat_map(|ring| Segment::around(ring)));
    // Vertex `i` starts edge `i`.
    let mut vertices = rings.concat();
    let mut edges = index(rings);

    let moved2 = merge_vertices(&mut vertices, &edges, reach, allowed2);
    if moved2.is_some() {
        rings
            .iter_mut()
            .flatten()
            .zip(&vertices)
            .for_each(|(old, new)| *old = *new);
        edges = index(rings);
    }

    let mut junctions: Vec<(usize, f64, Coord, f64)> = (vertices.par_iter().enumerate())
        .flat_map_iter(|(vertex, &p)| {
            let mut found = Vec::new();
            edges.visit(&Bounds::of([p]).grown(reach), &mut |edge, id| {
                let distance2 = edge.distance2(p);
                if distance2 <= allowed2(vertex, id)
                    && edge.position(p) > 0.0
                    && edge.position(p) < 1.0
                {
                    found.push((id, edge.position(p), p, distance2));
                }
            });
            found
        })
        .collect();
    junctions.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
    let widest2 = junctions
        .iter()
        .map(|junction| junction.3)
        .chain(moved2)
        .reduce(f64::max)?;

    let mut junctions = junctions.into_iter().peekable();
    let mut edge = 0;
    for ring in rings {
        for vertex in std::mem::take(ring) {
            ring.push(vertex);
            while let Some(junction) = junctions.next_if(|junction| junction.0 == edge) {
                ring.push(junction.2);
            }
            edge += 1;
        }
        ring.dedup();
    }
    Some(widest2.sqrt())
}

/// Moves each vertex onto the first earlier one in reach, and returns the longest move, squared.
/// Only vertices that stayed attract others, so a dense boundary cannot collapse in a chain.
fn merge_vertices(
    vertices: &mut [Coord],
    edges: &SegmentTree,
    reach: f64,
    allowed2: impl Fn(usize, usize) -> f64 + Sync,
) -> Option<f64> {
    // The first earlier vertex at the very same place, and the others in reach with their places.
    let earlier = |(vertex, &p): (usize, &Coord)| {
        let mut twin: Option<usize> = None;
        let mut near = Vec::new();
        edges.visit(&Bounds::of([p]).grown(reach), &mut |edge, other| {
            if other < vertex && edge.a == p {
                twin = Some(twin.map_or(other, |first| first.min(other)));
            } else if other < vertex && norm2(edge.a - p) <= allowed2(vertex, other) {
                near.push((other, edge.a));
            }
        });
        (twin.is_some() || !near.is_empty()).then_some((vertex, twin, near))
    };
    let drawn: Vec<_> = vertices
        .par_iter()
        .enumerate()
        .filter_map(earlier)
        .collect();
    let mut longest2 = 0.0_f64;
    for (vertex, twin, near) in drawn {
        let p = vertices[vertex];
        let stayed = near
            .into_iter()
            .filter(|&(other, place)| vertices[other] == place);
        // A twin comes first: the two must stay together.
        if let Some(other) = twin.or(stayed.map(|(other, _)| other).min()) {
            vertices[vertex] = vertices[other];
            longest2 = longest2.max(norm2(vertices[vertex] - p));
        }
    }
    (longest2 > 0.0).then_some(longest2)
}
