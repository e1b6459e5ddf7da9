//! Closeness to the targets: the mean of exp(−(d/s)²), which only points within about s add to.
//!
//! The mean distance is ruled by the furthest points, and so misses an excess beside the targets.

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::random::{Random, Stream, random};
use crate::distance::targets::Targets;
use crate::geometry::planar::norm2;
use crate::null::NullModel;
use crate::null::patches::Patches;
use crate::null::uniform::Uniform;
use crate::stats::hypothesis::LARGE;
use crate::stats::pattern::Pattern;
use crate::stats::scales::ScaledStatistic;
use crate::stats::simulation::thin;
use crate::stats::statistic::{Effect, Statistic};
use crate::stats::summary::{mean, quantile};

/// The shares of the null's points that lie within each scale, with a baseline and without.
const SHARES: [f64; 7] = [0.005, 0.01, 0.02, 0.04, 0.08, 0.15, 0.3];
const SHIFTED_SHARES: [f64; 3] = [0.01, 0.05, 0.25];
/// Simulated points whose distances give those scales.
const REFERENCES: usize = 20_000;
/// Shifts whose mean closeness centres the scores.
const PILOT_SHIFTS: usize = 100;
/// Tries at a shift before the pattern is left where it is, which can only make p larger.
const ATTEMPTS: usize = 100_000;

/// What both statistics measure with.
struct Measure<'a> {
    pattern: &'a Pattern,
    targets: &'a Targets,
    /// The points, or a random sample of very many.
    points: Vec<Coord>,
    scales: Vec<f64>,
    /// The distances of points that follow the null.
    by_chance: Vec<f64>,
}

impl<'a> Measure<'a> {
    fn new(
        pattern: &'a Pattern,
        targets: &'a Targets,
        null: &dyn NullModel,
        shares: &[f64],
        seed: u64,
    ) -> Result<Self> {
        let n = pattern.points().len().min(LARGE);
        let points = thin(pattern.points(), n, seed);
        let mut measure = Self {
            pattern,
            targets,
            points,
            scales: Vec::new(),
            by_chance: Vec::new(),
        };
        for number in 0..REFERENCES.div_ceil(n) {
            let points = null.points(n, &mut random(seed, Stream::Reference(number)))?;
            measure.by_chance.extend(measure.distances(points));
        }
        // Points inside a target count at every scale, so the scales come from those outside.
        let mut apart = measure.by_chance.clone();
        apart.retain(|&distance| distance > 0.0);
        if apart.is_empty() {
            apart.push(pattern.window.area().sqrt());
        }
        measure.scales = shares
            .iter()
            .map(|&share| quantile(&mut apart, share))
            .collect();
        measure.scales.dedup();
        Ok(measure)
    }

    fn distances(&self, mut points: Vec<Coord>) -> Vec<f64> {
        points.retain(|&p| self.pattern.admits(p));
        let mut distances = self.targets.distances(&points);
        distances.retain(|distance| !distance.is_nan());
        distances
    }

    fn at_each_scale(&self, distances: &[f64]) -> Vec<f64> {
        self.scales
            .iter()
            .map(|&scale| closeness(distances, scale))
            .collect()
    }

    fn effect(&self, position: usize) -> Effect {
        let within = self.scales[position];
        let share = |distances: &[f64]| {
            mean(
                distances
                    .iter()
                    .map(|&distance| f64::from(distance <= within)),
            )
        };
        let all = self.distances(self.pattern.points().to_vec());
        let n = all.len() as f64;
        Effect {
            observed: (n * share(&all)).round(),
            expected: n * share(&self.by_chance),
            within,
        }
    }
}

fn closeness(distances: &[f64], scale: f64) -> f64 {
    let sum: f64 = distances
        .iter()
        .map(|distance| (-(distance / scale).powi(2)).exp())
        .sum();
    sum / distances.len().max(1) as f64
}

/// Against independent points that follow a baseline.
pub(super) struct Closeness<'a> {
    measure: Measure<'a>,
    null: &'a dyn NullModel,
}

impl<'a> Closeness<'a> {
    pub(super) fn new(
        pattern: &'a Pattern,
        targets: &'a Targets,
        null: &'a dyn NullModel,
        seed: u64,
    ) -> Result<Self> {
        Ok(Self {
            measure: Measure::new(pattern, targets, null, &SHARES, seed)?,
            null,
        })
    }

