//! Whether points are clustered among themselves, which misleads a test that takes them for independent.

use super::monte_carlo::{Comparison, MeanDistance, to_nearest_neighbour};
use crate::base::error::Result;
use crate::stats::hypothesis::{Alternative, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::simulation::Refit;

impl Pattern {
    /// Whether they are clustered against their own null model, at any scale.
    pub(crate) fn is_clumped(&self, seed: u64) -> Result<bool> {
        /// A weaker clustering than this, however sure, hardly changes p.
        const NEGLIGIBLE: f64 = 0.97;
        let tested = self.tested();
        // With very many points, a few patterns fix the index well enough.
        let nsim = (2_000_000 / tested.selection.used).clamp(2, 199);
        let options = TestOptions {
            nsim: Some(nsim),
            seed,
            alpha: 0.05,
            alternative: Alternative::Clustered,
            ..TestOptions::default()
        };
        let comparison = Comparison {
            simulator: &tested.simulator(self.rounding_for(Sensitivity::Mean), Refit::Scale)?,
            observed: MeanDistance::of(
                tested.find_neighbours(1)?.order(1),
                tested.guarded.as_deref(),
            ),
            distances: &to_nearest_neighbour,
            engine: self.engine(&options),
        };
        let test = comparison.rank_test()?;
        if test.index <= NEGLIGIBLE && (test.p < options.alpha || test.undecided) {
            return Ok(true);
        }
        let wider = self.wider(self.engine(&TestOptions {
            nsim: Some(199),
            ..options
        }))?;
        Ok(wider.is_some_and(|wider| wider.is_clustered()))
    }
}
