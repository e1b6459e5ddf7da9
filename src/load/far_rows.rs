//! Leaves unread the parts of a large file that its own index shows to be far from the window.
//!
//! One town can then be analysed from a Parquet file of a whole country, which would not fit in memory.

use geo::{Coord, CoordsIter};

use super::options::{StudyOptions, WindowSource};
use super::outline::{Outline, rectangle_crs};
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::geometry::planar::Bounds;
use crate::io::layer::Layer;
use crate::stats::pattern::selection::Outside;

/// Fewer rows are quick to read, and are then counted as in any other format.
const LEAST_ROWS: usize = 100_000;
/// A share of the window's diagonal. It covers the bulge of any edge that spans less than a
/// quarter of the Earth.
const MARGIN: f64 = 0.25;

/// A box around a window, beyond which no point has a say.
pub(crate) struct Vicinity {
    bounds: Bounds,
    /// `None` for a rectangle that was typed in the coordinates of the points.
    crs: Option<Crs>,
}

impl Vicinity {
    /// `None` if the window is not known yet, or points outside it may matter.
    pub(crate) fn of(window: Option<&Outline>, options: &StudyOptions) -> Result<Option<Self>> {
        if options.outside != Outside::Drop || options.buffer.is_some() || options.network.is_some()
        {
            return Ok(None);
        }
        Ok(match (window, options.window_source()?) {
            (Some(window), _) => window.crs.clone().map(|crs| Self {
                bounds: Bounds::of(window.polygons().flat_map(CoordsIter::coords_iter)),
                crs: Some(crs),
            }),
            (None, WindowSource::Rectangle([left, bottom, right, top])) if left < right => {
                Some(Self {
                    bounds: Bounds::of([Coord { x: left, y: bottom }, Coord { x: right, y: top }]),
                    crs: rectangle_crs(options)?,
                })
            }
            _ => None,
        })
    }

    /// The box in the CRS of a layer, unless it is too wide or too bent to be trusted there.
    fn in_crs(&self, crs: Option<&Crs>) -> Option<Bounds> {
        let is_narrow = |bounds: &Bounds, crs: Option<&Crs>| {
            crs.and_then(Crs::turn)
                .is_none_or(|turn| bounds.width() <= turn / 4.0)
        };
        let mut places = self.bounds.mesh(16);
        if let Some(own) = &self.crs {
            Transform::new(own, crs?).ok()?.apply(&mut places);
        }
        let bounds = Bounds::of(places.iter().copied());
        let is_sound = places.iter().all(|p| p.x.is_finite() && p.y.is_finite())
            && is_narrow(&self.bounds, self.crs.as_ref())
            && is_narrow(&bounds, crs);
        is_sound.then(|| bounds.grown(MARGIN * bounds.diagonal()))
    }

    /// Tells the layer what it need not read, and says so if that is anything.
    pub(crate) fn narrow(&self, layer: &mut Layer) -> Result<Option<Warning>> {
        if layer.bounded_rows() < LEAST_ROWS {
            return Ok(None);
        }
        let crs = layer.crs()?;
        let Some(near) = self.in_crs(crs.as_ref()) else {
            return Ok(None);
        };
        // Longitudes may run from 0 to 360 in one layer and from -180 in the other.
        let turn = crs.as_ref().and_then(Crs::turn).unwrap_or(0.0);
        let is_far = |bounds: &Bounds| {
            [-turn, 0.0, turn].into_iter().all(|x| {
                !near.meets(&Bounds::of(
                    [bounds.min, bounds.max].map(|p| p + Coord { x, y: 0.0 }),
                ))
            })
        };
        let rows = layer.pass_over(&is_far, LEAST_ROWS);
        let message = format!(
            "{}: {} that the file's index puts far outside the window were not read, and are in none of the counts.",
            layer.label,
            counted(rows, "row")
        );
        Ok((rows > 0).then(|| Warning::new(WarningCode::PointsOutside, message)))
    }
}
