//! The hot spots of each value of a field, as of several diseases.

use super::layer::stage_layers;
use super::names::Names;
use super::result::{HotSpots, ScanOptions};
use super::sequence::SIMULATIONS_FOR_LARGE;
use super::study::{Scanned, Subject};
use super::text;
use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::base::words::{agree, count, counted, listed};
use crate::base::{combinations, limits};
use crate::groups::results::{Group, Groups, adjusted};
use crate::groups::text::respell_each;
use crate::groups::{GroupedStudy, label};
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, columns, sheet_of};
use crate::render::facts::Medium;
use crate::render::finding::Finding;
use crate::render::prose::p_equals;
use crate::render::text::{fact_lines, wrap};
use crate::stats::hypothesis::{DEFAULT_SIMULATIONS, Verdict, least_p};

pub(super) const ADJUSTMENT: &str = "A group's hot spots are listed only if the p of its strongest circle stays below alpha after the Benjamini-Hochberg adjustment for multiple tests.";

impl GroupedStudy {
    /// As [`Study::hot_spots`](crate::Study::hot_spots), for each value of the field `by`. A group lists its
    /// hot spots only if its strongest circle is significant among so many groups.
    ///
    /// ```
    /// use nearstat::{GroupedStudy, Grouping, ScanOptions, StudyOptions};
    ///
    /// let mut grouping = Grouping::default();
    /// grouping.by = Some("kind".into());
    /// let study = GroupedStudy::open("testdata/burglaries.csv", &StudyOptions::default(), &grouping)?;
    /// let mut options = ScanOptions::default();
    /// options.test.nsim = Some(99);
    /// for group in study.hot_spots(&options)?.result.groups {
    ///     assert!(group.p_adjusted.unwrap() >= group.result().unwrap().strongest.unwrap().p);
    /// }
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn hot_spots(&self, options: &ScanOptions) -> Result<Outcome<Groups<HotSpots>>> {
        let own = combinations::given([
            ("zones", !self.zones.is_empty()),
            ("per", self.per.is_some()),
            ("sample", self.samples.is_some()),
        ]);
        combinations::check(Some("hotspots"), &own)?;
        options.check(&self.inputs.rules, self.inputs.frame.time.is_some())?;
        let mut options = *options;
        // One group alone must be able to pass the adjustment.
        let needed = (2.0 * self.rows.len() as f64 / options.test.alpha) as usize;
        if options.test.nsim.is_none() && needed > SIMULATIONS_FOR_LARGE {
            options.test.nsim = Some(needed.clamp(DEFAULT_SIMULATIONS, limits::SIMULATIONS));
        }
        let names = Names::of(&self.inputs)?;
        let mut groups = Vec::new();
        for number in 0..self.rows.len() {
            let mut outcome = self.pattern(number, 1).and_then(|own| {
                let name = label(self.value(number));
                let subject = Subject {
                    inputs: &self.inputs,
                    pattern: &own.pattern,
                    group: Some((&name, &own.rows)),
                };
                subject.hot_spots(&options, &names)
            });
            self.inputs.progress.check()?;
            let n = outcome
                .as_mut()
                .map_or(self.size(number), |Outcome { result, .. }| {
                    self.complete(
                        number,
                        (&mut result.points, &mut result.window, &mut result.warnings),
                    )
                });
            groups.push(self.named(number, n, outcome));
        }
        adjust(&mut groups, options.test.alpha);
        Ok(self.gather(groups, |own| &own.warnings, 1, options.test.seed))
    }

