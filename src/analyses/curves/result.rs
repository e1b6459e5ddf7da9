//! The options and results of the distance functions G, F, J, K and L, and of the pair correlation.

use serde::Serialize;

use crate::base::warning::Warning;
use crate::null::Null;
use crate::stats::hypothesis::{TestOptions, Verdict};
use crate::stats::pattern::summary::{Counts, WindowSummary};

/// A summary function of distance r. `docs/curves.md` gives the formulas.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[cfg_attr(feature = "command", value(rename_all = "UPPER"))]
#[non_exhaustive]
pub enum Function {
    /// The share of points with a neighbour within r. Clustering raises it.
    G,
    /// The share of the window within r of a point. Clustering lowers it.
    F,
    /// (1 − G)/(1 − F). Clustering lowers it.
    J,
    /// The mean number of other points within r, over the intensity. Clustering raises it.
    K,
    /// √(K/π), which is r for random points.
    L,
    /// The pair correlation: the pairs about r apart, over those of random points. Unlike K it does
    /// not accumulate, so it shows at what distance any clustering is.
    #[serde(rename = "pcf")]
    #[cfg_attr(feature = "command", value(name = "pcf"))]
    Pcf,
}

impl Function {
    #[cfg(feature = "formats")]
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::G => "G",
            Self::F => "F",
            Self::J => "J",
            Self::K => "K",
            Self::L => "L",
            Self::Pcf => "pcf",
        }
    }

    pub(crate) fn rises_with_clustering(self) -> bool {
        !matches!(self, Self::F | Self::J)
    }

    pub(crate) fn counts_pairs(self) -> bool {
        matches!(self, Self::K | Self::L | Self::Pcf)
    }

    pub(crate) fn tested_estimator(self, is_on_network: bool) -> Estimator {
        match (self.counts_pairs(), is_on_network) {
            (true, true) => Estimator::Network,
            (true, false) => Estimator::Isotropic,
            (false, true) => Estimator::Raw,
            (false, false) => Estimator::Km,
        }
    }
}

/// An edge correction for a [`Function`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Estimator {
    /// None. For G and F.
    Raw,
    /// Only what is at least r from the boundary. For G, F, K and L.
    Border,
    /// Kaplan-Meier. For G, F and J.
    Km,
    /// Ripley's weights. For K, L and the pair correlation.
    Isotropic,
    /// Ang's weights. For K along a network.
    Network,
}

/// Which curves to compute. Start from `CurveOptions::default()` and set what differs.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CurveOptions {
    /// By default G, F and J, to which a test against a baseline adds L.
    pub functions: Vec<Function>,
    /// The distances, which are put in ascending order. If empty, equal steps from 0 to `rmax`.
    pub r: Vec<f64>,
    /// The largest distance. By default it is chosen to show the informative part of each curve.
    pub rmax: Option<f64>,
    /// Cells along each side of F's grid. By default enough for about 10,000 test locations.
    pub grid: Option<usize>,
    /// Give pointwise bands, which are not tests, instead of global envelopes.
    pub pointwise: bool,
    /// The simulations. By default 999, or 99 above 20,000 points.
    pub test: TestOptions,
}

impl Default for CurveOptions {
    fn default() -> Self {
        let functions = vec![Function::G, Function::F, Function::J];
        Self {
            functions,
            r: Vec::new(),
            rmax: None,
            grid: None,
            pointwise: false,
            test: TestOptions::default(),
        }
    }
}

/// A range of r over which a curve is outside its band.
#[derive(Debug, Clone, Copy, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Departure {
    /// What the side that it leaves on means for this function.
    pub verdict: Verdict,
    /// The first r outside.
    pub from: f64,
    /// The last r outside.
    pub to: f64,
}

/// Where the curves of random patterns lie.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Envelope {
    /// The estimator that the band is for.
    pub estimator: Estimator,
    /// Whether the band is pointwise. Leaving such a band somewhere is no evidence.
    pub pointwise: bool,
    /// The lower edge.
    pub lo: Vec<Option<f64>>,
    /// The upper edge.
    pub hi: Vec<Option<f64>>,
    /// The global test's p-value. The curve leaves a global band exactly when it is below alpha,
    /// unless it does so only through repeated locations or within a baseline's areas. `None` with a pointwise band.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: Option<f64>,
    /// Where the curve is outside the band.
    pub departures: Vec<Departure>,
    /// Whether p is the least that the simulations allow, and still not below alpha.
    #[serde(default)]
    pub undecided: bool,
    /// The mean of the simulated curves.
    #[serde(default)]
    pub mean: Vec<Option<f64>>,
    #[serde(skip)]
    pub(crate) simulated: Vec<Vec<f64>>,
    /// The curve of the data once they are scattered within a baseline's areas.
    #[serde(skip)]
    pub(crate) scattered: Option<Vec<f64>>,
    /// Whether the curve leaves the band only through where the points lie within a baseline's areas.
    #[serde(skip)]
    pub(crate) is_finer_than_areas: bool,
}

