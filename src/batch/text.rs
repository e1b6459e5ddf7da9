//! A batch as text and as CSV.

use super::joined::Joined;
use super::results::{Analysed, Batch, Printed};
use crate::analyses::analyze::result::Analysis;
use crate::base::words::{count, counted};
use crate::groups::rows::{Row, of_groups, rows_as_sheet, rows_as_text};
use crate::groups::text::tally;
use crate::load::outcome::Named;
use crate::render::csv::Sheet;
use crate::render::finding::{Render, Sealed};
use crate::render::text::wrap;

impl Sealed for Batch {
    /// The rows of every job's own table, under the columns of them all.
    fn sheet(&self) -> Sheet {
        let is_other = |job: &Named<Analysed>| matches!(job.result, Some(Analysed::Other(_)));
        let analyses = rows_as_sheet(&["name", "group"], &of_batch(self));
        if !self.jobs.iter().any(is_other) {
            return analyses;
        }
        let mut joined = Joined::default();
        if self
            .jobs
            .iter()
            .any(|job| job.result.is_some() && !is_other(job))
        {
            joined.add_columns(analyses.names.iter().map(String::as_str));
        }
        for job in &self.jobs {
            let (table, command) = match &job.result {
                Some(Analysed::Other(printed)) => (printed.sheet.clone(), printed.command.as_str()),
                Some(_) => (Self::new(vec![job.clone()]).sheet(), "analyze"),
                None => (Sheet::default(), ""),
            };
            joined.add_job(job, command, table);
        }
        joined.finish()
    }
}

impl Render for Batch {
    fn to_text(&self, _digits: usize) -> String {
        let all = self.jobs.len();
        let failed = self.failures();
        let mut parts = vec![format!(
            "{}: {} done, {} failed.\n",
            counted(all, "job"),
            count(all - failed),
            count(failed)
        )];
        let rows = of_batch(self);
        if !rows.is_empty() || all == 0 {
            parts.push(rows_as_text("Job", &rows));
        }
        for job in &self.jobs {
            if let Some(Analysed::Grouped(outcome)) = &job.result
                && outcome
                    .result
                    .groups
                    .iter()
                    .any(|group| group.sample.is_some())
            {
                parts.push(wrap(
                    "",
                    &format!("'{}': {}", job.name, tally(&outcome.result)),
                ));
            }
            if let Some(Analysed::Other(Printed { command, text, .. })) = &job.result {
                parts.push(wrap("", &format!("== {} ({command})", job.name)) + text);
            }
        }
        let mut errors = String::new();
        for job in &self.jobs {
            if let Some(error) = &job.error {
                errors += &wrap("", &format!("'{}' failed: {error}", job.name));
            }
        }
        parts.extend(Some(errors).filter(|errors| !errors.is_empty()));
        parts.join("\n")
    }
}

impl Sealed for Analysed {
    fn sheet(&self) -> Sheet {
        match self {
            Self::Single(outcome) => outcome.sheet(),
            Self::Grouped(outcome) => outcome.sheet(),
            Self::Other(printed) => printed.sheet.clone(),
        }
    }
}

impl Render for Analysed {
    fn to_text(&self, digits: usize) -> String {
        match self {
            Self::Single(outcome) => outcome.to_text(digits),
            Self::Grouped(outcome) => outcome.to_text(digits),
            Self::Other(printed) => printed.text.clone(),
        }
    }
}

/// The jobs of `analyze`, and those that failed. One with groups gives a row for each.
pub(crate) fn of_batch(batch: &Batch) -> Vec<Row<'_, Analysis>> {
    let mut all = Vec::new();
    for job in &batch.jobs {
        let outcome = match &job.result {
            Some(Analysed::Single(outcome)) => Some(&**outcome),
            _ => None,
        };
        let rows = match &job.result {
            Some(Analysed::Grouped(outcome)) => of_groups(&outcome.result),
            Some(Analysed::Other(_)) => Vec::new(),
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
