//! The study area: a valid polygon with exact, indexed containment and boundary distance.

pub(crate) mod arcs;
pub(crate) mod buffer;
pub(crate) mod clip;
pub(crate) mod coarse_grid;
pub(crate) mod cover;
pub(crate) mod dissolve;
pub(crate) mod estimate;
pub(crate) mod hull;
pub(crate) mod measure;
pub(crate) mod overlap;
pub(crate) mod seal;
pub(crate) mod share_table;
pub(crate) mod square_edges;
#[cfg(test)]
pub(crate) mod tests;
pub(crate) mod triangles;

use std::sync::{Arc, OnceLock};

use geo::{Coord, CoordsIter, MultiPolygon, Polygon};

use self::arcs::Stretches;
use self::coarse_grid::CoarseGrid;
pub(crate) use self::cover::Cover;
use self::dissolve::Dissolved;
use self::measure::BoundaryMeasure;
use self::square_edges::SquareEdges;
use super::planar::{Bounds, norm2};
use super::rings::{self, Ring};
use super::segments::{Segment, SegmentTree};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
pub use crate::geometry::window::estimate::Estimate;

/// A study area in a plane, with any number of parts and holes. Cloning it is cheap.
///
/// ```
/// use nearstat::Window;
///
/// let plot = Window::rectangle(0.0, 0.0, 100.0, 50.0)?;
/// assert_eq!((plot.area(), plot.perimeter()), (5000.0, 300.0));
/// assert!(plot.contains((100.0, 20.0)));
/// assert_eq!(plot.boundary_distance((30.0, 20.0)), 20.0);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Window(Arc<Indexed>, Option<Arc<dyn BoundaryMeasure>>);

#[derive(Debug)]
struct Indexed {
    polygons: MultiPolygon,
    area: f64,
    perimeter: f64,
    /// How far outside a point may be and still count as on the boundary.
    tolerance: f64,
    boundary: SegmentTree,
    coarse_grid: CoarseGrid,
    cover: OnceLock<Cover>,
    square_edges: OnceLock<SquareEdges>,
    stretches: OnceLock<Stretches>,
    repairs: Vec<String>,
}

impl Window {
    /// Dissolves polygons into one study area.
    ///
    /// They may overlap, touch or be invalid. Rings may run either way or cross themselves, and
    /// hairline gaps between neighbours are closed. Fails if nothing with an area is left.
    pub fn new(polygons: impl Into<MultiPolygon>) -> Result<Self> {
        Self::with_tolerance(&polygons.into(), 0.0)
    }

    /// As [`Window::new`], for a boundary whose position is known only to within `tolerance`.
    pub(crate) fn with_tolerance(polygons: &MultiPolygon, tolerance: f64) -> Result<Self> {
        limits::check_usable(polygons.coords_iter())?;
        Self::index(dissolve::dissolve(&polygons.0, tolerance))
    }

    /// An axis-parallel rectangle.
    pub fn rectangle(xmin: f64, ymin: f64, xmax: f64, ymax: f64) -> Result<Self> {
        let bounds = Bounds {
            min: (xmin, ymin).into(),
            max: (xmax, ymax).into(),
        };
        if !(xmin < xmax
            && ymin < ymax
            && limits::is_usable(bounds.min)
            && limits::is_usable(bounds.max))
        {
            let cause = format!("the rectangle {xmin},{ymin},{xmax},{ymax} has no finite area");
            return Err(Error::window(
                cause,
                "Give XMIN,YMIN,XMAX,YMAX, each minimum below its maximum.",
            ));
        }
        Self::convex(bounds.corners().into())
    }

    /// A convex counter-clockwise ring, which needs no repair.
    pub(crate) fn convex(ring: Ring) -> Result<Self> {
        Self::index(Dissolved {
            shapes: vec![vec![ring]],
            ..Dissolved::default()
        })
    }

    fn index(
        Dissolved {
            shapes,
            moved,
            repairs,
        }: Dissolved,
    ) -> Result<Self> {
        let all = || shapes.iter().flatten();
        let area: f64 = all().map(|ring| rings::signed_area(ring)).sum();
        if area < 1e-60 {
            return Err(Error::window(
                "the window has no area",
                "Give polygons that enclose the study area.",
            ));
        }
        let perimeter = all().map(|ring| rings::length(ring)).sum();
        let boundary = SegmentTree::new(
            all()
                .flat_map(|ring| Segment::around(ring))
                .filter(|edge| edge.a != edge.b),
        );
        // A point typed on a slanted edge is rarely exactly on it in binary.
        let tolerance = moved + boundary.bounds().rounding();
        let coarse_grid = CoarseGrid::new(&boundary, tolerance);
        let polygons = shapes.into_iter().map(dissolve::to_polygon).collect();
        let indexed = Indexed {
            polygons,
            area,
            perimeter,
            tolerance,
            boundary,
            coarse_grid,
            cover: OnceLock::new(),
            square_edges: OnceLock::new(),
            stretches: OnceLock::new(),
            repairs,
        };
        Ok(Self(Arc::new(indexed), None))
    }

