//! A layer narrowed by an SQL condition, which means what it means to ogr2ogr.
//!
//! That is GDAL's own dialect for every format here. A GeoPackage is filtered by SQLite instead.

mod compile;
mod expression;
#[cfg(all(test, feature = "gdal"))]
mod tests;

use std::path::PathBuf;

use self::expression::Expression;
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::io::feature::{Feature, Field, Visitor, field_names};
use crate::io::reader::Reader;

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
) -> Result<impl Fn(&Feature) -> bool + use<>> {
    let condition = parse(condition, fields)?;
    Ok(move |feature: &Feature| condition.holds_for(feature))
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
        self.inner
            .scan_where(&|feature| self.condition.holds_for(feature), visit)
    }

    /// Positions in the whole layer are worth keeping in a part of it.
    fn has_own_ids(&self) -> bool {
        true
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
