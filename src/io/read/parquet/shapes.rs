//! The geometry of each row of a row group, in any of its encodings.

use geo::Coord;
use serde_json::Value as Json;

use super::location::{Encoding, Location};
use super::part::{Cursor, OpenGroup};
use crate::base::error::{Error, Result};
use crate::io::errors::damaged;
use crate::io::geometry::{Geometry, GeometryType, Shape, Vertex, vertex, wkb};
use crate::io::parquet::leaf::Stored;

pub(super) enum Shapes<'a> {
    /// With the SRID that all must have, if they say so themselves.
    Wkb(Cursor<'a>, Option<u32>),
    Native(Cursor<'a>, GeometryType),
    Pair(Cursor<'a>, Cursor<'a>),
    /// They are in the cells, which the reader of tables makes sense of.
    InCells,
}

impl<'a> Shapes<'a> {
    pub(super) fn open(group: &OpenGroup<'a>, location: &Location) -> Result<Self> {
        Ok(match location.encoding {
            Encoding::Wkb(column) => Self::Wkb(group.cursor(column)?, location.srid),
            Encoding::Native(column, kind) => Self::Native(group.cursor(column)?, kind),
            Encoding::Pair([x, y]) => Self::Pair(group.cursor(x)?, group.cursor(y)?),
            Encoding::Cells => Self::InCells,
        })
    }

    pub(super) fn next(&mut self) -> Result<Option<Geometry>> {
        match self {
            Self::Wkb(cursor, srid) => match cursor.stored()? {
                Some(Stored::Bytes(bytes)) => match wkb::plain_point(bytes.data()) {
                    Some(p) => Ok(Geometry::flat(Shape::Point(vertex(p)))),
                    None if bytes.data().is_empty() => Ok(None),
                    None if srid.is_some() && wkb::srid(bytes.data()) != *srid => {
                        Err(Error::input(
                            "its SRID differs from that of the first geometry",
                            "Project them all to one CRS.",
                        ))
                    }
                    None => wkb::decode(bytes.data()),
                },
                _ => Ok(None),
            },
            Self::Native(cursor, kind) => native(&cursor.json()?, *kind),
            Self::Pair(x, y) => {
                let p = Coord {
                    x: coordinate(x)?,
                    y: coordinate(y)?,
                };
                Ok(Geometry::flat(Shape::Point(vertex(p))))
            }
            Self::InCells => Ok(None),
        }
    }
}

/// NaN if it is missing. A long decimal comes as its digits.
fn coordinate(cursor: &mut Cursor) -> Result<f64> {
    let value = cursor.value()?;
    Ok(value
        .as_number()
        .or_else(|| value.text().parse().ok())
        .unwrap_or(f64::NAN))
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
