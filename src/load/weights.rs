//! Reads the weights of a baseline's features, however their numbers are spelled.

use super::point_layer::{Column, PointLayer};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted};
use crate::io::feature::Value;
use crate::io::layer::Layer;
use crate::io::read::table::numbers::{self, Signs, Spelled};
use crate::io::source::Decimal;
use crate::null::baseline::checked;

/// What to do with a weight or a cell below 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Negative {
    /// Refuse the baseline.
    #[default]
    Error,
    /// Count it as 0, as for a code that stands for no data.
    Zero,
}

impl Negative {
    pub(super) fn applied(self, weight: f64) -> f64 {
        if self == Self::Zero && weight < 0.0 {
            0.0
        } else {
            weight
        }
    }
}

/// The weight of each row.
pub(super) fn weights(layer: &PointLayer, column: &Column, negative: Negative) -> Result<Vec<f64>> {
    let decimal = decimal_sign(&layer.layer, &column.values);
    let ids = &layer.originals()?.ids;
    let each = column.values.iter().zip(ids).map(|(value, id)| {
        let weight = weight(value, decimal, &column.field.name)
            .and_then(|weight| checked(negative.applied(weight)));
        weight.map_err(|error| error.at(format!("feature {id}")))
    });
    each.collect()
}

/// The number in each of some `rows`, or NaN for a blank.
pub(crate) fn numbers(layer: &PointLayer, column: &Column, rows: &[usize]) -> Result<Vec<f64>> {
    let (decimal, field) = (
        decimal_sign(&layer.layer, &column.values),
        &column.field.name,
    );
    let one = |&row: &usize| {
        let value = &column.values[row];
        if is_null(value) {
            return Ok(f64::NAN);
        }
        let read = number(value, decimal, field).and_then(|own| {
            own.filter(|own| !own.is_infinite()).ok_or_else(|| {
                let cause = format!(
                    "'{:.40}' in the field {field} is not a number",
                    value.text()
                );
                Error::input(cause, "Correct it, or leave it blank.")
            })
        });
        read.or_else(|error| Err(error.at(format!("feature {}", layer.originals()?.ids[row]))))
    };
    rows.iter().map(one).collect()
}

/// The sign before the decimals of some numbers, if they leave it in doubt and anything settles it.
pub(super) fn decimal_sign(layer: &Layer, values: &[Value]) -> Option<Decimal> {
    let texts = values.iter().filter_map(|value| match value {
        Value::Text(text) => Some(text.trim()),
        _ => None,
    });
    let is_in_doubt = |text| matches!(numbers::number(text), Some(Spelled::Either { .. }));
    if layer.declared_decimal().is_some() || !texts.clone().any(is_in_doubt) {
        return layer.declared_decimal();
    }
    texts
        .fold(Signs::default(), Signs::and)
        .only()
        .or_else(|| layer.shown_decimal())
}

fn weight(value: &Value, decimal: Option<Decimal>, field: &str) -> Result<f64> {
    if is_null(value) {
        return Ok(0.0);
    }
    number(value, decimal, field)?.ok_or_else(|| {
        let cause = format!(
            "'{:.40}' in the field {field} is not a number",
            value.text()
        );
        Error::input(
            cause,
            "Give `weight` a field of counts, such as the population.",
        )
    })
}

/// `None` if it is no number. Fails if it could be either of two.
pub(crate) fn number(value: &Value, decimal: Option<Decimal>, field: &str) -> Result<Option<f64>> {
    let text = match value {
        Value::Bool(truth) => return Ok(Some(f64::from(u8::from(*truth)))),
        Value::Text(text) => text.trim(),
        other => return Ok(other.as_number()),
    };
    let Some(spelled) = numbers::number(text) else {
        return Ok(None);
    };
    match (spelled, decimal) {
        (Spelled::Sure(number, _), _) => Ok(Some(number)),
        (Spelled::Either { mark, decimal, .. }, Some(sign)) if sign == mark => Ok(Some(decimal)),
        (Spelled::Either { thousands, .. }, Some(_)) => Ok(Some(thousands)),
        (
            Spelled::Either {
                decimal, thousands, ..
            },
            None,
        ) => Err(Error::input(
            format!("'{text}' in the field {field} could be {decimal} or {thousands}"),
            "Say which sign comes before decimals, with FILE|decimal=point or FILE|decimal=comma.",
        )),
    }
}

pub(super) fn is_null(value: &Value) -> bool {
    matches!(value.text().trim(), "" | "NA")
}

pub(super) fn null_warning(column: &Column, label: &str) -> Option<Warning> {
    let nulls = column.values.iter().filter(|value| is_null(value)).count();
    if nulls == 0 {
        return None;
    }
    let message = format!(
        "{label}: {} {} no {}, which counts as 0. Fill it in if points can occur there.",
        counted(nulls, "feature"),
        agree(nulls, "has", "have"),
        column.field.name
    );
    Some(Warning::new(WarningCode::BaselineGaps, message))
}
