//! The curves of each group, zone or sample, and of the samples together.

use rayon::prelude::*;
use serde::Serialize;

use super::pooled::Pool;
use super::result::{CurveOptions, Curves, Envelope};
use super::run::FEWER_SIMULATIONS;
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::groups::results::{Group, adjusted, summarise};
use crate::groups::{GroupedStudy, label};
use crate::load::outcome::{Named, Outcome};
use crate::stats::engine::Engine;
use crate::stats::hypothesis::{Verdict, least_p};
use crate::stats::pattern::selection::Coincident;

/// Groups whose simulated curves are held at one time.
const AT_ONCE: usize = 16;

/// The result of [`GroupedStudy::curves`].
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct CurveGroups {
    /// In order of their zones or samples, and within each in order of their values. A group's p is the
    /// least of its curves', times their number. Their simulated curves are not kept.
    pub groups: Vec<Group<Curves>>,
    /// The caveats on all groups together.
    pub warnings: Vec<Warning>,
    /// The layers of targets, controls or people of which each group had only the features with its own value.
    pub divided: Vec<String>,
    /// With samples, the mean of their curves, weighted by their points.
    pub pooled: Option<Curves>,
    /// If their points are divided too, the same for each value in its place.
    pub pooled_by: Vec<Named<Curves>>,
}

impl GroupedStudy {
    /// As [`Study::curves`](crate::Study::curves), for each group.
    pub fn curves(&self, options: &CurveOptions) -> Result<Outcome<CurveGroups>> {
        options.test.check()?;
        self.inputs.refuse_large_counts_of_targets()?;
        let mut in_plane = options.in_plane(&self.inputs);
        if self.samples.is_some() {
            self.make_alike(&mut in_plane)?;
        }
        let (results, mut pooled) = self.curves_of_each(self.inputs.rules.coincident, &in_plane)?;
        let codes = results
            .iter()
            .flatten()
            .flat_map(|own| &own.warnings)
            .map(|warning| warning.code);
        if !options.pointwise
            && pooled.iter().flatten().any(Curves::show_clustering)
            && self.doubts_repeats(codes)
        {
            let (_, merged) = self.curves_of_each(Coincident::Merge, &in_plane)?;
            for (own, merged) in pooled.iter_mut().zip(merged) {
                let merged = merged.map_or(Vec::new(), |merged| merged.curves);
                own.iter_mut()
                    .for_each(|own| own.keep_clustering_that_holds_in(&merged));
            }
        }

        let named = |(number, result): (usize, Result<Curves>)| {
            let n = result
                .as_ref()
                .map_or(self.size(number), |curves| curves.points.used);
            self.named(
                number,
                n,
                result.map(|curves| curves.in_units(&self.inputs, options)),
            )
        };
        let mut groups: Vec<_> = results.into_iter().enumerate().map(named).collect();
        let mut warnings = [
            self.inputs.layers.warnings.clone(),
            summarise(&groups, |own| &own.warnings),
        ]
        .concat();
        warnings.extend(adjust(&mut groups, options.test.alpha));
        let mut pooled_by: Vec<Named<Curves>> = (pooled.into_iter().zip(self.values()))
            .filter_map(|(own, value)| {
                Some(Named::new(
                    label(value),
                    Ok(own?.in_units(&self.inputs, options).result),
                ))
            })
            .collect();
        let pooled = pooled_by
            .pop_if(|_| !self.has_classes())
            .and_then(|all| all.result);
        Ok(self.inputs.frame.outcome(CurveGroups {
            groups,
            warnings,
            divided: self.divided_layers(),
            pooled,
            pooled_by,
        }))
    }

    /// Samples can be pooled only with the same distances and number of simulations. They take the distances
    /// that suit one of middling size.
    fn make_alike(&self, options: &mut CurveOptions) -> Result<()> {
        let engine = Engine::new(&options.test, &self.inputs.progress);
        let nsim = engine
            .fewer_for(self.points.len(), 2 * FEWER_SIMULATIONS + 1)
            .first;
        let mut numbers: Vec<usize> = (0..self.rows.len()).collect();
        numbers.sort_by_key(|&number| self.size(number));
        numbers.rotate_left(self.rows.len() / 2);
        options.test.nsim = Some(nsim.min(1));
        let tried = |&number: &usize| self.curves_of(number, self.inputs.rules.coincident, options);
        let example = numbers
            .iter()
            .map(tried)
            .find(Result::is_ok)
            .or_else(|| numbers.first().map(tried));
        options.r = example.transpose()?.map_or(Vec::new(), |curves| curves.r);
        options.test.nsim = Some(nsim);
        Ok(())
    }