    /// The same for the data as they would be if only their areas were known.
    pub(super) fn scattered_in(mut self, areas: &Patches, seed: u64) -> Self {
        self.measure.points =
            areas.scattered_in_areas(&self.measure.points, &mut random(seed, Stream::Locating));
        self
    }

    fn at_each_scale(&self, points: Vec<Coord>) -> Vec<f64> {
        self.measure.at_each_scale(&self.measure.distances(points))
    }
}

impl ScaledStatistic for Closeness<'_> {
    const STATISTIC: Statistic = Statistic::Closeness;
    const HAS_LOW_SIDE: bool = true;

    fn scales(&self) -> Vec<f64> {
        self.measure.scales.clone()
    }

    fn observed(&self) -> Vec<f64> {
        self.at_each_scale(self.measure.points.clone())
    }

    fn simulated(&self, random: &mut Random) -> Result<Vec<f64>> {
        Ok(self.at_each_scale(self.null.points(self.measure.points.len(), random)?))
    }

    fn effect(&self, position: usize) -> Effect {
        self.measure.effect(position)
    }
}

/// Against the whole pattern shifted at random, which keeps its own clumps (Mrkvička and others, 2021).
pub(super) struct ShiftedCloseness<'a> {
    measure: Measure<'a>,
    anywhere: Uniform<'a>,
    /// The mean closeness of shifted patterns, at each scale.
    centres: Vec<f64>,
}

impl<'a> ShiftedCloseness<'a> {
    pub(super) fn new(pattern: &'a Pattern, targets: &'a Targets, seed: u64) -> Result<Self> {
        let anywhere = Uniform::new(&pattern.window)?;
        let measure = Measure::new(pattern, targets, &anywhere, &SHIFTED_SHARES, seed)?;
        let mut statistic = Self {
            measure,
            anywhere,
            centres: Vec::new(),
        };
        let pilots = (0..PILOT_SHIFTS).into_par_iter().map(|number| {
            let distances = statistic.shifted(&mut random(seed, Stream::PilotShift(number)));
            statistic.measure.at_each_scale(&distances)
        });
        let pilots: Vec<Vec<f64>> = pilots.collect();
        let scales = 0..statistic.measure.scales.len();
        statistic.centres = scales
            .map(|scale| mean(pilots.iter().map(|pilot| pilot[scale])))
            .collect();
        Ok(statistic)
    }

    /// The distances of the points that a random shift leaves in the window.
    fn shifted(&self, random: &mut Random) -> Vec<f64> {
        let window = &self.measure.pattern.window;
        for _ in 0..ATTEMPTS {
            // The step between two places of the window follows its shape, so that even a strip or
            // an archipelago keeps some of its points.
            let shift = self.anywhere.point(random) - self.anywhere.point(random);
            if norm2(shift) > window.area() / 4.0 {
                continue;
            }
            let moved = self.measure.points.iter().map(|&p| p + shift);
            let distances = self
                .measure
                .distances(moved.filter(|&p| window.contains(p)).collect());
            if !distances.is_empty() {
                return distances;
            }
        }
        self.measure.distances(self.measure.points.clone())
    }

    /// A mean of fewer points strays further, which the root of their number makes up for.
    fn score(&self, distances: &[f64]) -> Vec<f64> {
        let root = (distances.len() as f64).sqrt();
        let values = self
            .measure
            .at_each_scale(distances)
            .into_iter()
            .zip(&self.centres);
        values
            .map(|(value, centre)| (value - centre) * root)
            .collect()
    }
}

impl ScaledStatistic for ShiftedCloseness<'_> {
    const STATISTIC: Statistic = Statistic::ShiftedCloseness;
    const HAS_LOW_SIDE: bool = true;

    fn scales(&self) -> Vec<f64> {
        self.measure.scales.clone()
    }

    fn observed(&self) -> Vec<f64> {
        self.score(&self.measure.distances(self.measure.points.clone()))
    }

    fn simulated(&self, random: &mut Random) -> Result<Vec<f64>> {
        Ok(self.score(&self.shifted(random)))
    }

    fn effect(&self, position: usize) -> Effect {
        self.measure.effect(position)
    }
}
