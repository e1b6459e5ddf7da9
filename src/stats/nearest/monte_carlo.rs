//! Tests of a mean distance against simulated patterns.

use statrs::distribution::{ContinuousCDF, StudentsT};

use super::clark_evans::tails;
use crate::base::error::Result;
use crate::null::{Chance, total};
use crate::stats::engine::Engine;
use crate::stats::hypothesis::{Expectation, Method, Tails, Test};
use crate::stats::pattern::{Pattern, only_guarded};
use crate::stats::simulation::{Simulated, Simulator};
use crate::stats::statistic::Statistic;
use crate::stats::summary::mean_of_counts;

/// Gives a distance for each used point of a simulated pattern.
pub(crate) type Measure<'a> = &'a (dyn Fn(&Simulated) -> Result<Vec<f64>> + Sync);

pub(crate) fn to_nearest_neighbour(simulated: &Simulated) -> Result<Vec<f64>> {
    simulated.index().among_themselves(simulated.used)
}

impl Pattern {
    /// The distances between neighbours in one of its `simulated` patterns. That holds fewer points than large
    /// counts do, and such distances shrink as the root of the number of points.
    pub(crate) fn among_simulated(&self, simulated: &Simulated) -> Result<Vec<f64>> {
        let mut distances = to_nearest_neighbour(simulated)?;
        if self.selection.counts.is_some() {
            let shrinking = (simulated.used as f64 / self.selection.used_total() as f64).sqrt();
            distances.iter_mut().for_each(|own| *own *= shrinking);
        }
        Ok(distances)
    }
}

/// The mean of some distances, and the most that any one of them adds to it.
#[derive(Clone, Copy)]
pub(crate) struct MeanDistance {
    pub mean: f64,
    pub largest_part: f64,
}

impl MeanDistance {
    pub(crate) fn of(distances: impl IntoIterator<Item = f64>, guarded: Option<&[bool]>) -> Self {
        Self::of_counts(distances.into_iter().map(|distance| (distance, 1)), guarded)
    }

    /// From a distance of each used point of a `pattern`.
    pub(crate) fn in_pattern(pattern: &Pattern, distances: impl IntoIterator<Item = f64>) -> Self {
        Self::of_counts(
            pattern.selection.counted(distances),
            pattern.guarded.as_deref(),
        )
    }

    fn of_counts(distances: impl Iterator<Item = (f64, u32)>, guarded: Option<&[bool]>) -> Self {
        let mut count = 0.0;
        let mut largest = 0.0_f64;
        // A point that no route links to another stays out.
        let reached = only_guarded(distances, guarded).filter(|(distance, _)| !distance.is_nan());
        let mean = mean_of_counts(reached.inspect(|&(distance, points)| {
            count += f64::from(points);
            largest = largest.max(distance);
        }));
        Self {
            mean: if count > 0.0 { mean } else { 0.0 },
            largest_part: largest / f64::max(count, 1.0),
        }
    }

    pub(crate) fn simulated(pattern: &Simulated, distances: Measure) -> Result<Self> {
        let scaled = distances(pattern)?
            .into_iter()
            .map(|distance| distance * pattern.scale);
        Ok(Self::of(scaled, pattern.guarded.as_deref()))
    }

    /// Whether one distance has so much weight that the mean need not be normal.
    fn is_lumpy(self, se: f64) -> bool {
        self.largest_part > se / 2.0
    }

    /// Whether a normal `test` of this mean could have rejected for the sake of one distance.
    pub(crate) fn may_mislead(self, test: &Test) -> bool {
        let se = test.se.unwrap_or(0.0);
        let excess = self.mean - test.expected;
        self.is_lumpy(se) && excess > 0.0 && excess < 10.0 * self.largest_part
    }
}

/// A mean distance of the data, and the way to measure the same in a simulated pattern.
pub(crate) struct Comparison<'a> {
    pub simulator: &'a Simulator<'a>,
    pub observed: MeanDistance,
    pub distances: Measure<'a>,
    pub engine: Engine<'a>,
}

impl Comparison<'_> {
    /// The exact Monte Carlo test.
    pub(crate) fn rank_test(&self) -> Result<Test> {
        let mean =
            |simulated: &Simulated| Ok(MeanDistance::simulated(simulated, self.distances)?.mean);
        self.engine.rank(
            self.simulator,
            &mean,
            Statistic::MeanDistance,
            self.observed.mean,
        )
    }

    /// For distances that are independent, each simulated point is a draw of its own. So a pattern or a few
    /// give their mean and spread. `None` if a few long distances rule the mean.
    pub(crate) fn z_test(&self, data: &Pattern) -> Result<Option<Test>> {
        const DRAWS: usize = 400_000;
        let (n, all, size) = (
            data.guarded_total(),
            data.selection.used_total(),
            self.simulator.size(),
        );
        // A narrow guard must not call for very many large patterns.
        let nsim = DRAWS
            .div_ceil((size * n / all).max(1))
            .min(20.max(DRAWS / size));
        // The more of a pool is picked, the less their mean can vary.
        let unpicked = data
            .pool()
            .map_or(1.0, |pool| 1.0 - all as f64 / total(pool));
        let admitted = |simulated: &Simulated| -> Result<Vec<f64>> {
            Ok(only_guarded((self.distances)(simulated)?, simulated.guarded.as_deref()).collect())
        };
        let patterns = self.engine.simulate(self.simulator, &admitted, 0..nsim)?;
        let mut draws = patterns.concat();
        draws.retain(|distance| !distance.is_nan());
        let each = Expectation::of(&draws);
        let null = Expectation {
            mean: each.mean,
            se: each.se * (unpicked / n as f64 + 1.0 / draws.len() as f64).sqrt(),
        };
        let longest = draws.iter().copied().fold(0.0, f64::max);
        if null.se == 0.0 || longest / n as f64 > null.se / 4.0 {
            return Ok(None);
        }
        let observed = self.observed.mean;
        let mut test = Test::new(
            Method::SimulatedZ,
            observed,
            null,
            tails((observed - null.mean) / null.se),
            &self.engine.options,
        );
        test.nsim = nsim;
        Ok(Some(test))
    }

    /// The mean of `n` distances is normal if none of them has much weight. The observed one, less
    /// the mean of a few simulated ones, over their standard deviation and √(1 + 1/nsim), then
    /// follows Student's t. `None` if the simulations show that it is not normal.
    pub(crate) fn t_test(&self, n: usize) -> Result<Option<Test>> {
        // 38 degrees of freedom are almost as good as a z-test, and more points give power to spare.
        let nsim = if n <= 250_000 { 39 } else { 19 };
        let mean = |simulated: &Simulated| MeanDistance::simulated(simulated, self.distances);
        let simulated = self.engine.simulate(self.simulator, &mean, 0..nsim)?;
        let means: Vec<f64> = simulated.iter().map(|one| one.mean).collect();
        let null = Expectation::of(&means);
        if null.se <= 1e-9 * null.mean || simulated.iter().any(|one| one.is_lumpy(2.0 * null.se)) {
            return Ok(None);
        }
        let observed = self.observed.mean;
        let t = (observed - null.mean) / (null.se * (1.0 + 1.0 / nsim as f64).sqrt());
        let student =
            StudentsT::new(0.0, 1.0, (nsim - 1) as f64).expect("the parameters are valid");
        let tails = Tails {
            lower: student.cdf(t),
            upper: student.sf(t),
        };
        let test = Test::new(
            Method::SimulatedT,
            observed,
            null,
            tails,
            &self.engine.options,
        );
        Ok(Some(test.with_simulations(means)))
    }
}
