//! The test of nearness for layers, whole or in groups.

use super::result::Nearness;
use super::text::nearness_columns;
use crate::base::error::Result;
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::groups::tested::{Common, Tested};
use crate::load::inputs::{Inputs, StudyFacts, no_targets};
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::render::csv::Column;
use crate::render::prose;
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::Pattern;

impl Study {
    /// As [`Pattern::near`], for the layer that the options name as `to`.
    ///
    /// ```
    /// use nearstat::{Study, StudyOptions, TestOptions, Verdict};
    ///
    /// let mut options = StudyOptions::default();
    /// options.window = Some("testdata/town.geojson".into());
    /// options.to = Some("testdata/streets.geojson".into());
    /// let study = Study::open("testdata/crashes.csv", &options)?;
    /// assert_eq!(study.near(&TestOptions::default())?.result.test.verdict, Verdict::Near);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn near(&self, options: &TestOptions) -> Result<Outcome<Nearness>> {
        let mut nearness = self
            .pattern
            .near(self.targets.as_ref().ok_or_else(no_targets)?, options)?;
        nearness.to = self.inputs.targets_label();
        nearness.rescale(self.inputs.frame.factor());
        self.inputs.describe(nearness.facts());
        Ok(self.inputs.frame.outcome(nearness))
    }
}

impl GroupedStudy {
    /// As [`Study::near`](crate::Study::near), for each group.
    pub fn near(&self, options: &TestOptions) -> Result<Outcome<Groups<Nearness>>> {
        self.inputs.layers.to.as_ref().ok_or_else(no_targets)?;
        let near = |number, pattern: &Pattern, level, options: &TestOptions| {
            Ok(Nearness {
                to: self.inputs.targets_label(),
                ..pattern.near_down_to(level, &self.targets_of(number)?, options)?
            })
        };
        self.test_each(&near, 1, options)
    }

    /// As [`GroupedStudy::report`], for a result of [`GroupedStudy::near`].
    pub fn near_report(
        &self,
        outcome: &Outcome<Groups<Nearness>>,
        command: &str,
    ) -> Result<String> {
        crate::groups::report::page(self, outcome, command)
    }
}

impl Tested for Nearness {
    const INDEX: &str =
        "R is the observed distance to the nearest target over the one that chance would give.";
    const RANKING: &str = "From the nearest to the furthest";

    fn common(&self) -> Common<'_> {
        Common {
            points: &self.points,
            test: &self.test,
            wider: None,
            verdict: self.test.verdict,
            undecided: self.test.undecided,
            warnings: &self.warnings,
            baseline: self.baseline.as_ref(),
        }
    }

    fn facts(&mut self) -> StudyFacts<'_> {
        (&mut self.points, &mut self.window, &mut self.warnings)
    }

    fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        self.test.rescale(factor);
        self.intensity /= factor * factor;
        self.distances.rescale(factor);
        if let Some(baseline) = &mut self.baseline {
            baseline.rescale(factor);
        }
    }

    fn columns(_: &[&Self]) -> Vec<Column> {
        nearness_columns()
    }

    fn statistic(inputs: &Inputs) -> String {
        format!(
            "Nearness was assessed by the distance to the nearest feature of {}.",
            prose::short_name(&inputs.targets_label().unwrap_or_default())
        )
    }
}
