//! The options of a kernel surface, and the surface.

use geo::Coord;
use serde::Serialize;

use crate::base::warning::Warning;
use crate::null::Null;
use crate::stats::pattern::summary::{Counts, WindowSummary};

/// How to smooth. Start from `DensityOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct DensityOptions {
    /// The standard deviation of the kernel. By default it is chosen by least-squares cross-validation.
    pub bandwidth: Option<f64>,
    /// The side of a cell. By default a 500th of the window's longer side, or half the bandwidth
    /// if that is less.
    pub cell: Option<f64>,
}

/// The result of [`Pattern::density`](crate::Pattern::density): points per unit area, or with a baseline the observed
/// density over the expected one.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Density {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// The baseline. Unless it is uniform, the values are relative risks.
    pub null: Null,
    /// The layer of the baseline, if there is one.
    pub baseline_source: Option<String>,
    /// The field of its weights, if it has one.
    pub baseline_weight: Option<String>,
    /// The standard deviation of the kernel.
    pub bandwidth: f64,
    /// The side of a cell.
    pub cell: f64,
    /// The cells in a row.
    pub columns: usize,
    /// The cells in a column.
    pub rows: usize,
    /// The largest value, if any cell has one. It may be noise where there are few points.
    pub max: Option<f64>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// The highest place that enough points support, if there is one.
    #[serde(default)]
    pub peak: Option<Peak>,
    #[serde(skip)]
    pub(crate) is_bandwidth_chosen: bool,
    /// The top left corner of the cells and their side, in the plane.
    #[serde(skip)]
    pub(crate) corner: Coord,
    #[serde(skip)]
    pub(crate) side: f64,
    #[serde(skip)]
    pub(crate) values: Vec<f32>,
}

/// A cell of a surface.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Peak {
    /// Its x, in the coordinates that the points came in.
    pub x: f64,
    /// Its y.
    pub y: f64,
    /// Its value.
    pub value: f64,
}

impl Density {
    /// The cells, row by row from the top left of the window's bounding box. One is NaN outside the
    /// window, and where too few points are expected to tell a risk. JSON does not carry them.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The value of the cell at a place in the plane of the pattern, if it has one.
    pub fn at(&self, place: impl Into<Coord>) -> Option<f64> {
        let offset = (place.into() - self.corner) / self.side;
        if !(0.0..self.columns as f64).contains(&offset.x) || offset.y > 0.0 {
            return None;
        }
        let cell = (-offset.y as usize)
            .checked_mul(self.columns)?
            .checked_add(offset.x as usize)?;
        self.values
            .get(cell)
            .filter(|value| !value.is_nan())
            .map(|&value| value.into())
    }
}
