//! The options of a kernel surface, and the surface.

use geo::Coord;
use serde::Serialize;

use crate::base::day::Day;
use crate::base::warning::Warning;
use crate::geometry::segments::Segment;
use crate::null::Null;
use crate::stats::pattern::summary::{Counts, WindowSummary};

/// How to smooth. Start from `DensityOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct DensityOptions {
    /// The standard deviation of the kernel. By default it is chosen by least-squares cross-validation, but
    /// under covariates nothing is smoothed, and the surface is the fitted one.
    pub bandwidth: Option<f64>,
    /// The side of a cell. By default a 500th of the window's longer side, or half the bandwidth
    /// if that is less. Along a network it is the longest piece, and at most a quarter of the bandwidth.
    pub cell: Option<f64>,
    /// Also find the densest share of the window, such as 0.02, and how many new points it would catch.
    pub top: Option<f64>,
}

/// The result of [`Pattern::density`](crate::Pattern::density): points per unit area, or with a baseline the observed
/// density over the expected one. Along a network it is points per unit of length.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Density {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// The baseline. Unless it is uniform or the surface is `fitted`, the values are relative risks.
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
    /// The densest share of the window, if that was asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub top: Option<Top>,
    /// Along a network, the number of its pieces. It then has no columns or rows.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pieces: Option<usize>,
    /// Whether it is the density that covariates predict, per unit area. Nothing is then smoothed, and the bandwidth is 0.
    #[serde(default)]
    pub fitted: bool,
    /// The places of the top, the busiest first, and the pieces of a network.
    #[serde(skip)]
    pub(crate) top_places: Vec<TopPlace>,
    #[serde(skip)]
    pub(crate) along: Vec<Piece>,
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

/// The densest share of a study area.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Top {
    /// That share: 0.02 is 2%.
    pub share: f64,
    /// The share of the points that it holds. It was drawn around them, so this promises too much.
    pub points: f64,
    /// The share of new points that it would catch, found from points that had no say in it.
    pub forecast: f64,
    /// The separate places that it is made of.
    pub places: usize,
    /// The points that the forecast was tried on.
    pub tried: usize,
    /// With dates, the first day of those. Without, each tenth of the points was tried in turn.
    #[cfg_attr(feature = "command", schemars(with = "Option<String>"))]
    pub since: Option<Day>,
}

/// One of the places of a [`Top`]. Its outline is in the plane.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct TopPlace {
    pub outline: geo::MultiPolygon,
    pub points: usize,
    pub area: f64,
}

/// A short stretch of a network. Its lines are in the plane.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Piece {
    pub lines: Vec<Segment>,
    pub length: f64,
    pub density: f64,
    /// That over the density of any weights or controls, where those give enough.
    pub ratio: Option<f64>,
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
        let value = self.values[self.cell_at(place.into())?];
        (!value.is_nan()).then_some(value.into())
    }

    /// Whether its values are multiples of what a baseline would give.
    #[cfg(feature = "formats")]
    pub(super) fn is_relative(&self) -> bool {
        self.null.has_baseline() && !self.fitted
    }

    pub(super) fn cell_at(&self, place: Coord) -> Option<usize> {
        let Coord { x, y } = (place - self.corner) / self.side;
        let is_inside =
            (0.0..self.columns as f64).contains(&x) && (0.0..self.rows as f64).contains(&-y);
        is_inside.then(|| -y as usize * self.columns + x as usize)
    }
}
