//! Geometry as files hold it, with heights and measures, so that it can be written back unchanged.

mod arcs;
pub(super) mod builder;
pub(crate) mod edges;
pub(crate) mod wkb;
pub(crate) mod wkt;

use geo::{Centroid, Contains, Coord, InteriorPoint, LineString, Polygon};

use crate::geometry::parts::Parts;
use crate::geometry::planar::Bounds;
use crate::geometry::rings::signed_area;

/// x, y, z and m. The last two are 0 where the geometry has none.
pub(crate) type Vertex = [f64; 4];

/// The simple-feature types, numbered as in WKB and FlatGeobuf.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum GeometryType {
    Point = 1,
    LineString,
    Polygon,
    MultiPoint,
    MultiLineString,
    MultiPolygon,
    GeometryCollection,
}

impl GeometryType {
    pub(crate) const ALL: [Self; 7] = [
        Self::Point,
        Self::LineString,
        Self::Polygon,
        Self::MultiPoint,
        Self::MultiLineString,
        Self::MultiPolygon,
        Self::GeometryCollection,
    ];

    /// The name in GeoJSON. In capitals it is the name in WKT and GeoPackage.
    pub(crate) fn name(self) -> &'static str {
        [
            "Point",
            "LineString",
            "Polygon",
            "MultiPoint",
            "MultiLineString",
            "MultiPolygon",
            "GeometryCollection",
        ][self as usize - 1]
    }

    /// The type of the members of a multi-geometry. Other types are their own.
    pub(crate) fn single(self) -> Self {
        match self {
            Self::MultiPoint => Self::Point,
            Self::MultiLineString => Self::LineString,
            Self::MultiPolygon => Self::Polygon,
            other => other,
        }
    }

    /// Whether a collection of this type can have a member of that one.
    fn may_hold(self, member: Self) -> bool {
        self == Self::GeometryCollection || self.single() == member
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Shape {
    Point(Vertex),
    Line(Vec<Vertex>),
    Polygon(Vec<Vec<Vertex>>),
    Many(GeometryType, Vec<Shape>),
}

/// Readers give `None` rather than an empty geometry.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Geometry {
    pub shape: Shape,
    pub z: bool,
    pub m: bool,
    /// Whether some of its lines stand for arcs.
    pub was_curved: bool,
}

pub(crate) fn xy(vertex: &Vertex) -> Coord {
    Coord {
        x: vertex[0],
        y: vertex[1],
    }
}

pub(crate) fn vertex(p: Coord) -> Vertex {
    [p.x, p.y, 0.0, 0.0]
}

/// The ring closed, and turned to run counter-clockwise or clockwise.
pub(crate) fn wound(ring: &[Vertex], counter_clockwise: bool) -> Vec<Vertex> {
    let mut ring = ring.to_vec();
    ring.extend(
        ring.first()
            .copied()
            .filter(|first| Some(xy(first)) != ring.last().map(xy)),
    );
    if (signed_area(&ring.iter().map(xy).collect::<Vec<_>>()) > 0.0) != counter_clockwise {
        ring.reverse();
    }
    ring
}

impl Geometry {
    /// `None` if the shape is empty.
    pub(crate) fn new(mut shape: Shape, z: bool, m: bool) -> Option<Self> {
        if !shape.prune() {
            return None;
        }
        Some(Self {
            shape,
            z,
            m,
            was_curved: false,
        })
    }

    pub(crate) fn flat(shape: Shape) -> Option<Self> {
        Self::new(shape, false, false)
    }
}

impl Shape {
    pub(crate) fn kind(&self) -> GeometryType {
        match self {
            Self::Point(_) => GeometryType::Point,
            Self::Line(_) => GeometryType::LineString,
            Self::Polygon(_) => GeometryType::Polygon,
            Self::Many(kind, _) => *kind,
        }
    }

    /// Drops empty members and rings, and says whether anything is left.
    fn prune(&mut self) -> bool {
        match self {
            Self::Point(vertex) => !vertex[0].is_nan() && !vertex[1].is_nan(),
            Self::Line(vertices) => !vertices.is_empty(),
            Self::Polygon(rings) => {
                rings.retain(|ring| !ring.is_empty());
                !rings.is_empty()
            }
            Self::Many(_, members) => {
                members.retain_mut(Self::prune);
                !members.is_empty()
            }
        }
    }

