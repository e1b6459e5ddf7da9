//! Turns the cells of a table into coordinates and typed values.

use csv::StringRecord;
use geo::Coord;

use super::columns::Location;
use super::numbers::{Signs, Spelled, angle, is_missing, number};
use super::rows::Rows;
use crate::base::error::{Error, Result};
use crate::crs::system::fits_among_degrees;
use crate::io::dates::temporal;
use crate::io::feature::{Field, FieldKind, Value};
use crate::io::geometry::{Geometry, Shape, vertex, wkb, wkt};
use crate::io::source::Decimal;

/// How one table writes its numbers, as far as its coordinates show.
#[derive(Debug, Clone, Copy)]
pub(super) struct NumberStyle {
    declared: Option<Decimal>,
    /// What to assume if no coordinate shows anything.
    usual: Option<Decimal>,
    /// Whether numbers are stored as numbers, which are always given with a point.
    is_sheet: bool,
    signs: Signs,
    /// Whether the coordinates are longitude and latitude.
    pub degrees: bool,
    /// The code that extended WKT gave.
    pub srid: Option<u32>,
}

fn cell(row: &StringRecord, column: usize) -> &str {
    // A space after the separator keeps the parser from seeing quotation marks as such.
    let cell = row
        .get(column)
        .unwrap_or("")
        .trim_matches(|c: char| c.is_whitespace() || c == '\u{200b}' || c == '\u{feff}');
    cell.strip_prefix('"')
        .and_then(|cell| cell.strip_suffix('"'))
        .map_or(cell, str::trim)
}

/// Extended WKT starts with `SRID=4326;`.
fn split_srid(text: &str) -> (Option<u32>, &str) {
    text.strip_prefix("SRID=")
        .and_then(|rest| rest.split_once(';'))
        .map_or((None, text), |(code, wkt)| (code.parse().ok(), wkt))
}

impl NumberStyle {
    pub(super) fn new(declared: Option<Decimal>, degrees: bool, rows: &Rows) -> Self {
        // Semicolons are what spreadsheets use where the comma is the decimal sign.
        let usual = match rows {
            Rows::Text {
                separator: b';', ..
            } => None,
            _ => Some(Decimal::Point),
        };
        let is_sheet = matches!(rows, Rows::Sheet { .. });
        Self {
            declared,
            usual,
            is_sheet,
            signs: Signs::default(),
            degrees,
            srid: None,
        }
    }

    pub(super) fn learn(&mut self, row: &StringRecord, location: Location) {
        let columns = match location {
            Location::Pair { x, y, .. } => [x, y],
            Location::Geometry(column) => {
                self.srid = self
                    .srid
                    .or_else(|| srid(cell(row, column)).filter(|&code| code > 0));
                return;
            }
            Location::Both { .. } | Location::Elsewhere => return,
        };
        for text in columns.map(|column| cell(row, column)) {
            self.signs = self.signs.and(text);
            self.degrees |= text.contains(['°', 'º']);
        }
    }

    /// The table's decimal sign, if it is declared or its coordinates agree on one.
    fn decimal(&self) -> Option<Decimal> {
        self.declared.or(self.signs.only())
    }

    /// Whether `mark` is the decimal sign in a number such as `1.234`, if that can be told.
    fn is_decimal(&self, mark: Decimal) -> Option<bool> {
        if self.degrees || self.is_sheet && mark == Decimal::Point {
            return Some(true);
        }
        let assumed = (self.usual == Some(mark) && !self.signs.comma).then_some(true);
        self.decimal().map(|decimal| decimal == mark).or(assumed)
    }

    fn resolve(&self, spelled: Spelled) -> Option<f64> {
        match spelled {
            Spelled::Sure(value, _) => Some(value),
            Spelled::Either {
                mark,
                decimal,
                thousands,
            } => self
                .is_decimal(mark)
                .map(|is_decimal| if is_decimal { decimal } else { thousands }),
        }
    }

    pub(super) fn number(&self, text: &str) -> Option<f64> {
        self.resolve(number(text)?)
    }

    fn coordinate(&self, text: &str, name: &str, hemispheres: [char; 2]) -> Result<f64> {
        match number(text) {
            Some(Spelled::Sure(value, _)) => Ok(value),
            Some(
                either @ Spelled::Either {
                    decimal, thousands, ..
                },
            ) => self.resolve(either).ok_or_else(|| {
                Error::input(
                    format!("'{text}' in column '{name}' could be {decimal} or {thousands}"),
                    "Name the decimal sign with `decimal=point` or `decimal=comma`.",
                )
            }),
            None => angle(text, hemispheres)
                .filter(|_| self.degrees)
                .ok_or_else(|| {
                    Error::input(
                        format!("'{text:.60}' in column '{name}' is not a coordinate"),
                        "Correct it, or leave the cell empty to skip the row.",
                    )
                }),
        }
    }

    /// `None` if the row has no location.
    pub(super) fn geometry(
        &self,
        row: &StringRecord,
        location: Location,
        names: &StringRecord,
    ) -> Result<Option<Geometry>> {
        let place = match location {
            Location::Elsewhere => None,
            Location::Geometry(column) => return geometry(cell(row, column)),
            Location::Pair { x, y, .. } => self.pair(row, [x, y], names)?,
            Location::Both {
                column,
                latitude_first,
            } => two_numbers(cell(row, column))
                .map(|[a, b]| Coord::from(if latitude_first { (b, a) } else { (a, b) })),
        };
        let Some(p) = place else { return Ok(None) };
        if self.degrees && !fits_among_degrees(p) {
            return Err(Error::input(
                format!(
                    "longitude {} and latitude {} are not a place on Earth",
                    p.x, p.y
                ),
                "Correct them. If the columns are swapped, use `x_field` and `y_field`; if they are \
                 not degrees, `points_crs`.",
            ));
        }
        Ok(Geometry::flat(Shape::Point(vertex(p))))
    }

