//! Converts results to another unit of length.
//!
//! Statistics are computed in the coordinates as given and converted afterwards. Converting the
//! coordinates would round them, which breaks ties and moves points off the boundary.

use super::analyze::run::{Analysis, WindowSummary};
use super::curves::result::{Curves, Function};
use super::density::run::Density;
use super::hotspots::run::HotSpots;
use super::near::run::Nearness;
use crate::null::Null;
use crate::stats::hypothesis::Test;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::summary::Distances;

fn multiply<'a>(values: impl IntoIterator<Item = &'a mut f64>, factor: f64) {
    for value in values {
        *value *= factor;
    }
}

impl WindowSummary {
    fn rescale(&mut self, factor: f64) {
        self.area *= factor * factor;
        self.perimeter *= factor;
    }
}

impl BaselineSummary {
    fn rescale(&mut self, factor: f64) {
        if let Some(moves) = &mut self.moves {
            multiply([&mut moves.mean, &mut moves.max], factor);
        }
    }
}

impl Test {
    fn rescale(&mut self, factor: f64) {
        multiply([&mut self.observed, &mut self.expected], factor);
        multiply(&mut self.se, factor);
        multiply(&mut self.simulated, factor);
    }
}

impl Analysis {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        self.test.rescale(factor);
        self.intensity /= factor * factor;
        if let Some(baseline) = &mut self.baseline {
            baseline.rescale(factor);
        }
        self.distances.rescale(factor);
        let indices = &mut self.clark_evans;
        let corrected = [&mut indices.donnelly, &mut indices.cdf, &mut indices.guard];
        for test in corrected.into_iter().flatten().chain([&mut indices.none]) {
            multiply(
                [&mut test.observed, &mut test.expected, &mut test.se],
                factor,
            );
        }
        for order in &mut self.orders {
            multiply([&mut order.observed, &mut order.expected], factor);
        }
    }
}

impl Distances {
    fn rescale(&mut self, factor: f64) {
        multiply([&mut self.min, &mut self.mean, &mut self.max], factor);
        multiply([&mut self.q1, &mut self.median, &mut self.q3], factor);
    }
}

impl Nearness {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        self.test.rescale(factor);
        self.intensity /= factor * factor;
        self.distances.rescale(factor);
        if let Some(baseline) = &mut self.baseline {
            baseline.rescale(factor);
        }
    }
}

impl HotSpots {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply(
            self.hotspots.iter_mut().map(|spot| &mut spot.radius),
            factor,
        );
    }
}

impl Density {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply([&mut self.bandwidth, &mut self.cell], factor);
        if self.null == Null::Uniform {
            let per_area = factor.powi(-2);
            multiply(&mut self.max, per_area);
            for value in &mut self.values {
                *value *= per_area as f32;
            }
        }
    }
}

impl Curves {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply(&mut self.r, factor);
        for curve in &mut self.curves {
            let scale = match curve.function {
                Function::K => factor * factor,
                Function::L => factor,
                Function::G | Function::F | Function::J => 1.0,
            };
            multiply(&mut curve.theory, scale);
            for estimate in curve.border.iter_mut().chain(&mut curve.isotropic) {
                multiply(estimate.iter_mut().flatten(), scale);
            }
            let Some(envelope) = &mut curve.envelope else {
                continue;
            };
            multiply(
                envelope.lo.iter_mut().chain(&mut envelope.hi).flatten(),
                scale,
            );
            multiply(envelope.mean.iter_mut().flatten(), scale);
            multiply(envelope.simulated.iter_mut().flatten(), scale);
            for departure in &mut envelope.departures {
                multiply([&mut departure.from, &mut departure.to], factor);
            }
        }
    }
}
