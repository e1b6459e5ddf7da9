//! Sums up a field over the neighbours of each point: by its values, or as a number.

use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::io::feature::{Field, FieldKind, Value};
use crate::load::labels::{label, tidy};
use crate::load::point_layer::PointLayer;
use crate::load::zones::classify;

const MOST_VALUES: usize = 300;

pub(super) enum Tally {
    /// The distinct values, and that of each row unless it is blank.
    Values(Vec<String>, Vec<Option<u32>>),
    /// The name of the field, and the number of each row.
    Numbers(String, Vec<Option<f64>>),
}

impl Tally {
    /// `layer` is that of the neighbours.
    pub(super) fn read(layer: &PointLayer, name: &str) -> Result<Self> {
        let found = layer.layer.field(name, "`tally`")?;
        let mut values = layer.columns(&[found.position])?.swap_remove(0);
        values.iter_mut().for_each(tidy);
        if found.field.kind.is_number() || found.field.holds_numerals {
            let number = |value: &Value| value.as_number().or_else(|| value.text().parse().ok());
            return Ok(Self::Numbers(
                found.field.name,
                values.iter().map(number).collect(),
            ));
        }
        let is_filled = |value: &&Value| !value.text().is_empty();
        let classes = classify(values.iter().filter(is_filled));
        if classes.values.len() > MOST_VALUES {
            let cause = format!(
                "the field {name} has {} values, above the limit of {MOST_VALUES} for `tally`",
                count(classes.values.len())
            );
            return Err(layer.layer.blame(Error::limit(
                cause,
                "Give a field of a few types, or of numbers alone.",
            )));
        }
        let mut filled = classes.of.into_iter();
        let of_rows = values
            .iter()
            .map(|value| is_filled(&value).then(|| filled.next()).flatten());
        Ok(Self::Values(
            classes.values.iter().map(label).collect(),
            of_rows.collect(),
        ))
    }

    pub(super) fn fields(&self) -> Vec<Field> {
        match self {
            Self::Values(names, _) => names
                .iter()
                .map(|name| Field::new(format!("n_{name}"), FieldKind::Int32))
                .collect(),
            Self::Numbers(name, _) => ["sum", "mean"]
                .map(|what| Field::new(format!("{what}_{name}"), FieldKind::Real))
                .into(),
        }
    }

    /// For so many neighbours in each of some rows, in the order of the fields. The mean of none is NaN.
    pub(super) fn of(&self, rows: &mut [(u32, u32)]) -> Vec<f64> {
        match self {
            Self::Values(names, of_rows) => {
                let mut counts = vec![0.0; names.len()];
                for &(row, count) in &*rows {
                    if let Some(value) = of_rows[row as usize] {
                        counts[value as usize] += f64::from(count);
                    }
                }
                counts
            }
            Self::Numbers(_, numbers) => {
                // The order of a sum decides its last digits.
                rows.sort_unstable();
                let (mut sum, mut known) = (0.0, 0.0);
                for &(row, count) in &*rows {
                    if let Some(number) = numbers[row as usize] {
                        sum += number * f64::from(count);
                        known += f64::from(count);
                    }
                }
                vec![sum, sum / known]
            }
        }
    }
}
