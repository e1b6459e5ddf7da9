//! The report of `types`.

use super::map as type_map;
use super::study::{TypeStudy, Types};
use crate::base::error::Result;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::render::html::brief::Content;
use crate::render::html::methods;
use crate::render::html::page::Fact;
use crate::render::svg::canvas::Scale;
use crate::render::{prose, table as tables};

pub(crate) fn page(
    study: &TypeStudy,
    outcome: &Outcome<Types>,
    provenance: &Provenance,
) -> Result<String> {
    let Outcome { result, units, .. } = outcome;
    let colocation = &result.colocation;
    let scale = Scale::of(&study.inputs.frame, units);
    let content = Content {
        verdict: prose::segregation(result),
        evidence: prose::evidence(&colocation.test),
        facts: vec![
            Fact::new("Points", prose::points(&result.points, None)),
            Fact::new("CRS", prose::crs(&outcome.crs)),
        ],
        warnings: &colocation.warnings,
        map: type_map::types(
            study.points(),
            &study.types,
            &colocation.types,
            study.window.as_ref(),
            scale,
        ),
        heading: "Whose neighbour is whose",
        table: tables::pairs(colocation),
        figures: Vec::new(),
        methods: methods::types(&study.inputs, result),
    };
    content.render(&study.inputs, provenance, units)
}
