//! The geometry of each row of a row group, in any of its encodings.

use arrow_array::cast::AsArray;
use arrow_schema::DataType;
use serde_json::Value as Json;

use super::location::{Encoding, Location};
use super::part::Batch;
use crate::base::error::{Error, Result};
use crate::io::arrow::read::{cast, json};
use crate::io::errors::damaged;
use crate::io::feature::Value;
use crate::io::geometry::{Geometry, GeometryType, Shape, Vertex, wkb};

/// A fault in one row's geometry is that row's alone.
pub(super) fn of(batch: &Batch, location: &Location) -> Result<Vec<Result<Option<Geometry>>>> {
    Ok(match location.encoding {
        Encoding::Wkb(column) => {
            let blobs = cast(batch.array(column), &DataType::Binary)?;
            let decode = |blob: Option<&[u8]>| match blob {
                None | Some([]) => Ok(None),
                Some(blob) if location.srid.is_some() && wkb::srid(blob) != location.srid => {
                    Err(Error::input(
                        "its SRID differs from that of the first geometry",
                        "Project them all to one CRS.",
                    ))
                }
                Some(blob) => wkb::decode(blob),
            };
            blobs.as_binary::<i32>().iter().map(decode).collect()
        }
        Encoding::Native(column, kind) => {
            let rows = json(batch.array(column), &batch.part.columns[column].field)?;
            rows.iter().map(|row| native(row, kind)).collect()
        }
        Encoding::Pair([x, y]) => {
            // A missing coordinate is NaN, and a long decimal comes as its digits.
            let number = |value: Value| {
                value
                    .as_number()
                    .or_else(|| value.text().parse().ok())
                    .unwrap_or(f64::NAN)
            };
            let places = batch.values(x)?.into_iter().zip(batch.values(y)?);
            places
                .map(|(x, y)| {
                    Ok(Geometry::flat(Shape::Point([
                        number(x),
                        number(y),
                        0.0,
                        0.0,
                    ])))
                })
                .collect()
        }
        Encoding::Cells => vec![Ok(None); batch.rows()],
    })
}

fn native(json: &Json, kind: GeometryType) -> Result<Option<Geometry>> {
    if json.is_null() {
        return Ok(None);
    }
    let mut first = json;
    while let Some(inner) = first.get(0) {
        first = inner;
    }
    let shape = native_shape(json, kind).ok_or_else(|| {
        damaged(format!(
            "a geometry is not the {} that the metadata says",
            kind.name()
        ))
    })?;
    Ok(Geometry::new(
        shape,
        first.get("z").is_some(),
        first.get("m").is_some(),
    ))
}

fn native_shape(json: &Json, kind: GeometryType) -> Option<Shape> {
    let path = |json: &Json| {
        json.as_array()?
            .iter()
            .map(native_vertex)
            .collect::<Option<Vec<_>>>()
    };
    Some(match kind {
        GeometryType::Point => Shape::Point(native_vertex(json)?),
        GeometryType::LineString => Shape::Line(path(json)?),
        GeometryType::Polygon => {
            Shape::Polygon(json.as_array()?.iter().map(path).collect::<Option<_>>()?)
        }
        many => {
            let members = json
                .as_array()?
                .iter()
                .map(|member| native_shape(member, many.single()));
            Shape::Many(many, members.collect::<Option<_>>()?)
        }
    })
}

/// An empty point has NaN for its coordinates.
fn native_vertex(json: &Json) -> Option<Vertex> {
    let ordinate = |name| {
        json.get(name)
            .map(|value| value.as_f64().unwrap_or(f64::NAN))
    };
    Some([
        ordinate("x")?,
        ordinate("y")?,
        ordinate("z").unwrap_or(0.0),
        ordinate("m").unwrap_or(0.0),
    ])
}
