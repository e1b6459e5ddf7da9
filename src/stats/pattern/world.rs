//! The window of points that come without one, in a chart of the whole Earth.

use geo::Coord;

use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::distance::space::Space;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::geometry::window::estimate::Estimate;

/// The `source` of a window that is the whole globe.
pub(crate) const WHOLE_GLOBE: &str = "globe";

/// The whole globe, if the default estimate is asked of points that fit no hemisphere.
pub(super) fn instead_of(
    method: Estimate,
    points: &[Coord],
    space: &Space,
) -> Result<Option<Window>> {
    let Some(world) = space.world() else {
        return Ok(None);
    };
    if method != Estimate::default() || space.fits_a_hemisphere(points) {
        return Ok(None);
    }
    Window::rectangle(world.min.x, world.min.y, world.max.x, world.max.y).map(Some)
}

/// Refuses an estimate that the chart has torn apart, or that runs off it.
pub(super) fn check_estimate(ring: &[Coord], points: &[Coord], space: &Space) -> Result<()> {
    let Some(world) = space.world() else {
        return Ok(());
    };
    let is_torn = Bounds::of(points.iter().copied()).width() > world.width() / 2.0
        && space.fits_a_hemisphere(points);
    if is_torn || ring.iter().any(|&vertex| world.distance2(vertex) > 1.0) {
        return Err(Error::window(
            "the points lie at a pole or at the seam of this study's world map, where no window can be estimated",
            "Give the study area with `window`, or analyse these points alone with `filter`.",
        ));
    }
    Ok(())
}

pub(super) fn warning() -> Warning {
    let message = "The points fit no hemisphere, so the study area is the whole globe. If they can \
                   occur only on land, or in some other part of it, random points will look \
                   clustered: give that part with `window=FILE`.";
    Warning::new(WarningCode::EstimatedWindow, message)
}
