//! Brings the samples' curves together by unit and by group, and compares the groups.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::hahn::{Design, Summary, studentised};
use super::measured::{STEPS, Sample, distances, first_tested};
use super::result::{CompareOptions, ComparedGroup, ComparedSample, Comparison, Difference};
use crate::analyses::curves::plan::check_rmax;
use crate::base::combinations;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, counted};
use crate::groups::{GroupedStudy, label};
use crate::load::outcome::Outcome;
use crate::load::samples::Samples;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::Verdict;

const MOST_GROUPS: usize = 50;
/// The step of each sample's index.
const HALF_WAY: usize = STEPS / 2 - 1;

impl GroupedStudy {
    /// Tests whether the values of the field `by` differ in the pattern of their samples: in L, or with a
    /// layer as `to` in the cross L. The values of the samples' outermost field are the units.
    ///
    /// ```
    /// use nearstat::{CompareOptions, GroupedStudy, Grouping, StudyOptions, Verdict};
    ///
    /// let mut options = StudyOptions::default();
    /// options.sample = Some("plot".into());
    /// let mut grouping = Grouping::default();
    /// grouping.by = Some("treatment".into());
    /// let study = GroupedStudy::open("testdata/plots.csv", &options, &grouping)?;
    /// assert_eq!(study.compare(&CompareOptions::default())?.result.verdict, Verdict::Different);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn compare(&self, options: &CompareOptions) -> Result<Outcome<Comparison>> {
        let (Some(fields), Some(by)) = (&self.samples, &self.inputs.layers.points.by) else {
            return Err(Error::usage(
                "a comparison needs samples, and groups of them",
                "Name their fields with `sample` and `by`.",
            ));
        };
        combinations::check(Some("compare"), &self.inputs.rules.given())?;
        options.test.check()?;
        check_rmax(options.rmax)?;
        let frame = &self.inputs.frame;
        let (samples, of_samples) = self.usable_samples()?;
        let units = self.units(fields, &samples);
        self.check_groups(&units, &fields.fields[0], &of_samples)?;

        let in_plane = distances(&samples, options.rmax.map(|rmax| rmax / frame.factor()))?;
        let r: Vec<f64> = in_plane.iter().map(|r| r * frame.factor()).collect();
        let in_units = |k: Vec<f64>| Vec::from_iter(k.iter().map(|k| k * frame.factor().powi(2)));
        let k: Vec<Vec<f64>> = samples
            .par_iter()
            .map(|own| own.k(&in_plane).map(in_units))
            .collect::<Result<_>>()?;
        let mean_curve = |own: &Vec<usize>| {
            let points: usize = own.iter().map(|&at| samples[at].points()).sum();
            let at_step = |step: usize| {
                own.iter()
                    .map(|&at| k[at][step] * samples[at].points() as f64)
                    .sum::<f64>()
                    / points as f64
            };
            (0..STEPS).map(at_step).collect()
        };
        let design = Design {
            curves: units.values().map(mean_curve).collect(),
            units: units.keys().map(|&(unit, _)| unit).collect(),
            groups: units.keys().map(|&(_, group)| group).collect(),
            group_count: self.values().len(),
        };
        let summaries = design.summaries(&design.groups);
        let design = design.centred();
        let first_step = first_tested(&samples, &in_plane);
        let test = design.test(
            first_step,
            &Engine::new(&options.test, &self.inputs.progress),
        )?;
        let verdict = Verdict::Different.if_significant(test.p, test.alpha);

