//! The report of `compare`.

use super::result::{ComparedGroup, ComparedSample, Comparison};
use super::text::{evidence, facts, groups, verdict};
use crate::base::error::Result;
use crate::base::words::{counted, distance, shortener};
use crate::groups::GroupedStudy;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::render::html::brief::Content;
use crate::render::html::figures::Figure;
use crate::render::html::methods::software;
use crate::render::prose::p_equals;
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::{COLOURS, INK};

/// The groups that one chart can tell apart.
const AT_ONCE: usize = 3;
const MOST_FAINT_LINES: usize = 300;

impl GroupedStudy {
    /// As [`Study::report`](crate::Study::report), for a result of [`GroupedStudy::compare`].
    pub fn compare_report(&self, outcome: &Outcome<Comparison>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let charts = result
            .groups
            .chunks(AT_ONCE)
            .flat_map(|some| [curves(result, some, units), dots(result, some, units)]);
        let content = Content {
            verdict: verdict(outcome),
            evidence: evidence(outcome),
            facts: facts(outcome),
            warnings: &result.warnings,
            maps: Vec::new(),
            heading: "The groups",
            table: groups(outcome),
            figures: charts.collect(),
            methods: methods(&self.inputs, result, units),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.test.seed)?,
            units,
        )
    }
}

fn samples_of<'a>(
    result: &'a Comparison,
    group: &'a ComparedGroup,
) -> impl Iterator<Item = &'a ComparedSample> {
    result
        .samples
        .iter()
        .filter(|sample| sample.group == group.name)
}

fn curves(result: &Comparison, groups: &[ComparedGroup], units: &str) -> Figure {
    let less_r = |l: &[f64]| Vec::from_iter(result.r.iter().zip(l).map(|(&r, l)| (r, l - r)));
    // Every chart has the same axes, so that groups in different ones can be compared.
    let heights = result
        .samples
        .iter()
        .flat_map(|sample| less_r(&sample.l))
        .map(|(_, height)| height);
    let x = Axis::new("Distance r", [0.0, 2.0 * result.radius], 0.0).of_lengths(units);
    let y = Axis::new("L(r) − r", heights.chain([0.0]), 0.03).of_lengths(units);
    let title = if result.to.is_some() {
        "L to the targets (near if above 0)"
    } else {
        "L (clustered if above 0)"
    };
    let mut chart = Chart::new(title, x, y);
    let stride = result.samples.len().div_ceil(MOST_FAINT_LINES);
    for (group, colour) in groups.iter().zip(COLOURS) {
        for sample in samples_of(result, group).step_by(stride) {
            chart.faint_line(colour, &less_r(&sample.l));
        }
        let spans = less_r(&group.mean)
            .into_iter()
            .zip(&group.se)
            .map(|((r, mean), se)| (r, mean - 2.0 * se, mean + 2.0 * se));
        chart.faint_band(colour, &Vec::from_iter(spans));
    }
    chart.faint_line(INK, &less_r(&result.r));
    let short = shortener(
        result.groups.iter().map(|group| group.name.as_str()),
        36 / groups.len() - 1,
    );
    for (position, (group, colour)) in groups.iter().zip(COLOURS).enumerate() {
        chart.line(
            &short(&group.name),
            colour,
            position == 1,
            &less_r(&group.mean),
        );
    }
    let mut caption = "Each group's mean curve, with a band of two standard errors. Each faint line is one sample.".to_string();
    if stride > 1 {
        caption += &format!(" One in {stride} is shown.");
    }
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}

fn dots(result: &Comparison, groups: &[ComparedGroup], units: &str) -> Figure {
    let of_units = |group: &ComparedGroup| {
        let samples: Vec<&ComparedSample> = samples_of(result, group).collect();
        let index = |own: &[&ComparedSample]| {
            let points: usize = own.iter().map(|own| own.points).sum();
            own.iter()
                .map(|own| own.index * own.points as f64)
                .sum::<f64>()
                / points as f64
        };
        Vec::from_iter(samples.chunk_by(|a, b| a.unit == b.unit).map(index))
    };
    let short = shortener(result.groups.iter().map(|group| group.name.as_str()), 14);
    let x = Axis::named(
        result.by.clone(),
        groups.iter().map(|group| short(&group.name)).collect(),
    );
    let y = Axis::new(
        "Times chance",
        result.groups.iter().flat_map(of_units).chain([1.0]),
        0.08,
    );
    let radius = distance(result.radius, units, 2);
    let mut chart = Chart::new(format!("The {} within {radius}", result.neighbours()), x, y);
    chart.line(
        "Chance",
        INK,
        true,
        &[(-1.0, 1.0), (groups.len() as f64, 1.0)],
    );
    for ((place, group), colour) in (0..).map(f64::from).zip(groups).zip(COLOURS) {
        // The dots are spread sideways, so that equal ones do not hide each other.
        let spread = |(unit, index): (usize, f64)| {
            (
                place + 0.3 * ((unit as f64 + 0.5) / group.units as f64 - 0.5),
                index,
            )
        };
        chart.dots(
            colour,
            &Vec::from_iter(of_units(group).into_iter().enumerate().map(spread)),
        );
    }
    let caption = format!(
        "One dot for each {}. The test is of the whole curves, not of these alone.",
        result.sample[0]
    );
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}

/// The paragraph to paste into a paper.
fn methods(inputs: &Inputs, result: &Comparison, units: &str) -> String {
    let Comparison {
        test, by, sample, ..
    } = result;
    format!(
        "{} K function was estimated with isotropic edge correction in each of {}, up to {}, and averaged within each {}, weighted by the points. The groups of {by} were compared by the studentised permutation test of Hahn (2012), with {} (seed {}) {} {}: {}. {}",
        if result.to.is_some() {
            "The cross"
        } else {
            "Ripley's"
        },
        counted(result.samples.len(), "sample"),
        distance(2.0 * result.radius, units, 3),
        sample[0],
        counted(test.nsim, "shuffle"),
        test.seed,
        if test.paired > 0 {
            "within each"
        } else {
            "among the values of"
        },
        sample[0],
        p_equals(test.p),
        software(inputs)
    )
}
