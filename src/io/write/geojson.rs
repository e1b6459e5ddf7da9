//! Writes a layer as GeoJSON (RFC 7946): WGS 84, one feature a line.
//!
//! The `geojson` crate writes the geometry. Its features would round long numbers among the
//! properties, so those are written from the text that they came as.

use std::io::{self, Write};
use std::path::Path;

use geojson::{GeometryValue, Position};

use super::{Contents, Losses, create, unwritable};
use crate::base::error::{Error, ErrorKind, Result};
use crate::crs::datum::is_guessed;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::io::feature::{Feature, Value};
use crate::io::geometry::{GeometryType, Shape, Vertex, wound, xy};

pub(super) fn write(
    path: &Path,
    layer: &str,
    contents: &Contents,
    losses: &mut Losses,
) -> Result<usize> {
    let on_earth = contents.crs.as_ref().filter(|crs| !crs.is_site_grid());
    let transform = on_earth
        .map(|crs| Transform::new(crs, &Crs::wgs84()?))
        .transpose()?;
    if let Some(crs) = on_earth
        && is_guessed(crs, &Crs::wgs84()?)
    {
        losses.note("PROJ knows no shift from this datum to WGS 84, so places may be some hundred metres off", &crs.label());
    }
    if transform.is_none() {
        losses.note(
            "GeoJSON is read as longitude and latitude, but these coordinates have no CRS and were written as they are",
            "geometry",
        );
    }
    if contents.census.m {
        losses.note(
            "GeoJSON has no measures (M), so they were left out",
            "geometry",
        );
    }
    let quoted = |text: &str| serde_json::Value::from(text).to_string();
    let keys: Vec<String> = contents
        .fields
        .iter()
        .map(|field| quoted(&field.name))
        .collect();
    let with_ids = contents.ids_ascend || contents.own_ids;

    let mut out = create(path)?;
    let mut separator = "";
    write!(
        out,
        r#"{{"type":"FeatureCollection","name":{},"features":["#,
        quoted(layer)
    )
    .map_err(unwritable)?;
    let count = contents.each(|feature| {
        if let Some((geometry, transform)) = feature.geometry.as_mut().zip(transform.as_ref())
            && !project(&mut geometry.shape, transform)
        {
            let cause = format!(
                "feature {} has no longitude and latitude, which GeoJSON needs",
                feature.id
            );
            return Err(Error::new(
                ErrorKind::Crs,
                cause,
                "Check the layer's CRS, or write a GeoPackage.",
            ));
        }
        for (field, value) in contents.fields.iter().zip(&feature.values) {
            match value {
                Value::Bytes(_) => {
                    losses.note("binary values were written in hexadecimal", &field.name);
                }
                Value::Real(number) if !number.is_finite() => {
                    losses.note("infinite numbers became null", &field.name);
                }
                _ => {}
            }
        }
        writeln!(out, "{}", std::mem::replace(&mut separator, ","))
            .and_then(|()| write_feature(&mut out, feature, &keys, with_ids))
            .map_err(unwritable)
    })?;
    out.write_all(b"\n]}\n")
        .and_then(|()| out.flush())
        .map_err(unwritable)?;
    Ok(count)
}

/// Moves a shape to WGS 84, keeping its heights. Says whether every vertex could be moved.
fn project(shape: &mut Shape, transform: &Transform) -> bool {
    let mut complete = true;
    shape.each_path_mut(&mut |path| {
        for (image, vertex) in transform.of(path.iter().map(xy)).into_iter().zip(path) {
            (vertex[0], vertex[1]) = image.x_y();
            complete &= !image.x.is_nan();
        }
    });
    complete
}

fn write_feature(
    out: &mut impl Write,
    feature: &Feature,
    keys: &[String],
    with_id: bool,
) -> io::Result<()> {
    out.write_all(br#"{"type":"Feature","#)?;
    if with_id {
        write!(out, r#""id":{},"#, feature.id)?;
    }
    out.write_all(br#""properties":{"#)?;
    for (position, (key, value)) in keys.iter().zip(&feature.values).enumerate() {
        let separator = if position == 0 { "" } else { "," };
        write!(out, "{separator}{key}:")?;
        write_value(out, value)?;
    }
    out.write_all(br#"},"geometry":"#)?;
    match &feature.geometry {
        Some(geometry) => serde_json::to_writer(&mut *out, &convert(&geometry.shape, geometry.z))?,
        None => out.write_all(b"null")?,
    }
    out.write_all(b"}")
}

fn write_value(out: &mut impl Write, value: &Value) -> io::Result<()> {
    match value {
        Value::Null => out.write_all(b"null"),
        Value::Bool(_) | Value::Int(_) => out.write_all(value.text().as_bytes()),
        // A line break can only stand between the tokens of JSON, never inside one.
        Value::Json(json) => out.write_all(json.replace(['\n', '\r'], " ").as_bytes()),
        Value::Real(number) => Ok(serde_json::to_writer(out, number)?),
        Value::Text(_) | Value::Bytes(_) => Ok(serde_json::to_writer(out, &value.text())?),
    }
}

fn convert(shape: &Shape, with_z: bool) -> geojson::Geometry {
    let value = match shape {
        Shape::Point(vertex) => GeometryValue::Point {
            coordinates: position(vertex, with_z),
        },
        Shape::Line(vertices) => GeometryValue::LineString {
            coordinates: path(vertices, with_z),
        },
        Shape::Polygon(rings) => GeometryValue::Polygon {
            coordinates: polygon(rings, with_z),
        },
        Shape::Many(kind, members) => convert_members(*kind, members, with_z),
    };
    geojson::Geometry::new(value)
}

fn convert_members(kind: GeometryType, members: &[Shape], with_z: bool) -> GeometryValue {
    if kind == GeometryType::GeometryCollection {
        let geometries = members
            .iter()
            .map(|member| convert(member, with_z))
            .collect();
        return GeometryValue::GeometryCollection { geometries };
    }
    let mut points = Vec::new();
    let mut lines = Vec::new();
    let mut polygons = Vec::new();
    for member in members {
        match member {
            Shape::Point(vertex) => points.push(position(vertex, with_z)),
            Shape::Line(vertices) => lines.push(path(vertices, with_z)),
            Shape::Polygon(rings) => polygons.push(polygon(rings, with_z)),
            // Only a collection holds collections.
            Shape::Many(..) => {}
        }
    }
    match kind {
        GeometryType::MultiPoint => GeometryValue::MultiPoint {
            coordinates: points,
        },
        GeometryType::MultiLineString => GeometryValue::MultiLineString { coordinates: lines },
        _ => GeometryValue::MultiPolygon {
            coordinates: polygons,
        },
    }
}

fn position(&[x, y, z, _]: &Vertex, with_z: bool) -> Position {
    if with_z {
        Position::from([x, y, z])
    } else {
        Position::from([x, y])
    }
}

fn path(vertices: &[Vertex], with_z: bool) -> Vec<Position> {
    vertices
        .iter()
        .map(|vertex| position(vertex, with_z))
        .collect()
}

/// RFC 7946 asks for the shell anticlockwise and the holes clockwise.
fn polygon(rings: &[Vec<Vertex>], with_z: bool) -> Vec<Vec<Position>> {
    let rings = rings.iter().enumerate();
    rings
        .map(|(index, ring)| path(&wound(ring, index == 0), with_z))
        .collect()
}