    /// The window grown by `distance` with round corners, or shrunk if that is negative.
    pub fn buffer(&self, distance: f64) -> Result<Self> {
        if distance == 0.0 {
            return Ok(self.clone());
        }
        if !limits::is_usable((distance, 0.0).into()) {
            return Err(Error::usage(
                format!("`buffer` is {distance}"),
                "Give a finite distance.",
            ));
        }

        let shapes = buffer::offset(&self.0.polygons.0, distance);
        let gap = dissolve::hairline(shapes.iter().flatten());
        Self::index(Dissolved {
            shapes: dissolve::without_slivers(shapes, gap),
            moved: 0.0,
            repairs: self.0.repairs.clone(),
        })
        .map(|window| {
            Self(
                window.0,
                self.1.as_ref().map(|own| own.for_another_window()),
            )
        })
        .map_err(|_| {
            Error::window(
                "the negative `buffer` leaves nothing of the window",
                "Shrink it by less.",
            )
        })
    }

    /// The area, without the holes.
    pub fn area(&self) -> f64 {
        self.0.area
    }

    /// The length of the boundary, with that of the holes.
    pub fn perimeter(&self) -> f64 {
        self.1
            .as_ref()
            .map_or(self.0.perimeter, |measure| measure.length(self))
    }

    /// The region as valid polygons.
    pub fn polygons(&self) -> &MultiPolygon {
        &self.0.polygons
    }

    /// Whether the point is inside. A point on the boundary is.
    #[inline]
    pub fn contains(&self, point: impl Into<Coord>) -> bool {
        self.0
            .coarse_grid
            .contains(point.into(), &self.0.boundary, self.0.tolerance)
    }

    /// The exact distance from a point, inside or outside, to the nearest boundary.
    pub fn boundary_distance(&self, point: impl Into<Coord>) -> f64 {
        let distance2 = match &self.1 {
            Some(measure) => measure.distance2(self, point.into(), f64::INFINITY),
            None => self.0.boundary.distance2(point.into(), f64::INFINITY),
        };
        distance2.sqrt()
    }

    /// The boundary distance in the plane, if it is below `limit`. Far from the boundary this costs
    /// one look-up.
    #[inline]
    pub(crate) fn boundary_within(&self, point: Coord, limit: f64) -> Option<f64> {
        if self.0.coarse_grid.clearance(point) >= limit {
            return None;
        }
        let distance = self
            .0
            .boundary
            .distance2(point, limit * limit * (1.0 + 1e-12))
            .sqrt();
        (distance < limit).then_some(distance)
    }

    pub(crate) fn bounds(&self) -> Bounds {
        self.0.boundary.bounds()
    }

    /// A box around every point that it contains.
    #[cfg(feature = "formats")]
    pub(crate) fn reach(&self) -> Bounds {
        self.bounds().grown(self.0.tolerance)
    }

    pub(crate) fn cover(&self) -> &Cover {
        self.0.cover.get_or_init(|| Cover::new(self))
    }

    /// Says what had to be repaired in the `role` that this window plays, if anything.
    pub(crate) fn repair_warning(&self, role: &str) -> Option<Warning> {
        (!self.0.repairs.is_empty()).then(|| {
            let repairs = self.0.repairs.join("; ");
            let message = format!(
                "The {role} was repaired: {repairs}. Check its area, or mend the layer in a GIS."
            );
            Warning::new(WarningCode::WindowRepaired, message)
        })
    }
}

/// Places on the boundaries of polygons, such that all of those is within `step` of one.
pub(crate) fn places_along<'a>(
    polygons: impl IntoIterator<Item = &'a Polygon>,
    step: f64,
) -> Vec<Coord> {
    let mut places = Vec::new();
    for ring in rings::of(polygons) {
        let mut next = 0.0;
        for edge in ring.lines() {
            let length = norm2(edge.delta()).sqrt();
            while next < length {
                places.push(edge.start + edge.delta() * (next / length));
                next += step;
            }
            next -= length;
        }
    }
    places
}
