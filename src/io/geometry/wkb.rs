//! Well-known binary, in which GeoPackage stores geometry and GDAL hands it over.

use geozero::wkb::{WkbDialect, WkbWriter, process_ewkb_geom, process_wkb_geom};
use geozero::{CoordDimensions, GeomProcessor};

use super::builder::Builder;
use super::{Geometry, GeometryType, Shape, Vertex};
use crate::base::error::Result;
use crate::io::errors::damaged;

/// The bits of the type with which extended WKB marks heights, measures and an SRID.
const EXTENDED: u32 = 0xE000_0000;

/// Decodes ISO or extended WKB.
pub(crate) fn decode(mut wkb: &[u8]) -> Result<Option<Geometry>> {
    let mut builder = Builder::default();
    let outcome = if type_code(wkb) & EXTENDED == 0 {
        process_wkb_geom(&mut wkb, &mut builder)
    } else {
        process_ewkb_geom(&mut wkb, &mut builder)
    };
    outcome.map_err(|error| {
        damaged(format!("a geometry is not valid WKB ({error})")).caused_by(error)
    })?;
    Ok(builder.finish())
}

/// The code of the CRS, which extended WKB may give after the type.
pub(in crate::io) fn srid(wkb: &[u8]) -> Option<u32> {
    const HAS_SRID: u32 = 0x2000_0000;
    if type_code(wkb) & HAS_SRID == 0 {
        return None;
    }
    number_at(wkb, 5)
}

fn type_code(wkb: &[u8]) -> u32 {
    number_at(wkb, 1).unwrap_or(0)
}

/// The first byte gives the order of the others.
fn number_at(wkb: &[u8], start: usize) -> Option<u32> {
    let bytes = *wkb.get(start..)?.first_chunk()?;
    Some(if wkb[0] == 0 {
        u32::from_be_bytes(bytes)
    } else {
        u32::from_le_bytes(bytes)
    })
}

/// Appends little-endian ISO WKB.
pub(crate) fn encode(geometry: &Geometry, out: &mut Vec<u8>) {
    let dimensions = CoordDimensions {
        z: geometry.z,
        m: geometry.m,
        ..CoordDimensions::xy()
    };
    let mut writer = WkbWriter::with_opts(out, WkbDialect::Wkb, dimensions, None, Vec::new());
    announce(&geometry.shape, true, &mut writer).expect("writing to memory cannot fail");
}

/// Tells a writer of a shape. One that is not `tagged` is a member of a multi-geometry.
fn announce(
    shape: &Shape,
    tagged: bool,
    writer: &mut impl GeomProcessor,
) -> geozero::error::Result<()> {
    match shape {
        Shape::Point(at) if tagged => {
            writer.point_begin(0)?;
            announce_vertex(at, writer)?;
            writer.point_end(0)
        }
        Shape::Point(at) => announce_vertex(at, writer),
        Shape::Line(vertices) => announce_line(vertices, tagged, writer),
        Shape::Polygon(rings) => {
            writer.polygon_begin(tagged, rings.len(), 0)?;
            for ring in rings {
                announce_line(ring, false, writer)?;
            }
            writer.polygon_end(tagged, 0)
        }
        Shape::Many(kind, members) => {
            match kind {
                GeometryType::MultiPoint => writer.multipoint_begin(members.len(), 0)?,
                GeometryType::MultiLineString => writer.multilinestring_begin(members.len(), 0)?,
                GeometryType::MultiPolygon => writer.multipolygon_begin(members.len(), 0)?,
                _ => writer.geometrycollection_begin(members.len(), 0)?,
            }
            for member in members {
                announce(member, *kind == GeometryType::GeometryCollection, writer)?;
            }
            match kind {
                GeometryType::MultiPoint => writer.multipoint_end(0),
                GeometryType::MultiLineString => writer.multilinestring_end(0),
                GeometryType::MultiPolygon => writer.multipolygon_end(0),
                _ => writer.geometrycollection_end(0),
            }
        }
    }
}

fn announce_line(
    vertices: &[Vertex],
    tagged: bool,
    writer: &mut impl GeomProcessor,
) -> geozero::error::Result<()> {
    writer.linestring_begin(tagged, vertices.len(), 0)?;
    for at in vertices {
        announce_vertex(at, writer)?;
    }
    writer.linestring_end(tagged, 0)
}

fn announce_vertex(
    &[x, y, z, m]: &Vertex,
    writer: &mut impl GeomProcessor,
) -> geozero::error::Result<()> {
    let dimensions = writer.dimensions();
    writer.coordinate(
        x,
        y,
        dimensions.z.then_some(z),
        dimensions.m.then_some(m),
        None,
        None,
        0,
    )
}
