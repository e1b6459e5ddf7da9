//! Many results as the lines of one table.

use super::results::{Group, Groups};
use crate::analyses::analyze::run::Analysis;
use crate::batch::results::{Analysed, Batch};
use crate::load::outcome::Outcome;
use crate::render::finding::{Common, Finding};
use crate::render::prose::verdict_word;

pub(crate) struct Row<'a, T = Analysis> {
    pub job: Option<&'a str>,
    pub group: Option<&'a Group<T>>,
    pub outcome: Option<&'a Outcome<T>>,
    pub error: Option<&'a str>,
}

impl<T: Finding> Row<'_, T> {
    pub(crate) fn common(&self) -> Option<Common<'_>> {
        self.outcome.map(|outcome| outcome.result.common())
    }

    /// For a group, the verdict is that after the adjustment.
    pub(crate) fn verdict_word(&self) -> &'static str {
        match (self.group, self.common()) {
            (
                Some(Group {
                    verdict_adjusted: Some(verdict),
                    undecided_adjusted,
                    ..
                }),
                _,
            ) => verdict_word(*verdict, *undecided_adjusted),
            (_, Some(Common { test, .. })) => verdict_word(test.verdict, test.undecided),
            _ => "failed",
        }
    }

    pub(crate) fn name(&self) -> String {
        let group = self.group.map(|group| group.analysis.name.as_str());
        let parts: Vec<&str> = self.job.into_iter().chain(group).collect();
        parts.join(" / ")
    }
}

pub(crate) fn of_groups<T>(groups: &Groups<T>) -> Vec<Row<'_, T>> {
    let rows = groups.groups.iter().map(|group| Row {
        job: None,
        group: Some(group),
        outcome: group.analysis.result.as_ref(),
        error: group.analysis.error.as_deref(),
    });
    rows.collect()
}

/// A job with groups gives a row for each.
pub(crate) fn of_batch(batch: &Batch) -> Vec<Row<'_>> {
    let mut all = Vec::new();
    for job in &batch.jobs {
        let outcome = match &job.result {
            Some(Analysed::Single(outcome)) => Some(&**outcome),
            _ => None,
        };
        let rows = match &job.result {
            Some(Analysed::Grouped(outcome)) => of_groups(&outcome.result),
            _ => vec![Row {
                job: None,
                group: None,
                outcome,
                error: job.error.as_deref(),
            }],
        };
        all.extend(rows.into_iter().map(|row| Row {
            job: Some(&job.name),
            ..row
        }));
    }
    all
}
