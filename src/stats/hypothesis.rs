//! What every test shares: its options, its result and its verdict.

use serde::{Deserialize, Serialize};

use super::statistic::{Distance, Effect, ScaleScore, Statistic};
use super::summary::mean;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::random::DEFAULT_SEED;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::null::Null;

/// Simulations in a test, unless the pattern is large or a number is given.
pub(crate) const DEFAULT_SIMULATIONS: usize = 999;
/// Above this many points the default test does less simulation.
pub(crate) const LARGE: usize = 20_000;

/// Which departures from randomness a test looks for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Alternative {
    /// Clustering or regularity.
    #[default]
    TwoSided,
    /// Only clustering.
    Clustered,
    /// Only regularity.
    Regular,
    /// Only nearness to a second layer.
    Near,
    /// Only avoidance of it.
    Far,
}

impl Alternative {
    /// The departure that a small p-value would show. `is_short` says that the mean is on the short side.
    pub(crate) fn leaning(self, is_short: bool) -> Verdict {
        match self {
            Self::TwoSided if is_short => Verdict::Clustered,
            Self::Clustered | Self::Near => Verdict::Clustered,
            Self::TwoSided | Self::Regular | Self::Far => Verdict::Regular,
        }
    }

    pub(crate) fn sides(self) -> f64 {
        if self == Self::TwoSided { 2.0 } else { 1.0 }
    }

    /// The least p-value that `nsim` simulations allow.
    pub(crate) fn least_p(self, nsim: usize) -> f64 {
        let beyond_all = least_p(nsim);
        self.p(Tails {
            lower: beyond_all,
            upper: beyond_all,
        })
    }

    pub(crate) fn p(self, tails: Tails) -> f64 {
        match self {
            Self::TwoSided => (2.0 * tails.lower.min(tails.upper)).min(1.0),
            Self::Clustered | Self::Near => tails.lower,
            Self::Regular | Self::Far => tails.upper,
        }
    }
}

/// The probabilities, under the null, of a value at most and at least as large as the observed one.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Tails {
    pub lower: f64,
    pub upper: f64,
}

impl Tails {
    /// From the rank of the observed value among simulated ones, counting it as one of them.
    pub(crate) fn by_rank(observed: f64, simulated: &[f64]) -> Self {
        // On a lattice, values that are equal can differ in their last digits.
        let tie = 1e-10 * observed.abs();
        let below = simulated
            .iter()
            .filter(|&&value| value <= observed + tie)
            .count();
        let above = simulated
            .iter()
            .filter(|&&value| value >= observed - tie)
            .count();
        let all = (simulated.len() + 1) as f64;
        Self {
            lower: (1 + below) as f64 / all,
            upper: (1 + above) as f64 / all,
        }
    }
}

/// The mean and the standard deviation of a statistic under the null.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Expectation {
    pub mean: f64,
    pub se: f64,
}

impl Expectation {
    /// The standard deviation of a single value is NaN.
    pub(crate) fn of(simulated: &[f64]) -> Self {
        let mean = mean(simulated.iter().copied());
        let squares: f64 = simulated.iter().map(|value| (value - mean).powi(2)).sum();
        Self {
            mean,
            se: (squares / (simulated.len() - 1) as f64).sqrt(),
        }
    }
}

/// The conclusion of a test.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Verdict {
    /// Neighbours are closer than chance would put them, or the points are uneven at a wider scale.
    Clustered,
    /// Neighbours are further apart than chance would put them.
    Regular,
    /// There is no evidence against randomness, which does not prove it.
    Random,
    /// The points are nearer to a second layer than chance would put them.
    Near,
    /// They are further from it.
    Far,
    /// Neighbours are of the same type more often than by chance.
    Segregated,
    /// They are so less often.
    Mixed,
    /// Events that are close in space are close in time more often than by chance.
    Repeats,
    /// The points are evenly spaced close by, and clustered further out.
    RegularAndClustered,
    /// Only the points that repeat a location stand out. With those merged, there is no clustering.
    Repeated,
    /// Two types are found close to each other more often than by chance.
    Together,
    /// They are so less often.
    Apart,
    /// Groups of samples differ in their pattern.
    Different,
    /// The values of neighbours are more alike than by chance.
    Alike,
    /// They are less so.
    Unlike,
    /// Crowded points have smaller values than the others.
    Smaller,
    /// They have larger ones.
    Larger,
}

