//! Well-known text, in which tables hold geometry.
//!
//! The `wkt` crate knows no curves, and no heights without a Z after the type. So the types that
//! can hold other types are taken apart here, and the crate reads each of their members.

use geozero::GeozeroGeometry;
use wkt::types::{self, Dimension};

use super::builder::{Builder, Part};
use super::{Geometry, GeometryType, Shape, Vertex};

/// The text is not WKT.
pub(crate) struct Invalid;

impl From<geozero::error::GeozeroError> for Invalid {
    fn from(_: geozero::error::GeozeroError) -> Self {
        Self
    }
}

pub(crate) fn decode(text: &str) -> Result<Option<Geometry>, Invalid> {
    let mut builder = Builder::default();
    build(&text.to_uppercase(), "", "", &mut builder)?;
    Ok(builder.finish())
}

/// Reads one geometry. If it names no type or no dimensions, it has those that are `implied`.
fn build(
    text: &str,
    implied_type: &str,
    implied_dimensions: &str,
    builder: &mut Builder,
) -> Result<(), Invalid> {
    let Some((head, rest)) = text.split_once('(') else {
        return if text.trim_end().ends_with("EMPTY") {
            Ok(())
        } else {
            Err(Invalid)
        };
    };
    let body = rest.trim_end().strip_suffix(')').ok_or(Invalid)?;
    let head = head.trim();
    let name = head.trim_end_matches(['Z', 'M']);
    let dimensions = if name == head {
        implied_dimensions
    } else {
        &head[name.len()..]
    };
    let name = if head.is_empty() {
        implied_type
    } else {
        name.trim()
    };

    let (part, member_type) = match name {
        "COMPOUNDCURVE" => (Part::Joined, "LINESTRING"),
        "CURVEPOLYGON" | "TRIANGLE" => (Part::Polygon, "LINESTRING"),
        "MULTICURVE" => (Part::Many(GeometryType::MultiLineString), "LINESTRING"),
        "MULTISURFACE" | "POLYHEDRALSURFACE" | "TIN" => {
            (Part::Many(GeometryType::MultiPolygon), "POLYGON")
        }
        "GEOMETRYCOLLECTION" => (Part::Many(GeometryType::GeometryCollection), ""),
        _ => return build_simple(name, dimensions, body, builder),
    };
    builder.begin(part)?;
    for member in members(body)? {
        build(member, member_type, dimensions, builder)?;
    }
    Ok(builder.end()?)
}

fn build_simple(
    name: &str,
    dimensions: &str,
    body: &str,
    builder: &mut Builder,
) -> Result<(), Invalid> {
    // The crate stops at the bracket that closes a geometry, and would miss anything after it.
    members(body)?;
    let first_vertex = body
        .trim_start_matches(['(', ' '])
        .split([',', ')'])
        .next()
        .unwrap_or_default();
    let dimensions = match first_vertex.split_whitespace().count() {
        3 if dimensions.is_empty() => "Z",
        4 => "ZM",
        _ => dimensions,
    };
    if name != "CIRCULARSTRING" {
        return Ok(
            geozero::wkt::Wkt(format!("{name} {dimensions} ({body})")).process_geom(builder)?
        );
    }
    let Ok(wkt::Wkt::LineString(line)) = format!("LINESTRING {dimensions} ({body})").parse() else {
        return Err(Invalid);
    };
    builder.begin(Part::Arcs)?;
    for at in line.coords() {
        builder.vertex(at.x, at.y, at.z, at.m)?;
    }
    Ok(builder.end()?)
}

/// Splits a list at the commas that are outside brackets.
fn members(list: &str) -> Result<Vec<&str>, Invalid> {
    let mut members = Vec::new();
    let mut start = 0;
    let mut depth = 0_usize;
    for (at, byte) in list.bytes().enumerate() {
        match byte {
            b'(' => depth += 1,
            b')' => depth = depth.checked_sub(1).ok_or(Invalid)?,
            b',' if depth == 0 => {
                members.push(&list[start..at]);
                start = at + 1;
            }
            _ => {}
        }
    }
    members.push(&list[start..]);
    Ok(members)
}

pub(in crate::io) fn encode(geometry: &Geometry) -> String {
    let dimension = match (geometry.z, geometry.m) {
        (false, false) => Dimension::XY,
        (true, false) => Dimension::XYZ,
        (false, true) => Dimension::XYM,
        (true, true) => Dimension::XYZM,
    };
    convert(&geometry.shape, dimension).to_string()
}

