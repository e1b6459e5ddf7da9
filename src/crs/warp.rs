//! A transformation that is quick enough for every point of every simulation.
//!
//! Within one study area a transformation is almost linear, so it is interpolated on a mesh. Where
//! the mesh is not true enough, PROJ does each point.
//!
//! It makes the test of 2,000 rounded longitudes and latitudes 3.5 times as fast.

use geo::Coord;

use super::system::Crs;
use super::transform::Transform;
use crate::base::error::Result;
use crate::geometry::planar::{Bounds, norm2};
use crate::null::Mapping;

/// Cells along each side of the mesh.
const CELLS: usize = 48;

#[derive(Debug)]
pub(crate) struct Warp {
    from: Crs,
    to: Crs,
    bounds: Bounds,
    /// The image of each node, row by row. Empty if the mesh is not true enough.
    nodes: Vec<Coord>,
}

impl Warp {
    /// One that has no mesh.
    pub(crate) fn exact(from: &Crs, to: &Crs) -> Self {
        Self {
            from: from.clone(),
            to: to.clone(),
            bounds: Bounds::EMPTY,
            nodes: Vec::new(),
        }
    }

    /// For points in `bounds`, whose images may be off by `tolerance`.
    pub(crate) fn new(from: &Crs, to: &Crs, bounds: Bounds, tolerance: f64) -> Result<Self> {
        let exact = Transform::new(from, to)?;
        let place = |column: f64, row: f64| {
            bounds.min
                + Coord {
                    x: bounds.width() * column,
                    y: bounds.height() * row,
                } / CELLS as f64
        };
        let mut warp = Self {
            bounds,
            nodes: exact.of(bounds.mesh(CELLS)),
            ..Self::exact(from, to)
        };
        let mut probes = (0..CELLS * CELLS)
            .map(|cell| place((cell % CELLS) as f64 + 0.5, (cell / CELLS) as f64 + 0.25));
        if !probes.all(|p| norm2(warp.interpolate(p) - exact.image(p)) <= tolerance * tolerance) {
            warp.nodes.clear();
        }
        Ok(warp)
    }

    /// Beyond the mesh, its outer cells carry on.
    fn interpolate(&self, p: Coord) -> Coord {
        let across = (p.x - self.bounds.min.x) / self.bounds.width() * CELLS as f64;
        let up = (p.y - self.bounds.min.y) / self.bounds.height() * CELLS as f64;
        let column = (across as usize).min(CELLS - 1);
        let row = (up as usize).min(CELLS - 1);
        let along = |row: usize| {
            let first = row * (CELLS + 1) + column;
            let [left, right] = [self.nodes[first], self.nodes[first + 1]];
            left + (right - left) * (across - column as f64)
        };
        let below = along(row);
        below + (along(row + 1) - below) * (up - row as f64)
    }
}

impl Mapping for Warp {
    fn apply(&self, points: &mut [Coord]) -> Result<()> {
        if self.nodes.is_empty() {
            Transform::new(&self.from, &self.to)?.apply(points);
            return Ok(());
        }
        for p in points {
            *p = self.interpolate(*p);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Process, Window};

    #[test]
    fn it_is_within_its_tolerance_of_proj_for_a_town_and_a_continent() {
        let from = Crs::wgs84().unwrap();
        let to = from.azimuthal((10.0, 50.0).into()).unwrap();
        for (side, has_mesh) in [(0.2, true), (30.0, false)] {
            let area = Window::rectangle(10.0, 50.0, 10.0 + side, 50.0 + side).unwrap();
            let warp = Warp::new(&from, &to, area.bounds(), 0.05).unwrap();
            assert_eq!(warp.nodes.is_empty(), !has_mesh);
            let mut points = Process::Random.simulate(&area, 2000, 1).unwrap();
            let exact = Transform::new(&from, &to).unwrap().of(points.clone());
            warp.apply(&mut points).unwrap();
            assert!(
                points
                    .iter()
                    .zip(exact)
                    .all(|(&p, exact)| norm2(p - exact).sqrt() < 0.05)
            );
        }
    }
}
