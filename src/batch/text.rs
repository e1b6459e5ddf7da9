//! A batch as text and as CSV.

use super::results::{Analysed, Batch};
use crate::analyses::analyze::result::Analysis;
use crate::base::words::{count, counted};
use crate::groups::rows::{Row, of_groups, rows_as_csv, rows_as_text};
use crate::render::finding::{Render, Sealed};
use crate::render::text::wrap;

impl Sealed for Batch {}

impl Render for Batch {
    fn to_text(&self, _digits: usize) -> String {
        let all = self.jobs.len();
        let failed = self.failures();
        let errors: String = self
            .jobs
            .iter()
            .filter_map(|job| {
                Some(wrap(
                    "",
                    &format!("'{}' failed: {}", job.name, job.error.as_ref()?),
                ))
            })
            .collect();
        let gap = if errors.is_empty() { "" } else { "\n" };
        format!(
            "{}: {} done, {} failed.\n\n{}{gap}{errors}",
            counted(all, "job"),
            count(all - failed),
            count(failed),
            rows_as_text("Job", &of_batch(self))
        )
    }

    fn to_csv(&self) -> String {
        rows_as_csv(&["name", "group"], &of_batch(self))
    }
}

impl Sealed for Analysed {}

impl Render for Analysed {
    fn to_text(&self, digits: usize) -> String {
        match self {
            Self::Single(outcome) => outcome.to_text(digits),
            Self::Grouped(outcome) => outcome.to_text(digits),
        }
    }

    fn to_csv(&self) -> String {
        match self {
            Self::Single(outcome) => outcome.to_csv(),
            Self::Grouped(outcome) => outcome.to_csv(),
        }
    }
}

/// A job with groups gives a row for each.
pub(crate) fn of_batch(batch: &Batch) -> Vec<Row<'_, Analysis>> {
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
