//! Writes a layer as CSV in UTF-8.

use std::borrow::Cow;
use std::path::Path;

use super::{Contents, Losses, create, unwritable};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::feature::{Field, Names, Value};
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, wkt};
use crate::io::read::table::names_a_location;

/// Puts an apostrophe before text that a spreadsheet would run as a formula.
/// A number, such as `-3.5`, is left alone.
pub(crate) fn inert(text: &str) -> Cow<'_, str> {
    let is_formula =
        text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite) || text == "-";
    if is_formula && !is_number() {
        format!("'{text}").into()
    } else {
        text.into()
    }
}

/// How a layer's geometry goes into columns.
#[derive(Clone, Copy, PartialEq)]
enum Layout {
    /// The fields hold it already.
    Given,
    Wkt,
    Ordinates,
}

impl Layout {
    fn of(contents: &Contents) -> Self {
        // Beside fields that look like coordinates, only a WKT column is sure to be read as the location.
        let has_rivals = contents
            .fields
            .iter()
            .any(|field| names_a_location(&field.name));
        if contents.is_table {
            Self::Given
        } else if has_rivals || contents.census.only() != Some(GeometryType::Point) {
            Self::Wkt
        } else {
            Self::Ordinates
        }
    }

    fn names(self, contents: &Contents) -> Vec<&'static str> {
        let mut names = match self {
            Self::Given => return Vec::new(),
            Self::Wkt => return vec!["WKT"],
            Self::Ordinates if contents.crs.as_ref().is_some_and(Crs::is_in_degrees) => {
                vec!["longitude", "latitude"]
            }
            Self::Ordinates => vec!["X", "Y"],
        };
        if contents.census.z {
            names.push("Z");
        }
        if contents.census.m {
            names.push("M");
        }
        names
    }

    fn cells(self, geometry: &Geometry, census: Census) -> Vec<String> {
        let [x, y, z, m] = match (self, &geometry.shape) {
            (Self::Wkt, _) => return vec![wkt::encode(geometry)],
            (Self::Ordinates, Shape::Point(vertex)) => {
                vertex.map(|value| Value::number(value).text().into_owned())
            }
            _ => return Vec::new(),
        };
        let mut cells = vec![x, y];
        if census.z {
            cells.push(if geometry.z { z } else { String::new() });
        }
        if geometry.m {
            cells.push(m);
        }
        cells
    }
}

pub(super) fn write(path: &Path, contents: &Contents, losses: &mut Losses) -> Result<usize> {
    let layout = Layout::of(contents);
    if let Some(crs) = &contents.crs
        && (!crs.is_wgs84() || layout == Layout::Wkt)
    {
        losses.note(
            "CSV has no place for the CRS, so give it when you load the file",
            &crs.label(),
        );
    }
    let mut names = Names::of(&contents.fields);
    let columns: Vec<String> = layout
        .names(contents)
        .into_iter()
        .map(|name| names.claim(name))
        .collect();

    let mut out = csv::Writer::from_writer(create(path)?);
    let header = columns
        .iter()
        .chain(contents.fields.iter().map(|field| &field.name));
    out.write_record(header.map(|name| inert(name).into_owned()))
        .map_err(unwritable)?;
    let count = contents.each(|feature| {
        let mut location = feature.geometry.as_ref().map_or(Vec::new(), |geometry| {
            layout.cells(geometry, contents.census)
        });
        location.resize(columns.len(), String::new());
        for cell in location {
            out.write_field(cell).map_err(unwritable)?;
        }
        for (field, value) in contents.fields.iter().zip(&feature.values) {
            out.write_field(cell(value, field, losses).as_bytes())
                .map_err(unwritable)?;
        }
        out.write_record(None::<&[u8]>).map_err(unwritable)
    })?;
    out.flush().map_err(unwritable)?;
    Ok(count)
}

fn cell<'a>(value: &'a Value, field: &Field, losses: &mut Losses) -> Cow<'a, str> {
    match value {
        Value::Text(text) | Value::Json(text) => {
            let safe = inert(text);
            if safe.len() != text.len() {
                losses.note(
                    "text that a spreadsheet would run as a formula got an apostrophe in front",
                    &field.name,
                );
            }
            safe
        }
        Value::Bytes(_) => {
            losses.note("binary values were written in hexadecimal", &field.name);
            value.text()
        }
        _ => value.text(),
    }
}
