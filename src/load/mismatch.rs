//! Says why points miss their window.

use geo::Coord;

use super::frame::Frame;
use super::outline::Outline;
use crate::base::error::Error;
use crate::base::words::{coordinate, counted};
use crate::crs::sample::outline_sample;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;

/// A sample of the points in their own CRS, with the outline that they should be in.
pub(crate) struct Mismatch<'a> {
    pub frame: &'a Frame,
    pub sample: &'a [Coord],
    pub outline: &'a Outline,
}

fn swapped(points: &[Coord]) -> Vec<Coord> {
    points.iter().map(|p| Coord { x: p.y, y: p.x }).collect()
}

fn extent(points: &[Coord], crs: Option<&Crs>) -> String {
    let Bounds { min, max } = Bounds::of(points.iter().copied());
    let [left, right, bottom, top] = [min.x, max.x, min.y, max.y].map(coordinate);
    format!(
        "x {left} to {right}, y {bottom} to {top}, {}",
        crs.map_or("with no CRS".into(), |crs| format!("in {}", crs.title()))
    )
}

impl Mismatch<'_> {
    fn share_inside(&self, mut points: Vec<Coord>, crs: Option<&Crs>, windows: &[Window]) -> f64 {
        let projected = self.frame.project(&mut points, crs).is_ok();
        let inside = |p: &&Coord| {
            projected && !p.x.is_nan() && windows.iter().any(|window| window.contains(**p))
        };
        points.iter().filter(inside).count() as f64 / points.len() as f64
    }

    /// A change that would bring most of the points inside, if they are mostly outside now.
    pub(crate) fn remedy(&self, windows: &[Window]) -> Option<&'static str> {
        let source = self.frame.source();
        let theirs = self.outline.crs.as_ref();
        let now = self.share_inside(self.sample.to_vec(), source, windows);
        let fits = |points: Vec<Coord>, crs| {
            now < 0.5 && self.share_inside(points, crs, windows) > (2.0 * now).max(0.3)
        };
        let in_their_crs = || {
            Some(
                Transform::new(source?, theirs?)
                    .ok()?
                    .of(self.sample.iter().copied()),
            )
        };
        if fits(swapped(self.sample), source) {
            Some(
                "Swapping x and y would fit: one layer has its axes in the wrong order, such as latitude first. In a table, exchange `x_field` and `y_field`.",
            )
        } else if in_their_crs().is_some_and(|points| fits(swapped(&points), theirs)) {
            Some(
                "Swapping the window's x and y would fit: its axes are in the wrong order, such as latitude first.",
            )
        } else if fits(self.sample.to_vec(), theirs) {
            Some(
                "The numbers would fit if both layers had one CRS, so one is mislabelled: declare it with `points_crs` or `window_crs`.",
            )
        } else {
            None
        }
    }

    pub(crate) fn error(&self, count: usize, windows: &[Window]) -> Error {
        let cause = format!(
            "none of the {} is inside the window {}. The points span {}; the window spans {}",
            counted(count, "point"),
            self.outline.label,
            extent(self.sample, self.frame.source()),
            extent(
                &outline_sample(self.outline.polygons()),
                self.outline.crs.as_ref()
            ),
        );
        let otherwise = "Exchanging x and y would not fit either. Check that these are the right files, and declare a wrong or missing CRS with `points_crs` or `window_crs`.";
        Error::window(cause, self.remedy(windows).unwrap_or(otherwise))
    }
}
