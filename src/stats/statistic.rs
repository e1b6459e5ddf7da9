//! Which statistic gave a verdict, at what scale, and how large the effect is there.

use serde::{Deserialize, Serialize};

/// What a test's p and verdict come from. It follows from the kind of input alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "statistic")
)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Statistic {
    /// The mean distance to the nearest neighbour or target.
    #[default]
    MeanDistance,
    /// Tango's index of the counts in the baseline's areas.
    AreaCounts,
    /// Cuzick and Edwards's count of the cases among each case's nearest.
    CaseNeighbours,
    /// The mean of exp(−(d/s)²) over the distances d to the nearest target.
    Closeness,
    /// The same, against the whole pattern shifted at random.
    ShiftedCloseness,
    /// The number of points whose nearest neighbour is of their own type.
    SameType,
    /// Pearson's χ² of the counts in cells.
    QuadratCounts,
    /// The pairs that are close in both space and time (Knox).
    ClosePairs,
}

/// How a test measured its distances.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "distance")
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Distance {
    /// As the crow flies, in a plane or on the globe.
    #[default]
    Straight,
    /// Along lines.
    Network,
}

/// How far the data stand from chance at one scale, in standard deviations.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "scale_score")
)]
#[non_exhaustive]
pub struct ScaleScore {
    /// A distance, or for case neighbours their number.
    pub scale: f64,
    /// Above 0 is towards clustering or nearness.
    pub score: f64,
    /// Chance seldom passes below this at any of the scales.
    pub lo: f64,
    /// A score above this is significant, with allowance for all the scales.
    pub hi: f64,
}

/// The size of an effect at the scale that won, as a count.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "effect")
)]
#[non_exhaustive]
pub struct Effect {
    /// The points in the most crowded group of areas, the cases among the cases' neighbours, or the
    /// points close to a target.
    pub observed: f64,
    /// What chance would give.
    pub expected: f64,
    /// The distance within which they were counted. For case neighbours, the usual one.
    pub within: f64,
}
