//! How much of a pattern its baseline explains.

use serde::{Deserialize, Serialize};

use super::monte_carlo::{MeanDistance, Measure};
use crate::base::error::Result;
use crate::null::rounding::Rounding;
use crate::stats::engine::Engine;
#[cfg(feature = "formats")]
use crate::stats::hypothesis::TestOptions;
use crate::stats::hypothesis::{DEFAULT_SIMULATIONS, index_of};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::baseline::Moves;
use crate::stats::simulation::{Refit, Simulated};
use crate::stats::summary::mean;

/// Points to simulate in all, which fixes an index to about a thousandth.
const EFFORT: usize = 200_000;

/// The baseline of a test, and the index without it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "baseline")
)]
#[non_exhaustive]
pub struct BaselineSummary {
    /// The layer that it came from, if any.
    pub source: Option<String>,
    /// The field of its weights, if any.
    pub weight: Option<String>,
    /// The index that the points have against complete spatial randomness.
    pub uniform_index: f64,
    /// For lines and points, how far the data were moved onto them.
    pub moves: Option<Moves>,
}

/// A simulated pattern, to be shown beside the data.
#[cfg(feature = "formats")]
pub(crate) struct Example {
    pub points: Vec<geo::Coord>,
    pub distances: Vec<f64>,
}

impl Pattern {
    /// The first of the patterns that its test simulates: a few, and enough for a histogram.
    /// Their distances are to any `targets`, and else between neighbours.
    #[cfg(feature = "formats")]
    pub(crate) fn examples(
        &self,
        targets: Option<&crate::distance::targets::Targets>,
        seed: u64,
    ) -> Result<Vec<Example>> {
        let count = (20_000 / self.selection.used_total()).clamp(3, 500);
        let rounding = self.rounding_for(crate::stats::pattern::rounding::Sensitivity::Mean);
        let example = |pattern: &Simulated| {
            let points = pattern.points[..pattern.used].to_vec();
            let mut distances = match targets {
                Some(targets) => targets.distances(&points),
                None => super::monte_carlo::to_nearest_neighbour(pattern)?,
            };
            distances.retain(|distance| !distance.is_nan());
            Ok(Example { points, distances })
        };
        let engine = self.engine(&TestOptions {
            seed,
            ..TestOptions::default()
        });
        engine.simulate(
            &self.tested().simulator(rounding, Refit::Never)?,
            &example,
            0..count,
        )
    }

    /// `distances` gives those of a simulated pattern, whose mean in the data is `observed`.
    pub(crate) fn explained(
        &self,
        observed: f64,
        engine: Engine,
        rounding: Option<&Rounding>,
        refit: Refit,
        distances: Measure,
    ) -> Result<Option<BaselineSummary>> {
        let given = self
            .rules
            .baseline
            .as_ref()
            .filter(|baseline| !baseline.is_the_network);
        let Some((baseline, placed)) = given.zip(self.baseline.as_ref()) else {
            return Ok(None);
        };
        let nsim = (EFFORT / self.selection.used_total()).clamp(1, DEFAULT_SIMULATIONS);
        let score = |simulated: &Simulated| Ok(MeanDistance::simulated(simulated, distances)?.mean);
        let means = engine.simulate(&self.uniform_simulator(rounding, refit)?, &score, 0..nsim)?;
        Ok(Some(BaselineSummary {
            source: baseline.source.clone(),
            weight: baseline.weight.clone(),
            uniform_index: index_of(observed, mean(means.into_iter())),
            moves: placed.moves,
        }))
    }
}
