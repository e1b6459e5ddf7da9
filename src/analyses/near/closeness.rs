//! Closeness to the targets: the mean of exp(−(d/s)²), which only points within about s add to.
//!
//! The mean distance is ruled by the furthest points, and so misses an excess beside the targets.

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::distance::targets::Targets;
use crate::null::Chance;
use crate::null::shifts::Shifts;
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::hypothesis::LARGE;
use crate::stats::pattern::{Pattern, only_guarded};
use crate::stats::simulation::Simulator;
use crate::stats::statistic::{Effect, Statistic};
use crate::stats::summary::{mean, quantile};

/// The shares of the null's points that lie within each scale, with a baseline and without.
const SHARES: [f64; 7] = [0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3];
const SHIFTED_SHARES: [f64; 3] = [0.01, 0.05, 0.25];
/// Simulated points whose distances give those scales.
const REFERENCES: usize = 20_000;
/// Shifts whose mean closeness centres the scores.
const PILOT_SHIFTS: usize = 100;
pub(super) struct Closeness<'a> {
    pattern: &'a Pattern,
    targets: &'a Targets,
    /// The points, or a random sample of very many.
    pub points: Vec<Coord>,
    scales: Vec<f64>,
    /// The distances of points that follow the null.
    by_chance: Vec<f64>,
    /// Against shifts, the mean closeness of shifted patterns at each scale.
    centres: Option<Vec<f64>>,
}

impl<'a> Closeness<'a> {
    /// Against independent points from the `simulator` if the pattern has a baseline, and else against shifts.
    pub(super) fn new(
        pattern: &'a Pattern,
        targets: &'a Targets,
        simulator: &Simulator,
        seed: u64,
    ) -> Result<Self> {
        let n = pattern.selection.used_total().min(LARGE);
        let mut statistic = Self {
            pattern,
            targets,
            points: pattern.thinned(n, seed),
            scales: Vec::new(),
            by_chance: Vec::new(),
            centres: None,
        };
        for number in 0..REFERENCES.div_ceil(n) {
            let points = simulator.points(n, &mut random(seed, Stream::Reference(number)))?;
            statistic.by_chance.extend(statistic.distances(&points));
        }
        // Points inside a target count at every scale, so the scales come from those outside.
        let mut apart = statistic.by_chance.clone();
        apart.retain(|&distance| distance > 0.0);
        if apart.is_empty() {
            apart.push(pattern.window.area().sqrt());
        }
        let shares = if pattern.baseline.is_some() {
            &SHARES[..]
        } else {
            &SHIFTED_SHARES
        };
        statistic.scales = shares
            .iter()
            .map(|&share| quantile(&mut apart, share))
            .collect();
        statistic.scales.dedup();
        if let Some(shifts) = statistic.shifts() {
            let pilot = |number| {
                Ok(statistic.values(&shifts.draw(&mut random(seed, Stream::PilotShift(number)))?))
            };
            let pilots: Vec<Vec<f64>> = (0..PILOT_SHIFTS)
                .into_par_iter()
                .map(pilot)
                .collect::<Result<_>>()?;
            let centre = |scale| mean(pilots.iter().map(|pilot| pilot[scale]));
            statistic.centres = Some((0..statistic.scales.len()).map(centre).collect());
        }
        Ok(statistic)
    }

    /// Without a baseline nothing explains the points' own clumps, so the null must keep them.
    pub(super) fn shifts(&self) -> Option<Shifts<'_>> {
        let window = &self.pattern.window;
        self.pattern.baseline.is_none().then_some(Shifts {
            points: &self.points,
            window,
        })
    }

    /// The closeness of some points at each scale, added up, and how many of them count.
    pub(super) fn totals(&self, points: &[Coord]) -> (Vec<f64>, f64) {
        let distances = self.distances(points);
        let total = |scale: &f64| {
            // Beyond six times the scale a point adds less than rounding loses.
            let near = distances.iter().filter(|&&distance| distance < 6.0 * scale);
            near.map(|distance| (-(distance / scale).powi(2)).exp())
                .sum()
        };
        (
            self.scales.iter().map(total).collect(),
            distances.len() as f64,
        )
    }

    fn distances(&self, points: &[Coord]) -> Vec<f64> {
        let admitted: Vec<Coord> = points
            .iter()
            .copied()
            .filter(|&p| self.pattern.admits(p))
            .collect();
        let mut distances = self.targets.distances(&admitted);
        distances.retain(|distance| !distance.is_nan());
        distances
    }
}

impl ScaledStatistic for Closeness<'_> {
    type Sample = Vec<Coord>;
    const HAS_LOW_SIDE: bool = true;

    fn name(&self) -> Statistic {
        match self.centres {
            Some(_) => Statistic::ShiftedCloseness,
            None => Statistic::Closeness,
        }
    }

    fn scales(&self) -> Vec<f64> {
        self.scales.clone()
    }

    fn data(&self) -> &Vec<Coord> {
        &self.points
    }

    fn values(&self, points: &Vec<Coord>) -> Vec<f64> {
        let (totals, n) = self.totals(points);
        let value = |(position, total): (usize, f64)| {
            let closeness = total / n.max(1.0);
            // A shift loses points. The mean of fewer strays further, which the root of their number makes up for.
            self.centres.as_ref().map_or(closeness, |centres| {
                (closeness - centres[position]) * n.sqrt()
            })
        };
        totals.into_iter().enumerate().map(value).collect()
    }

    fn effect(&self, position: usize) -> Effect {
        let within = self.scales[position];
        let distances = self.targets.distances(self.pattern.points());
        let all = only_guarded(
            self.pattern.selection.counted(distances),
            self.pattern.guarded.as_deref(),
        );
        let (mut n, mut observed) = (0.0, 0.0);
        for (distance, count) in all.filter(|(distance, _)| !distance.is_nan()) {
            n += f64::from(count);
            observed += f64::from(count) * f64::from(distance <= within);
        }
        let by_chance = self
            .by_chance
            .iter()
            .map(|&distance| f64::from(distance <= within));
        Effect {
            observed,
            expected: n * mean(by_chance),
            within,
        }
    }
}
