//! Polygons in longitude and latitude whose edges jump across the antimeridian.

use geo::{Coord, Intersects, LineString, Polygon};

use super::system::Crs;
use crate::geometry::rings;

/// Makes edges that jump, as from 179° to −179°, take the short way.
///
/// Such an edge may really run the long way round, as RFC 7946 has it. A polygon is left as it is
/// if it then holds more of `places`, a sample of the points in its CRS. Those in a polygon with
/// no jump have their place already, and do not count.
pub(crate) fn unwrap_longitudes<'a>(
    polygons: impl Iterator<Item = &'a mut Polygon>,
    crs: &Crs,
    places: &[Coord],
) {
    let Some(turn) = crs.turn() else { return };
    let has_jump = |polygon: &Polygon| {
        rings::of([polygon])
            .flat_map(LineString::lines)
            .any(|edge| is_jump(edge.dx(), turn))
    };
    let (jumping, plain): (Vec<_>, Vec<_>) = polygons.partition(|polygon| has_jump(polygon));
    if jumping.is_empty() {
        return;
    }
    let holds = |polygon: &Polygon, p: Coord| {
        [0.0, turn, -turn].iter().any(|shift| {
            polygon.intersects(&Coord {
                x: p.x + shift,
                y: p.y,
            })
        })
    };
    let mut places = places.to_vec();
    places.retain(|&p| !p.x.is_nan() && !plain.iter().any(|polygon| holds(polygon, p)));
    let held = |polygon: &Polygon| places.iter().filter(|&&p| holds(polygon, p)).count();
    for polygon in jumping {
        let holes = polygon.interiors().iter().map(|hole| unwrapped(hole, turn));
        let short = Polygon::new(unwrapped(polygon.exterior(), turn), holes.collect());
        if held(&short) >= held(polygon) {
            *polygon = short;
        }
    }
}

/// An edge of a whole turn is the side of a band or a polar cap, and no jump.
fn is_jump(step: f64, turn: f64) -> bool {
    (0.500_001..0.999_999).contains(&(step.abs() / turn))
}

fn unwrapped(ring: &LineString, turn: f64) -> LineString {
    let mut vertices = Vec::from_iter(ring.0.first().copied());
    let mut shift = 0.0;
    for edge in ring.lines() {
        if is_jump(edge.dx(), turn) {
            shift -= turn.copysign(edge.dx());
        }
        vertices.push(Coord {
            x: edge.end.x + shift,
            y: edge.end.y,
        });
    }
    // A ring that goes once round the Earth encloses a pole, and is closed through it.
    if shift != 0.0 {
        let start = vertices[0].x;
        let pole = (turn / 4.0).copysign(vertices.iter().map(|vertex| vertex.y).sum());
        vertices.extend([
            Coord {
                x: start + shift,
                y: pole,
            },
            Coord { x: start, y: pole },
        ]);
    }
    LineString(vertices)
}