    /// Visits each point, line and polygon, however deeply collected.
    pub(crate) fn each_part<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        match self {
            Self::Many(_, members) => members.iter().for_each(|member| member.each_part(visit)),
            part => visit(part),
        }
    }

    /// Visits each run of vertices: a point, a line or a ring.
    pub(crate) fn each_path<'a>(&'a self, visit: &mut impl FnMut(&'a [Vertex])) {
        self.each_part(&mut |part| match part {
            Self::Point(vertex) => visit(std::slice::from_ref(vertex)),
            Self::Line(vertices) => visit(vertices),
            Self::Polygon(rings) => rings.iter().for_each(|ring| visit(ring)),
            Self::Many(..) => {}
        });
    }

    pub(crate) fn each_path_mut(&mut self, visit: &mut impl FnMut(&mut [Vertex])) {
        match self {
            Self::Point(vertex) => visit(std::slice::from_mut(vertex)),
            Self::Line(vertices) => visit(vertices),
            Self::Polygon(rings) => rings.iter_mut().for_each(|ring| visit(ring)),
            Self::Many(_, members) => members
                .iter_mut()
                .for_each(|member| member.each_path_mut(visit)),
        }
    }

    /// Whether every part is a point.
    pub(crate) fn is_points(&self) -> bool {
        let mut points = true;
        self.each_part(&mut |part| points &= matches!(part, Self::Point(_)));
        points
    }

    pub(crate) fn bounds(&self) -> Bounds {
        let mut bounds = Bounds::EMPTY;
        self.each_path(&mut |path| bounds = bounds.joined(&Bounds::of(path.iter().map(xy))));
        bounds
    }

    pub(crate) fn first_vertex(&self) -> Option<Coord> {
        let mut first = None;
        self.each_path(&mut |path| first = first.or(path.first().map(xy)));
        first
    }

    pub(crate) fn parts(&self) -> Parts {
        let mut parts = Parts {
            polygons: self.polygons(),
            ..Parts::default()
        };
        self.each_part(&mut |part| match part {
            Self::Point(vertex) => parts.points.push(xy(vertex)),
            Self::Line(vertices) => parts.lines.push(vertices.iter().map(xy).collect()),
            _ => {}
        });
        parts
    }

    pub(crate) fn polygons(&self) -> Vec<Polygon> {
        let mut polygons = Vec::new();
        self.each_part(&mut |part| {
            if let Self::Polygon(rings) = part {
                let mut rings = rings
                    .iter()
                    .map(|ring| ring.iter().map(xy).collect::<LineString>());
                polygons.extend(
                    rings
                        .next()
                        .map(|shell| Polygon::new(shell, rings.collect())),
                );
            }
        });
        polygons
    }

    /// The centre of area, or of length if there is no area, in the shape's own coordinates.
    pub(crate) fn centroid(&self) -> Option<Coord> {
        let Parts {
            points,
            lines,
            polygons,
        } = self.parts();
        let mut parts: Vec<geo::Geometry> = polygons.into_iter().map(Into::into).collect();
        parts.extend(lines.into_iter().map(geo::Geometry::from));
        parts.extend(points.into_iter().map(|p| geo::Point(p).into()));
        geo::GeometryCollection(parts)
            .centroid()
            .map(|centre| centre.0)
    }

    /// The centroid of its polygons, or a point inside them if that is not, as for a ring.
    pub(crate) fn inner_point(&self) -> Option<Coord> {
        let polygons = geo::MultiPolygon(self.polygons());
        let centroid = polygons
            .centroid()
            .filter(|centre| polygons.contains(centre));
        centroid
            .or_else(|| polygons.interior_point())
            .map(|point| point.0)
    }
}

/// The geometry types in a layer, which some formats must know before the first feature.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Census {
    /// A bit for each [`GeometryType`] seen.
    kinds: u8,
    pub z: bool,
    pub m: bool,
    /// Whether some have no heights.
    pub flat: bool,
    pub curved: bool,
}

impl Census {
    pub(crate) fn of(kind: GeometryType) -> Self {
        Self {
            kinds: 1 << kind as u8,
            ..Self::default()
        }
    }

    pub(crate) fn count(&mut self, geometry: &Geometry) {
        self.kinds |= 1 << geometry.shape.kind() as u8;
        self.z |= geometry.z;
        self.m |= geometry.m;
        self.flat |= !geometry.z;
        self.curved |= geometry.was_curved;
    }

    pub(crate) fn kinds(&self) -> impl Iterator<Item = GeometryType> {
        GeometryType::ALL
            .into_iter()
            .filter(|&kind| self.kinds & 1 << kind as u8 != 0)
    }

    /// The type of every feature, if they share one.
    pub(crate) fn only(&self) -> Option<GeometryType> {
        self.kinds().next().filter(|_| self.kinds.count_ones() == 1)
    }
}

pub(crate) fn polygon_shape(polygon: &Polygon) -> Shape {
    let rings = crate::geometry::rings::of([polygon]);
    Shape::Polygon(
        rings
            .map(|ring| ring.0.iter().copied().map(vertex).collect())
            .collect(),
    )
}
