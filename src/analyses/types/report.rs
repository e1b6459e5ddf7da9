//! The report of `types`.

use super::study::{TypeStudy, Types};
use super::text::segregation;
use crate::base::error::Result;
use crate::base::words::counted;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::render::facts::Fact;
use crate::render::html::brief::Content;
use crate::render::html::methods::software;
use crate::render::prose;
use crate::render::svg::canvas::Scale;

impl TypeStudy {
    /// As [`Study::report`](crate::Study::report): a map of the types, and the table of pairs.
    pub fn report(&self, outcome: &Outcome<Types>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;

        let colocation = &result.colocation;
        let scale = Scale::of(&self.inputs.frame, units);
        let content = Content {
            verdict: segregation(result),
            evidence: prose::evidence(&colocation.test),
            facts: vec![
                Fact::new("Points", prose::points(&result.points, None)),
                Fact::new("CRS", prose::crs(&outcome.crs)),
            ],
            warnings: &colocation.warnings,
            maps: vec![super::map::types(
                self.points(),
                &self.types,
                &colocation.types,
                self.window.as_ref(),
                scale,
            )],
            heading: "Whose neighbour is whose",
            table: super::text::pairs(colocation),
            figures: Vec::new(),
            methods: methods(&self.inputs, result),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, colocation.test.seed)?,
            units,
        )
    }
}

/// The paragraph to paste into a paper.
fn methods(inputs: &Inputs, result: &Types) -> String {
    let test = &result.colocation.test;
    format!(
        "The nearest neighbours of {} were tabulated by {} (Pielou 1961), tied neighbours counting \
         equally. Each count was divided by its expectation to give the colocation quotient (Leslie \
         and Kronenfeld 2011). The counts were tested against {} (seed {}), and their two-sided \
         p-values adjusted to control the false discovery rate (Benjamini and Hochberg 1995). For \
         all pairs of one type together the quotient was {:.3} ({}). {}",
        counted(result.points.used, "point"),
        result.by,
        prose::method(test),
        test.seed,
        test.index,
        prose::p_equals(test.p),
        software(inputs)
    )
}
