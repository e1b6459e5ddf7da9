//! Settles how a field is compared: as it is stored, as numbers, or as dates.
//!
//! SQLite would compare both dates and numerals letter by letter, and so select the wrong rows unnoticed.

use std::collections::{HashMap, HashSet};

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};

use super::words::Uses;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::io::dates::column::Style;
use crate::io::dates::{Grain, is_blank, looks_like_date};
use crate::io::feature::{Field, FieldKind};

/// The values that show what a field of text holds.
const SAMPLE: usize = 200;
const YEAR_FIRST: &str = "Write dates in single quotes with the year first, as '2024-05-01'.";

pub(super) enum Comparison {
    AsStored,
    Numbers,
    Dates(Style),
}

/// A field that a condition names.
pub(super) struct Column<'a> {
    pub field: &'a Field,
    pub uses: Uses,
    /// Its distinct values as text, and the id of a feature that has each.
    pub values: Vec<String>,
    pub ids: Vec<i64>,
}

fn as_number(text: &str) -> Option<f64> {
    text.trim()
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())
}

/// How finely a text names a date with its year first.
fn iso_grain(text: &str) -> Option<Grain> {
    let dated = Style::PLAIN.read(text).ok().flatten()?;
    as_number(text).is_none().then_some(dated.grain)
}

