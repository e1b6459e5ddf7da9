//! Recognises a last row that sums or averages the others.
//!
//! Without this, the row of totals under a spreadsheet would be read as one more point.

use csv::StringRecord;

use super::Table;
use super::columns::Location;

const LABELS: [&str; 8] = [
    "total",
    "grand total",
    "sum",
    "gesamt",
    "somme",
    "mean",
    "average",
    "mittel",
];

fn is_label(cell: &str) -> bool {
    let cell = cell.trim().to_lowercase();
    LABELS.iter().any(|label| cell.starts_with(label))
}

impl Table {
    /// Whether a row is labelled as a total or a mean, and its coordinates are just that.
    pub(super) fn is_summary(&self, position: u64, row: &StringRecord) -> bool {
        let Location::Pair { x, y, .. } = self.header.location else {
            return false;
        };
        row.iter().any(is_label)
            && self.summarises(position, row, x)
            && self.summarises(position, row, y)
    }

    fn summarises(&self, position: u64, row: &StringRecord, column: usize) -> bool {
        let value = |row: &StringRecord| self.style.number(row.get(column)?.trim());
        let Some(own) = value(row) else { return false };
        let mut sum = 0.0;
        let mut count = 0.0;
        let read = self.each_row(|at, other| {
            if at != position
                && let Some(value) = value(other)
            {
                sum += value;
                count += 1.0;
            }
            Ok(())
        });
        let agrees = |summary: f64| (own - summary).abs() <= 1e-6 * own.abs();
        read.is_ok() && count > 1.0 && (agrees(sum) || agrees(sum / count))
    }
}
