//! The result of a test of nearness.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::Test;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::routes::null_as_nan;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::summary::Distances;

/// The result of [`Pattern::near`](crate::Pattern::near).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Nearness {
    /// The layer of the targets, if they came from one.
    pub to: Option<String>,
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// Used points per unit area. On a network it is NaN, and null in JSON.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub intensity: f64,
    /// Their distances to the nearest target.
    pub distances: Distances,
    /// The test, whose verdict is near, far or random.
    pub test: Test,
    /// If the points are clumped, and chance with a baseline would not put them so near or so far: the
    /// p against targets that are shifted at random. `test.p` is never below it.
    #[serde(default)]
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub shifted_p: Option<f64>,
    /// With a baseline, what it is and how much it explains.
    pub baseline: Option<BaselineSummary>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
}