        let group = |(group, summary): (usize, &Summary)| {
            let own: Vec<&Vec<usize>> = units
                .iter()
                .filter(|((_, own), _)| *own == group)
                .map(|(_, own)| own)
                .collect();
            ComparedGroup {
                name: label(&self.values()[group]),
                units: own.len(),
                samples: own.iter().map(|own| own.len()).sum(),
                points: own
                    .iter()
                    .copied()
                    .flatten()
                    .map(|&at| samples[at].points())
                    .sum(),
                mean: summary.iter().map(|&[k, _]| l(k)).collect(),
                se: summary
                    .iter()
                    .map(|&[k, variance]| {
                        if k > 0.0 {
                            variance.sqrt() / (2.0 * PI * l(k))
                        } else {
                            0.0
                        }
                    })
                    .collect(),
            }
        };
        let groups: Vec<ComparedGroup> = summaries.iter().enumerate().map(group).collect();
        let sample = |(own, k): (&Sample, &Vec<f64>)| {
            let area = self.members[own.number].area;
            ComparedSample {
                name: fields.name(area),
                unit: label(&fields.keys[area][0]),
                group: label(self.value(own.number)),
                points: own.points(),
                area: own.pattern.window.area() * frame.factor().powi(2),
                index: (l(k[HALF_WAY]) / r[HALF_WAY]).powi(2),
                l: k.iter().copied().map(l).collect(),
            }
        };
        let mut warnings = [self.inputs.layers.warnings.clone(), of_samples].concat();
        warnings.extend(frame.chart_warning("L is measured"));
        if test.undecided {
            warnings.push(match options.test.one_sided_warning(test.nsim, true) {
                Some(too_few_shuffles) => too_few_shuffles,
                None => too_few_units(&fields.fields[0], test.alpha),
            });
        }
        Ok(frame.planar_outcome(Comparison {
            by: by.field.name.clone(),
            sample: fields.fields.clone(),
            to: self.inputs.targets_label(),
            radius: r[HALF_WAY],
            samples: samples.iter().zip(&k).map(sample).collect(),
            difference: widest_difference(&design, &groups, &r, first_step)
                .filter(|_| verdict == Verdict::Different),
            r,
            groups,
            test,
            verdict,
            warnings,
        }))
    }

    /// The positions of the `samples` of each unit in each group.
    fn units(&self, fields: &Samples, samples: &[Sample]) -> Units {
        let mut units = Units::new();
        let (mut unit, mut last) = (0, None);
        for (position, sample) in samples.iter().enumerate() {
            let member = self.members[sample.number];
            // The samples are in the order of their outermost field.
            let key = Some(&fields.keys[member.area][0]);
            unit += usize::from(key != std::mem::replace(&mut last, key));
            units
                .entry((unit, member.class))
                .or_default()
                .push(position);
        }
        units
    }

    fn check_groups(&self, units: &Units, field: &str, warnings: &[Warning]) -> Result<()> {
        let groups = self.values().len();
        if !(2..=MOST_GROUPS).contains(&groups) {
            let cause = format!(
                "a comparison needs 2 to {MOST_GROUPS} groups, and the field of `by` has {}",
                counted(groups, "value")
            );
            return Err(Error::input(cause, "Check that field, and any `filter`."));
        }
        for (group, value) in self.values().iter().enumerate() {
            let own = units.keys().filter(|&&(_, own)| own == group).count();
            if own < 2 {
                let cause = format!(
                    "each group needs samples from two or more values of {field}, and '{}' has {}",
                    label(value),
                    count(own)
                );
                let failures = warnings
                    .iter()
                    .find(|warning| warning.code == WarningCode::GroupsFailed);
                let remedy = failures.map_or(
                    "One cannot show how much they vary among themselves. Add samples, or leave that group out with `filter`.",
                    |warning| &warning.message,
                );
                return Err(self.inputs.layers.points.layer.blame(Error::new(
                    ErrorKind::TooFewPoints,
                    cause,
                    remedy,
                )));
            }
        }
        Ok(())
    }
}

/// By the unit and the group.
type Units = BTreeMap<(usize, usize), Vec<usize>>;

fn l(k: f64) -> f64 {
    (k / PI).sqrt()
}

fn too_few_units(field: &str, alpha: f64) -> Warning {
    let message = format!(
        "With so few values of {field}, p cannot fall below alpha = {alpha}, however much the groups differ. At 0.05 it takes four in each of two groups, or six that are in both."
    );
    Warning::new(WarningCode::SmallSample, message)
}

fn widest_difference(
    design: &Design,
    groups: &[ComparedGroup],
    r: &[f64],
    first_step: usize,
) -> Option<Difference> {
    let summaries = design.summaries(&design.groups);
    let scores = |[a, b]: [usize; 2]| Vec::from_iter(studentised(&summaries[a], &summaries[b]));
    let twos = (0..groups.len()).flat_map(|a| (0..groups.len()).map(move |b| [a, b]));
    let steps = twos.flat_map(|two| {
        scores(two)
            .into_iter()
            .enumerate()
            .skip(first_step)
            .map(move |(step, t)| (t, two, step))
    });
    let (_, two, step) = steps.max_by(|a, b| a.0.total_cmp(&b.0))?;
    let scores = scores(two);
    let is_wide = |&other: &usize| scores[other] >= 2.0;
    Some(Difference {
        higher: groups[two[0]].name.clone(),
        lower: groups[two[1]].name.clone(),
        radius: r[step],
        indices: two.map(|group| (groups[group].mean[step] / r[step]).powi(2)),
        from: r[(first_step..step)
            .rev()
            .take_while(is_wide)
            .last()
            .unwrap_or(step)],
        to: r[(step..r.len()).take_while(is_wide).last().unwrap_or(step)],
    })
}
