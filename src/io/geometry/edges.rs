//! Edges that follow the Earth, as GeoParquet and GeoArrow may declare them.

use geo::{Densify, Geodesic, Haversine, LineString, Polygon};

use crate::base::error::{Error, Result};
use crate::geometry::planar::beside;

/// In metres. Below 70° of latitude, a straight piece this long strays from its edge by under 2 m.
const PIECE: f64 = 5000.0;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Edges {
    GreatCircles,
    Geodesics,
}

impl Edges {
    /// Every name but these two is that of a formula for geodesics on the ellipsoid.
    pub(crate) fn named(name: &str) -> Option<Self> {
        match name {
            "planar" => None,
            "spherical" => Some(Self::GreatCircles),
            _ => Some(Self::Geodesics),
        }
    }

    /// Gives a path in degrees enough vertices to be taken as straight between them. It runs on past
    /// 180° from the longitude `start`, and does not jump.
    fn follow_from(self, mut start: f64, path: &mut LineString) {
        *path = match self {
            Self::GreatCircles => Haversine.densify(path, PIECE),
            Self::Geodesics => Geodesic.densify(path, PIECE),
        };
        for vertex in &mut path.0 {
            vertex.x = beside(start, vertex.x, 360.0);
            start = vertex.x;
        }
    }

    pub(crate) fn follow(self, lines: &mut [LineString], polygons: &mut [Polygon]) -> Result<()> {
        let start_of = |path: &LineString| path.0.first().map_or(0.0, |first| first.x);
        for line in lines {
            self.follow_from(start_of(line), line);
        }
        for polygon in polygons {
            let mut rings: Vec<LineString> = std::iter::once(polygon.exterior())
                .chain(polygon.interiors())
                .cloned()
                .collect();
            let start = start_of(&rings[0]);
            rings
                .iter_mut()
                .for_each(|ring| self.follow_from(start, ring));
            if rings.iter().any(|ring| {
                ring.0
                    .last()
                    .is_some_and(|last| (last.x - start_of(ring)).abs() > 180.0)
            }) {
                return Err(Error::input(
                    "a polygon with spherical edges goes round a pole, and could be either side of its ring",
                    "Save it with planar edges, or in a polar projection.",
                ));
            }
            *polygon = Polygon::new(rings.remove(0), rings);
        }
        Ok(())
    }
}
