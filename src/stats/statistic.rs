//! Which statistic gave a verdict, at what scale, and how large the effect is there.

use crate::stats::hypothesis::Tails;
use serde::{Deserialize, Serialize};

/// What a test's p and verdict come from. It follows from the kind of input alone.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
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
    /// Tango's index of the counts in cells, smoothed at widths that double.
    CellCounts,
    /// Moran's statistic of the ranks of the values, among each point's nearest.
    NeighbourRanks,
}

impl Statistic {
    /// Its `ranks` with the tail of clustering as the lower one, as it is for a distance.
    pub(crate) fn towards_clustering(self, ranks: Tails) -> Tails {
        match self {
            Self::MeanDistance | Self::NeighbourRanks => ranks,
            _ => Tails {
                lower: ranks.upper,
                upper: ranks.lower,
            },
        }
    }

    /// For one with several scales: its name in a sentence, and its definition for the methods.
    #[cfg(feature = "formats")]
    pub(crate) fn words(self) -> Option<[&'static str; 2]> {
        Some(match self {
            Self::AreaCounts => [
                "the counts in the areas (Tango's index)",
                "Clustering was judged by the index of Tango (1995) under Gaussian kernels, and regular spacing by the mean distance",
            ],
            Self::CaseNeighbours => [
                "the cases among each case's neighbours (Cuzick and Edwards)",
                "Clustering was judged by the cases among each case's k nearest (Cuzick and Edwards 1990), and regular spacing by the mean distance",
            ],
            Self::Closeness => [
                "their closeness",
                "Closeness is the mean of exp(−(d/s)²) over the distances d, at scales s",
            ],
            Self::ShiftedCloseness => [
                "their closeness",
                "Closeness is the mean of exp(−(d/s)²) over the distances d, and shifts were variance-corrected (Mrkvička et al. 2021)",
            ],
            Self::CellCounts => [
                "the smoothed counts in cells (Tango's index)",
                "Unevenness at wider scales was judged by the index of Tango (1995) on counts in cells, smoothed at widths that double",
            ],
            Self::NeighbourRanks => [
                "the ranks of neighbours' values (Moran)",
                "Likeness was judged by the statistic of Moran (1950) on the ranks of the values, among each point's k nearest",
            ],
            Self::MeanDistance | Self::SameType | Self::QuadratCounts | Self::ClosePairs => {
                return None;
            }
        })
    }
}

/// How a test measured its distances.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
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
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ScaleScore {
    /// A distance, or for case neighbours and values the number of neighbours.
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
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Effect {
    /// The points in the most crowded group of areas, the cases among the cases' neighbours, the points
    /// close to a target, those in the most uneven square, or the neighbours on a point's own side of the median.
    pub observed: f64,
    /// What chance would give.
    pub expected: f64,
    /// The distance within which they were counted. For case neighbours it is the usual one, and
    /// for a square half its side.
    pub within: f64,
}

impl Effect {
    /// Poisson's log likelihood ratio of the count, be it high or low.
    pub(crate) fn surprise(&self) -> f64 {
        let Self {
            observed, expected, ..
        } = *self;
        match observed {
            _ if expected <= 0.0 => 0.0,
            0.0 => expected,
            _ => observed * (observed / expected).ln() - (observed - expected),
        }
    }

    /// The same, but 0 unless the count is high.
    pub(crate) fn excess(&self) -> f64 {
        if self.observed > self.expected {
            self.surprise()
        } else {
            0.0
        }
    }
}
