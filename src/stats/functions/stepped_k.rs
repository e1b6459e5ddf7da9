//! The isotropic K of a simulated pattern at many equal steps of distance, with weights from a table.
//!
//! Each pair is found once and counted both ways. Only the points near the boundary are then visited for the
//! rest of their weights. It makes an envelope of L for 3,600 points twice as fast.

use geo::Coord;
use wide::f32x8;

use super::ripley_k::{Pairs, exact_weights, weight_for};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::plane::grid::Grid;
use crate::geometry::window::Window;
use crate::geometry::window::share_table::{RADII, ShareTable};

/// A pair has the weight of the middle of its step, so the steps must be fine.
const LEAST_STEPS: usize = 100;
/// With more points than this in a cell, many may share a place, and are better counted together.
const MOST_CROWDING: f64 = 30.0;
/// Distances are gathered until they are so many, since long loops are quicker.
const BATCH: usize = 2048;

pub(super) struct SteppedK<'a> {
    grid: Grid,
    points: usize,
    window: &'a Window,
    table: &'a ShareTable,
    steps: usize,
    step: f64,
}

impl<'a> SteppedK<'a> {
    /// `None` unless it serves for these pairs and distances.
    pub(super) fn new(pairs: &Pairs<'a>, window: &'a Window, r: &[f64]) -> Option<Self> {
        let (table, steps, points) = (pairs.table?, r.len() - 1, pairs.points.len());
        let step = r[steps] / steps as f64;
        let is_in_step = |(k, own): (usize, &f64)| (own / step - k as f64).abs() < 1e-9;
        let is_plain =
            pairs.targets.is_none() && pairs.guarded.is_none() && !pairs.with_correlation;
        if !is_plain || steps < LEAST_STEPS || !r.iter().enumerate().all(is_in_step) {
            return None;
        }
        let area_each = (window.area() / points as f64).min(r[steps].powi(2) / 4.0);
        let grid = Grid::new(pairs.points, area_each);
        (grid.crowding() <= MOST_CROWDING).then_some(Self {
            grid,
            points,
            window,
            table,
            steps,
            step,
        })
    }

    pub(super) fn isotropic(&self, progress: &Progress) -> Result<Vec<f64>> {
        let reach = [self.step * self.steps as f64 * (1.0 + 1e-12), self.step];
        // The upper half takes the pairs that are too long.
        let mut counts = vec![0_u64; 2 * self.steps + 1];
        let mut edge = Edge::new(self);
        let (mut batch, mut about_one) = (Vec::new(), Vec::new());
        for slot in 0..self.points {
            self.grid.add_squares([slot, slot + 1], reach, &mut batch);
            if batch.len() >= BATCH || slot + 1 == self.points {
                self.each_step(&mut batch, |step, _| counts[step] += 1);
                batch.clear();
                progress.check()?;
            }
            let centre = self.grid.at(slot);
            if !self.table.is_whole_about(centre) {
                self.grid.add_squares([slot, 0], reach, &mut about_one);
                edge.add_short_pairs(self, centre, &mut about_one);
                edge.add_long_pairs(self, centre, &mut about_one);
                about_one.clear();
            }
        }
        let each = self.window.area() / (self.points * (self.points - 1)) as f64;
        let mut total = 0.0;
        let within = (0..=self.steps).map(|step| {
            total += 2.0 * counts[step] as f64 + edge.sums[step];
            each * total
        });
        Ok(within.collect())
    }

    /// Visits the root of each of the `squares`, with the first whole step that is at least as long.
    #[inline(always)]
    fn each_step(&self, squares: &mut Vec<f32>, mut visit: impl FnMut(usize, f32)) {
        let longest = f32x8::splat(2.0 * self.steps as f32 - 1.0);
        // A distance that is a whole number of steps must not be rounded up to the next.
        let just_under_one = f32x8::splat(1.0 - 5e-7);
        squares.resize(squares.len().next_multiple_of(8), f32::MAX);
        for &eight in squares.as_chunks::<8>().0 {
            let distances = f32x8::from(eight).sqrt().fast_min(longest);
            let steps = (distances * just_under_one + f32x8::HALF).fast_round_int();
            for (step, distance) in steps.to_array().into_iter().zip(distances.to_array()) {
                visit(step as usize, distance);
            }
        }
    }
}

/// What the pairs from points near the boundary weigh beyond 1.
struct Edge {
    /// For each step.
    sums: Vec<f64>,
    /// For the middle of each step, the table's radius below it, and how far it is towards the next.
    radii: Vec<(usize, f32)>,
    /// The first step that is long enough for the table.
    first_long: usize,
    /// Room for the steps of one point's pairs.
    kept: Vec<u32>,
}

