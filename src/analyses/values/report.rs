//! The reports of `values`.

use super::result::Values;
use super::study::ValueStudy;
use super::{groups, text};
use crate::base::error::Result;
use crate::base::words::counted;
use crate::groups::results::{Group, Groups};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::render::facts::{Fact, Medium};
use crate::render::html::brief::Content;
use crate::render::html::figures::{Figure, scores_figure};
use crate::render::html::methods::software;
use crate::render::prose::{self, p_equals};
use crate::render::svg::canvas::Scale;
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::{BLUE, GREY, INK};
use crate::render::table::Table;

/// The groups whose curves are drawn.
const MOST_CURVES: usize = 12;

impl ValueStudy {
    /// As [`Study::report`](crate::Study::report): maps of the values and their patches, and the mark correlation.
    pub fn report(&self, outcome: &Outcome<Values>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let test = &result.test;
        let mut figures = vec![curve("The products of close values", result, units)];
        figures.extend(
            (test.scales.len() > 1).then(|| scores_figure(test.statistic, &test.scales, units)),
        );
        let content = Content {
            verdict: text::likeness(result, units),
            evidence: outcome.spelling.apply(&text::more(result)),
            facts: text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            maps: self.maps(&[result], Scale::of(&self.inputs.frame, units)),
            heading: "At what distances",
            table: Table::default(),
            figures,
            methods: self.methods(&[result]),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, test.seed)?,
            units,
        )
    }

    /// The same for groups, with their table.
    pub fn groups_report(
        &self,
        outcome: &Outcome<Groups<Values>>,
        command: &str,
    ) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let results = Vec::from_iter(result.groups.iter().filter_map(Group::result));
        let figure =
            |group: &Group<Values>| Some(curve(&group.analysis.name, group.result()?, units));
        let content = Content {
            verdict: groups::headline(&result.groups),
            evidence: format!(
                "Each group's {} is compared only with that of its own points.",
                self.field
            ),
            facts: vec![Fact::new("CRS", prose::crs(&outcome.crs))],
            warnings: &result.warnings,
            maps: self.maps(&results, Scale::of(&self.inputs.frame, units)),
            heading: "The groups",
            table: groups::table(&result.groups),
            figures: result
                .groups
                .iter()
                .filter_map(figure)
                .take(MOST_CURVES)
                .collect(),
            methods: self.methods(&results)
                + " P-values were adjusted over the groups in the same way.",
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.seed)?,
            units,
        )
    }

    /// The paragraph to paste into a paper.
    fn methods(&self, results: &[&Values]) -> String {
        let Some(Values { test, samples, .. }) = results.first() else {
            return software(&self.inputs);
        };
        let [_, definition] = test.statistic.words().unwrap_or_default();
        format!(
            "The {} of {} was compared with {}{} (seed {}, two-sided, α = {}). {definition}, and the most extreme standardised value over k was ranked. Crowding was the rank correlation with the nearness of the nearest neighbour, corrected for autocorrelation (Clifford et al. 1989). The cumulative mark correlation has a global envelope (Myllymäki et al. 2017). Patches were found from the ranks of each point's 8 nearest neighbours, with control of the false discovery rate (Benjamini and Hochberg 1995). {}",
            self.field,
            counted(results.iter().map(|own| own.points.used).sum(), "point"),
            counted(test.nsim, "shuffle"),
            if samples.is_some() {
                " within the samples"
            } else {
                ""
            },
            test.seed,
            test.alpha,
            software(&self.inputs)
        )
    }
}

fn curve(title: &str, result: &Values, units: &str) -> Figure {
    let at = |curve: &[Option<f64>], step: usize| curve[step].unwrap_or(f64::NAN);
    let steps = || result.r.iter().copied().enumerate();
    let observed = Vec::from_iter(steps().map(|(step, r)| (r, at(&result.mark_correlation, step))));
    let band = Vec::from_iter(steps().map(|(step, r)| {
        (
            r,
            at(&result.envelope.lo, step),
            at(&result.envelope.hi, step),
        )
    }));
    // At the shortest distances a few pairs make the band swing widely.
    let settled = band[band.len() / 10..]
        .iter()
        .flat_map(|span| [span.1, span.2]);
    let heights = observed
        .iter()
        .map(|point| point.1)
        .chain(settled)
        .chain([1.0]);
    let mut chart = Chart::new(
        title,
        Axis::new("Pairs within", result.r.iter().copied().chain([0.0]), 0.0).of_lengths(units),
        Axis::new("Mark correlation", heights, 0.08),
    );
    chart.band("Shuffles", GREY, &band);
    chart.line(
        "Chance",
        INK,
        true,
        &[(0.0, 1.0), (result.r[result.r.len() - 1], 1.0)],
    );
    chart.line("Observed", BLUE, false, &observed);
    if observed.len() < 20 {
        chart.dots(BLUE, &observed);
    }
    let caption = format!(
        "Above the band, pairs so close have high or like values. Below it, they have low or unlike ones. For the whole curve, {}.",
        p_equals(result.envelope.p)
    );
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}
