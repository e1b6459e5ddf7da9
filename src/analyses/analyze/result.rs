//! The result of the Clark-Evans analysis.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::Test;
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::routes::null_as_nan;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::summary::Distances;

/// The uncorrected index for the neighbours of one order.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Order {
    /// 1 for the nearest neighbour, 2 for the next, and so on.
    pub k: usize,
    /// The mean distance to that neighbour.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub observed: f64,
    /// The mean expected in an unbounded plane. On a network it is NaN, and null in JSON.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub expected: f64,
    /// Observed over expected.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub index: f64,
}

/// The result of [`Pattern::analyze`](crate::Pattern::analyze).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Analysis {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// Used points per unit area. On a network it is NaN, and null in JSON.
    #[serde(deserialize_with = "null_as_nan")]
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub intensity: f64,
    /// Their nearest-neighbour distances.
    pub distances: Distances,
    /// The index under each edge correction. On a network its figures are NaN, and it is null in JSON.
    #[serde(
        serialize_with = "ClarkEvans::or_null",
        deserialize_with = "ClarkEvans::or_absent"
    )]
    #[cfg_attr(feature = "command", schemars(schema_with = "indices_or_null"))]
    pub clark_evans: ClarkEvans,
    /// The index by neighbour order.
    pub orders: Vec<Order>,
    /// The headline test, with the verdict.
    pub test: Test,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// With a baseline, what it is and how much it explains.
    #[serde(default)]
    pub baseline: Option<BaselineSummary>,
}

#[cfg(feature = "command")]
fn indices_or_null(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
    generator.subschema_for::<Option<ClarkEvans>>()
}
