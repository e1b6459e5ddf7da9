//! Turns one record of a `.shp` into a geometry.

use std::io::Cursor;

use shapefile::record::polygon::GenericPolygon;
use shapefile::{Patch, Point, PointM, PointZ, ReadableShape, Shape as Record};

use crate::base::error::Result;
use crate::base::limits;
use crate::geometry::rings::{Ring, nest, signed_area};
use crate::io::errors::damaged;
use crate::io::geometry::{Geometry, GeometryType, Shape, Vertex, xy};

/// Measures below this mean "none".
const NO_MEASURE: f64 = -1e38;
/// ArcGIS writes an empty point as the most negative number.
const NO_PLACE: f64 = -1e300;

trait AsVertex {
    fn vertex(&self) -> Vertex;
}

impl AsVertex for Point {
    fn vertex(&self) -> Vertex {
        [self.x, self.y, 0.0, shapefile::NO_DATA]
    }
}

impl AsVertex for PointM {
    fn vertex(&self) -> Vertex {
        [self.x, self.y, 0.0, self.m]
    }
}

impl AsVertex for PointZ {
    fn vertex(&self) -> Vertex {
        [self.x, self.y, self.z, self.m]
    }
}

/// Sets `nested_shells` if a shell lies inside another.
pub(super) fn decode(bytes: &[u8], nested_shells: &mut bool) -> Result<Option<Geometry>> {
    check_counts(bytes)?;
    let record = Record::read_from(&mut Cursor::new(bytes), bytes.len() as i32)
        .map_err(|error| damaged(format!("a shape cannot be read ({error})")).caused_by(error))?;
    let z = record.shapetype().has_z();
    let mut shape = match &record {
        Record::NullShape => return Ok(None),
        Record::Point(point) => Shape::Point(point.vertex()),
        Record::PointM(point) => Shape::Point(point.vertex()),
        Record::PointZ(point) => Shape::Point(point.vertex()),
        Record::Multipoint(many) => multipoint(many.points()),
        Record::MultipointM(many) => multipoint(many.points()),
        Record::MultipointZ(many) => multipoint(many.points()),
        Record::Polyline(line) => lines(line.parts()),
        Record::PolylineM(line) => lines(line.parts()),
        Record::PolylineZ(line) => lines(line.parts()),
        Record::Polygon(polygon) => polygons(rings(polygon), nested_shells)?,
        Record::PolygonM(polygon) => polygons(rings(polygon), nested_shells)?,
        Record::PolygonZ(polygon) => polygons(rings(polygon), nested_shells)?,
        Record::Multipatch(patches) => surfaces(patches.patches()),
    };
    if matches!(shape, Shape::Point([x, ..]) if x <= NO_PLACE) {
        return Ok(None);
    }
    let mut m = false;
    shape.each_path(&mut |path| m |= path.iter().any(|vertex| vertex[3] > NO_MEASURE));
    shape.each_path_mut(&mut |path| {
        for vertex in path
            .iter_mut()
            .filter(|vertex| !m || vertex[3] <= NO_MEASURE)
        {
            vertex[3] = if m { f64::NAN } else { 0.0 };
        }
    });
    Ok(Geometry::new(shape, z, m))
}

/// The crate reserves memory for as many parts and vertices as a record claims.
fn check_counts(bytes: &[u8]) -> Result<()> {
    /// The counts follow the type and the bounding box, and the start of each part follows them.
    const COUNTS: usize = 9;
    let mut numbers = bytes
        .as_chunks()
        .0
        .iter()
        .map(|&number| u32::from_le_bytes(number) as usize);
    let base_type = numbers.next().unwrap_or(0);
    let mut numbers = numbers.skip(COUNTS - 1);
    let parts = match base_type {
        0 | 1 | 11 | 21 => return Ok(()),
        8 | 18 | 28 => 0,
        _ => numbers.next().unwrap_or(0),
    };
    let vertices = numbers.next().unwrap_or(0);
    if 4 * parts + 16 * vertices > bytes.len() {
        return Err(damaged(format!(
            "a shape claims {parts} parts and {vertices} vertices, more than its record holds"
        )));
    }
    if !numbers.take(parts).chain([vertices]).is_sorted() {
        return Err(damaged("the parts of a shape are out of order"));
    }
    Ok(())
}

fn path(points: &[impl AsVertex]) -> Vec<Vertex> {
    points.iter().map(AsVertex::vertex).collect()
}

fn multipoint(points: &[impl AsVertex]) -> Shape {
    Shape::Many(
        GeometryType::MultiPoint,
        path(points).into_iter().map(Shape::Point).collect(),
    )
}

fn lines(parts: &[Vec<impl AsVertex>]) -> Shape {
    one_or_many(
        GeometryType::MultiLineString,
        parts.iter().map(|part| Shape::Line(path(part))).collect(),
    )
}

fn rings(polygon: &GenericPolygon<impl AsVertex>) -> Vec<Vec<Vertex>> {
    polygon
        .rings()
        .iter()
        .map(|ring| path(ring.points()))
        .collect()
}

fn one_or_many(kind: GeometryType, mut members: Vec<Shape>) -> Shape {
    if members.len() == 1 {
        members.remove(0)
    } else {
        Shape::Many(kind, members)
    }
}

/// A record lists its rings in any order. Holes should run counter-clockwise, but often do not.
fn polygons(mut paths: Vec<Vec<Vertex>>, nested_shells: &mut bool) -> Result<Shape> {
    let rings: Vec<Ring> = paths
        .iter()
        .map(|path| path.iter().map(xy).collect())
        .collect();
    limits::check_usable(rings.iter().flatten().copied())?;
    let counter_clockwise: Vec<bool> = rings.iter().map(|ring| signed_area(ring) > 0.0).collect();
    let winding_tells = counter_clockwise.contains(&false);
    let mut polygons = Vec::new();
    for members in nest(&rings, |ring| winding_tells && counter_clockwise[ring]) {
        *nested_shells |= winding_tells
            && members[1..]
                .iter()
                .any(|&hole| signed_area(&rings[hole]) < 0.0);
        let rings = members
            .into_iter()
            .map(|ring| std::mem::take(&mut paths[ring]));
        polygons.push(Shape::Polygon(rings.collect()));
    }
    Ok(one_or_many(GeometryType::MultiPolygon, polygons))
}

/// The faces of a MultiPatch, each as a polygon.
fn surfaces(patches: &[Patch]) -> Shape {
    let triangle = |[a, b, c]: [Vertex; 3]| vec![vec![a, b, c, a]];
    let mut faces: Vec<Vec<Vec<Vertex>>> = Vec::new();
    let mut takes_holes = false;
    for patch in patches {
        let vertices = path(patch.points());
        match (patch, faces.last_mut()) {
            (Patch::TriangleStrip(_), _) => faces.extend(
                vertices
                    .windows(3)
                    .map(|three| triangle([three[0], three[1], three[2]])),
            ),
            (Patch::TriangleFan(_), _) => faces.extend(
                vertices
                    .windows(2)
                    .skip(1)
                    .map(|two| triangle([vertices[0], two[0], two[1]])),
            ),
            (Patch::InnerRing(_) | Patch::Ring(_), Some(face)) if takes_holes => {
                face.push(vertices);
                continue;
            }
            _ => faces.push(vec![vertices]),
        }
        takes_holes = matches!(patch, Patch::OuterRing(_) | Patch::FirstRing(_));
    }
    Shape::Many(
        GeometryType::MultiPolygon,
        faces.into_iter().map(Shape::Polygon).collect(),
    )
}
