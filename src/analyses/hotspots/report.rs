//! The report of `hotspots`.

use super::result::HotSpots;
use super::study::Circle;
use crate::base::error::Result;
use crate::base::words::{counted, distance, figure};
use crate::geometry::window::Window;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::methods::{fates, sampling, software_in_plane, study_area};
use crate::render::svg::canvas::Scale;

pub(crate) fn page(
    study: &Study,
    outcome: &Outcome<HotSpots>,
    circles: &[Circle],
    provenance: &Provenance,
) -> Result<String> {
    let Outcome { result, units, .. } = outcome;
    let mut evidence = super::text::evidence(outcome);
    if let Some(best) = result.hotspots.first() {
        evidence = format!(
            "The strongest has {}. {evidence}",
            super::text::in_words(best, result, units)
        );
    }
    let mut areas = Vec::new();
    if !result.members.is_empty() {
        areas = study
            .outlines(result)?
            .into_iter()
            .map(Window::new)
            .collect::<Result<_>>()?;
    }
    let scale = Scale::of(&study.inputs.frame, units);
    let content = Content {
        verdict: super::text::verdict(result),
        evidence,
        facts: super::text::facts(outcome, Medium::Page),
        warnings: &result.warnings,
        map: if study.pattern.is_on_network() {
            super::map::black_spots(&study.pattern, &result.stretches, scale)
        } else {
            super::map::hot_spots(study, result.seed, circles, &areas, scale)?
        },
        heading: "Hot spots",
        table: super::text::table(result, units),
        figures: super::time_lines::figures(study, result)?,
        methods: methods(study, outcome),
    };
    content.render(&study.inputs, provenance, units)
}

/// The paragraph to paste into a paper.
fn methods(study: &Study, outcome: &Outcome<HotSpots>) -> String {
    let inputs = &study.inputs;
    let Outcome { result, units, .. } = outcome;
    if let Some(days) = result.max_duration {
        return methods_in_time(study, outcome, days);
    }
    let [model, whole] = result.null.words().scan;
    let mut sentences = vec![
        format!(
            "Hot spots were sought with the circular scan statistic (Kulldorff 1997) under the {model} \
             model, in circles that held at most {}% of the {whole}{}.",
            figure(100.0 * result.max_share, 3),
            result.max_radius.map_or(String::new(), |radius| format!(
                " and had a radius of at most {}",
                distance(radius, units, 4)
            ))
        ),
        software_in_plane(inputs),
        study_area(inputs, &result.window, &result.points, units),
    ];
    sentences.extend(fates(inputs, &result.points));
    sentences.push(format!(
        "Each circle's likelihood ratio was compared with the largest in each of {} (seed {}), and \
         those with p < {} that overlapped no better one were reported. Each later one was tested with the earlier \
 ones taken out (Zhang, Assunção and Kulldorff 2010).{}",
        counted(result.nsim, "random pattern"),
        result.seed,
        result.alpha,
        sampling(inputs, result.null, study.pattern.pool().is_some())
    ));
    sentences.join(" ")
}

fn methods_in_time(study: &Study, outcome: &Outcome<HotSpots>, days: f64) -> String {
    let inputs = &study.inputs;
    let Outcome { result, units, .. } = outcome;
    let mut sentences = vec![
        format!(
            "Hot spots were sought with the {} space-time permutation scan statistic (Kulldorff et al. 2005), in circles that held at most {}% of the points{}, over periods of at most {days} days.",
            if result.ongoing {
                "prospective"
            } else {
                "retrospective"
            },
            figure(100.0 * result.max_share, 3),
            result.max_radius.map_or(String::new(), |radius| format!(
                " and had a radius of at most {}",
                distance(radius, units, 4)
            ))
        ),
        software_in_plane(inputs),
    ];
    sentences.extend(fates(inputs, &result.points));
    sentences.push(format!(
        "Each likelihood ratio was compared with the largest in each of {} of the dates (seed {}), and those with p < {} whose circle overlapped no better one were reported.",
        counted(result.nsim, "shuffle"),
        result.seed,
        result.alpha
    ));
    sentences.join(" ")
}
