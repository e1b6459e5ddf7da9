//! The report of `near`.

use super::result::Nearness;
use super::text::{reservation, verdict};
use crate::base::error::Result;
use crate::groups::tested::Tested;
use crate::load::inputs::{Inputs, no_targets};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::figures::{distance_figure, mean_figure, scales_figure, simulated};
use crate::render::html::methods::{conclusion, one_test};
use crate::render::prose;
use crate::render::svg::canvas::Scale;
use crate::render::svg::map::{self, Colouring};
use crate::render::table::Table;

impl Study {
    /// As [`Study::report`], for a result of [`Study::near`].
    pub fn near_report(&self, outcome: &Outcome<Nearness>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let targets = self.targets.as_ref().ok_or_else(no_targets)?;
        let examples = &self.pattern.examples(Some(targets), result.test.seed)?;
        let test = &result.test;
        let factor = self.inputs.frame.factor();
        let distances = targets.distances(self.pattern.points());
        let colouring = Colouring {
            distances: &distances,
            expected: test.expected / factor,
            to: "target",
        };
        let in_units = distances.iter().map(|distance| distance * factor);
        let in_units = self.pattern.selection.counted(in_units).collect();
        let mut figures = Vec::from_iter(scales_figure(test, units));
        figures.push(mean_figure(test, "target", units));
        figures.push(distance_figure(
            in_units,
            &simulated(examples, factor),
            "target",
            units,
        ));
        let content = Content {
            verdict: verdict(result, units),
            evidence: format!(
                "{} R is the observed distance over the one that chance would give. {}",
                prose::evidence(test),
                outcome
                    .spelling
                    .apply(&reservation(result).unwrap_or_default())
            ),
            facts: super::text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            maps: vec![map::with_targets(
                &self.pattern,
                targets,
                &colouring,
                Scale::of(&self.inputs.frame, units),
            )],
            heading: "Distances to the nearest target",
            table: Table::default(),
            figures,
            methods: methods(&self.inputs, outcome),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, test.seed)?,
            units,
        )
    }
}

/// The paragraph to paste into a paper.
fn methods(inputs: &Inputs, outcome: &Outcome<Nearness>) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut sentences = one_test(
        Nearness::statistic(inputs),
        inputs,
        &result.window,
        &result.points,
        &result.test,
        units,
    );
    sentences.push(conclusion(&result.test, units));
    sentences.push(super::text::shifted_targets(result));
    sentences.join(" ").trim_end().into()
}
