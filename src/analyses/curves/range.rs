//! How far the curves go, unless the user says.

use std::f64::consts::PI;

use geo::Coord;

use super::plan::{Needs, steps};
use super::result::CurveOptions;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::random::DEFAULT_SEED;
use crate::geometry::planar::norm2;
use crate::stats::hypothesis::TestOptions;
use crate::stats::nearest::monte_carlo::{MeanDistance, to_nearest_neighbour};
use crate::stats::pattern::Pattern;
use crate::stats::simulation::{Refit, Simulated, thin};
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
        let score = |simulated: &Simulated| {
            Ok(MeanDistance::simulated(simulated, &to_nearest_neighbour)?.mean)
        };
        let means = self.engine(&options.test).simulate(
            &self.simulator(None, Refit::Scale)?,
            &score,
            0..5,
        )?;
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
            let widest = self.widest_scale().min(self.window.area().sqrt() / 4.0);
            rmax = rmax.max(holding(reach).min(widest));
        }
        if let Some(patches) = self.area_baseline().filter(|_| needs.pairs) {
            // Only distances beyond the size of the areas are tested. Further than this holds too many pairs.
            let most = holding(10.0 * reach).min(self.window.area().sqrt() / 4.0);
            rmax = rmax.max((3.0 * patches.areas().spacing).min(most));
        }
        if needs.pairs && options.r.is_empty() && options.rmax.is_none() {
            rmax = rmax.min(self.affordable_radius(CROWDED_CIRCLE * reach));
        }
        steps(options, needs, rmax)
    }

    /// How far pairs can be counted, if the circle about an average point may hold so many `others`.
    fn affordable_radius(&self, others: f64) -> f64 {
        let points = self.points();
        if points.len() as f64 <= others {
            return f64::INFINITY;
        }
        if self.baseline.is_none() {
            // Only the data can be crowded, and their pairs are counted once.
            return radius_holding(others.max(PAIRS_AT_ONCE / points.len() as f64), points);
        }
        // No test draws a pattern of this number. If there can be none, the test says why.
        let engine = self.engine(&TestOptions::default());
        let simulated = (self.simulator(None, Refit::Scale))
            .and_then(|null| engine.draw(&null, limits::SIMULATIONS));
        let by_chance = simulated.map_or(f64::INFINITY, |simulated| {
            radius_holding(others, &simulated.points)
        });
        radius_holding(others, points).min(by_chance)
    }
}

/// The radius at which a circle about one of the points holds so many `others` on average. Points
/// at one place count as one, as they do in the work of K.
fn radius_holding(others: f64, points: &[Coord]) -> f64 {
    const SAMPLE: usize = 1500;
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
    use geo::{Coord, Rect};

    use crate::{Baseline, CurveOptions, Function, Pattern, Process, Rules, Window};

    fn town() -> Rect {
        Rect::new((0.0, 0.0), (10_000.0, 10_000.0))
    }

    fn block() -> Rect {
        Rect::new((500.0, 500.0), (600.0, 600.0))
    }

    fn scattered(area: Rect, n: usize) -> Vec<Coord> {
        Process::Random
            .simulate(&Window::new(area).unwrap(), n, 1)
            .unwrap()
    }

    fn range_of_k(points: Vec<Coord>, baseline: Option<Baseline>) -> f64 {
        let mut options = CurveOptions {
            functions: vec![Function::K],
            ..CurveOptions::default()
        };
        options.test.nsim = Some(0);
        let rules = Rules {
            baseline,
            ..Rules::default()
        };
        let pattern = Pattern::with_rules(points, Window::new(town()).unwrap(), rules).unwrap();
        let curves = pattern.curves(&options).unwrap();
        curves.r[curves.r.len() - 1]
    }

    #[test]
    fn the_range_of_k_shrinks_where_nearly_half_the_points_share_a_block() {
        let points = |in_block: usize| {
            [
                scattered(town(), 50_000 - in_block),
                scattered(block(), in_block),
            ]
            .concat()
        };
        assert!((250.0..255.0).contains(&range_of_k(points(100), None)));
        assert!((10.0..50.0).contains(&range_of_k(points(24_000), None)));
    }

    #[test]
    fn it_shrinks_too_where_only_the_baseline_would_put_them_there() {
        let people =
            |in_block: f64| Baseline::new([(town(), Some(100.0)), (block(), Some(in_block))]).ok();
        assert!(range_of_k(scattered(town(), 20_000), people(0.01)) > 350.0);
        assert!((10.0..60.0).contains(&range_of_k(scattered(town(), 20_000), people(100.0))));
    }
}