impl Envelope {
    /// The curve of each simulated pattern, not finite where it is undefined. JSON does not carry them.
    pub fn simulated(&self) -> &[Vec<f64>] {
        &self.simulated
    }
}

/// One function at each r, under each estimator that it has.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Curve {
    /// Which function it is.
    #[serde(skip)]
    pub function: Function,
    /// Its value for random points in an unbounded plane. NaN, and null in JSON, where there is no
    /// formula: for G to lines and polygons.
    #[cfg_attr(feature = "command", schemars(with = "Vec<Option<f64>>"))]
    pub theory: Vec<f64>,
    /// See [`Estimator::Raw`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub raw: Option<Vec<Option<f64>>>,
    /// See [`Estimator::Border`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub border: Option<Vec<Option<f64>>>,
    /// See [`Estimator::Km`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub km: Option<Vec<Option<f64>>>,
    /// See [`Estimator::Isotropic`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub isotropic: Option<Vec<Option<f64>>>,
    /// See [`Estimator::Network`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Vec<Option<f64>>>,
    /// `None` if nothing was simulated.
    pub envelope: Option<Envelope>,
}

impl Curve {
    pub(crate) fn is_undecided(&self) -> bool {
        self.envelope
            .as_ref()
            .is_some_and(|envelope| envelope.undecided)
    }

    /// The values that the envelope is for: isotropic for those of pairs, else Kaplan-Meier. On a
    /// network they are Ang's for K, and raw for G.
    pub fn estimate(&self) -> &[Option<f64>] {
        self.km
            .as_deref()
            .or(self.isotropic.as_deref())
            .or(self.network.as_deref())
            .or(self.raw.as_deref())
            .unwrap_or_default()
    }
}

/// The result of [`Pattern::curves`](crate::Pattern::curves).
#[derive(Debug, Clone, PartialEq, Serialize)]
// In the schema, "curves" is the whole output of the command, with its unit and plane.
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "pooled_curves")
)]
#[non_exhaustive]
pub struct Curves {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// The number of patterns simulated.
    pub nsim: usize,
    /// Their seed.
    pub seed: u64,
    /// The level of the envelopes.
    pub alpha: f64,
    /// Cells along each side of F's grid, if F or J was computed.
    pub grid: Option<usize>,
    /// The number of F's test locations, if F or J was computed.
    pub test_locations: Option<usize>,
    /// The distances, ascending.
    pub r: Vec<f64>,
    /// The curves, in the order G, F, J, K, L, pcf.
    #[serde(flatten, serialize_with = "by_function")]
    #[cfg_attr(feature = "command", schemars(with = "ByFunction"))]
    pub curves: Vec<Curve>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// Where chance put the simulated points.
    #[serde(default)]
    pub null: Null,
    /// The layer of the baseline, if there is one.
    #[serde(default)]
    pub baseline_source: Option<String>,
    /// The field of its weights, if it has one.
    #[serde(default)]
    pub baseline_weight: Option<String>,
    /// The second layer, if distances are to one.
    #[serde(default)]
    pub to: Option<String>,
    /// With a baseline of areas, their size. The envelopes leave out shorter distances.
    #[serde(default)]
    pub tested_from: Option<f64>,
    /// The size of the random sample of the points that L is of, if it was added by default and all have too many pairs.
    #[serde(default)]
    pub paired: Option<usize>,
}

/// The form that [`by_function`] gives the curves, for the schema.
#[cfg(feature = "command")]
#[derive(schemars::JsonSchema)]
#[schemars(rename_all = "UPPERCASE", description = "")]
#[allow(dead_code)]
struct ByFunction {
    #[schemars(skip_serializing_if = "Option::is_none")]
    g: Option<Curve>,
    #[schemars(skip_serializing_if = "Option::is_none")]
    f: Option<Curve>,
    #[schemars(skip_serializing_if = "Option::is_none")]
    j: Option<Curve>,
    #[schemars(skip_serializing_if = "Option::is_none")]
    k: Option<Curve>,
    #[schemars(skip_serializing_if = "Option::is_none")]
    l: Option<Curve>,
    #[schemars(rename = "pcf", skip_serializing_if = "Option::is_none")]
    pcf: Option<Curve>,
}

fn by_function<S: serde::Serializer>(curves: &[Curve], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(curves.iter().map(|curve| (curve.function, curve)))
}

impl Curves {
    /// Whether `theory` is no guide to what chance would give.
    #[cfg(feature = "formats")]
    pub(crate) fn needs_simulated_mean(&self) -> bool {
        self.nsim > 0 && (self.null.has_baseline() || self.to.is_some())
    }

    /// The curve of one function, if it was asked for.
    pub fn get(&self, function: Function) -> Option<&Curve> {
        self.curves.iter().find(|curve| curve.function == function)
    }
}
