//! The options and the result of `values`.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::{Test, TestOptions, Verdict};
use crate::stats::marks::crowding::Crowding;
use crate::stats::marks::patches::Surroundings;
use crate::stats::pattern::summary::Counts;

/// How to test values. Start from `ValueOptions::default()` and set what differs.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct ValueOptions {
    /// The distances of the mark correlation. If empty, equal steps as far as about a hundred neighbours.
    pub r: Vec<f64>,
    /// The shuffles.
    pub test: TestOptions,
}

/// Where the mark correlation of shuffled values lies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ValueEnvelope {
    /// The lower edge of the global band.
    pub lo: Vec<Option<f64>>,
    /// Its upper edge.
    pub hi: Vec<Option<f64>>,
    /// The curve leaves the band exactly when this is below alpha.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
}

/// The points that are significantly high among high values, and low among low.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct PatchCounts {
    /// Those in high patches.
    pub high: usize,
    /// Those in low ones.
    pub low: usize,
}

/// The result of [`Pattern::values`](crate::Pattern::values).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "of_values")
)]
#[non_exhaustive]
pub struct Values {
    /// The field of the values, if they came from a layer.
    pub value: Option<String>,
    /// The number of samples, within which all is measured and shuffled, if there are any.
    pub samples: Option<usize>,
    /// What became of the points. Those with no value are skipped. Of several at one location, one stands for
    /// all in `test` and in `crowding`.
    pub points: Counts,
    /// The mean value.
    pub mean: f64,
    /// Pearson's correlation between a value and its nearest neighbour's, if it is defined.
    pub neighbour_correlation: Option<f64>,
    /// The distances, ascending.
    pub r: Vec<f64>,
    /// At each, the mean product of the values of the pairs within it, over the squared mean value.
    pub mark_correlation: Vec<Option<f64>>,
    /// What shuffles give for that.
    pub envelope: ValueEnvelope,
    /// Whether the ranks of neighbours' values are alike, at any of several orders.
    pub test: Test,
    /// That of `test`: alike, unlike or random.
    pub verdict: Verdict,
    /// How the values of crowded points differ.
    pub crowding: Crowding,
    /// How many points are in patches.
    pub patches: PatchCounts,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    #[serde(skip)]
    pub(crate) surroundings: Vec<Surroundings>,
}

impl Values {
    /// Each used point among its neighbours. It is in a patch if its p is below alpha. JSON does not carry them.
    pub fn surroundings(&self) -> &[Surroundings] {
        &self.surroundings
    }
}