impl Verdict {
    /// This verdict on the nearest neighbours, joined with that on the wider scales.
    pub(crate) fn with_wider(self, is_uneven: bool) -> Self {
        match self {
            _ if !is_uneven => self,
            Self::Regular => Self::RegularAndClustered,
            _ => Self::Clustered,
        }
    }

    pub(crate) fn has_clusters(self) -> bool {
        matches!(self, Self::Clustered | Self::RegularAndClustered)
    }

    /// This departure if `p` is below `alpha`, and else no evidence.
    pub(crate) fn if_significant(self, p: f64, alpha: f64) -> Self {
        if p < alpha { self } else { Self::Random }
    }

    /// Its name in JSON and in layers.
    pub fn name(self) -> &'static str {
        match self {
            Self::Clustered => "clustered",
            Self::Regular => "regular",
            Self::Random => "random",
            Self::Near => "near",
            Self::Far => "far",
            Self::Segregated => "segregated",
            Self::Mixed => "mixed",
            Self::Repeats => "repeats",
            Self::Repeated => "repeated",
            Self::Together => "together",
            Self::Apart => "apart",
            Self::Different => "different",
            Self::Alike => "alike",
            Self::Unlike => "unlike",
            Self::Smaller => "smaller",
            Self::Larger => "larger",
            Self::RegularAndClustered => "regular-and-clustered",
        }
    }
}

/// How a p-value was found. `docs/methods.md` defines each.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The rank of the observed mean among simulated ones.
    MonteCarlo,
    /// Donnelly's z-test, with the perimeter that gives the window's true edge effect.
    DonnellyEffective,
    /// A t-test of the observed mean against a few simulated ones.
    SimulatedT,
    /// Donnelly's z-test.
    Donnelly,
    /// The z-test of the guarded points.
    Guard,
    /// Clark and Evans's z-test, with no edge correction.
    None,
    /// A z-test of a mean of independent distances, against very many simulated ones.
    SimulatedZ,
    /// The χ² distribution, for counts in cells.
    ChiSquare,
}

/// The least p that a one-sided test with so many simulations can give.
pub(crate) fn least_p(nsim: usize) -> f64 {
    1.0 / (nsim + 1) as f64
}

/// How to test. Start from `TestOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct TestOptions {
    /// Random patterns to compare with; 0 for none. By default 999, less work above 20,000 points,
    /// and more where the decision needs them.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "N", help_heading = Set::Test)
    )]
    pub nsim: Option<usize>,
    /// The seed of the random patterns. The same one gives the same result on any number of
    /// threads.
    #[cfg_attr(feature = "command", arg(long, value_name = "N", default_value_t = DEFAULT_SEED))]
    pub seed: u64,
    /// Reject randomness when p is below this.
    #[cfg_attr(feature = "command", arg(long, value_name = "LEVEL", default_value_t = TestOptions::default().alpha))]
    pub alpha: f64,
    /// The departure from chance to look for. Envelopes are always two-sided.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "WHICH", value_enum, default_value_t)
    )]
    pub alternative: Alternative,
}

impl Default for TestOptions {
    fn default() -> Self {
        Self {
            nsim: None,
            seed: DEFAULT_SEED,
            alpha: 0.05,
            alternative: Alternative::TwoSided,
        }
    }
}

impl TestOptions {
    /// Fails if a value is impossible. Every test checks this; call it to learn before slow work.
    pub fn check(&self) -> Result<()> {
        if !(self.alpha > 0.0 && self.alpha < 1.0) {
            return Err(Error::usage(
                format!("`alpha` is {}", self.alpha),
                "Give a level between 0 and 1, such as 0.05.",
            ));
        }
        limits::check("`nsim`", self.nsim.unwrap_or(0), limits::SIMULATIONS)
    }

