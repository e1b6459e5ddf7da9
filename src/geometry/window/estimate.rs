//! Study areas estimated from the points themselves.

use geo::{Centroid, Coord, LineString, MinimumRotatedRect, Polygon};

use super::hull::hull;
use crate::base::error::{Error, Result};
use crate::geometry::planar::Bounds;
use crate::geometry::rings::{Ring, signed_area};

/// A way to estimate the study area when none is known.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[non_exhaustive]
pub enum Estimate {
    /// The axis-parallel bounding box, as in QGIS.
    Bbox,
    /// The smallest enclosing rectangle at any angle, as in ArcGIS.
    MinRect,
    /// The convex hull.
    Hull,
    /// The convex hull scaled about its centroid by 1/√(1 − vertices/n), which makes up for the
    /// hull being smaller than the area that the points came from (Ripley and Rasson, 1977).
    #[default]
    RipleyRasson,
}

impl Estimate {
    /// The name that `window` takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Bbox => "bbox",
            Self::MinRect => "min-rect",
            Self::Hull => "hull",
            Self::RipleyRasson => "ripley-rasson",
        }
    }

    #[cfg(feature = "formats")]
    pub(crate) fn named(name: &str) -> Option<Self> {
        [Self::Bbox, Self::MinRect, Self::Hull, Self::RipleyRasson]
            .into_iter()
            .find(|way| way.name() == name)
    }

    pub(crate) fn description(self) -> &'static str {
        match self {
            Self::Bbox => "their bounding box",
            Self::MinRect => "the smallest rectangle around them",
            Self::Hull => "their convex hull",
            Self::RipleyRasson => "their convex hull, enlarged after Ripley and Rasson",
        }
    }

    /// The estimate, as a convex counter-clockwise ring.
    pub(crate) fn ring(self, points: &[Coord]) -> Result<Ring> {
        self.ring_of_counts(points, points.len())
    }

    /// The same for places that stand for `n` points in all.
    pub(crate) fn ring_of_counts(self, points: &[Coord], n: usize) -> Result<Ring> {
        let refuse = |cause: &str| Error::window(cause, "Give the study area with `window`.");
        let bounds = Bounds::of(points.iter().copied());
        let mut ring = if self == Self::Bbox {
            bounds.corners().into()
        } else {
            hull(points)
        };
        if ring.len() < 3
            || signed_area(&ring)
                <= bounds.diagonal() * bounds.rounding().max(bounds.diagonal() * 1e-9)
        {
            return Err(refuse(
                "the points lie on one straight line, so they enclose no area to estimate a window from",
            ));
        }
        // Working near the origin keeps the precision that map coordinates would lose.
        let origin = ring[0];
        let local = |ring: &Ring| {
            Polygon::new(
                ring.iter().map(|&p| p - origin).collect::<LineString>(),
                vec![],
            )
        };
        match self {
            Self::Bbox | Self::Hull => {}
            Self::MinRect => {
                if let Some(rectangle) = local(&ring).minimum_rotated_rect() {
                    ring = rectangle.exterior().0[1..]
                        .iter()
                        .map(|&p| p + origin)
                        .collect();
                }
                if signed_area(&ring) < 0.0 {
                    ring.reverse();
                }
            }
            Self::RipleyRasson => {
                if ring.len() >= n {
                    return Err(refuse(
                        "every point is a corner of the convex hull, so the window cannot be estimated",
                    ));
                }
                let scale = (1.0 - ring.len() as f64 / n as f64).sqrt().recip();
                let centre = local(&ring)
                    .centroid()
                    .map_or(origin, |centre| centre.0 + origin);
                ring.iter_mut()
                    .for_each(|p| *p = centre + (*p - centre) * scale);
            }
        }
        Ok(ring)
    }
}
