//! The convex hull of points.

use geo::Coord;

use crate::geometry::planar::{Bounds, greater, is_left, lesser};
use crate::geometry::rings::Ring;

/// The corners of the convex hull. Points along an edge are left out, since corners are counted.
pub(super) fn hull(points: &[Coord]) -> Ring {
    hull_of_all(unsurrounded(points))
}

fn hull_of_all(mut points: Vec<Coord>) -> Ring {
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

/// The points that may be corners of the hull. One cannot be if there are others on both sides of
/// it in the strips below its own, and also in those above. That rules out nearly all of them.
fn unsurrounded(points: &[Coord]) -> Vec<Coord> {
    let bounds = Bounds::of(points.iter().copied());
    let last = points.len().isqrt();
    let per_unit = last as f64 / bounds.height();
    let strip = |p: Coord| (((p.y - bounds.min.y) * per_unit) as u32 as usize).min(last);
    let mut spans = vec![Span::EMPTY; last + 1];
    for &p in points {
        spans[strip(p)].take_in(Span {
            left: p.x,
            right: p.x,
        });
    }
    let below = Span::before_each(spans.iter());
    let mut above = Span::before_each(spans.iter().rev());
    above.reverse();
    let is_surrounded = |p: Coord| below[strip(p)].holds(p.x) && above[strip(p)].holds(p.x);
    let all = points.iter().copied();
    all.filter(|&p| !is_surrounded(p)).collect()
}

/// The range of x that some points cover.
#[derive(Clone, Copy)]
struct Span {
    left: f64,
    right: f64,
}

impl Span {
    const EMPTY: Self = Self {
        left: f64::INFINITY,
        right: f64::NEG_INFINITY,
    };

    fn take_in(&mut self, other: Self) {
        self.left = lesser(self.left, other.left);
        self.right = greater(self.right, other.right);
    }

    fn holds(self, x: f64) -> bool {
        self.left < x && x < self.right
    }

    /// For each span, what all those before it cover together.
    fn before_each<'a>(spans: impl Iterator<Item = &'a Self>) -> Vec<Self> {
        let mut covered = Self::EMPTY;
        let mut before = Vec::new();
        for &span in spans {
            before.push(covered);
            covered.take_in(span);
        }
        before
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    proptest! {
        #![proptest_config(seeded(500))]

        /// On a lattice, many points share a place, a row or a side of the hull.
        #[test]
        fn leaving_out_surrounded_points_keeps_the_hull(
            places in prop::collection::vec((0..1000, 0..1000), 4..400),
            step in prop::sample::select(vec![1, 30, 300]),
            slant in -2..=2,
        ) {
            let on_lattice = |(x, y): (i32, i32)| Coord {
                x: f64::from(x / step),
                y: f64::from(y / step + slant * (x / step)),
            };
            let points: Vec<Coord> = places.into_iter().map(on_lattice).collect();
            prop_assert_eq!(hull(&points), hull_of_all(points));
        }
    }
}
