//! The values of each group of the points apart, with p-values that allow for the many tests.

use rayon::prelude::*;

use super::result::{ValueOptions, Values};
use super::study::ValueStudy;
use super::text::value_columns;
use crate::base::error::{Error, Result};
use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::base::words::{count, counted};
use crate::groups::label;
use crate::groups::results::{Group, Groups, adjusted};
use crate::groups::text::{respell_each, verdicts};
use crate::io::outputs::Outputs;
use crate::load::outcome::{Named, Outcome};
use crate::load::zones::classify;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::finding::Finding;
use crate::render::prose::{self, p_value, verdict_word};
use crate::render::table::{Table, heading};
use crate::render::text::{aligned, wrap};
use crate::stats::hypothesis::Verdict;

impl ValueStudy {
    /// The same for the points of each value of the field `by`, with their samples pooled. A group that cannot
    /// be analysed fails without stopping the others.
    pub fn analyze_groups(&self, options: &ValueOptions) -> Result<Outcome<Groups<Values>>> {
        options.test.check()?;
        let Some(column) = &self.inputs.layers.points.by else {
            return Err(Error::usage(
                "there is no field to group the points by",
                "Open the study with `by`.",
            ));
        };
        let classes = classify(column.values.iter());
        let mut rows = vec![vec![Vec::new(); self.plots.len()]; classes.values.len()];
        for (position, plot) in self.plots.iter().enumerate() {
            for &row in &plot.rows {
                rows[classes.of[row as usize] as usize][position].push(row);
            }
        }
        let alpha = options.test.alpha;
        let group = |(rows, class): (Vec<Vec<u32>>, _)| {
            let given = rows.iter().map(Vec::len).sum();
            let outcome = self.of_rows(rows, alpha / classes.values.len() as f64, options);
            let n = outcome.as_ref().map_or(given, |own| own.result.points.used);
            Group {
                by: Some(label(class)),
                ..Group::new(Named::new(label(class), outcome), n)
            }
        };
        let mut groups: Vec<Group<Values>> = rows
            .into_par_iter()
            .zip(&classes.values)
            .map(group)
            .collect();
        // A cancellation must not pass for groups that failed.
        self.inputs.progress.check()?;

        let of_tests = adjusted(&groups, |own| Some(own.test.p));
        let of_crowding = adjusted(&groups, |own| Some(own.crowding.p));
        for (group, (p, crowding_p)) in groups.iter_mut().zip(of_tests.into_iter().zip(of_crowding))
        {
            let (Some(Outcome { result, .. }), Some(p), Some(crowding_p)) =
                (&mut group.analysis.result, p, crowding_p)
            else {
                continue;
            };
            let verdict = result.verdict.if_significant(p, alpha);
            (group.p_adjusted, group.verdict_adjusted) = (Some(p), Some(verdict));
            group.undecided_adjusted = verdict == Verdict::Random && result.test.is_at_floor();
            result.crowding.p_adjusted = Some(crowding_p);
            result.crowding.verdict = result.crowding.verdict.if_significant(crowding_p, alpha);
        }
        let all = Groups::new(
            groups,
            &self.inputs.layers.warnings,
            |own| &own.warnings,
            options.test.seed,
        );
        Ok(self.inputs.frame.outcome(all))
    }

    /// As [`ValueStudy::write`], with each point's patch within its group.
    pub fn write_groups(
        &self,
        outcome: &Outcome<Groups<Values>>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let results = Vec::from_iter(outcome.result.groups.iter().filter_map(Group::result));
        self.write_all(&results, outputs, |command| {
            self.groups_report(outcome, command)
        })
    }
}

pub(super) fn headline(groups: &[Group<Values>]) -> String {
    let differ = |verdict| {
        let results = groups.iter().filter_map(Group::result);
        results
            .filter(|own| own.crowding.verdict == verdict)
            .count()
    };
    let crowding = match [Verdict::Smaller, Verdict::Larger].map(differ) {
        [0, 0] => "In none is there evidence that crowded points differ.".into(),
        [smaller, larger] => format!(
            "Crowded points have smaller values in {}, and larger ones in {}.",
            counted(smaller, "group"),
            count(larger)
        ),
    };
    format!("{} {crowding}", verdicts(groups, &[]))
}

pub(super) fn table(groups: &[Group<Values>]) -> Table {
    let mut rows = vec![heading(&[
        "Group",
        "n",
        "Correlation",
        "p (BH)",
        "Crowding",
        "p (BH)",
        "Neighbours",
        "Crowded",
    ])];
    for group in groups {
        let mut row = vec![group.analysis.name.clone(), count(group.n)];
        row.extend(match group.result().zip(group.verdict_adjusted) {
            Some((
                Values {
                    neighbour_correlation,
                    crowding,
                    ..
                },
                verdict,
            )) => [
                neighbour_correlation.map_or(String::new(), |own| format!("{own:.2}")),
                group.p_adjusted.map(p_value).unwrap_or_default(),
                format!("{:.2}", crowding.index),
                crowding.p_adjusted.map(p_value).unwrap_or_default(),
                verdict_word(verdict, group.undecided_adjusted).into(),
                verdict_word(crowding.verdict, false).into(),
            ],
            None => ["", "", "", "", "failed", ""].map(String::from),
        });
        rows.push(row);
    }
    let note = "The correlation is between nearest neighbours. Crowding is below 0 where crowded points have the smaller values. Each p is from shuffles, adjusted over the groups (Benjamini and Hochberg).";
    Table {
        rows,
        note: note.into(),
    }
}

impl Finding for Groups<Values> {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let Table { rows, note } = table(&outcome.result.groups);
        [
            wrap("", &headline(&outcome.result.groups)),
            aligned(&rows, 2),
            wrap("", &note) + &wrap("CRS: ", &prose::crs(&outcome.crs)),
        ]
        .join("\n")
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let own = [
            "name",
            "n",
            "status",
            "error",
            "p_adjusted",
            "verdict_adjusted",
        ];
        let rows = outcome.result.groups.iter().map(as_json);
        let all = [
            columns("", "", &own),
            value_columns(),
            columns("crowding_", "/crowding", &["p_adjusted"]),
        ];
        sheet_of(&all.concat(), rows)
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn respell(&mut self, spelling: Spelling) {
        spelling.apply_to(&mut self.warnings);
        respell_each(&mut self.groups, spelling);
    }
}