impl Column<'_> {
    fn place(&self, row: usize) -> String {
        format!("feature {}", self.ids[row])
    }

    fn most(&self, holds: impl Fn(&str) -> bool) -> bool {
        let sample = self
            .values
            .iter()
            .step_by(self.values.len().div_ceil(SAMPLE).max(1));
        let filled = sample.filter(|text| !is_blank(text));
        2 * filled.clone().filter(|text| holds(text)).count() > filled.count()
    }

    /// For the field that the dates of the points are read from.
    pub(super) fn as_time(&self, format: Option<&str>) -> Result<Comparison> {
        let style = Style::of(&self.values, format, &|row| self.place(row))?;
        if style.has_calendar() {
            self.as_dates(style)
        } else {
            self.comparison()
        }
    }

    pub(super) fn comparison(&self) -> Result<Comparison> {
        let Self { field, uses, .. } = self;
        let is_day = |text: &str| iso_grain(text) >= Some(Grain::Day);
        let meets_day = uses.texts.iter().any(|text| is_day(text));
        if matches!(field.kind, FieldKind::Date | FieldKind::DateTime)
            || self.most(is_day)
            || meets_day && self.most(|text| iso_grain(text).is_some())
        {
            return self.as_dates(Style::PLAIN);
        }
        let is_other_date = |text: &str| looks_like_date(text) && iso_grain(text).is_none();
        if (uses.is_ordered || meets_day) && self.most(is_other_date)
            || uses.bounds.iter().any(|text| is_day(text)) && self.most(|_| true)
        {
            let example = self.values.iter().find(|text| !is_blank(text));
            return Err(Error::input(
                format!(
                    "`filter` would compare dates as text, since those in the field {} are written like '{:.60}'",
                    field.name,
                    example.map_or("", String::as_str)
                ),
                "Name that field in `time`, which reads any spelling, or write its dates as 2024-05-01.",
            ));
        }
        if field.kind.is_number() || !uses.has_numeric_bound {
            return Ok(Comparison::AsStored);
        }
        match self.first_unreadable(|text| as_number(text).is_some()) {
            None => Ok(Comparison::Numbers),
            Some(row) => Err(Error::input(
                format!(
                    "`filter` compares the field {} with a number, and '{:.60}' is none",
                    field.name, self.values[row]
                ),
                format!(
                    "Correct it, or leave it out with AND {} <> '{:.60}'.",
                    field.name, self.values[row]
                ),
            )
            .at(self.place(row))),
        }
    }

    /// A value that the condition itself names is one that the user knows of.
    fn first_unreadable(&self, is_readable: impl Fn(&str) -> bool) -> Option<usize> {
        let is_known = |text: &String| is_blank(text) || self.uses.texts.contains(text);
        self.values
            .iter()
            .position(|text| !is_known(text) && !is_readable(text))
    }

    fn as_dates(&self, style: Style) -> Result<Comparison> {
        let Uses {
            texts,
            bounds,
            numbers,
            is_ordered,
            ..
        } = &self.uses;
        let is_date = |text: &str| style.read_any(text).is_some();
        // A row that has no date may be picked out by what it has instead.
        let is_value =
            |text: &String| is_blank(text) || !looks_like_date(text) || self.values.contains(text);
        let misspelled = texts
            .iter()
            .find(|text| !is_date(text) && (bounds.contains(text) || !is_value(text)));
        // SQLite would work out 2024-05-01 as a sum.
        let unquoted = numbers
            .iter()
            .find(|number| as_number(number).is_none() || !is_date(number));
        if let Some(text) = misspelled.or(unquoted) {
            let cause = format!("`filter` meets {text:.60}, which cannot be read as a date");
            return Err(Error::input(cause, YEAR_FIRST));
        }
        let has_no_digit = |text: &str| !text.contains(|c: char| c.is_ascii_digit());
        if *is_ordered
            && let Some(row) = self.first_unreadable(|text| is_date(text) || has_no_digit(text))
        {
            style
                .read(&self.values[row])
                .map_err(|error| error.at(self.place(row)))?;
        }
        Ok(Comparison::Dates(style))
    }

    /// The warning for a text in the condition that only letter case keeps from matching.
    pub(super) fn case_warning(&self) -> Option<Warning> {
        let texts = self
            .uses
            .texts
            .iter()
            .filter(|text| !self.uses.bounds.contains(text));
        let present: HashSet<&String> = self.values.iter().collect();
        let unmatched: HashMap<String, &String> = texts
            .filter(|text| !present.contains(text))
            .map(|text| (text.to_lowercase(), text))
            .collect();
        let mut values = self.values.iter().take_while(|_| !unmatched.is_empty());
        let (text, value) =
            values.find_map(|value| Some((unmatched.get(&value.to_lowercase())?, value)))?;
        let message = format!(
            "`filter` heeds letter case, and the field {} has '{value:.60}' but no '{text:.60}'. Spell it alike, or use LIKE, which ignores case.",
            self.field.name
        );
        Some(Warning::new(WarningCode::SimilarLabels, message))
    }

    /// The SQL that gives the `stored` column as it is to be compared. SQLite's functions of dates need
    /// them written `as_iso`.
    pub(super) fn expression(
        &self,
        db: &Connection,
        stored: &str,
        comparison: &Comparison,
        as_iso: bool,
    ) -> rusqlite::Result<String> {
        let flags = FunctionFlags::SQLITE_UTF8 | FunctionFlags::SQLITE_DETERMINISTIC;
        let function = format!("read_{stored}");
        let argument = |call: &Context| call.get::<Option<String>>(0);
        let call = format!("{function}(CAST({stored} AS TEXT))");
        match comparison {
            Comparison::AsStored => Ok(stored.into()),
            Comparison::Numbers => {
                db.create_scalar_function(&*function, 1, flags, move |call| {
                    Ok(argument(call)?.filter(|text| as_number(text).is_some()))
                })?;
                Ok(format!("CAST({call} AS NUMERIC)"))
            }
            Comparison::Dates(style) => {
                let (own, is_ordered) = (style.clone(), self.uses.is_ordered);
                db.create_scalar_function(&*function, 1, flags, move |call| {
                    Ok(
                        argument(call)?.and_then(|text| match own.read_any(text.trim()) {
                            Some(dated) if as_iso => Some(dated.iso_8601()),
                            // What is no date is neither before nor after any.
                            None if is_ordered => None,
                            _ => Some(text),
                        }),
                    )
                })?;
                let own = style.clone();
                db.create_collation(&*function, move |a, b| {
                    match [a, b].map(|text| own.read_any(text.trim())) {
                        [Some(a), Some(b)] => a.compare(b),
                        [first, second] => (first.is_none(), a).cmp(&(second.is_none(), b)),
                    }
                })?;
                Ok(format!("CAST({call} AS TEXT) COLLATE {function}"))
            }
        }
    }
}
