//! The convex hull of points.

use geo::Coord;

use crate::geometry::planar::is_left;
use crate::geometry::rings::Ring;

/// The corners of the convex hull. Points along an edge are left out, since corners are counted.
pub(super) fn hull(points: &[Coord]) -> Ring {
    let mut points = points.to_vec();
    let mut ring = geo::convex_hull::quick_hull(&mut points).0;
    ring.dedup();
    ring.pop();
    let turns = |i: &usize| {
        is_left(
            ring[(i + ring.len() - 1) % ring.len()],
            ring[*i],
            ring[(i + 1) % ring.len()],
        )
    };
    (0..ring.len()).filter(turns).map(|i| ring[i]).collect()
}
