//! Reads a geometry with the `geojson` crate, after tidying the slips that real files have.

use geojson::{GeometryValue, Position};
use serde_json::{Value, json};

use super::splitter::invalid;
use crate::base::error::{Error, Result};
use crate::io::geometry::{Geometry, GeometryType, Shape, Vertex};

/// Reads a geometry that stands alone, of the type `kind`.
pub(super) fn parse_bare(text: &str, kind: &str) -> Result<Option<Geometry>> {
    type_named(kind)?;
    parse(text)
}

pub(super) fn parse(text: &str) -> Result<Option<Geometry>> {
    if let Ok(geometry) = serde_json::from_str::<geojson::Geometry>(text)
        && let Some(geometry) = convert(&geometry.value)
    {
        return Ok(geometry);
    }
    let loose: Value =
        serde_json::from_str(text).map_err(|error| invalid(format!("invalid JSON: {error}")))?;
    let Some(tidy) = tidied(&loose)? else {
        return Ok(None);
    };
    let name = tidy["type"].as_str().unwrap_or_default().to_string();
    let geometry = serde_json::from_value::<geojson::Geometry>(tidy).ok();
    geometry
        .and_then(|geometry| convert(&geometry.value))
        .ok_or_else(|| not_those_of(&name))
}

fn not_those_of(name: &str) -> Error {
    invalid(format!("the coordinates are not those of a {name}"))
}

fn type_named(name: &str) -> Result<GeometryType> {
    let kind = GeometryType::ALL
        .into_iter()
        .find(|kind| kind.name().eq_ignore_ascii_case(name));
    kind.ok_or_else(|| {
        invalid(format!(
            "an object has the type '{name}', which is no GeoJSON feature or geometry"
        ))
    })
}

/// The geometry with its type spelled right and its numbers as numbers. `None` if it is empty.
fn tidied(geometry: &Value) -> Result<Option<Value>> {
    let name = geometry["type"].as_str().unwrap_or_default();
    let coordinates = &geometry["coordinates"];
    if name.is_empty() && coordinates.is_null() && (geometry.is_object() || geometry.is_null()) {
        return Ok(None);
    }
    let kind = type_named(name)?;
    if kind == GeometryType::GeometryCollection {
        let mut members = Vec::new();
        for member in geometry["geometries"].as_array().into_iter().flatten() {
            members.extend(tidied(member)?);
        }
        return Ok(Some(json!({"type": kind.name(), "geometries": members})));
    }
    let is_point = |position: &&Value| !is_empty_position(position);
    let coordinates = match (kind, coordinates) {
        (_, Value::Null) => return Ok(None),
        (GeometryType::Point, position) if is_empty_position(position) => return Ok(None),
        (GeometryType::MultiPoint, Value::Array(points)) => {
            points.iter().filter(is_point).map(numbers).collect()
        }
        (_, other) => numbers(other),
    };
    Ok(Some(
        json!({"type": kind.name(), "coordinates": coordinates}),
    ))
}

fn is_blank(value: &Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

fn is_empty_position(position: &Value) -> bool {
    position
        .as_array()
        .is_some_and(|values| values.is_empty() || values.iter().take(2).any(is_blank))
}

/// Takes the quotes off numbers, and drops null heights.
fn numbers(value: &Value) -> Value {
    match value {
        Value::String(text) => text.trim().parse::<f64>().map_or(Value::Null, Value::from),
        Value::Array(items) => {
            let kept = items
                .iter()
                .enumerate()
                .filter(|(at, item)| *at < 2 || !is_blank(item));
            kept.map(|(_, item)| numbers(item)).collect()
        }
        other => other.clone(),
    }
}

/// The outer `None` means that a position has fewer than two numbers.
fn convert(geometry: &GeometryValue) -> Option<Option<Geometry>> {
    let mut converter = Converter { ordinates: 0 };
    let shape = converter.shape(geometry)?;
    Some(Geometry::new(
        shape,
        converter.ordinates > 2,
        converter.ordinates > 3,
    ))
}

struct Converter {
    /// The most numbers in any position so far.
    ordinates: usize,
}

impl Converter {
    fn shape(&mut self, geometry: &GeometryValue) -> Option<Shape> {
        let (kind, members): (_, Option<Vec<Shape>>) = match geometry {
            GeometryValue::Point { coordinates } => {
                return self.vertex(coordinates).map(Shape::Point);
            }
            GeometryValue::LineString { coordinates } => {
                return self.path(coordinates).map(Shape::Line);
            }
            GeometryValue::Polygon { coordinates } => return self.polygon(coordinates),
            GeometryValue::MultiPoint { coordinates } => (
                GeometryType::MultiPoint,
                coordinates
                    .iter()
                    .map(|at| self.vertex(at).map(Shape::Point))
                    .collect(),
            ),
            GeometryValue::MultiLineString { coordinates } => (
                GeometryType::MultiLineString,
                coordinates
                    .iter()
                    .map(|line| self.path(line).map(Shape::Line))
                    .collect(),
            ),
            GeometryValue::MultiPolygon { coordinates } => (
                GeometryType::MultiPolygon,
                coordinates
                    .iter()
                    .map(|rings| self.polygon(rings))
                    .collect(),
            ),
            GeometryValue::GeometryCollection { geometries } => (
                GeometryType::GeometryCollection,
                geometries
                    .iter()
                    .map(|member| self.shape(&member.value))
                    .collect(),
            ),
        };
        Some(Shape::Many(kind, members?))
    }

    fn polygon(&mut self, rings: &[Vec<Position>]) -> Option<Shape> {
        let rings: Option<Vec<_>> = rings.iter().map(|ring| self.path(ring)).collect();
        rings.map(Shape::Polygon)
    }

    fn path(&mut self, positions: &[Position]) -> Option<Vec<Vertex>> {
        positions
            .iter()
            .map(|position| self.vertex(position))
            .collect()
    }

    fn vertex(&mut self, position: &Position) -> Option<Vertex> {
        let numbers = position.as_slice();
        if numbers.len() < 2 {
            return None;
        }
        self.ordinates = self.ordinates.max(numbers.len());
        Some(std::array::from_fn(|at| {
            numbers.get(at).copied().unwrap_or(0.0)
        }))
    }
}
