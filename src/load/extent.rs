//! The extent of a baseline, which is the window if no other is given.
//!
//! A window that was estimated from the points would shrink around an outbreak, and so hide it.

use geo::Coord;

use super::baseline::BaselineLayer;
use super::outline::Outline;
use super::point_layer::PointLayer;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::figure;
use crate::crs::sample::Sample;
use crate::crs::system::Crs;
use crate::crs::transform::Transform;
use crate::geometry::planar::Bounds;
use crate::io::raster::Raster;
use crate::null::baseline::Baseline;

/// A raster with more cells than this is too much to read whole.
const MOST_CELLS: usize = 4_000_000;
/// So is one that is this many times as wide as the points: it was not chosen as their study area.
const MOST_WIDTHS: f64 = 100.0;
/// Points about less than this share of the weight may come from a smaller study area.
const LITTLE: f64 = 0.25;

impl BaselineLayer {
    /// `None` for controls, and for a raster that is too large. `sample` is some of the points, among
    /// them the outermost, in `crs`.
    pub(crate) fn as_window(
        &self,
        sample: &[Coord],
        crs: Option<&Crs>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Option<Outline>> {
        let points_in = |own: &Option<Crs>| match (crs, own) {
            (Some(crs), Some(own)) => Ok(Transform::new(crs, own)?.of(sample.iter().copied())),
            _ => Ok::<_, Error>(sample.to_vec()),
        };
        let (label, crs, bounds) = match self {
            Self::Controls(_) => return Ok(None),
            Self::Shapes(shapes) if shapes.holds_only_polygons() => {
                return Ok(Some(Outline {
                    label: shapes.layer.label.clone(),
                    features: shapes.layer.polygons(None)?,
                    crs: shapes.crs.clone(),
                    layer: None,
                    key: None,
                    is_typed: false,
                }));
            }
            Self::Shapes(shapes) => (
                &shapes.layer.label,
                &shapes.crs,
                around(shapes, &points_in(&shapes.crs)?)?,
            ),
            Self::Raster(raster) => {
                let bounds = raster_bounds(raster);
                let width = Bounds::of(points_in(&raster.crs)?).diagonal();
                let is_too_large = raster.columns * raster.rows > MOST_CELLS
                    || bounds.diagonal() > MOST_WIDTHS * width;
                if is_too_large && !sample.is_empty() {
                    warnings.push(too_large(&raster.label));
                    return Ok(None);
                }
                (&raster.label, &raster.crs, bounds)
            }
        };
        if !(bounds.width() > 0.0 && bounds.height() > 0.0) {
            return Ok(None);
        }
        let mut corners = [bounds.min.x, bounds.min.y, bounds.max.x, bounds.max.y];
        if let Some(turn) = crs.as_ref().and_then(Crs::turn) {
            // The outer cells of a global raster often reach half a cell beyond the world.
            corners[1] = corners[1].max(-turn / 4.0);
            corners[2] = corners[2].min(corners[0] + turn);
            corners[3] = corners[3].min(turn / 4.0);
        }
        Ok(Some(Outline {
            label: label.clone(),
            ..Outline::rectangle(corners, crs.clone())?
        }))
    }
}

fn raster_bounds(raster: &Raster) -> Bounds {
    let [columns, rows] = [raster.columns as f64, raster.rows as f64];
    let corners = [(0.0, 0.0), (columns, 0.0), (0.0, rows), (columns, rows)];
    Bounds::of(corners.map(|(column, row)| raster.placement.place(column, row)))
}

/// The box of a layer of lines or points. It takes in the `points` that lie just beyond, as a house
/// does beside the outermost street.
fn around(layer: &PointLayer, points: &[Coord]) -> Result<Bounds> {
    let own = if layer.holds_only_points() {
        Bounds::of(layer.originals()?.coords.iter().copied())
    } else {
        Bounds::of(Sample::of_shapes(&layer.layer.shapes()?, layer.crs.as_ref()).places)
    };
    let reach2 = (0.1 * own.diagonal()).powi(2);
    let nearby = points
        .iter()
        .copied()
        .filter(|&p| own.distance2(p) <= reach2);
    // The margin keeps what is on the rim inside, and gives one straight line an area.
    Ok(own.joined(&Bounds::of(nearby)).grown(1e-3 * own.diagonal()))
}

fn too_large(label: &str) -> Warning {
    let message = format!(
        "{label} is too large to be the study area, which was estimated from the points. The test \
         cannot then see that they all lie in one part of the real one, as an outbreak does. Give \
         that area with `window=FILE`."
    );
    Warning::new(WarningCode::BaselineExtent, message)
}

/// For a baseline or covariates whose `extent` is the window, which has a `label`. The points are in the plane.
pub(super) fn coverage_warning(
    baseline: &Baseline,
    (label, extent): (&str, Bounds),
    points: &[Coord],
) -> Option<Warning> {
    let own = Bounds::of(points.iter().copied());
    let (share, of) = match baseline.share_near(&own) {
        Some(share) => (share, "weight"),
        None => (
            own.width() * own.height() / (extent.width() * extent.height()),
            "area",
        ),
    };
    (share < LITTLE).then(|| {
        let message = format!(
            "The study area is all of {label}, and the points lie in a part that has {}% of its {of}. \
             If they were recorded only there, that alone makes them look clustered: give the area \
             that was searched with `window=FILE`.",
            figure(100.0 * share, 2)
        );
        Warning::new(WarningCode::BaselineExtent, message)
    })
}
