//! Works out the name and type of each column from its cells.

use super::columns::Location;
use super::numbers::{Spelled, number};
use super::rows::Rows;
use super::{Table, is_comment};
use crate::base::error::Result;
use crate::base::limits;
use crate::io::dates::temporal;
use crate::io::feature::{Field, FieldKind, Names, Value};
use crate::io::infer::Inference;

#[derive(Clone, Copy, Default)]
struct Survey {
    inference: Inference,
    is_used: bool,
    /// The most decimals in a number that ends in a needless 0, and the fewest in any fraction.
    most_padded: usize,
    fewest_decimals: Option<usize>,
    has_time: bool,
    /// Whether some number, such as 1.750, could have decimals or thousands.
    is_in_doubt: bool,
    has_more_than_moments: bool,
}

impl Survey {
    fn see(&mut self, cell: &str, value: &Value) {
        self.is_used |= !cell.is_empty();
        self.inference.see(value);
        if let (Value::Real(_), Some((_, decimals))) = (value, cell.split_once('.')) {
            self.fewest_decimals = Some(
                decimals
                    .len()
                    .min(self.fewest_decimals.unwrap_or(usize::MAX)),
            );
            let digits = decimals.trim_end_matches('0');
            if digits != decimals && digits.parse::<u64>().is_ok() {
                self.most_padded = self.most_padded.max(decimals.len());
            }
        }
        match temporal(cell) {
            Some(kind) => self.has_time |= kind == FieldKind::DateTime,
            None => self.has_more_than_moments |= *value != Value::Null,
        }
    }

    /// A program pads all its numbers or none. So 12.10 beside 12.9 is a code that someone typed.
    fn holds_codes(&self) -> bool {
        self.inference.kind() == FieldKind::Real
            && self
                .fewest_decimals
                .is_some_and(|fewest| fewest < self.most_padded)
    }
}

impl Table {
    pub(super) fn survey_fields(&self) -> Result<Vec<Field>> {
        let mut columns = vec![Survey::default(); self.header.names.len()];
        self.each_row(|_, row| {
            if is_comment(row) {
                return Ok(());
            }
            limits::check("the number of columns", row.len(), limits::FIELDS)?;
            columns.resize(columns.len().max(row.len()), Survey::default());
            for (cell, survey) in row.iter().zip(&mut columns) {
                survey.see(cell.trim(), &self.style.value(cell));
                survey.is_in_doubt |= self.weight.is_some()
                    && matches!(number(cell.trim()), Some(Spelled::Either { .. }));
            }
            Ok(())
        })?;
        // Spreadsheets leave unnamed, empty columns on the right.
        while columns
            .last()
            .is_some_and(|last| !last.is_used && self.name(columns.len() - 1).is_empty())
        {
            columns.pop();
        }
        let mut names = Names::default();
        let mut fields = Vec::new();
        for (column, survey) in columns.iter().enumerate() {
            let name = match self.name(column) {
                "" => names.claim(&format!("field_{}", column + 1)),
                given => names.claim(given),
            };
            fields.push(self.field(name, column, survey));
        }
        Ok(fields)
    }

    fn name(&self, column: usize) -> &str {
        self.header.names.get(column).unwrap_or("").trim()
    }

    fn field(&self, name: String, column: usize, survey: &Survey) -> Field {
        let mut field = Field::new(name, survey.inference.kind());
        let is_coordinate = matches!(self.header.location, Location::Pair { x, y, .. } if column == x || column == y);
        let is_weight = self
            .weight
            .as_ref()
            .is_some_and(|weight| weight.to_lowercase() == field.name.to_lowercase());
        if let Rows::Sheet { last_text, .. } = &self.rows {
            if last_text.get(column) > Some(&self.header.position) {
                field.kind = FieldKind::Text;
            } else if survey.has_time && !survey.has_more_than_moments {
                // A workbook stores a time at midnight just as it does a date.
                field.kind = FieldKind::DateTime;
            }
        } else if survey.holds_codes() && !is_coordinate || is_weight && survey.is_in_doubt {
            field.kind = FieldKind::Text;
            field.holds_numerals = true;
        }
        field
    }
}