fn convert(shape: &Shape, dimension: Dimension) -> wkt::Wkt {
    let members = match shape {
        Shape::Many(GeometryType::GeometryCollection, members) => {
            let members = members.iter().map(|member| convert(member, dimension));
            return types::GeometryCollection::new(members.collect(), dimension).into();
        }
        Shape::Many(_, members) => members,
        single => std::slice::from_ref(single),
    };
    let mut points = Vec::new();
    let mut lines = Vec::new();
    let mut polygons = Vec::new();
    for member in members {
        match member {
            Shape::Point(at) => points.push(types::Point::from_coord(coord(at, dimension))),
            Shape::Line(vertices) => lines.push(line(vertices, dimension)),
            Shape::Polygon(rings) => {
                let rings = rings.iter().map(|ring| line(ring, dimension));
                polygons.push(types::Polygon::new(rings.collect(), dimension));
            }
            Shape::Many(..) => {}
        }
    }
    match shape.kind() {
        GeometryType::Point => points.remove(0).into(),
        GeometryType::LineString => lines.remove(0).into(),
        GeometryType::Polygon => polygons.remove(0).into(),
        GeometryType::MultiPoint => types::MultiPoint::new(points, dimension).into(),
        GeometryType::MultiLineString => types::MultiLineString::new(lines, dimension).into(),
        _ => types::MultiPolygon::new(polygons, dimension).into(),
    }
}

fn line(vertices: &[Vertex], dimension: Dimension) -> types::LineString {
    types::LineString::new(
        vertices.iter().map(|at| coord(at, dimension)).collect(),
        dimension,
    )
}

fn coord(&[x, y, z, m]: &Vertex, dimension: Dimension) -> types::Coord {
    let has_z = matches!(dimension, Dimension::XYZ | Dimension::XYZM);
    let has_m = matches!(dimension, Dimension::XYM | Dimension::XYZM);
    types::Coord {
        x,
        y,
        z: has_z.then_some(z),
        m: has_m.then_some(m),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::io::geometry::wkb;

    #[test]
    fn text_and_binary_give_back_each_type() {
        for text in [
            "POINT ZM(1 2 3 4)",
            "MULTIPOINT M((1 2 3),(4 5 6))",
            "MULTILINESTRING Z((1 2 3,4 5 6))",
            "MULTIPOLYGON(((0 0,9 0,0 9,0 0),(1 1,1 2,2 1,1 1)))",
            "GEOMETRYCOLLECTION(POINT(1 2),GEOMETRYCOLLECTION(MULTIPOINT((1 2)),POLYGON((0 0,1 0,0 1,0 0))))",
        ] {
            let geometry = decode(text).ok().flatten().unwrap();
            assert_eq!(encode(&geometry), text);
            let mut bytes = Vec::new();
            wkb::encode(&geometry, &mut bytes);
            assert_eq!(wkb::decode(&bytes).unwrap(), Some(geometry));
        }
    }

    #[test]
    fn loose_spellings_are_read_and_slips_are_refused() {
        for (text, wanted) in [
            ("point (1 2 3)", "POINT Z(1 2 3)"),
            ("POINTM(1 2 3)", "POINT M(1 2 3)"),
            ("MULTIPOINT (1 2, 3e1 -4)", "MULTIPOINT((1 2),(30 -4))"),
            (
                "CURVEPOLYGON (COMPOUNDCURVE (CIRCULARSTRING (0 0, 1 0, 2 0), (2 0, 0 2, 0 0)))",
                "POLYGON((0 0,1 0,2 0,0 2,0 0))",
            ),
        ] {
            assert_eq!(encode(&decode(text).ok().flatten().unwrap()), wanted);
        }
        assert!(matches!(decode("POINT EMPTY"), Ok(None)));
        let deep = format!(
            "{}POINT(1 2){}",
            "GEOMETRYCOLLECTION(".repeat(5000),
            ")".repeat(5000)
        );
        for slip in [
            "POINT (3.5O 4)",
            "POINT (1 2) (3 4)",
            "POINT (1)",
            "POINT (1 2, 3 4)",
            "BLOB (1 2)",
            &deep,
        ] {
            assert!(decode(slip).is_err(), "{slip:.40}");
        }
    }
}
