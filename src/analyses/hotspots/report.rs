//! The report of `hotspots`.

use super::run::HotSpots;
use super::study::Circle;
use super::{map as surface_map, text as places};
use crate::analyses::density::run::Density;
use crate::base::error::Result;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::html::brief::Content;
use crate::render::html::methods;
use crate::render::html::page::{Fact, setting_facts};
use crate::render::prose::{short_name, weighted};
use crate::render::svg::canvas::Scale;

pub(crate) fn page(
    study: &Study,
    outcome: &Outcome<HotSpots>,
    circles: &[Circle],
    surface: &Density,
    provenance: &Provenance,
) -> Result<String> {
    let Outcome { result, units, .. } = outcome;
    let mut facts = setting_facts(outcome, &result.points, None, &result.window, None);
    if let Some(source) = &result.baseline_source {
        facts.push(Fact::new(
            "Baseline",
            weighted(&short_name(source), result.baseline_weight.as_deref()),
        ));
    }
    let mut evidence = places::evidence(result);
    if let Some(best) = result.hotspots.first() {
        evidence = format!(
            "The strongest has {}. {evidence}",
            places::in_words(best, units)
        );
    }
    let scale = Scale::of(&study.inputs.frame, units);
    let content = Content {
        verdict: places::verdict(result),
        evidence,
        facts,
        warnings: &result.warnings,
        map: surface_map::hot_spots(&study.pattern, surface, circles, scale),
        heading: "Hot spots",
        table: places::table(result, units),
        figures: Vec::new(),
        methods: methods::scan(&study.inputs, outcome),
    };
    content.render(&study.inputs, provenance, units)
}
