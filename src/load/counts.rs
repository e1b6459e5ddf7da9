//! Reads how many points each row stands for.
//!
//! Up to a point the rows are simply repeated, so that every statistic gives what it would for a
//! file of single points. Beyond it they keep their counts, for the statistics that can take those.

use super::weights::{decimal_sign, is_null, number};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::words::count;
use crate::io::feature::Value;
use crate::io::layer::{Layer, Points};
use crate::io::source::Decimal;

/// Repeating the rows is cheap up to this many points, or this many times the rows.
const FEW_POINTS: usize = 200_000;
const FEW_TIMES: usize = 10;
/// The most points that are made by repeating rows.
const MOST_REPEATED: usize = 50_000_000;

pub(super) struct Counted {
    /// The layer as it is written, with one point for each row.
    pub rows: Points,
    /// The counts that are not 0, unless the rows are repeated.
    pub kept: Option<Vec<u32>>,
}

/// Makes the layer leave out its rows of 0, and repeat the others unless it `may_keep` their counts.
/// A row counts only if it `is_dated`. `None` if it has no counts.
pub(super) fn apply(
    layer: &mut Layer,
    may_keep: bool,
    is_dated: &dyn Fn(usize) -> bool,
) -> Result<Option<Counted>> {
    let Some(name) = layer.count_field() else {
        return Ok(None);
    };
    let found = layer.field(name, "`count`")?;
    let name = &found.field.name;
    let rows = layer.points(true, &[found.position])?;
    let decimal = decimal_sign(layer, &rows.columns[0]);
    let counts = rows.columns[0].iter().zip(&rows.ids).map(|(value, id)| {
        one_count(value, decimal, name)
            .map_err(|error| layer.blame(error.at(format!("feature {id}"))))
    });
    let counts = counts
        .enumerate()
        .map(|(row, count)| if is_dated(row) { count } else { Ok(0) });
    let mut counts: Vec<u32> = counts.collect::<Result<_>>()?;

    let total: usize = counts.iter().map(|&count| count as usize).sum();
    let occupied = counts.iter().filter(|&&count| count > 0).count();
    let keeps = may_keep && occupied > 1 && total > FEW_POINTS.max(FEW_TIMES * counts.len());
    check_total(total, keeps, name).map_err(|error| layer.blame(error))?;
    if !keeps {
        layer.repeat(counts);
        return Ok(Some(Counted { rows, kept: None }));
    }
    layer.repeat(counts.iter().map(|&count| count.min(1)).collect());
    counts.retain(|&count| count > 0);
    Ok(Some(Counted {
        rows,
        kept: Some(counts),
    }))
}

fn check_total(total: usize, are_kept: bool, field: &str) -> Result<()> {
    if total == 0 {
        return Err(Error::input(
            format!("every count in the field {field} is 0"),
            "Check the field of `count`.",
        ));
    }
    let (limit, remedy) = if are_kept {
        (limits::POINTS, "Check the field of `count`.")
    } else {
        (
            MOST_REPEATED,
            "The commands hotspots, quadrats, density and types can take more.",
        )
    };
    if total > limit {
        let cause = format!(
            "the counts in the field {field} add up to {}, above the limit of {}",
            count(total),
            count(limit)
        );
        return Err(Error::limit(cause, remedy));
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
