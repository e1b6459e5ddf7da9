//! The options of a quadrat test, and its result.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::geometry::cell_grid::CellGrid;
use crate::stats::hypothesis::{Test, TestOptions};
use crate::stats::pattern::summary::{Counts, WindowSummary};

/// The grid of a quadrat test. It starts at the top left of the window's bounding box.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Cells {
    /// Nearly square cells that hold about ten points each, and at most about 400 of them.
    #[default]
    Auto,
    /// So many columns and rows.
    Across(usize, usize),
    /// Squares with this side.
    Side(f64),
}

/// How to test counts in cells. Start from `QuadratOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct QuadratOptions {
    /// The grid.
    pub cells: Cells,
    /// The test. With no simulations it is that of the χ² distribution.
    pub test: TestOptions,
}

/// Pearson's χ² of the counts, with the p-value of its distribution.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ChiSquare {
    /// The sum of the squared residuals.
    pub statistic: f64,
    /// One less than the cells that expect any point.
    pub df: usize,
    /// It holds only if few cells expect fewer than 5 points.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
}

/// A cell in which chance could put a point.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Quadrat {
    /// From 1 at the top.
    pub row: usize,
    /// From 1 at the left.
    pub column: usize,
    /// The points in it.
    pub observed: usize,
    /// Those that chance would put in it.
    pub expected: f64,
    /// Observed less expected, over the root of expected.
    pub residual: f64,
}

/// The result of [`Pattern::quadrats`](crate::Pattern::quadrats).
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Quadrats {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// The columns of the grid.
    pub columns: usize,
    /// Its rows.
    pub rows: usize,
    /// The width of a cell.
    pub cell_width: f64,
    /// Its height.
    pub cell_height: f64,
    /// χ² over its degrees of freedom. In equal cells that is the counts' variance over their mean.
    pub dispersion: f64,
    /// The textbook test.
    pub chi_square: ChiSquare,
    /// The verdict. An index above 1 is towards clustering. Under a baseline of areas, each of them
    /// counts whole in the cell of its centre.
    pub test: Test,
    /// The layer of the baseline, if there is one.
    pub baseline_source: Option<String>,
    /// The field of its weights, if it has one.
    pub baseline_weight: Option<String>,
    /// Where areas expect many points, how far their rates stray from their neighbours' beyond what counting
    /// explains: 0.1 is a standard deviation of 10%. Chance has the same noise.
    #[serde(default)]
    pub noise: Option<f64>,
    /// Row by row from the top left.
    pub cells: Vec<Quadrat>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// The grid in the plane.
    #[serde(skip)]
    pub(crate) grid: CellGrid,
}
