//! The options and the result of a comparison of groups of samples.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::{TestOptions, Verdict};

/// How to compare. Start from `CompareOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct CompareOptions {
    /// The largest distance. By default that of about 50 neighbours, within a fifth of a sample's width.
    pub rmax: Option<f64>,
    /// The shuffles.
    pub test: TestOptions,
}

/// The samples that share a value.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ComparedGroup {
    /// That value.
    pub name: String,
    /// Its units: the distinct values of the outermost field of the samples.
    pub units: usize,
    /// Its samples.
    pub samples: usize,
    /// Their points.
    pub points: usize,
    /// At each distance, the L of the mean K of its units.
    pub mean: Vec<f64>,
    /// The standard error of that.
    pub se: Vec<f64>,
}

/// One plot or image, or its part in one group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ComparedSample {
    /// Its values of the fields of the samples.
    pub name: String,
    /// The outermost of them.
    pub unit: String,
    /// Its group.
    pub group: String,
    /// Its points.
    pub points: usize,
    /// The area of its window.
    pub area: f64,
    /// The neighbours or targets within `radius` of a point, over those that chance would give.
    pub index: f64,
    /// Its L at each distance.
    #[serde(rename = "L")]
    pub l: Vec<f64>,
}

/// Hahn's studentised permutation test.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ComparisonTest {
    /// The squared t of the groups' mean K, averaged over the distances and added up over each two groups.
    pub observed: f64,
    /// The chance of as much, if the groups are alike.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// The significance level.
    pub alpha: f64,
    /// The number of shuffles.
    pub nsim: usize,
    /// Their seed.
    pub seed: u64,
    /// The units that are in several groups, which were shuffled within them.
    pub paired: usize,
    /// Whether the units or the shuffles are too few for p to fall below alpha.
    pub undecided: bool,
}

/// Where two groups differ most.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Difference {
    /// The group that is more clustered there, or nearer to its targets.
    pub higher: String,
    /// The other.
    pub lower: String,
    /// The distance at which they are the most standard errors apart.
    pub radius: f64,
    /// The index of each at that distance, the higher first.
    pub indices: [f64; 2],
    /// From here to `to` they stay two standard errors apart.
    pub from: f64,
    /// See `from`.
    pub to: f64,
}

/// The result of [`GroupedStudy::compare`](crate::GroupedStudy::compare).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Comparison {
    /// The field of the groups.
    pub by: String,
    /// The fields of the samples, the outermost first.
    pub sample: Vec<String>,
    /// The second layer, if distances are to one.
    pub to: Option<String>,
    /// The distances, ascending.
    pub r: Vec<f64>,
    /// That of each sample's `index`: half the largest.
    pub radius: f64,
    /// In order of their values.
    pub groups: Vec<ComparedGroup>,
    /// Those that gave a curve.
    pub samples: Vec<ComparedSample>,
    /// The test.
    pub test: ComparisonTest,
    /// Different or random.
    pub verdict: Verdict,
    /// Given if the groups are different.
    pub difference: Option<Difference>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
}
