//! Notices weights that are expected counts, and that do not add up to the points.
//!
//! Only the shares of the weights matter, so a user who worked them out from national rates would
//! otherwise take each ratio for one against the nation.

use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, figure};
use crate::load::point_layer::PointLayer;
use crate::load::weights::{Negative, weights};

/// Totals that differ by less than this share were meant to be equal.
const ROUNDING: f64 = 0.005;

pub(crate) fn rescaled_warning(baseline: &PointLayer, points: &PointLayer) -> Option<Warning> {
    let column = baseline.by.as_ref()?;
    let weights = weights(baseline, column, Negative::Zero).ok()?;
    let total: f64 = weights.iter().sum();
    let cases = points.total();
    let factor = cases as f64 / total;
    let name = column.field.name.to_lowercase();
    let is_named_so = name.contains("expect") || matches!(name.as_str(), "e" | "exp");
    let looks_so = points.layer.count_field().is_some()
        && (0.5..2.0).contains(&factor)
        && weights.iter().any(|weight| weight.fract() != 0.0);
    let message = format!(
        "{}: the field {} adds up to {}, and the points to {}. The expected counts were multiplied by {} to match, so each ratio is against this map as a whole, and an excess that all of it shares cannot show.",
        baseline.layer.label,
        column.field.name,
        figure(total, 4),
        count(cases),
        figure(factor, 3)
    );
    ((is_named_so || looks_so) && total > 0.0 && (factor - 1.0).abs() > ROUNDING)
        .then(|| Warning::new(WarningCode::ExpectedRescaled, message))
}
