//! How much of a triangle or a cell is inside a window.

use geo::Coord;
use rayon::prelude::*;

use super::Window;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::planar::{Bounds, cross};

/// The area of a region, and that area times its centroid. Both add up over regions.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Mass {
    pub area: f64,
    pub moment: Coord,
}

impl Window {
    /// The part of each cell of a grid that is inside.
    pub(crate) fn parts_in(&self, grid: CellGrid) -> Vec<Mass> {
        let cells = (0..grid.len()).into_par_iter();
        cells.map(|cell| self.part_of(grid.bounds(cell))).collect()
    }

    /// The part of a box that is inside.
    pub(crate) fn part_of(&self, bounds: Bounds) -> Mass {
        let (centre, area) = (bounds.centre(), bounds.width() * bounds.height());
        let part = match self.boundary_within(centre, bounds.diagonal() / 2.0) {
            // What is less than this is only rounding.
            Some(_) => Some(self.overlap(&bounds.corners()))
                .filter(|part| part.area > 1e-9 * self.area().min(area)),
            None => self.contains(centre).then_some(Mass {
                area,
                moment: centre * area,
            }),
        };
        part.unwrap_or_default()
    }

    /// The part of a convex shape that is inside.
    ///
    /// A window is what lies under its upper edges, less what lies under its lower ones. Adding
    /// those up needs no care where the shape's edges run along the window's, as they often do.
    pub(crate) fn overlap(&self, corners: &[Coord]) -> Mass {
        let bounds = Bounds::of(corners.iter().copied());
        // Small numbers keep their precision in the products below.
        let origin = bounds.centre();
        let shape: Vec<Coord> = corners.iter().map(|&corner| corner - origin).collect();
        let mut above = bounds;
        above.max.y = f64::INFINITY;
        let mut total = Mass::default();
        self.0.boundary.visit(&above, &mut |edge, _| {
            if !Bounds::of([edge.a, edge.b]).meets(&above) || edge.a.x == edge.b.x {
                return;
            }
            // Outer rings run counter-clockwise, so upper edges run to the left.
            let (sign, left, right) = if edge.a.x > edge.b.x {
                (1.0, edge.b - origin, edge.a - origin)
            } else {
                (-1.0, edge.a - origin, edge.b - origin)
            };
            let under = keep(&shape, |p| p.x - left.x);
            let under = keep(&under, |p| right.x - p.x);
            let under = mass(&keep(&under, |p| cross(p - left, right - left)));
            total.area += sign * under.area;
            total.moment = total.moment + under.moment * sign;
        });
        total.moment = total.moment + origin * total.area;
        total
    }
}

/// The part of a convex shape that is in a box.
pub(crate) fn clipped_to(shape: &[Coord], Bounds { min, max }: Bounds) -> Vec<Coord> {
    let shape = keep(shape, |p| p.x - min.x);
    let shape = keep(&shape, |p| max.x - p.x);
    let shape = keep(&shape, |p| p.y - min.y);
    keep(&shape, |p| max.y - p.y)
}

/// The part of a convex shape where a linear function is not negative.
fn keep(shape: &[Coord], height: impl Fn(Coord) -> f64) -> Vec<Coord> {
    let mut kept = Vec::with_capacity(shape.len() + 1);
    for (at, &from) in shape.iter().enumerate() {
        let to = shape[(at + 1) % shape.len()];
        let [start, end] = [height(from), height(to)];
        if start >= 0.0 {
            kept.push(from);
        }
        if (start >= 0.0) != (end >= 0.0) {
            kept.push(from + (to - from) * (start / (start - end)));
        }
    }
    kept
}

pub(crate) fn mass(convex: &[Coord]) -> Mass {
    let mut total = Mass::default();
    for pair in convex.get(1..).unwrap_or_default().windows(2) {
        let area = cross(pair[0] - convex[0], pair[1] - convex[0]).abs() / 2.0;
        total.area += area;
        total.moment = total.moment + (convex[0] + pair[0] + pair[1]) * (area / 3.0);
    }
    total
}

#[cfg(test)]
mod tests {
    use geo::{Area, BooleanOps, Centroid, Polygon};
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::{islands, seeded};

    proptest! {
        #![proptest_config(seeded(100))]

        #[test]
        fn it_equals_a_general_intersection(polygons in islands(), corners in prop::array::uniform3((-150.0..150.0, -150.0..150.0))) {
            let window = Window::new(polygons).unwrap();
            let corners = corners.map(Coord::from);
            let wanted = Polygon::new(corners.to_vec().into(), Vec::new()).intersection(window.polygons());
            let found = window.overlap(&corners);
            prop_assert!((found.area - wanted.unsigned_area()).abs() < 1e-2);
            if let Some(centre) = wanted.centroid().filter(|_| found.area > 10.0) {
                prop_assert!(crate::geometry::planar::norm2(found.moment / found.area - centre.0) < 1e-4);
            }
        }
    }
}