    fn curves_of(
        &self,
        number: usize,
        coincident: Coincident,
        options: &CurveOptions,
    ) -> Result<Curves> {
        let pattern = self.pattern_where(coincident, number, 1)?.pattern;
        let options = CurveOptions {
            test: self.options_of(number, &options.test),
            ..options.clone()
        };
        let mut curves = match self.inputs.layers.to {
            Some(_) => pattern.curves_to(&self.targets_of(number)?, &options)?,
            None => pattern.curves(&options)?,
        };
        self.complete(
            number,
            (&mut curves.points, &mut curves.window, &mut curves.warnings),
        );
        Ok(curves)
    }

    /// The curves of each group, and with samples the pooled ones of each value.
    fn curves_of_each(
        &self,
        coincident: Coincident,
        options: &CurveOptions,
    ) -> Result<EachAndPooled> {
        let task = self
            .inputs
            .progress
            .start("Analysing groups", self.rows.len());
        let mut pools = vec![Pool::default(); self.values().len()];
        let mut results = Vec::new();
        for numbers in Vec::from_iter(0..self.rows.len()).chunks(AT_ONCE) {
            let some: Vec<_> = numbers
                .par_iter()
                .map(|&number| self.curves_of(number, coincident, options))
                .collect();
            task.advance(numbers.len())?;
            for (&number, mut result) in numbers.iter().zip(some) {
                if let Ok(curves) = &mut result {
                    if self.samples.is_some() {
                        pools[self.members[number].class].add(curves);
                    }
                    for envelope in curves
                        .curves
                        .iter_mut()
                        .flat_map(|curve| &mut curve.envelope)
                    {
                        envelope.simulated = Vec::new();
                    }
                }
                results.push(result);
            }
        }
        let engine = Engine::new(&options.test, &self.inputs.progress);
        Ok((
            results,
            pools
                .into_iter()
                .map(|pool| pool.finish(&engine, options.pointwise))
                .collect(),
        ))
    }
}

type EachAndPooled = (Vec<Result<Curves>>, Vec<Option<Curves>>);

/// The envelope with the least p, and that p times the number of envelopes.
fn strongest(curves: &Curves) -> Option<(&Envelope, f64)> {
    let envelopes = curves.curves.iter().flat_map(|curve| &curve.envelope);
    let tested: Vec<(&Envelope, f64)> = envelopes.filter_map(|own| Some((own, own.p?))).collect();
    let &(envelope, p) = tested.iter().min_by(|a, b| a.1.total_cmp(&b.1))?;
    Some((envelope, (p * tested.len() as f64).min(1.0)))
}

/// Gives each group its adjusted p and verdict, and warns if the simulations were too few for some.
fn adjust(groups: &mut [Group<Curves>], alpha: f64) -> Option<Warning> {
    let all = adjusted(groups, |curves| Some(strongest(curves)?.1));
    for (group, p) in groups.iter_mut().zip(all) {
        let found = group
            .result()
            .and_then(|curves| Some((curves.nsim, strongest(curves)?.0)));
        let Some(((nsim, envelope), p)) = found.zip(p) else {
            continue;
        };
        let verdict = envelope
            .departures
            .first()
            .map_or(Verdict::Random, |first| {
                first.verdict.if_significant(p, alpha)
            });
        group.undecided_adjusted = verdict == Verdict::Random && envelope.p <= Some(least_p(nsim));
        (group.p_adjusted, group.verdict_adjusted) = (Some(p), Some(verdict));
    }
    let undecided = groups
        .iter()
        .filter(|group| group.undecided_adjusted)
        .count();
    let message = format!(
        "Among so many tests, the simulations are too few to decide for {}. Give a larger `nsim`, or fewer `functions`.",
        counted(undecided, "group")
    );
    (undecided > 0).then(|| Warning::new(WarningCode::TooFewSimulations, message))
}
