//! Reads how many points each row stands for.
//!
//! Up to a point the rows are simply repeated, so that every statistic gives what it would for a
//! file of single points. Beyond it they keep their counts, so that the cost follows the rows.

use super::weights::{decimal_sign, is_null, number};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::count;
use crate::io::feature::Value;
use crate::io::layer::Layer;
use crate::io::source::Decimal;
use crate::null::urn::total_of;

/// Repeating the rows is cheap up to this many points, or this many times the rows.
const FEW_POINTS: usize = 200_000;
const FEW_TIMES: usize = 10;

/// Whether a `total` of points is too large to be made by repeating so many `rows`.
pub(super) fn is_large(total: usize, rows: usize) -> bool {
    total > FEW_POINTS.max(FEW_TIMES * rows)
}

/// How many points each row of a layer stands for.
pub(super) struct Counts {
    /// For each located row. One that is left out has 0.
    pub of_rows: Vec<u32>,
    /// Whether they are too large for the rows to be repeated.
    pub are_kept: bool,
    /// The points of the rows that are skipped, and of those without a location.
    pub skipped: usize,
    pub unplaced: usize,
}

/// What becomes of a row.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Fate {
    Used,
    Skipped,
    /// It is no part of the layer, as if it failed the condition.
    Unwanted,
}

/// The values of a field of counts, in the rows with a location and in those without.
pub(super) struct CountField<'a> {
    pub name: &'a str,
    pub values: &'a [Value],
    pub unplaced: &'a [Value],
}

impl Counts {
    /// For a layer with no field of counts, which has so many `unplaced` features.
    pub(super) fn one_each(fates: &[Fate], unplaced: usize) -> Self {
        Self {
            of_rows: fates
                .iter()
                .map(|&fate| (fate == Fate::Used).into())
                .collect(),
            are_kept: false,
            skipped: fates.iter().filter(|&&fate| fate == Fate::Skipped).count(),
            unplaced,
        }
    }

    /// The rows have these `ids` and `fates`.
    pub(super) fn read(
        layer: &Layer,
        field: &CountField,
        ids: &[i64],
        fates: &[Fate],
    ) -> Result<Self> {
        let decimal = decimal_sign(layer, field.values);
        let read = |value| one_count(value, decimal, field.name);
        let mut of_rows = vec![0; ids.len()];
        let mut skipped = 0;
        for (row, value) in field.values.iter().enumerate() {
            match fates[row] {
                Fate::Used => {
                    let blame =
                        |error: Error| layer.blame(error.at(format!("feature {}", ids[row])));
                    of_rows[row] = read(value).map_err(blame)?;
                }
                Fate::Skipped => skipped += read(value).unwrap_or(0) as usize,
                Fate::Unwanted => {}
            }
        }
        let total = total_of(&of_rows);
        check_total(total, field.name).map_err(|error| layer.blame(error))?;

        let counts: Vec<usize> = field
            .unplaced
            .iter()
            .map(|value| read(value).unwrap_or(0) as usize)
            .collect();
        let mut unplaced: usize = counts.iter().sum();
        // A last row that adds up all the others stands for no more points.
        if let Some(last) = counts
            .last()
            .filter(|&&last| 2 * last == total + skipped + unplaced)
        {
            unplaced -= last;
        }
        Ok(Self {
            of_rows,
            are_kept: is_large(total, ids.len()),
            skipped,
            unplaced,
        })
    }

    /// How often each row comes.
    pub(super) fn copies(&self) -> Vec<u32> {
        let most = if self.are_kept { 1 } else { u32::MAX };
        self.of_rows.iter().map(|&count| count.min(most)).collect()
    }

    /// The counts of the rows that come, unless those are repeated.
    pub(super) fn kept(mut self) -> Option<Vec<u32>> {
        self.of_rows.retain(|&count| count > 0);
        self.are_kept.then_some(self.of_rows)
    }
}

fn check_total(total: usize, field: &str) -> Result<()> {
    const REMEDY: &str = "Check the field of `count`.";
    if total == 0 {
        return Err(Error::input(
            format!("every count in the field {field} is 0"),
            REMEDY,
        ));
    }
    if total > limits::POINTS {
        let [total, limit] = [total, limits::POINTS].map(count);
        let cause = format!(
            "the counts in the field {field} add up to {total}, above the limit of {limit}"
        );
        return Err(Error::limit(cause, REMEDY));
    }
    Ok(())
}

fn one_count(value: &Value, decimal: Option<Decimal>, field: &str) -> Result<u32> {
    const LEAVE_OUT: &str = "or leave such rows out with `filter`";
    if is_null(value) {
        let remedy = format!("Write 0 if there were none, {LEAVE_OUT}.");
        return Err(Error::input(
            format!("it has no count in the field {field}"),
            remedy,
        ));
    }
    let (fault, remedy) = match number(value, decimal, field)? {
        Some(count) if count < 0.0 => ("is below 0", format!("If it is a code for no data, put in an estimate, {LEAVE_OUT}.")),
        Some(count) if count > limits::POINTS as f64 => ("is too large", "Check the field of `count`.".into()),
        Some(count) if count.fract() == 0.0 => return Ok(count as u32),
        Some(_) => ("is not a whole number", "Give `count` a field of whole cases, and not of rates. Round any that were shared out.".into()),
        None => ("is not a number", format!("If it hides a small count, put in an estimate, {LEAVE_OUT}.")),
    };
    Err(Error::input(
        format!(
            "the count '{:.40}' in the field {field} {fault}",
            value.text()
        ),
        remedy,
    ))
}
