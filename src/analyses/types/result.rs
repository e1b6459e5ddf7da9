//! The table of types and its tests.

use serde::{Deserialize, Serialize};

use crate::base::warning::Warning;
use crate::stats::hypothesis::{Test, Verdict};

/// Whether two types are found close to each other.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Association {
    /// Their pairs within `radius`, over those with the types shuffled. `None` if there can be none.
    pub index: Option<f64>,
    /// The distance within which pairs count.
    pub radius: f64,
    /// Two-sided: the larger of those against shuffled types, and against each of the two shifted whole.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// After Benjamini and Hochberg, over the unordered pairs of two types, or else over those of one.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p_adjusted: f64,
    /// Together, apart or random.
    pub verdict: Verdict,
}

/// How often the nearest neighbour of one type is of another.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TypePair {
    /// As "oak to birch".
    pub name: String,
    /// Whether the two go together, which is the same both ways. Only a stored result may lack it.
    #[serde(default)]
    pub association: Option<Association>,
    /// The type of the points.
    pub from: String,
    /// The type of their neighbours.
    pub to: String,
    /// How many such points have such a neighbour. Tied neighbours share a point equally.
    pub observed: f64,
    /// How many would by chance.
    pub expected: f64,
    /// Observed over expected: the colocation quotient. `None` for a lone point and its own type.
    pub index: Option<f64>,
    /// The two-sided p-value. For two different types, it is worked out among their own points alone.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// After Benjamini and Hochberg, over all pairs.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p_adjusted: f64,
    /// Near if that shows more such neighbours than chance would give, and far if fewer. It is random
    /// unless `index` and `pair_index` agree.
    pub verdict: Verdict,
    /// As `observed`, with only the points of these two types present. For one type it is `observed`.
    #[serde(default)]
    pub pair_observed: f64,
    /// As `expected`, likewise.
    #[serde(default)]
    pub pair_expected: f64,
    /// Their ratio, which is what `p` and `verdict` are about.
    #[serde(default)]
    pub pair_index: Option<f64>,
}

/// A type with the number of its points.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct TypeCount {
    /// The type.
    pub name: String,
    /// Its points.
    pub n: usize,
}

/// The result of [`colocation`](crate::colocation).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Colocation {
    /// The types, in order.
    pub types: Vec<TypeCount>,
    /// For each type in turn, its pair with each type.
    pub pairs: Vec<TypePair>,
    /// The test of all pairs of one type together: segregated, mixed or random.
    pub test: Test,
    /// The shuffles behind each association, and as many shifts.
    #[serde(default)]
    pub association_nsim: usize,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
}
