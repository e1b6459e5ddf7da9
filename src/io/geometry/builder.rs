//! Assembles a geometry from the parts and vertices that a parser announces, in any format.
//!
//! Curves become lines, and surfaces become polygons.

use geozero::error::{GeozeroError, Result};
use geozero::{CoordDimensions, GeomProcessor};

use super::{Geometry, GeometryType, Shape, Vertex, arcs};
use crate::base::limits;

/// What a part of a geometry is made of.
#[derive(Clone, Copy, PartialEq)]
pub(in crate::io) enum Part {
    Point,
    MultiPoint,
    Line,
    Arcs,
    /// Lines and arcs, each starting where the last ended.
    Joined,
    Polygon,
    Many(GeometryType),
}

struct Unfinished {
    part: Part,
    vertices: Vec<Vertex>,
    members: Vec<Shape>,
}

#[derive(Default)]
pub(in crate::io) struct Builder {
    /// The parts that have begun and not ended, outermost first.
    open: Vec<Unfinished>,
    whole: Option<Shape>,
    z: bool,
    m: bool,
    was_curved: bool,
}

impl Builder {
    pub(in crate::io) fn begin(&mut self, part: Part) -> Result<()> {
        if self.open.len() > limits::NESTING {
            let cause = format!("it is nested more than {} levels deep", limits::NESTING);
            return Err(GeozeroError::Geometry(cause));
        }
        self.open.push(Unfinished {
            part,
            vertices: Vec::new(),
            members: Vec::new(),
        });
        Ok(())
    }

    pub(in crate::io) fn vertex(
        &mut self,
        x: f64,
        y: f64,
        z: Option<f64>,
        m: Option<f64>,
    ) -> Result<()> {
        self.z |= z.is_some();
        self.m |= m.is_some();
        let part = self.open.last_mut().ok_or(GeozeroError::GeometryFormat)?;
        part.vertices
            .push([x, y, z.unwrap_or(0.0), m.unwrap_or(0.0)]);
        Ok(())
    }

    pub(in crate::io) fn end(&mut self) -> Result<()> {
        let Unfinished {
            part,
            vertices,
            members,
        } = self.open.pop().ok_or(GeozeroError::GeometryFormat)?;
        self.was_curved |= part == Part::Arcs;
        let shape = match part {
            Part::Point => Shape::Point(vertices.first().copied().unwrap_or([f64::NAN; 4])),
            Part::MultiPoint => Shape::Many(
                GeometryType::MultiPoint,
                vertices.into_iter().map(Shape::Point).collect(),
            ),
            Part::Line => Shape::Line(vertices),
            Part::Arcs => Shape::Line(arcs::linearise(&vertices)),
            Part::Joined => {
                let mut line = lines(members)?.concat();
                line.dedup();
                Shape::Line(line)
            }
            Part::Polygon => Shape::Polygon(lines(members)?),
            Part::Many(kind) if members.iter().all(|member| kind.may_hold(member.kind())) => {
                Shape::Many(kind, members)
            }
            Part::Many(_) => return Err(GeozeroError::GeometryFormat),
        };
        match self.open.last_mut() {
            Some(outer) => outer.members.push(shape),
            None => self.whole = Some(shape),
        }
        Ok(())
    }

    /// `None` if the geometry is empty.
    pub(in crate::io) fn finish(self) -> Option<Geometry> {
        let geometry = Geometry::new(self.whole?, self.z, self.m)?;
        Some(Geometry {
            was_curved: self.was_curved,
            ..geometry
        })
    }
}

fn lines(members: Vec<Shape>) -> Result<Vec<Vec<Vertex>>> {
    members
        .into_iter()
        .map(|member| match member {
            Shape::Line(vertices) => Ok(vertices),
            _ => Err(GeozeroError::GeometryFormat),
        })
        .collect()
}

/// Writes geozero's pair of methods for each type of part. Their arguments are sizes and
/// positions, which a damaged file can get wrong, so none is used.
macro_rules! parts {
    ($($begin:ident($($first:ty),*), $end:ident($($last:ty),*) => $part:expr;)*) => {$(
        fn $begin(&mut self, $(_: $first),*) -> Result<()> {
            self.begin($part)
        }

        fn $end(&mut self, $(_: $last),*) -> Result<()> {
            self.end()
        }
    )*};
}

impl GeomProcessor for Builder {
    fn dimensions(&self) -> CoordDimensions {
        CoordDimensions::xyzm()
    }

    fn coordinate(
        &mut self,
        x: f64,
        y: f64,
        z: Option<f64>,
        m: Option<f64>,
        _: Option<f64>,
        _: Option<u64>,
        _: usize,
    ) -> Result<()> {
        self.vertex(x, y, z, m)
    }

    fn empty_point(&mut self, _: usize) -> Result<()> {
        Ok(())
    }

    parts! {
        point_begin(usize), point_end(usize) => Part::Point;
        multipoint_begin(usize, usize), multipoint_end(usize) => Part::MultiPoint;
        linestring_begin(bool, usize, usize), linestring_end(bool, usize) => Part::Line;
        circularstring_begin(usize, usize), circularstring_end(usize) => Part::Arcs;
        compoundcurve_begin(usize, usize), compoundcurve_end(usize) => Part::Joined;
        polygon_begin(bool, usize, usize), polygon_end(bool, usize) => Part::Polygon;
        triangle_begin(bool, usize, usize), triangle_end(bool, usize) => Part::Polygon;
        curvepolygon_begin(usize, usize), curvepolygon_end(usize) => Part::Polygon;
        multilinestring_begin(usize, usize), multilinestring_end(usize) => Part::Many(GeometryType::MultiLineString);
        multicurve_begin(usize, usize), multicurve_end(usize) => Part::Many(GeometryType::MultiLineString);
        multipolygon_begin(usize, usize), multipolygon_end(usize) => Part::Many(GeometryType::MultiPolygon);
        multisurface_begin(usize, usize), multisurface_end(usize) => Part::Many(GeometryType::MultiPolygon);
        polyhedralsurface_begin(usize, usize), polyhedralsurface_end(usize) => Part::Many(GeometryType::MultiPolygon);
        tin_begin(usize, usize), tin_end(usize) => Part::Many(GeometryType::MultiPolygon);
        geometrycollection_begin(usize, usize), geometrycollection_end(usize) => Part::Many(GeometryType::GeometryCollection);
    }
}
