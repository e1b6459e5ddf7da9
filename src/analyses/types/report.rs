//! The report of `types`.

use super::heat_map::heat_map;
use super::study::{TypeStudy, Types};
use super::text::{associations, facts, lead, pairs, segregation};
use crate::base::error::Result;
use crate::base::words::{counted, distance};
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::render::html::brief::Content;
use crate::render::html::methods::software;
use crate::render::prose;
use crate::render::svg::canvas::Scale;

impl TypeStudy {
    /// As [`Study::report`](crate::Study::report): a heat map of the pairs, a map of the types, and their tables.
    pub fn report(&self, outcome: &Outcome<Types>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;

        let colocation = &result.colocation;
        let scale = Scale::of(&self.inputs.frame, units);
        let largest = (0..self.samples.len())
            .max_by_key(|&sample| self.samples[sample].points.len())
            .unwrap_or(0);
        let mut map = super::map::types(&self.samples[largest], &colocation.types, scale);
        if let Some(name) = self.sample_names.get(largest) {
            map.heading = format!("The largest sample, {name}");
        }
        let content = Content {
            verdict: lead(result, units).unwrap_or_default(),
            evidence: format!(
                "{} {}",
                segregation(result),
                prose::evidence(&colocation.test)
            ),
            facts: facts(outcome),
            warnings: &colocation.warnings,
            maps: vec![heat_map(colocation), map],
            heading: "Which types go together",
            table: associations(colocation, units),
            figures: Vec::new(),
            methods: methods(&self.inputs, result, units),
        };
        let provenance = Provenance::of(&self.inputs, command, colocation.test.seed)?;
        content.render_with(
            &[("Whose nearest neighbour is whose", pairs(colocation))],
            &self.inputs,
            &provenance,
            units,
        )
    }
}

/// The paragraph to paste into a paper.
fn methods(inputs: &Inputs, result: &Types, units: &str) -> String {
    let test = &result.colocation.test;
    let radius = result.colocation.pairs[0]
        .association
        .map_or(0.0, |own| own.radius);
    let associations = format!(
        "The pairs within {} were counted by type{}, and tested against {} of the types and as many random shifts (Mrkvička et al. 2021), taking the larger p-value.",
        distance(radius, units, 3),
        result.samples.map_or(String::new(), |samples| format!(
            " within each of {}",
            counted(samples, "sample")
        )),
        counted(result.colocation.association_nsim, "shuffle")
    );
    format!(
        "{associations} The nearest neighbours of {} were tabulated by {} (Pielou 1961), tied neighbours counting \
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
