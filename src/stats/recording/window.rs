//! Recordings of a whole pattern: its estimated window, the neighbours outside, and the guard.

use geo::Coord;

use super::Recording;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::geometry::rings::signed_area;
use crate::geometry::window::{Window, places_along};
use crate::stats::pattern::selection::Outside;
use crate::stats::pattern::{Estimated, Guard, Pattern, only_guarded};
use crate::stats::simulation::{Refit, Simulated};

/// An estimate hugs its own points. Comparing the data with points that merely lie somewhere in the
/// data's estimate would ignore that, so each simulated pattern gets its own.
pub(crate) struct EstimatedAgain<'a> {
    pub data: &'a Pattern,
    pub estimated: &'a Estimated,
    pub refit: Refit,
}

impl Recording for EstimatedAgain<'_> {
    fn treat(&self, mut pattern: Simulated) -> Option<Simulated> {
        let rules = &self.data.rules;
        let ring = self.estimated.method.ring(&pattern.points).ok()?;
        if self.refit == Refit::Scale && rules.guard.is_none() && rules.buffer == 0.0 {
            pattern.scale = (self.estimated.area / signed_area(&ring)).sqrt();
            return Some(pattern);
        }
        let window = self
            .data
            .space()
            .measure(&Window::convex(ring).ok()?)
            .buffer(rules.buffer)
            .ok()?;
        if rules.buffer < 0.0 {
            let outside: Vec<Coord> = pattern
                .points
                .extract_if(.., |p| !window.contains(*p))
                .collect();
            pattern.used = pattern.points.len();
            if rules.outside == Outside::Neighbours {
                pattern.points.extend(outside);
            }
        }
        if pattern.used < 2 {
            return None;
        }
        pattern.scale = (pattern.used as f64 / window.area() / self.data.intensity()).sqrt();
        pattern.window = Some(window);
        Some(pattern)
    }
}

/// The data's points outside the window that serve as neighbours. They stay where they are.
pub(crate) struct Outsiders(pub Vec<Coord>);

impl Recording for Outsiders {
    fn treat(&self, mut pattern: Simulated) -> Option<Simulated> {
        pattern.points.extend(&self.0);
        Some(pattern)
    }
}

/// A guard, with the window of the data.
pub(crate) struct Guarded<'a>(pub &'a Guard, pub &'a Window);

impl Recording for Guarded<'_> {
    fn treat(&self, pattern: Simulated) -> Option<Simulated> {
        let window = pattern.window.as_ref().unwrap_or(self.1);
        let used = pattern.points[..pattern.used].iter();
        let guarded: Vec<bool> = used.map(|&p| self.0.admits(window, p)).collect();
        guarded.contains(&true).then_some(Simulated {
            guarded: Some(guarded),
            ..pattern
        })
    }
}

/// Of the points outside a window, at least all that are the nearest of them to some place inside.
/// The way from that place crosses the boundary, so such a point is also the nearest to a place
/// there.
pub(crate) fn possible_neighbours(
    outside: &[Coord],
    window: &Window,
    space: &Space,
) -> Result<Vec<Coord>> {
    if outside.len() < 100 || space.network().is_some() {
        return Ok(outside.to_vec());
    }

    let step = window.in_plane().perimeter() / 4000.0;
    let places = places_along(window.polygons(), step);
    let nearest = Finder::numbered(outside, space, &Progress::default())?.nearest_to(&places, 1)?;
    let index = EdgeIndex::of_points(outside, space);
    let mut kept = vec![false; outside.len()];
    for (&place, gap) in places.iter().zip(nearest.distances) {
        // A step in the coordinates may be longer in some directions than in others.
        let steps =
            [(step, step), (step, -step)].map(|way| space.distance(place, place + way.into()));
        let limit2 = (gap + 2.0 * steps[0].max(steps[1])).powi(2);
        index.search(place, limit2, usize::MAX, &mut |_, position, _| {
            kept[position] = true;
            limit2
        });
    }
    Ok(only_guarded(outside.iter().copied(), Some(&kept)).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::planar::norm2;
    use crate::geometry::window::tests::{islands, seeded};

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn no_outside_point_that_could_be_a_neighbour_is_dropped(polygons in islands(), seed in any::<u64>()) {
            let window = Window::new(polygons).unwrap();
            let around = Window::rectangle(-300.0, -300.0, 300.0, 300.0).unwrap();
            let mut outside = crate::Process::Random.simulate(&around, 3000, seed).unwrap();
            outside.retain(|&p| !window.contains(p));
            let kept = possible_neighbours(&outside, &window, &crate::distance::space::Space::Plane).unwrap();
            prop_assert!(kept.len() < outside.len() / 4);
            for p in crate::Process::Random.simulate(&window, 300, seed).unwrap() {
                let nearest2 = |among: &[Coord]| among.iter().map(|&other| norm2(other - p)).fold(f64::INFINITY, f64::min);
                prop_assert_eq!(nearest2(&kept), nearest2(&outside));
            }
        }
    }
}