impl Edge {
    fn new(k: &SteppedK) -> Self {
        let among_radii = |step: usize| {
            let radii = (step as f64 - 0.5) * k.step / k.table.radius_step();
            let below = (radii as usize).min(RADII - 2);
            (below, (radii - below as f64) as f32)
        };
        Self {
            sums: vec![0.0; k.steps + 1],
            radii: (0..=k.steps).map(among_radii).collect(),
            first_long: (k.table.least_radius() / k.step) as usize + 1,
            kept: Vec::new(),
        }
    }

    fn add_short_pairs(&mut self, k: &SteppedK, centre: Coord, squares: &mut Vec<f32>) {
        let Some(boundary) = k.window.boundary_within(centre, k.table.least_radius()) else {
            return;
        };
        k.each_step(squares, |step, distance| {
            let distance = f64::from(distance) * k.step;
            if step < self.first_long && distance > boundary {
                self.sums[step] += exact_weights(centre, &mut [distance], k.window)[0] - 1.0;
            }
        });
    }

    fn add_long_pairs(&mut self, k: &SteppedK, centre: Coord, squares: &mut Vec<f32>) {
        let shares = k.table.about(centre);
        let weights = shares.map(|share| weight_for(share) - 1.0);
        let whole = shares.iter().take_while(|&&share| share == 1.0).count();
        let first = self
            .radii
            .partition_point(|&(below, _)| below + 1 < whole)
            .max(self.first_long);
        let span = (k.steps + 1).saturating_sub(first);
        // Writing every step and keeping only some saves a branch that cannot be predicted.
        self.kept.resize(self.kept.len().max(squares.len() + 8), 0);
        let (kept, mut count) = (&mut self.kept[..], 0);
        k.each_step(squares, |step, _| {
            kept[count] = step as u32;
            count += usize::from(step.wrapping_sub(first) < span);
        });
        for &step in &kept[..count] {
            let (below, part) = self.radii[step as usize];
            let [low, high] = [weights[below], weights[below + 1]];
            self.sums[step as usize] += f64::from(low + (high - low) * part);
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::ripley_k::estimate;
    use super::*;
    use crate::Process;
    use crate::geometry::window::tests::{islands, seeded};

    /// K by this way and by the plain one. A guard that admits every point changes nothing but the way.
    fn both_ways(points: &[Coord], window: &Window, rmax: f64) -> [Vec<f64>; 2] {
        let r = Vec::from_iter((0..=128).map(|step| rmax * f64::from(step) / 128.0));
        let table = ShareTable::new(window, rmax, f64::INFINITY).unwrap();
        [None, Some(&vec![true; points.len()][..])].map(|guarded| {
            let pairs = Pairs {
                points,
                guarded,
                targets: None,
                shared: None,
                with_correlation: false,
                table: Some(&table),
            };
            assert_eq!(
                SteppedK::new(&pairs, window, &r).is_some(),
                guarded.is_none()
            );
            estimate(pairs, window, &r, &Progress::default())
                .unwrap()
                .isotropic
        })
    }

    proptest! {
        #![proptest_config(seeded(8))]

        #[test]
        fn it_is_the_plain_estimate_but_for_the_weights_within_a_step(polygons in islands()) {
            let window = Window::new(polygons).unwrap();
            let points = Process::Random.simulate(&window, 1000, 1).unwrap();
            let [quick, plain] = both_ways(&points, &window, 60.0);
            for (quick, plain) in quick.into_iter().zip(plain) {
                prop_assert!((quick - plain).abs() <= 2e-3 * plain, "{quick} for {plain}");
            }
        }
    }

    #[test]
    fn far_from_the_boundary_it_is_the_same_even_with_ties_and_repeats() {
        let middle = Window::rectangle(40.0, 40.0, 160.0, 160.0).unwrap();
        let mut points = Process::Random.simulate(&middle, 1500, 1).unwrap();
        for p in &mut points {
            (p.x, p.y) = (p.x.round(), p.y.round());
        }
        let window = Window::rectangle(0.0, 0.0, 200.0, 200.0).unwrap();
        let [quick, plain] = both_ways(&points, &window, 32.0);
        assert!(plain[0] > 0.0);
        for (quick, plain) in quick.into_iter().zip(plain) {
            assert!(
                (quick - plain).abs() <= 1e-12 * plain,
                "{quick} for {plain}"
            );
        }
    }
}