    /// The warning for a Monte Carlo test that can find nothing.
    pub(crate) fn warning_for(&self, test: &Test) -> Option<Warning> {
        if test.method != Method::MonteCarlo || !test.undecided && self.nsim.is_none() {
            return None;
        }
        self.power_warning(test.nsim, test.alternative.least_p(test.nsim))
    }

    /// The same for a test with one tail, which is `undecided` if the data are beyond every simulation
    /// and p is still not below alpha.
    pub(crate) fn one_sided_warning(&self, nsim: usize, undecided: bool) -> Option<Warning> {
        if !undecided && self.nsim.is_none() {
            return None;
        }
        self.power_warning(nsim, least_p(nsim))
    }

    /// Warns if the `least` p-value that `nsim` simulations allow is not below alpha.
    fn power_warning(&self, nsim: usize, least: f64) -> Option<Warning> {
        if least < self.alpha {
            return None;
        }
        let remedy = if self.nsim.is_some() {
            "Leave out `nsim`, and as many are made as the decision needs"
        } else {
            "More would be past the limit, so use a larger `alpha`"
        };
        let message = format!(
            "With {} p cannot fall below alpha = {}, so the test can find nothing. {remedy}.",
            counted(nsim, "simulation"),
            self.alpha
        );
        Some(Warning::new(WarningCode::TooFewSimulations, message))
    }
}

/// One test. In `analyze` it is that of the finest scale.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Test {
    /// How the p-value was found.
    pub method: Method,
    /// The mean distance to the nearest neighbour or target, of the guarded points if there is a
    /// guard. For types, the number of points whose neighbour is of their own, for quadrats χ², for repeats the closest pairs,
    /// and for values the mean difference in rank between nearest neighbours, as a share of the points.
    pub observed: f64,
    /// The mean of the same over random patterns.
    pub expected: f64,
    /// Its standard deviation over random patterns. `None` after a single simulation.
    pub se: Option<f64>,
    /// Observed over expected. A mean distance is towards clustering or nearness below 1. For quadrats,
    /// types and repeats, it is above 1 that is towards clustering, segregation or repeats.
    pub index: f64,
    /// The probability under randomness of a `statistic` this extreme.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// The departures looked for.
    pub alternative: Alternative,
    /// The significance level.
    pub alpha: f64,
    /// The number of patterns simulated.
    pub nsim: usize,
    /// Their seed.
    pub seed: u64,
    /// The conclusion.
    pub verdict: Verdict,
    /// Whether p is the least that the simulations allow, and still not below alpha.
    #[serde(default)]
    pub undecided: bool,
    /// Where chance put the simulated points.
    #[serde(default)]
    pub null: Null,
    /// What `p` and `verdict` come from.
    #[serde(default)]
    pub statistic: Statistic,
    /// The p-value of the mean distance, which `observed`, `expected`, `se` and `index` describe.
    #[serde(default)]
    pub mean_distance_p: Option<f64>,
    /// Of a statistic with several scales, the one that won: a distance, or a number of neighbours.
    #[serde(default)]
    pub scale: Option<f64>,
    /// Its score at each scale.
    #[serde(default)]
    pub scales: Vec<ScaleScore>,
    /// The size of its effect.
    #[serde(default)]
    pub effect: Option<Effect>,
    /// How distances were measured.
    #[serde(default)]
    pub distance: Distance,
    /// Those of the mean distance.
    #[serde(skip)]
    pub(crate) tails: Tails,
    /// The departure that the data lean to, significant or not.
    #[serde(skip, default = "no_leaning")]
    pub(crate) leaning: Verdict,
    /// The simulated means.
    #[serde(skip)]
    pub(crate) simulated: Vec<f64>,
    /// The number of simulations that was asked for, if one was.
    #[serde(skip)]
    asked_nsim: Option<usize>,
}

fn no_leaning() -> Verdict {
    Verdict::Random
}

impl Test {
    /// Whether the mean distance gave the verdict. Beside areas and controls it still finds regular spacing.
    pub(crate) fn is_by_mean_distance(&self) -> bool {
        self.effect.is_none()
            || self.verdict == Verdict::Regular
            || self.alternative == Alternative::Regular
    }

