//! The smoothed points over what chance would give, at one bandwidth.

use std::f64::consts::{PI, TAU};

use geo::Coord;

use super::smoothed::Smoothed;
use crate::null::total;
use crate::stats::pattern::Pattern;
use crate::stats::smoothing::Nodes;

/// A relative risk is left empty where fewer points than this are expected within two bandwidths.
const LEAST_EXPECTED: f64 = 1.0;
/// A peak is named only where the kernel holds the worth of this many points.
const LEAST_AT_A_PEAK: f64 = 5.0;

/// The observed density and the one that chance would give, each at the nodes.
pub(super) struct Surface {
    nodes: Nodes,
    observed: Vec<f64>,
    expected: Vec<f64>,
    /// The points that one reference stands for.
    pub each: f64,
    bandwidth: f64,
    /// The expected density below which nothing can be told.
    least: f64,
}

impl Surface {
    pub(super) fn new(pattern: &Pattern, from: &Smoothed, nodes: Nodes, bandwidth: f64) -> Self {
        let each = total(&from.points) / total(&from.references);
        let mut expected = nodes.smooth(&from.references, bandwidth);
        for value in &mut expected {
            *value *= each;
        }
        let least = match pattern.baseline {
            Some(_) => {
                LEAST_EXPECTED / (4.0 * PI * bandwidth * bandwidth).min(pattern.window.area())
            }
            None => 0.0,
        };
        Self {
            nodes,
            observed: nodes.smooth(&from.points, bandwidth),
            expected,
            each,
            bandwidth,
            least,
        }
    }

    /// The observed density over the expected one, or NaN where that cannot be told.
    pub(super) fn ratio(&self, p: Coord) -> f64 {
        self.ratio_without(p, 0.0, 0.0)
    }

    /// The same, with so many of the points and of the references at that very place left out.
    pub(super) fn ratio_without(&self, p: Coord, points: f64, references: f64) -> f64 {
        // Reading between the nodes spreads a point by a sixth of a square spacing more.
        let own = 1.0 / (TAU * (self.bandwidth.powi(2) + self.nodes.spacing.powi(2) / 6.0));
        let observed = self.nodes.interpolate(&self.observed, p) - own * points;
        let expected = self.nodes.interpolate(&self.expected, p) - own * self.each * references;
        // What is left after taking out a place that stands alone is only the error of the grid.
        if expected > self.least.max(0.05 * own * self.each * references) {
            observed.max(0.0) / expected
        } else {
            f64::NAN
        }
    }

    /// The ratio less two standard errors of its logarithm, or `None` if it rests on too few points.
    /// This is highest where a peak is both high and well supported.
    pub(super) fn cautious_ratio(&self, p: Coord) -> Option<f64> {
        // A kernel sum varies as a plain count in this area does.
        let area = 4.0 * PI * self.bandwidth.powi(2);
        let points = self.nodes.interpolate(&self.observed, p) * area;
        let references = self.nodes.interpolate(&self.expected, p) * area / self.each;
        let error = (points.recip() + references.recip()).sqrt();
        Some(self.ratio(p) * (-2.0 * error).exp())
            .filter(|ratio| points >= LEAST_AT_A_PEAK && !ratio.is_nan())
    }
}
