//! Any geometry as its points, lines and polygons.

use geo::{Coord, CoordsIter, Geometry, LineString, Polygon};

use super::segments::Segment;
use crate::base::error::Result;
use crate::base::limits;

#[derive(Debug, Clone, Default)]
pub(crate) struct Parts {
    pub points: Vec<Coord>,
    pub lines: Vec<LineString>,
    pub polygons: Vec<Polygon>,
}

impl Parts {
    /// Fails if a coordinate is not finite.
    pub(crate) fn of(geometry: Geometry) -> Result<Self> {
        limits::check_usable(geometry.coords_iter())?;
        let mut parts = Self::default();
        parts.add(geometry);
        Ok(parts)
    }

    fn add(&mut self, geometry: Geometry) {
        match geometry {
            Geometry::Point(point) => self.points.push(point.0),
            Geometry::MultiPoint(points) => self.points.extend(points.coords_iter()),
            Geometry::Line(line) => self.lines.push(line.into()),
            Geometry::LineString(line) => self.lines.push(line),
            Geometry::MultiLineString(lines) => self.lines.extend(lines),
            Geometry::Polygon(polygon) => self.polygons.push(polygon),
            Geometry::MultiPolygon(polygons) => self.polygons.extend(polygons),
            Geometry::Rect(rectangle) => self.polygons.push(rectangle.into()),
            Geometry::Triangle(triangle) => self.polygons.push(triangle.into()),
            Geometry::GeometryCollection(members) => {
                for member in members {
                    self.add(member);
                }
            }
        }
    }

    /// Every edge of its lines and polygons, and each point as an edge of no length.
    pub(crate) fn segments(&self) -> impl Iterator<Item = Segment> {
        let paths = self
            .lines
            .iter()
            .chain(crate::geometry::rings::of(&self.polygons));
        let edges = paths.flat_map(LineString::lines).map(|line| Segment {
            a: line.start,
            b: line.end,
        });
        self.points.iter().map(|&p| Segment::point(p)).chain(edges)
    }
}
