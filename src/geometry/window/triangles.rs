//! Cuts polygons into triangles.

use geo::{Coord, Polygon};
use i_triangle::float::triangulatable::Triangulatable;

use super::dissolve::{repair, to_pairs};

/// Triangles that cover a polygon once, after the repairs that a window would get.
pub(crate) fn triangles(polygon: &Polygon) -> Vec<[Coord; 3]> {
    let mut triangles = Vec::new();
    for shape in repair(polygon).0 {
        let rings: Vec<Vec<[f64; 2]>> = shape.iter().map(|ring| to_pairs(ring)).collect();
        // Delaunay's triangles are the least thin, which keeps their boxes apart in an index.
        let mesh = rings
            .triangulate()
            .into_delaunay()
            .to_triangulation::<u32>();
        let corners = mesh.indices.as_chunks::<3>().0.iter();
        triangles.extend(
            corners.map(|three| three.map(|index| Coord::from(mesh.points[index as usize]))),
        );
    }
    triangles
}
