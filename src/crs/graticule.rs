//! Meridians and parallels, for a map in a plane of our own.

use geo::{Coord, LineString};

use super::system::Crs;
use super::transform::Transform;
use crate::geometry::planar::{Bounds, norm2};

/// Steps along a line in one degree.
const STEPS: i32 = 4;

pub(crate) struct Graticule {
    /// Between one line and the next.
    pub degrees: i32,
    pub lines: Vec<LineString>,
}

impl Graticule {
    /// The lines within `bounds` in the `plane`.
    pub(crate) fn over(plane: &Crs, bounds: Bounds) -> Self {
        let degrees = if bounds.diagonal() > 1.2e7 { 30 } else { 10 };
        let mut graticule = Self {
            degrees,
            lines: Vec::new(),
        };
        let Some(base) = plane.base.as_deref() else {
            return graticule;
        };
        let (Some(turn), Ok(transform)) = (base.turn(), Transform::new(base, plane)) else {
            return graticule;
        };
        let unit = turn / f64::from(360 * STEPS);
        let place = |x: i32, y: i32| {
            transform.image(
                Coord {
                    x: f64::from(x),
                    y: f64::from(y),
                } * unit,
            )
        };
        let spacing = (degrees * STEPS) as usize;
        for x in (-180 * STEPS..180 * STEPS).step_by(spacing) {
            graticule.add(
                (-90 * STEPS..=90 * STEPS).map(|y| place(x, y)).collect(),
                bounds,
            );
        }
        for y in (-90 * STEPS..90 * STEPS).step_by(spacing).skip(1) {
            graticule.add(
                (-180 * STEPS..=180 * STEPS).map(|x| place(x, y)).collect(),
                bounds,
            );
        }
        graticule
    }

    /// Adds the runs of a line that are within `bounds` and make no jump across a seam.
    fn add(&mut self, places: Vec<Coord>, bounds: Bounds) {
        let shows = |p: Coord| !p.x.is_nan() && bounds.distance2(p) <= 1.0;
        let goes_on = |&a: &Coord, &b: &Coord| {
            shows(a) && shows(b) && norm2(b - a).sqrt() < bounds.width() / 2.0
        };
        for run in places.chunk_by(goes_on).filter(|run| run.len() > 1) {
            self.lines.push(LineString(run.to_vec()));
        }
    }
}
