//! Lets a window's boundary be measured otherwise than in the plane, without knowing how.

use std::fmt::Debug;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use geo::Coord;

use super::Window;
use crate::geometry::segments::Segment;

/// Measures the boundary of one window, and may keep an index of it.
pub(crate) trait BoundaryMeasure: Debug + Send + Sync + RefUnwindSafe {
    fn length(&self, window: &Window) -> f64;

    /// The squared distance to the boundary, or `limit2` if that is less.
    fn distance2(&self, window: &Window, p: Coord, limit2: f64) -> f64;

    /// The same way of measuring, without what it keeps of this window.
    fn for_another_window(&self) -> Arc<dyn BoundaryMeasure>;
}

impl Window {
    /// A window that has a measure already keeps it, with any index that was built.
    pub(crate) fn measured_by(&self, measure: Arc<dyn BoundaryMeasure>) -> Self {
        Self(Arc::clone(&self.0), self.1.clone().or(Some(measure)))
    }

    pub(crate) fn in_plane(&self) -> Self {
        Self(Arc::clone(&self.0), None)
    }

    pub(crate) fn edges(&self) -> impl Iterator<Item = Segment> {
        self.0.boundary.iter().copied()
    }

    /// As [`Window::boundary_within`], but by the window's own measure if it has one.
    #[inline]
    pub(crate) fn measured_boundary_within(&self, point: Coord, limit: f64) -> Option<f64> {
        let Some(measure) = &self.1 else {
            return self.boundary_within(point, limit);
        };
        let distance = measure
            .distance2(self, point, limit * limit * (1.0 + 1e-12))
            .sqrt();
        (distance < limit).then_some(distance)
    }
}
