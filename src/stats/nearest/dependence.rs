//! Whether points are clustered among themselves, which misleads a test that takes them for independent.

use super::monte_carlo::{Comparison, MeanDistance, to_nearest_neighbour};
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::null::urn::{Drawn, count_at_each, number_of};
use crate::stats::areas::counts::AreaCounts;
use crate::stats::hypothesis::{Alternative, Tails, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::simulation::Refit;

impl Pattern {
    /// Whether they are clustered against their own null model, at any scale that it knows of.
    pub(crate) fn is_clumped(&self, seed: u64) -> Result<bool> {
        let tested = self.tested();
        let options = TestOptions {
            nsim: Some(199),
            seed,
            // With areas, the very excess that is sought makes the counts look a little clumped.
            alpha: self.area_baseline().map_or(0.05, |_| 0.011),
            alternative: Alternative::Clustered,
            ..TestOptions::default()
        };
        let counts = match tested.selection.counts {
            None if self.has_close_neighbours(options)? => return Ok(true),
            None => tested.area_counts(seed)?,
            // Large counts show their clumps only by how they vary among areas. Without that they are taken
            // for clumped, which errs on the safe side.
            Some(_) if self.guarded.is_some() || !tested.is_tested_by_counts() => return Ok(true),
            Some(_) => tested.counts_to_test(seed)?,
        };
        let engine = self.engine(&options);
        if let Some(counts) = counts {
            let score = |drawn: &Drawn| Ok(dispersion(&counts, drawn));
            let by_chance = engine.simulate(&counts, &score, 0..199)?;
            let own = dispersion(&counts, &counts.observed);
            return Ok(Tails::by_rank(own, &by_chance).upper < options.alpha);
        }
        Ok(self
            .wider(engine)?
            .is_some_and(|wider| wider.is_clustered()))
    }

    fn has_close_neighbours(&self, mut options: TestOptions) -> Result<bool> {
        /// A weaker clustering than this, however sure, hardly changes p.
        const NEGLIGIBLE: f64 = 0.97;
        let (tested, seed) = (self.tested(), options.seed);
        // With very many points, a few patterns fix the index well enough.
        options.nsim = Some((2_000_000 / tested.selection.used).clamp(2, 199));
        // Areas do not know where within them their people live, so estates and streets must not count as clumps.
        let scattered = self
            .area_baseline()
            .map(|areas| {
                tested.moved_to(
                    &areas.scattered_in_areas(tested.points(), &mut random(seed, Stream::Locating)),
                )
            })
            .transpose()?;
        let observed = match &scattered {
            Some(own) => MeanDistance::of(
                own.selection.neighbours(1, &self.progress)?.order(1),
                own.guarded.as_deref(),
            ),
            None => MeanDistance::of(
                tested.find_neighbours(1)?.order(1),
                tested.guarded.as_deref(),
            ),
        };
        let comparison = Comparison {
            simulator: &tested.simulator(self.rounding_for(Sensitivity::Mean), Refit::Scale)?,
            observed,
            distances: &to_nearest_neighbour,
            engine: self.engine(&options),
        };
        let test = comparison.rank_test()?;
        Ok(test.index <= NEGLIGIBLE && (test.p < options.alpha || test.undecided))
    }
}

/// How much the counts of a `sample` stray all over the map. No area adds much, since a few raised ones
/// may be the very excess that the test is about.
fn dispersion(areas: &AreaCounts, sample: &Drawn) -> f64 {
    const MOST_SQUARED: f64 = 2.25;
    let n = number_of(sample) as f64;
    let counts = count_at_each(sample, areas.shares.len());
    let peopled = counts
        .into_iter()
        .zip(areas.shares.iter())
        .filter(|&(_, &share)| share > 0.0);
    peopled
        .map(|(count, share)| {
            ((f64::from(count) - n * share).powi(2) / (n * share)).min(MOST_SQUARED)
        })
        .sum()
}
