//! How far the curves go, unless the user says.

use std::f64::consts::PI;

use geo::Coord;

use super::plan::{Needs, steps};
use super::result::CurveOptions;
use crate::base::error::Result;
use crate::base::random::DEFAULT_SEED;
use crate::geometry::planar::norm2;
use crate::stats::nearest::monte_carlo::{MeanDistance, to_nearest_neighbour};
use crate::stats::pattern::Pattern;
use crate::stats::simulation::{Simulator, thin};
use crate::stats::sites::Sites;
use crate::stats::summary::{mean, quantile};

/// Where points crowd, the circle about an average one may hold this many times the usual number.
/// Beyond that the pairs would grow with the square of the points.
const CROWDED_CIRCLE: f64 = 20.0;
/// Pairs that take under a second.
const PAIRS_AT_ONCE: f64 = 1e8;

impl Pattern {
    /// The same along a network, where only a simulation can tell how far apart points usually are.
    pub(super) fn distances_along(
        &self,
        options: &CurveOptions,
        needs: Needs,
        reach: f64,
    ) -> Result<Vec<f64>> {
        let simulator = Simulator::new(self, None, options.test.seed)?;
        let means = simulator.run(0..5, |simulated| {
            Ok(MeanDistance::simulated(simulated, &to_nearest_neighbour)?.mean)
        })?;
        // Where chance stacks the points, their spacing is 0.
        let spacing = mean(means.into_iter()).max(1e-4 * self.window.bounds().diagonal());
        // A circle of r spacings holds about 0.8 r² points.
        let spacings = if needs.pairs { reach.sqrt() } else { 4.0 };
        Ok(steps(
            options,
            needs,
            (spacings * spacing).min(self.window.bounds().diagonal() / 3.0),
        ))
    }

    /// The distances asked for, or a range that covers the informative part of each curve.
    pub(super) fn distances(
        &self,
        options: &CurveOptions,
        needs: Needs,
        reach: f64,
        nearest: &[f64],
        empty_space: &[f64],
    ) -> Vec<f64> {
        let mut area_each = self.intensity().recip();
        if self.baseline.is_some() {
            // Points crowd where the baseline does, and a range for the whole window would hold all pairs.
            let mut apart: Vec<f64> = nearest
                .iter()
                .copied()
                .filter(|&distance| distance > 0.0)
                .collect();
            if !apart.is_empty() {
                area_each = area_each.min((4.0 * quantile(&mut apart, 0.5)).powi(2));
            }
        }
        let holding = |points: f64| (points * area_each / PI).sqrt();
        // Random G and F have reached 0.999 here. Between clusters, F rises more slowly.
        let mut rmax = holding(1000.0_f64.ln());
        if needs.empty_space {
            rmax = quantile(&mut empty_space.to_vec(), 0.9).clamp(rmax, 3.0 * rmax);
        }
        if needs.pairs {
            rmax = rmax.max(holding(reach).min(self.window.area().sqrt() / 4.0));
        }
        if let Some(patches) = self.area_baseline().filter(|_| needs.pairs) {
            // Only distances beyond the size of the areas are tested. Further than this holds too many pairs.
            let most = holding(10.0 * reach).min(self.window.area().sqrt() / 4.0);
            rmax = rmax.max((3.0 * patches.areas().spacing).min(most));
        }
        if needs.pairs {
            let mut most = CROWDED_CIRCLE * reach;
            // Without a baseline, only the data can be crowded, and their pairs are counted once.
            if self.baseline.is_none() {
                most = most.max(PAIRS_AT_ONCE / self.points().len() as f64);
            }
            rmax = rmax.min(radius_holding(most, self.points()));
        }
        steps(options, needs, rmax)
    }
}

/// The radius at which a circle about one of the points holds so many `others` on average. Points
/// at one place count as one, as they do in the work of K.
fn radius_holding(others: f64, points: &[Coord]) -> f64 {
    const SAMPLE: usize = 1500;
    if points.len() as f64 <= others {
        return f64::INFINITY;
    }
    let places = Sites::of(points.to_vec()).places;
    let share = others / places.len() as f64;
    if share >= 1.0 {
        return f64::INFINITY;
    }
    let sample = thin(&places, SAMPLE.min(places.len()), DEFAULT_SEED);
    let mut distances2 = Vec::new();
    for (position, &p) in sample.iter().enumerate() {
        distances2.extend(sample[..position].iter().map(|&other| norm2(other - p)));
    }
    quantile(&mut distances2, share).sqrt()
}

#[cfg(test)]
mod tests {
    use crate::{CurveOptions, Function, Pattern, Process, Window};

    #[test]
    fn the_range_of_k_shrinks_where_nearly_half_the_points_share_a_block() {
        let town = Window::rectangle(0.0, 0.0, 10_000.0, 10_000.0).unwrap();
        let block = Window::rectangle(500.0, 500.0, 600.0, 600.0).unwrap();
        let rmax = |in_block: usize| {
            let mut points = Process::Random
                .simulate(&town, 50_000 - in_block, 1)
                .unwrap();
            points.extend(Process::Random.simulate(&block, in_block, 2).unwrap());
            let mut options = CurveOptions {
                functions: vec![Function::K],
                ..CurveOptions::default()
            };
            options.test.nsim = Some(0);
            let curves = Pattern::new(points, &town)
                .unwrap()
                .curves(&options)
                .unwrap();
            curves.r[curves.r.len() - 1]
        };
        assert!((250.0..255.0).contains(&rmax(100)));
        assert!((10.0..50.0).contains(&rmax(24_000)));
    }
}