    pub(crate) fn new(
        method: Method,
        observed: f64,
        null: Expectation,
        tails: Tails,
        options: &TestOptions,
    ) -> Self {
        let TestOptions {
            seed,
            alpha,
            alternative,
            ..
        } = *options;
        let leaning = alternative.leaning(tails.lower < tails.upper);
        let p = alternative.p(tails);
        Self {
            method,
            observed,
            expected: null.mean,
            se: Some(null.se).filter(|se| se.is_finite()),
            index: index_of(observed, null.mean),
            p,
            alternative,
            alpha,
            nsim: 0,
            seed,
            verdict: leaning.if_significant(p, alpha),
            undecided: false,
            null: Null::Uniform,
            leaning,
            simulated: Vec::new(),
            asked_nsim: options.nsim,
            statistic: Statistic::MeanDistance,
            mean_distance_p: Some(p),
            scale: None,
            scales: Vec::new(),
            effect: None,
            distance: Distance::Straight,
            tails,
        }
    }

    /// The same as a test of some `statistic` against some `null`.
    pub(crate) fn of(self, null: Null, statistic: Statistic) -> Self {
        let mean_distance_p = self
            .mean_distance_p
            .filter(|_| statistic == Statistic::MeanDistance);
        Self {
            null,
            statistic,
            mean_distance_p,
            ..self
        }
    }

    /// With its p, if only more simulations could make that smaller.
    pub(crate) fn with_floor(self) -> (Self, Option<f64>) {
        let floor = self.is_at_floor().then_some(self.p);
        (self, floor)
    }

    pub(crate) fn with_simulations(mut self, simulated: Vec<f64>) -> Self {
        self.nsim = simulated.len();
        self.simulated = simulated;
        self.undecided = self.is_at_floor() && self.p >= self.alpha;
        self
    }

    /// The same test of another statistic, with its own words for clustering and for regularity.
    pub(crate) fn meaning(mut self, closer: Verdict, further: Verdict) -> Self {
        self.leaning = if self.leaning == Verdict::Clustered {
            closer
        } else {
            further
        };
        self.verdict = self.leaning.if_significant(self.p, self.alpha);
        self
    }

    /// Whether only more simulations could make p smaller.
    pub(crate) fn is_at_floor(&self) -> bool {
        self.method == Method::MonteCarlo && self.p <= self.alternative.least_p(self.nsim)
    }

    /// The options that gave this test.
    #[cfg(feature = "formats")]
    pub(crate) fn options(&self) -> TestOptions {
        TestOptions {
            nsim: self.asked_nsim,
            seed: self.seed,
            alpha: self.alpha,
            alternative: self.alternative,
        }
    }

    /// The statistic of each simulated pattern. JSON does not carry them.
    ///
    /// ```
    /// use nearstat::{Pattern, Process, TestOptions, Window};
    ///
    /// let plot = Window::rectangle(0.0, 0.0, 1.0, 1.0)?;
    /// let points = Process::regular(None).simulate(&plot, 50, 1)?;
    /// let test = Pattern::new(points, plot)?.analyze(&TestOptions::default())?.test;
    /// assert_eq!(test.simulated().len(), 999);
    /// assert!(test.simulated().iter().all(|&mean| mean < test.observed));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn simulated(&self) -> &[f64] {
        &self.simulated
    }

    /// How many standard deviations the observed mean is from the expected one, if chance varies at all.
    #[cfg(feature = "formats")]
    pub(crate) fn z(&self) -> Option<f64> {
        let se = self.se.filter(|&se| se > 0.0);
        se.map(|se| (self.observed - self.expected) / se)
    }
}

/// Observed over expected. Where chance stacks every point and so do the data, both are 0, and they agree.
pub(crate) fn index_of(observed: f64, expected: f64) -> f64 {
    if observed == expected {
        1.0
    } else {
        observed / expected
    }
}

/// Simulations for a large pattern that no shortcut suits.
pub(crate) const FEWER_SIMULATIONS: usize = 399;

pub(crate) fn needs_simulations() -> Error {
    Error::usage(
        "no formula can stand in for the simulations of this test",
        "Leave out `nsim=0`.",
    )
}
