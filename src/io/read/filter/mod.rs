//! A layer narrowed by an SQL condition, in the dialect of ogr2ogr, but with SQL's own rules for null.
//!
//! A GeoPackage is filtered by SQLite instead.

mod compile;
mod expression;
#[cfg(all(test, feature = "gdal"))]
mod tests;

use std::cell::OnceCell;
use std::path::PathBuf;

use self::expression::Expression;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::io::dates::temporal;
use crate::io::feature::{Feature, Field, FieldKind, Visitor, field_names};
use crate::io::reader::Reader;
use crate::io::source::Decimal;

pub(super) struct Filtered {
    inner: Box<dyn Reader>,
    condition: Expression,
}

/// The error for a condition that cannot be applied, for a `reason`.
pub(in crate::io) fn rejected(condition: &str, reason: &str, fields: &[Field]) -> Error {
    let reason = reason.split_whitespace().collect::<Vec<_>>().join(" ");
    Error::input(
        format!("`filter` \"{condition:.300}\" cannot be applied ({reason})"),
        format!(
            "Write it as in ogr2ogr, with text in single quotes. The fields are: {}.",
            field_names(fields)
        ),
    )
}

/// Tells whether a feature with these fields meets a condition.
pub(super) fn predicate(
    condition: &str,
    fields: &[Field],
) -> Result<impl Fn(&Feature) -> Result<bool> + use<>> {
    let condition = parse(condition, fields)?;
    Ok(move |feature: &Feature| {
        condition
            .holds_for(feature)
            .map_err(|date| unreadable_date(&date))
    })
}

fn unreadable_date(text: &str) -> Error {
    Error::input(
        format!("`filter` meets '{text:.60}', which cannot be read as a date"),
        "Write dates with the year first, as '2024-05-01'. To choose among other spellings, compare them as text.",
    )
}

/// SQLite compares dates as text, so one in another spelling would select the wrong rows unnoticed.
pub(super) fn check_dates_for_sqlite(condition: &str, fields: &[Field]) -> Result<()> {
    let lower = condition.to_lowercase();
    let is_date = |field: &&Field| matches!(field.kind, FieldKind::Date | FieldKind::DateTime);
    if !fields
        .iter()
        .filter(is_date)
        .any(|field| lower.contains(&field.name.to_lowercase()))
    {
        return Ok(());
    }
    let is_misspelled = |text: &&str| {
        let day = text.split([' ', 'T']).next().unwrap_or_default();
        let parts: Vec<&str> = day.split(['-', '/', '.']).collect();
        parts.len() == 3
            && parts.iter().all(|part| part.parse::<u16>().is_ok())
            && temporal(day).is_none()
    };
    match condition.split('\'').skip(1).step_by(2).find(is_misspelled) {
        Some(text) => Err(unreadable_date(text)),
        None => Ok(()),
    }
}

fn parse(condition: &str, fields: &[Field]) -> Result<Expression> {
    compile::compile(condition, fields).map_err(|reason| rejected(condition, &reason, fields))
}

impl Filtered {
    pub(super) fn new(inner: Box<dyn Reader>, condition: &str) -> Result<Self> {
        let condition = parse(condition, &inner.fields()?)?;
        Ok(Self { inner, condition })
    }
}

impl Reader for Filtered {
    fn fields(&self) -> Result<Vec<Field>> {
        self.inner.fields()
    }

    fn crs(&self) -> Result<Option<Crs>> {
        self.inner.crs()
    }

    fn scan(&self, _attributes: bool, visit: Visitor) -> Result<()> {
        let unreadable = OnceCell::new();
        let holds = |feature: &Feature| {
            self.condition
                .holds_for(feature)
                .map_err(|date| unreadable.set(date))
                .unwrap_or(false)
        };
        self.inner.scan_where(&holds, visit)?;
        unreadable
            .get()
            .map_or(Ok(()), |date| Err(unreadable_date(date)))
    }

    /// Positions in the whole layer are worth keeping in a part of it.
    fn has_own_ids(&self) -> bool {
        true
    }

    fn shown_decimal(&self) -> Option<Decimal> {
        self.inner.shown_decimal()
    }

    fn is_table(&self) -> bool {
        self.inner.is_table()
    }

    fn warnings(&self, _attributes: bool) -> Vec<Warning> {
        self.inner.warnings(true)
    }

    fn files(&self) -> Vec<PathBuf> {
        self.inner.files()
    }
}
