//! The result of the Clark-Evans analysis.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::habitat::CovariateEffect;
use crate::stats::hypothesis::{Test, Verdict};
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::routes::null_as_nan;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::summary::Distances;
use crate::stats::wider::Wider;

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
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Analysis {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// Used points per unit area. On a network it is NaN, and null in JSON.
    #[cfg_attr(feature = "command", schemars(extend("type" = ["number", "null"])))]
    pub intensity: f64,
    /// Their nearest-neighbour distances.
    pub distances: Distances,
    /// The index under each edge correction. On a network its figures are NaN, and it is null in JSON.
    #[serde(serialize_with = "ClarkEvans::or_null")]
    #[cfg_attr(feature = "command", schemars(schema_with = "indices_or_null"))]
    pub clark_evans: ClarkEvans,
    /// The index by neighbour order.
    pub orders: Vec<Order>,
    /// The test of the nearest neighbours, or of the counts in the areas of a baseline.
    pub test: Test,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// With a baseline, what it is and how much it explains.
    #[serde(default)]
    pub baseline: Option<BaselineSummary>,
    /// Where areas expect many points, how far their rates stray from their neighbours' beyond what counting
    /// explains: 0.1 is a standard deviation of 10%. Chance has the same noise.
    #[serde(default)]
    pub noise: Option<f64>,
    /// The test of unevenness at wider scales. `None` where `test` covers those, nothing was simulated, or
    /// only regularity was looked for.
    #[serde(default)]
    pub wider: Option<Wider>,
    /// What both tests show together. A stored result that lacks it has the verdict of `test`.
    #[cfg_attr(feature = "command", schemars(extend("default" = null)))]
    pub verdict: Verdict,
    /// What each covariate of a fitted null does to the density.
    #[serde(default)]
    pub covariates: Vec<CovariateEffect>,
}

impl Analysis {
    /// Whether the verdict is no evidence only because the simulations were too few.
    #[cfg(feature = "formats")]
    pub(crate) fn is_undecided(&self) -> bool {
        self.verdict == Verdict::Random
            && (self.test.undecided || self.wider.as_ref().is_some_and(|wider| wider.undecided))
    }
}

/// An [`Analysis`] as it may have been stored. One that had a single test has that test's verdict.
#[derive(Deserialize)]
struct Stored {
    points: Counts,
    window: WindowSummary,
    #[serde(deserialize_with = "null_as_nan")]
    intensity: f64,
    distances: Distances,
    #[serde(deserialize_with = "ClarkEvans::or_absent")]
    clark_evans: ClarkEvans,
    orders: Vec<Order>,
    test: Test,
    warnings: Vec<Warning>,
    baseline: Option<BaselineSummary>,
    noise: Option<f64>,
    wider: Option<Wider>,
    verdict: Option<Verdict>,
    #[serde(default)]
    covariates: Vec<CovariateEffect>,
}

impl<'de> Deserialize<'de> for Analysis {
    fn deserialize<D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> std::result::Result<Self, D::Error> {
        let stored = Stored::deserialize(deserializer)?;
        Ok(Self {
            verdict: stored.verdict.unwrap_or(stored.test.verdict),
            points: stored.points,
            window: stored.window,
            intensity: stored.intensity,
            distances: stored.distances,
            clark_evans: stored.clark_evans,
            orders: stored.orders,
            test: stored.test,
            warnings: stored.warnings,
            baseline: stored.baseline,
            noise: stored.noise,
            wider: stored.wider,
            covariates: stored.covariates,
        })
    }
}

#[cfg(feature = "command")]
fn indices_or_null(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
    generator.subschema_for::<Option<ClarkEvans>>()
}
