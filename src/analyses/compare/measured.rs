//! Ripley's K of each sample, at distances that suit them all.

use std::f64::consts::PI;

use geo::Coord;
use rayon::prelude::*;

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::Warning;
use crate::distance::targets::Targets;
use crate::groups::GroupedStudy;
use crate::groups::results::summarise;
use crate::stats::functions::ripley_k::{self, Pairs};
use crate::stats::pattern::Pattern;
use crate::stats::sites::Sites;
use crate::stats::summary::quantile;

pub(super) const STEPS: usize = 50;
/// The neighbours within the largest distance, unless that is given.
const REACH: f64 = 50.0;

pub(super) struct Sample {
    /// Its number among the groups of the study.
    pub number: usize,
    pub pattern: Pattern,
    /// The targets, and those of them that are in the window.
    targets: Option<(Targets, Vec<Coord>)>,
    warnings: Vec<Warning>,
}

impl Sample {
    pub(super) fn points(&self) -> usize {
        self.pattern.points().len()
    }

    /// The points at which pairs can end, in each unit of area.
    fn intensity(&self) -> f64 {
        let ends = self
            .targets
            .as_ref()
            .map_or(self.points(), |(_, ends)| ends.len());
        ends as f64 / self.pattern.window.area()
    }

    pub(super) fn k(&self, r: &[f64]) -> Result<Vec<f64>> {
        let pairs = Pairs {
            points: self.pattern.points(),
            guarded: None,
            targets: self.targets.as_ref().map(|(_, ends)| &ends[..]),
            shared: self
                .targets
                .as_ref()
                .map(|(targets, _)| targets.shared_places()),
            with_correlation: false,
            table: None,
        };
        let k =
            ripley_k::estimate(pairs, &self.pattern.window, r, &self.pattern.progress)?.isotropic;
        Ok(k.into_iter().map(|k| k.max(0.0)).collect())
    }
}

impl GroupedStudy {
    /// Those that can give a curve, and the warnings of all.
    pub(super) fn usable_samples(&self) -> Result<(Vec<Sample>, Vec<Warning>)> {
        self.inputs.refuse_large_counts_of_targets()?;
        let all: Vec<Result<Sample>> = (0..self.rows.len())
            .into_par_iter()
            .map(|number| self.sample(number))
            .collect();
        if let Some(Err(first)) = all.first().filter(|_| all.iter().all(Result::is_err)) {
            return Err(first.clone());
        }
        let named = |(number, sample)| {
            self.named(
                number,
                0,
                Result::map(sample, |own| self.inputs.frame.outcome(own)),
            )
        };
        let groups: Vec<_> = all.into_iter().enumerate().map(named).collect();
        let warnings = summarise(&groups, |own: &Sample| &own.warnings);
        let usable = groups
            .into_iter()
            .filter_map(|group| Some(group.analysis.result?.result));
        Ok((usable.collect(), warnings))
    }

    fn sample(&self, number: usize) -> Result<Sample> {
        let pattern = self.pattern(number, 1)?.pattern;
        pattern.refuse_large_counts()?;
        let mut targets = None;
        if self.inputs.layers.to.is_some() {
            let all = self.targets_of(number)?;
            let mut ends = all.points().ok_or_else(|| {
                Error::input(
                    "the comparison needs targets that are points",
                    "Add `centroids`, or use the command near with `sample`.",
                )
            })?;
            ends.retain(|&p| pattern.window.contains(p));
            if ends.is_empty() {
                return Err(Error::new(
                    ErrorKind::TooFewPoints,
                    "no target is in the window",
                    "Check the `window` and the layer of `to`.",
                ));
            }
            targets = Some((all, ends));
        }
        let coincident = Sites::of(pattern.points().to_vec()).repeats();
        let warnings = pattern.warnings(coincident, None);
        Ok(Sample {
            number,
            pattern,
            targets,
            warnings,
        })
    }
}

/// Equal steps up to `rmax`, or as far as suits the smaller samples. They leave out 0.
pub(super) fn distances(samples: &[Sample], rmax: Option<f64>) -> Result<Vec<f64>> {
    if rmax.is_some_and(|rmax| {
        samples
            .iter()
            .all(|own| own.pattern.window.bounds().diagonal() < rmax)
    }) {
        return Err(Error::usage(
            "`rmax` is longer than any sample",
            "Check its unit. A fifth of a sample's width is usual.",
        ));
    }
    let reach = |own: &Sample| {
        (REACH / PI / own.intensity())
            .sqrt()
            .min(own.pattern.window.area().sqrt() / 5.0)
    };
    let rmax =
        rmax.unwrap_or_else(|| quantile(&mut Vec::from_iter(samples.iter().map(reach)), 0.25));
    Ok((1..=STEPS)
        .map(|step| rmax * step as f64 / STEPS as f64)
        .collect())
}

/// The first step at which chance would give most samples a pair. Before it a sparse group has none at all,
/// and would seem to differ from a dense one.
pub(super) fn first_tested(samples: &[Sample], r: &[f64]) -> usize {
    let of_one_pair = |own: &Sample| (2.0 / (PI * own.intensity() * own.points() as f64)).sqrt();
    let least = quantile(&mut Vec::from_iter(samples.iter().map(of_one_pair)), 0.75);
    r.partition_point(|&r| r < least).min(r.len() - 1)
}