    /// Writes the hot spots of all groups as one `output` with the field `group`, and their `points_output`
    /// and `report`. Returns the warnings of the formats.
    pub fn write_hot_spots(
        &self,
        outcome: &Outcome<Groups<HotSpots>>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let possible = [Output::Layer, Output::Points, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let mut staged =
            self.with_scanned(outcome, |all| stage_layers(&self.inputs, all, &targets))?;
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.hot_spots_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// Shows `work` each group that has a result.
    pub(super) fn with_scanned<T>(
        &self,
        outcome: &Outcome<Groups<HotSpots>>,
        work: impl FnOnce(&[Scanned]) -> Result<T>,
    ) -> Result<T> {
        self.check_own(outcome)?;
        let mut patterns = Vec::new();
        for (number, group) in outcome.result.groups.iter().enumerate() {
            if let Some(found) = group.result() {
                patterns.push((self.pattern(number, 1)?, &group.analysis.name, found));
            }
        }
        let scanned = patterns.iter().map(|(own, name, found)| {
            let subject = Subject {
                inputs: &self.inputs,
                pattern: &own.pattern,
                group: Some((name, &own.rows)),
            };
            (subject, *found)
        });
        work(&scanned.collect::<Vec<_>>())
    }
}

/// Gives each group its adjusted p, and takes away the hot spots of those that it leaves to chance.
fn adjust(groups: &mut [Group<HotSpots>], alpha: f64) {
    let p_of = |found: &HotSpots| found.strongest.map_or(1.0, |spot| spot.p);
    for (p, group) in adjusted(groups, |found| Some(p_of(found)))
        .into_iter()
        .zip(groups)
    {
        let Some(Outcome { result: found, .. }) = &mut group.analysis.result else {
            continue;
        };
        group.p_adjusted = p;
        if group.p_adjusted >= Some(alpha) {
            found.hotspots.clear();
            found.areas.clear();
            found.extents.clear();
            found.chosen_share = None;
            group.undecided_adjusted = p_of(found) <= least_p(found.nsim);
        }
        group.verdict_adjusted = Some(if found.hotspots.is_empty() {
            Verdict::Random
        } else {
            Verdict::Clustered
        });
    }
}

pub(super) fn verdict(groups: &[Group<HotSpots>]) -> String {
    const NAMED: usize = 6;
    let with_spots = groups
        .iter()
        .filter(|group| group.verdict_adjusted == Some(Verdict::Clustered));
    let names: Vec<String> = with_spots
        .map(|group| group.analysis.name.clone())
        .collect();
    let scanned = groups.iter().filter_map(Group::result).count();
    let all = counted(scanned, "group");
    let which = match names.len() {
        0 if scanned == 0 => return "No group could be scanned.".into(),
        0 if scanned == 1 => return "The one group that was scanned has no hot spot.".into(),
        0 => return format!("None of the {all} has a hot spot."),
        1..=NAMED => format!(": {}", listed(&names)),
        _ => String::new(),
    };
    format!(
        "{} of {all} {} hot spots{which}.",
        count(names.len()),
        agree(names.len(), "has", "have")
    )
}

impl Finding for Groups<HotSpots> {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let groups = &outcome.result.groups;
        let first = groups
            .iter()
            .find_map(|group| group.analysis.result.as_ref());
        let evidence = first.map(|own| format!(" {} {ADJUSTMENT}", text::evidence(own)));
        let mut lines = wrap("", &(verdict(groups) + &evidence.unwrap_or_default())) + "\n";
        for group in groups {
            let name = &group.analysis.name;
            lines += &match (&group.analysis.result, group.p_adjusted) {
                (Some(own), Some(p)) => {
                    let (points, p) = (counted(group.n, "point"), p_equals(p));
                    wrap("", &format!("{name} ({points}, adjusted {p})")) + &text::spot_lines(own)
                }
                _ => wrap("", &format!("{name} has no result.")) + "\n",
            };
        }
        lines
            + &fact_lines(
                first
                    .into_iter()
                    .flat_map(|own| text::shared_facts(own, Medium::Terminal(digits))),
            )
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let mut rows = Vec::new();
        for group in &outcome.result.groups {
            for mut row in group.result().into_iter().flat_map(text::rows) {
                row["group"] = group.analysis.name.as_str().into();
                rows.push(row);
            }
        }
        sheet_of(&columns("", "", &[&["group"], text::KEYS].concat()), rows)
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn respell(&mut self, spelling: Spelling) {
        spelling.apply_to(&mut self.warnings);
        respell_each(&mut self.groups, spelling);
    }
}
