//! The further work behind a report: curves, and the same test under other choices.

use std::sync::Arc;

use geo::{Coord, CoordsIter};

use super::result::Analysis;
use crate::analyses::curves::result::{CurveOptions, Curves, Function};
use crate::base::error::Result;
use crate::distance::neighbours::Neighbours;
use crate::geometry::window::estimate::Estimate;
use crate::groups::tested::Tested;
use crate::load::study::Study;
use crate::stats::hypothesis::{LARGE, TestOptions};
use crate::stats::nearest::explained::Example;
use crate::stats::pattern::selection::Coincident;
use crate::stats::pattern::{Pattern, StudyArea};

/// The rough number of steps that the curves of a report may take by default.
const CURVE_BUDGET: f64 = 3e8;
/// The points in the largest circle of its L, whose pairs are most of the work.
const REACH: f64 = 50.0;

/// A choice that the analyst could have made otherwise.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Choice {
    Coincident(Coincident),
    Window(Estimate),
    NoBaseline,
}

/// The analysis under another choice.
pub(crate) struct Variant {
    pub choice: Choice,
    pub analysis: Result<Analysis>,
}

/// Everything that the report shows beyond the analysis itself.
pub(crate) struct ReportExtras {
    /// In the unit of the plane. The rest is in that of the results.
    pub neighbours: Arc<Neighbours>,
    pub curves: Result<Curves>,
    pub variants: Vec<Variant>,
    /// With a baseline, a few of the patterns that it gave.
    pub examples: Vec<Example>,
}

impl Study {
    pub(crate) fn report_extras(&self, analysis: &Analysis) -> Result<ReportExtras> {
        let options = analysis.test.options();
        let layer = &self.inputs.layers.points;
        let points = self
            .inputs
            .project(layer.originals()?.coords.clone(), layer)?;
        let mut variants = Vec::new();
        let mut last: Option<Pattern> = None;
        for choice in self.other_choices(analysis) {
            let analysis = self.pattern_under(choice, &points).and_then(|pattern| {
                for other in last.iter().chain([&self.pattern]) {
                    pattern.share_neighbours(other);
                }
                let mut analysis = last.insert(pattern).analyze(&options)?;
                analysis.rescale(self.inputs.frame.factor());
                Ok(analysis)
            });
            variants.push(Variant { choice, analysis });
        }
        let curves = self.bounded_curves(&options);
        // A cancellation must not pass for a variant that was not possible.
        self.inputs.progress.check()?;
        Ok(ReportExtras {
            neighbours: self.pattern.find_neighbours(analysis.orders.len())?,
            curves,
            variants,
            examples: if self.pattern.baseline.is_some() && self.pattern.selection.counts.is_none()
            {
                self.pattern.examples(None, options.seed)?
            } else {
                Vec::new()
            },
        })
    }

    fn other_choices(&self, analysis: &Analysis) -> Vec<Choice> {
        let mut choices = Vec::new();
        // The other choices would test the distances, which say nothing of such counts.
        if self.pattern.selection.counts.is_some() {
            return choices;
        }
        if analysis.points.coincident > 0 && !self.pattern.is_pooled() {
            choices.push(Choice::Coincident(Coincident::Merge));
        }
        if analysis.points.merged > 0 {
            choices.push(Choice::Coincident(Coincident::Keep));
        }
        let own = self
            .pattern
            .estimated
            .as_ref()
            .map(|estimated| estimated.method);
        // The other choices are all those of an area.
        if self.pattern.is_on_network() {
            return choices;
        }
        if self.pattern.baseline.is_some() {
            choices.push(Choice::NoBaseline);
        }
        // On a world map these are shapes that no other program would draw.
        if self.pattern.space().world().is_some() {
            return choices;
        }
        for estimate in [Estimate::Bbox, Estimate::Hull] {
            if Some(estimate) != own {
                choices.push(Choice::Window(estimate));
            }
        }
        choices
    }

    fn pattern_under(&self, choice: Choice, points: &[Coord]) -> Result<Pattern> {
        let mut rules = self.pattern.rules.clone();
        let mut area = self.area();
        match choice {
            Choice::Coincident(coincident) => rules.coincident = coincident,
            Choice::NoBaseline => rules.baseline = None,
            Choice::Window(estimate) => {
                area = estimate.into();
                rules.buffer = 0.0;
                rules.guard = None;
            }
        }
        self.inputs.pattern_under(rules, points.to_vec(), area)
    }

    fn area(&self) -> StudyArea {
        match &self.pattern.estimated {
            Some(estimated) => estimated.method.into(),
            None => self.pattern.window().into(),
        }
    }

    /// G, F, J, L and pcf with bounded effort. A large pattern is thinned at random, which leaves a
    /// random pattern random and does not change L.
    fn bounded_curves(&self, options: &TestOptions) -> Result<Curves> {
        self.pattern.refuse_large_counts()?;
        let thinned;
        let mut pattern = &self.pattern;
        if pattern.points().len() > LARGE {
            let points = pattern.thinned(LARGE, options.seed);
            thinned = self
                .inputs
                .pattern_under(pattern.rules.clone(), points, self.area())?;
            pattern = &thinned;
        }
        let nsim = options
            .nsim
            .unwrap_or_else(|| affordable_simulations(pattern, options.alpha));
        let mut functions = vec![Function::G, Function::F, Function::J];
        // Pairs are measured in the plane, which may be only a rough chart.
        if pattern.is_on_network() {
            functions = vec![Function::G, Function::K];
        } else if !self.inputs.frame.is_rough_chart() {
            functions.extend([Function::L, Function::Pcf]);
        }
        let mut curves = pattern.curves_as_far_as(
            REACH,
            &CurveOptions {
                functions,
                test: TestOptions {
                    nsim: Some(nsim),
                    ..*options
                },
                ..CurveOptions::default()
            },
        )?;
        curves.rescale(self.inputs.frame.factor());
        Ok(curves)
    }
}

fn affordable_simulations(pattern: &Pattern, alpha: f64) -> usize {
    let n = pattern.points().len() as f64;
    let vertices = pattern.window.polygons().coords_count() as f64;
    // Each point costs a hundred steps, for its pairs and for G, and looks at the edges within reach.
    let mut steps = 3e4 + 100.0 * n + vertices * (n / 4.0).min(128.0);
    if let Some(network) = pattern.space().network() {
        // Each edge is then within reach of some tens of points.
        steps += 300.0 * (network.edges.len() as f64 + n);
    }
    let affordable = [999, 199, 99]
        .into_iter()
        .find(|&nsim| nsim as f64 * steps <= CURVE_BUDGET);
    let needed = (1.0 / alpha).ceil().min(999.0) as usize;
    affordable.unwrap_or(39).max(needed)
}
