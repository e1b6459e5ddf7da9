//! The Clark-Evans index R and its z-tests (Clark and Evans, 1954; Donnelly, 1978).

use std::f64::consts::SQRT_2;

use serde::{Deserialize, Serialize};
use statrs::function::erf::erfc;

use crate::base::warning::{Warning, WarningCode};
use crate::stats::hypothesis::{Alternative, Expectation, Method, Tails, Test, TestOptions};

/// The index of a hexagonal lattice, which no pattern in a large window can exceed.
const HEXAGONAL: f64 = 2.1491;
/// Below this many points the tests have little power and the z-tests are rough.
const SMALL: usize = 30;

/// The index under one edge correction, with its z-test.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ZTest {
    /// The observed mean nearest-neighbour distance.
    pub observed: f64,
    /// The mean expected under randomness.
    pub expected: f64,
    /// The standard error of that mean.
    pub se: f64,
    /// R: observed over expected.
    pub index: f64,
    /// (observed − expected)/se.
    pub z: f64,
    /// The normal tail probability of z.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// For the guard correction, the number of guarded points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub n: Option<usize>,
}

/// The index under each edge correction that applies.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct ClarkEvans {
    /// Uncorrected, as most programs report it. The edge biases it towards regularity.
    pub none: ZTest,
    /// With Donnelly's perimeter term. `None` if no perimeter is known.
    pub donnelly: Option<ZTest>,
    /// From the Kaplan-Meier estimate of G. `None` if the boundary censors every distance.
    pub cdf: Option<ZTest>,
    /// From the guarded points. `None` without a guard.
    pub guard: Option<ZTest>,
    /// Whether the window is wide enough for `cdf` to estimate the index.
    #[serde(skip)]
    pub(crate) cdf_is_sound: bool,
}

/// The probabilities below and above `z`. `erfc` keeps its precision far into either tail.
pub(crate) fn tails(z: f64) -> Tails {
    Tails {
        lower: erfc(-z / SQRT_2) / 2.0,
        upper: erfc(z / SQRT_2) / 2.0,
    }
}

impl ZTest {
    pub(crate) fn new(observed: f64, null: Expectation, alternative: Alternative) -> Self {
        let z = (observed - null.mean) / null.se;
        Self {
            observed,
            expected: null.mean,
            se: null.se,
            index: observed / null.mean,
            z,
            p: alternative.p(tails(z)),
            n: None,
        }
    }

    /// This z-test as the headline.
    pub(crate) fn headline(&self, method: Method, options: &TestOptions) -> Test {
        let null = Expectation {
            mean: self.expected,
            se: self.se,
        };
        Test::new(method, self.observed, null, tails(self.z), options)
    }
}

/// The expectation and standard error of the mean of `m` distances in an unbounded plane.
pub(crate) fn uncorrected(m: usize, intensity: f64) -> Expectation {
    Expectation {
        mean: 0.5 / intensity.sqrt(),
        se: 0.26136 / (m as f64 * intensity).sqrt(),
    }
}

/// What each unit of perimeter adds to the expected mean of `n` distances.
pub(crate) fn edge_term(n: f64) -> f64 {
    (0.0514 + 0.041 / n.sqrt()) / n
}

/// Donnelly's expectation and standard error.
pub(crate) fn donnelly(n: usize, area: f64, perimeter: f64) -> Expectation {
    let n = n as f64;
    let variance = 0.0703 * area / (n * n) + 0.037 * perimeter * (area / n.powi(5)).sqrt();
    Expectation {
        mean: 0.5 * (area / n).sqrt() + edge_term(n) * perimeter,
        se: variance.sqrt(),
    }
}

/// The expected distance to the `k`th neighbour: Γ(k + ½)/(Γ(k)·√(πλ)).
pub(crate) fn expected_order(k: usize, intensity: f64) -> f64 {
    (1..k).fold(0.5, |ratio, order| {
        ratio * (order as f64 + 0.5) / order as f64
    }) / intensity.sqrt()
}

pub(crate) fn warnings(n: usize, index: f64) -> Vec<Warning> {
    let mut warnings = Vec::new();
    if n < SMALL {
        let message = format!(
            "With only {} the test can detect only strong patterns, and the z-tests are rough. \
             Do not read \"no evidence\" as proof of randomness; pool more data if you can.",
            crate::base::words::counted(n, "point")
        );
        warnings.push(Warning::new(WarningCode::SmallSample, message));
    }
    if index > HEXAGONAL {
        let message = format!(
            "The uncorrected index, {index:.3}, is above {HEXAGONAL}, that of a perfect hexagonal lattice. Check \
             that the area and the distances are in the same units. Otherwise the window is very thin or the points very few."
        );
        warnings.push(Warning::new(WarningCode::ImpossibleIndex, message));
    }
    warnings
}

impl ClarkEvans {
    /// On a network no formula holds, and every figure is NaN.
    pub(crate) fn absent() -> Self {
        let [observed, expected, se, index, z, p] = [f64::NAN; 6];
        Self {
            none: ZTest {
                observed,
                expected,
                se,
                index,
                z,
                p,
                n: None,
            },
            donnelly: None,
            cdf: None,
            guard: None,
            cdf_is_sound: false,
        }
    }

    pub(crate) fn is_absent(&self) -> bool {
        self.none.observed.is_nan()
    }

    /// Writes null for one that is absent.
    pub(crate) fn or_null<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        Some(self)
            .filter(|indices| !indices.is_absent())
            .serialize(serializer)
    }

    pub(crate) fn or_absent<'de, D: serde::Deserializer<'de>>(
        deserializer: D,
    ) -> Result<Self, D::Error> {
        Ok(Option::deserialize(deserializer)?.unwrap_or_else(Self::absent))
    }
}
