//! The options of a test for near repeats, and its table.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::{Test, TestOptions};
use crate::stats::pattern::summary::Counts;
use crate::stats::time::strata::Shuffling;

/// How to test for near repeats. Start from `RepeatOptions::default()` and set what differs.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct RepeatOptions {
    /// The distances at which the bands end. If it is empty, four bands are chosen.
    pub r: Vec<f64>,
    /// The lags at which the bands of time end, in days. If it is empty, four are chosen.
    pub lags: Vec<f64>,
    /// The shuffles. Only an excess of close pairs is looked for.
    pub test: TestOptions,
}

/// Some cells of the table, by the distances and the days that they span.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Closeness {
    /// From the first, up to but not including the second. Both are 0 for the same place.
    pub distances: [f64; 2],
    /// The same in days.
    pub lags: [f64; 2],
}

/// The result of [`Study::repeats`](crate::Study::repeats).
///
/// Each table has a row for the same place, one for each band of distance and one for the rest, and
/// a column for each band of time and one for the rest. A pair counts once.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Repeats {
    /// What became of the points.
    pub points: Counts,
    /// The distances at which the bands end.
    pub r: Vec<f64>,
    /// The lags at which the bands of time end, in days.
    pub lags: Vec<f64>,
    /// The pairs of rows.
    pub observed: Vec<Vec<u64>>,
    /// A row's pairs times a column's, over all pairs.
    pub expected: Vec<Vec<f64>>,
    /// Observed over expected, where any are expected.
    pub ratio: Vec<Vec<Option<f64>>>,
    /// The same among the incidents, which `p` and `test` are about.
    #[serde(default)]
    pub incident_ratio: Vec<Vec<Option<f64>>>,
    /// How often a shuffle of the dates has as many pairs of incidents. This does not allow for the number of cells.
    pub p: Vec<Vec<f64>>,
    /// The bands with the strongest excess, which `test` describes. They may be finer than those of the table.
    pub strongest: Closeness,
    /// The verdict, which does allow for the number of cells.
    pub test: Test,
    /// Which rows were one incident, and how the dates were shuffled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shuffling: Option<Shuffling>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
}
