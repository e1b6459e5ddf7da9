//! Warns a test that takes the points for independent when they are clustered.

use super::monte_carlo::{Comparison, MeanDistance, to_nearest_neighbour};
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::stats::hypothesis::{Alternative, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::simulation::Refit;

impl Pattern {
    /// Warns if the points are clustered against their own null model.
    pub(crate) fn dependence_warning(&self, seed: u64) -> Result<Option<Warning>> {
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
        if test.index > NEGLIGIBLE || test.p >= options.alpha && !test.undecided {
            return Ok(None);
        }
        let follow = match self.baseline {
            Some(_) => "`controls` or a finer `baseline`",
            None => "`baseline` if they follow people or habitat",
        };
        let message = format!(
            "The points are clustered among themselves (R = {:.2}). The test takes them for \
             independent, so its p is too small. Give {follow}. If they come in clumps, as repeat \
             visits do, keep one point of each with `filter` or `coincident=merge`.",
            test.index
        );
        Ok(Some(Warning::new(WarningCode::DependentPoints, message)))
    }
}
