//! The analysis of each group or zone, and the files that it writes.

use rayon::prelude::*;

use super::habitat::covariate_columns;
use super::result::Analysis;
use super::text::{analysis_columns, wider_columns};
use crate::analyses::annotate::annotations::Annotations;
use crate::analyses::annotate::layer::stage_point_layers;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::crs::geodetic::Compass;
use crate::groups::tested::{Common, Tested};
use crate::groups::{GroupPattern, GroupedStudy};
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::frame::Frame;
use crate::load::inputs::{Inputs, StudyFacts};
use crate::load::outcome::Outcome;
use crate::render::csv::{Column, columns};
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::StudyArea;
use crate::stats::pattern::selection::check_orders;
use crate::stats::rescale::multiply;
use crate::stats::wider::Wider;

/// The result of one group: of [`GroupedStudy::analyze`], unless another is named.
pub type Group<T = Analysis> = crate::groups::results::Group<T>;

/// The results of all groups: of [`GroupedStudy::analyze`], unless another is named.
pub type Groups<T = Analysis> = crate::groups::results::Groups<T>;

impl GroupedStudy {
    /// Analyses the groups in parallel. Each gets the same seed, so its result is the one that it
    /// would have alone, unless the adjustment needs more simulations or it is a sample. A group that cannot be analysed fails without stopping the others.
    pub fn analyze(&self, options: &TestOptions) -> Result<Outcome<Groups>> {
        self.analyze_orders(1, options)
    }

    /// As [`GroupedStudy::analyze`], with the index of each neighbour order from 1 to `k` as well.
    pub fn analyze_orders(&self, k: usize, options: &TestOptions) -> Result<Outcome<Groups>> {
        check_orders(k, self.points.len(), usize::MAX)?;
        self.test_each(
            &|_, pattern, level, options| pattern.analyze_down_to(level, k, options),
            k,
            options,
        )
    }

    /// As [`Study::write`](crate::Study::write), with each point's neighbours within its group, and `zones_output`.
    pub fn write(&self, outcome: &Outcome<Groups>, outputs: &Outputs) -> Result<Vec<Warning>> {
        self.check_own(outcome)?;
        let possible = [Output::Layer, Output::Links, Output::Zones, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, true)?;
        let mut staged = Vec::new();
        if targets.has_point_layers() {
            staged =
                stage_point_layers(&self.inputs, &self.annotations(&outcome.result)?, &targets)?;
        }
        if let Some(target) = targets.get(Output::Zones) {
            staged.push(crate::groups::layer::stage(self, &outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// As [`Study::report`](crate::Study::report): the groups ranked, with a map of any zones.
    pub fn report(&self, outcome: &Outcome<Groups>, command: &str) -> Result<String> {
        crate::groups::report::page(self, outcome, command)
    }

    /// Each point's neighbours within its group, for the groups that have a result.
    pub(crate) fn annotations(&self, results: &Groups) -> Result<Annotations> {
        const AT_ONCE: usize = 64;
        let k = results.k;
        let mut annotations = Annotations::new(self.points.len(), k, true);
        self.mark_inside(&mut annotations);
        let numbers: Vec<usize> = (0..self.rows.len())
            .filter(|&number| results.groups[number].result().is_some())
            .collect();
        for numbers in numbers.chunks(AT_ONCE) {
            let found = numbers.par_iter().map(|&number| {
                let group = self.pattern(number, k)?;
                Ok((group.pattern.find_neighbours(k)?, group))
            });
            for (neighbours, GroupPattern { pattern, rows }) in found.collect::<Result<Vec<_>>>()? {
                annotations
                    .record_neighbours(&pattern.selection, &neighbours, |row| rows[row as usize]);
                annotations.record_places(&pattern, |row| rows[row as usize]);
            }
        }
        Ok(annotations)
    }

    /// The points of a group that failed are inside the window all the same.
    fn mark_inside(&self, annotations: &mut Annotations) {
        for (member, rows) in self.members.iter().zip(&self.rows) {
            let Ok(StudyArea::Known(window)) = &self.areas[member.area] else {
                continue;
            };
            for &row in rows {
                annotations.places[row as usize].in_window |=
                    window.contains(self.points[row as usize]);
            }
        }
    }
}

impl Tested for Analysis {
    const INDEX: &str = "R is the observed distance between neighbours over the one that chance would give: below 1 is towards clustering, above 1 towards even spacing. A second test asks whether the points are uneven at wider scales.";
    const RANKING: &str = "From the most clustered to the most even";

    fn common(&self) -> Common<'_> {
        Common {
            points: &self.points,
            test: &self.test,
            wider: self.wider.as_ref(),
            verdict: self.verdict,
            undecided: self.is_undecided(),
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
        if let Some(wider) = &mut self.wider {
            wider.rescale(factor);
        }
        self.intensity /= factor * factor;
        if let Some(baseline) = &mut self.baseline {
            baseline.rescale(factor);
        }
        self.distances.rescale(factor);
        self.covariates
            .iter_mut()
            .for_each(|own| own.rescale(factor));
        let indices = &mut self.clark_evans;
        let corrected = [&mut indices.donnelly, &mut indices.cdf, &mut indices.guard];
        for test in corrected.into_iter().flatten().chain([&mut indices.none]) {
            multiply(
                [&mut test.observed, &mut test.expected, &mut test.se],
                factor,
            );
        }
        for order in &mut self.orders {
            multiply([&mut order.observed, &mut order.expected], factor);
        }
    }

    fn orient(&mut self, frame: &Frame) -> Result<()> {
        if let Some(Wider {
            bearing: Some(bearing),
            way,
            ..
        }) = &mut self.wider
        {
            let crs = frame.plane().map(|plane| &plane.crs);
            let compass = Compass::new(crs)?;
            let places = compass.places(way, crs)?;
            // The centre of a square at the rim of a world map may be off the Earth.
            let true_bearing = compass.bearing(places[0], places[1]);
            if true_bearing.is_finite() {
                *bearing = true_bearing;
            }
        }
        Ok(())
    }

    fn last_columns(results: &[&Self]) -> Vec<Column> {
        let covariates = results.iter().map(|result| result.covariates.len()).max();
        [
            wider_columns(),
            columns("", "", &["wider_p_adjusted"]),
            covariate_columns(covariates.unwrap_or(0)),
        ]
        .concat()
    }

    fn columns(results: &[&Self]) -> Vec<Column> {
        let orders = results.iter().map(|result| result.orders.len()).max();
        analysis_columns(orders.unwrap_or(1))
    }

    fn statistic(inputs: &Inputs) -> String {
        if inputs.frame.network.is_some() {
            return "Spatial pattern was assessed with the mean distance to the nearest neighbour along a network.".into();
        }
        "Spatial pattern was assessed with the nearest-neighbour index R of Clark and Evans (1954)."
            .into()
    }

    fn uncorrected_index(&self) -> Option<f64> {
        Some(self.clark_evans.none.index).filter(|_| !self.clark_evans.is_absent())
    }
}