    fn pair(
        &self,
        row: &StringRecord,
        [x, y]: [usize; 2],
        names: &StringRecord,
    ) -> Result<Option<Coord>> {
        let axis = |column: usize, hemispheres| match cell(row, column) {
            text if is_missing(text) => Ok(None),
            text => self
                .coordinate(text, names[column].trim(), hemispheres)
                .map(Some),
        };
        match (axis(x, ['E', 'W']), axis(y, ['N', 'S'])) {
            (Ok(Some(x)), Ok(Some(y))) => Ok(Some(Coord { x, y })),
            (Err(error), _) | (_, Err(error)) if !is_note(row) => Err(error),
            _ => Ok(None),
        }
    }

    /// The most specific value that a cell can be without losing anything, such as leading zeros.
    pub(super) fn value(&self, cell: &str) -> Value {
        let text = cell.trim();
        let digits = text.strip_prefix('-').unwrap_or(text);
        let is_padded =
            digits.starts_with('0') && digits[1..].starts_with(|c: char| c.is_ascii_digit());
        let mark = if self.decimal() == Some(Decimal::Comma) && !self.is_sheet {
            ','
        } else {
            '.'
        };
        let number = || match digits.bytes().all(|byte| byte.is_ascii_digit()) {
            true => text.parse().ok().map(Value::Int),
            // Without a decimal sign or a signed exponent, 12E3 is more likely a code.
            false if digits.contains([mark, '-', '+']) && (mark == '.' || !text.contains('.')) => {
                text.replace(mark, ".")
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite())
                    .map(Value::Real)
            }
            false => None,
        };
        match text {
            "" | "NA" => Value::Null,
            "true" | "TRUE" | "True" => Value::Bool(true),
            "false" | "FALSE" | "False" => Value::Bool(false),
            _ if is_padded || !digits.starts_with(|c: char| c.is_ascii_digit() || c == mark) => {
                Value::Text(text.into())
            }
            _ => number().unwrap_or_else(|| Value::Text(text.into())),
        }
    }

    pub(super) fn typed(&self, cell: &str, field: &Field) -> Value {
        match (field.kind, self.value(cell)) {
            (_, Value::Null) if field.holds_numerals => Value::Null,
            (FieldKind::Text, _) if !cell.is_empty() => Value::Text(cell.into()),
            (FieldKind::Real, Value::Int(whole)) => Value::Real(whole as f64),
            (FieldKind::DateTime, Value::Text(day)) if temporal(&day) == Some(FieldKind::Date) => {
                Value::Text(day + "T00:00:00")
            }
            (_, value) => value,
        }
    }
}

/// A note under the table fills one cell, which may be in a coordinate column.
fn is_note(row: &StringRecord) -> bool {
    let filled = row.iter().filter(|cell| !cell.trim().is_empty()).count();
    filled == 1 && row.as_slice().trim().starts_with(char::is_alphabetic)
}

/// From `41.88, -87.63`, which may stand in brackets after an address.
pub(super) fn two_numbers(text: &str) -> Option<[f64; 2]> {
    let inside = text.rsplit(['(', '[']).next()?.trim_end_matches([')', ']']);
    let (first, second) = inside.split_once(',')?;
    // Without a point, the comma could be the decimal sign of one number.
    if !inside.contains(['.', ' ']) {
        return None;
    }
    let [first, second] =
        [first, second].map(|part| part.trim().trim_end_matches('°').parse::<f64>().ok());
    Some([first?, second?]).filter(|pair| pair.iter().all(|value| value.is_finite()))
}

/// The well-known binary that a database wrote as hexadecimal.
fn binary(text: &str) -> Option<Vec<u8>> {
    /// A point takes 21 bytes.
    const SHORTEST: usize = 42;
    let digits = text.trim_start_matches("\\x").trim_start_matches("0x");
    if digits.len() < SHORTEST || !digits.starts_with('0') {
        return None;
    }
    hex::decode(digits).ok()
}

pub(super) fn is_geometry(text: &str) -> bool {
    const STARTS: [&str; 7] = [
        "POINT",
        "MULTI",
        "POLYGON",
        "LINESTRING",
        "GEOMETRYC",
        "CURVEP",
        "SRID=",
    ];
    let upper = text.to_uppercase();
    let is_text = STARTS.iter().any(|start| upper.starts_with(start))
        && text.contains('(')
        && text.ends_with(')');
    is_text || binary(text).is_some_and(|bytes| wkb::decode(&bytes).is_ok())
}

fn srid(text: &str) -> Option<u32> {
    match binary(text) {
        Some(bytes) => wkb::srid(&bytes),
        None => split_srid(text).0,
    }
}

fn geometry(text: &str) -> Result<Option<Geometry>> {
    if is_missing(text) {
        return Ok(None);
    }
    let decoded = match binary(text) {
        Some(bytes) => wkb::decode(&bytes).ok(),
        None => wkt::decode(split_srid(text).1).ok(),
    };
    let remedy = "Correct it, or leave the cell empty to skip the row.";
    decoded.ok_or_else(|| Error::input(format!("'{text:.60}' is not valid WKT or WKB"), remedy))
}
