//! Converts results to another unit of length.
//!
//! Statistics are computed in the coordinates as given and converted afterwards. Converting the
//! coordinates would round them, which breaks ties and moves points off the boundary.

use super::hypothesis::Test;
use super::nearest::explained::BaselineSummary;
use super::pattern::summary::WindowSummary;
use super::statistic::Statistic;
use super::summary::Distances;
use super::wider::Wider;

pub(crate) fn multiply<'a>(values: impl IntoIterator<Item = &'a mut f64>, factor: f64) {
    for value in values {
        *value *= factor;
    }
}

impl WindowSummary {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.area *= factor * factor;
        self.perimeter *= factor;
    }
}

impl BaselineSummary {
    pub(crate) fn rescale(&mut self, factor: f64) {
        if let Some(moves) = &mut self.moves {
            multiply([&mut moves.mean, &mut moves.max], factor);
        }
    }
}

impl Test {
    pub(crate) fn rescale(&mut self, factor: f64) {
        multiply([&mut self.observed, &mut self.expected], factor);
        multiply(&mut self.se, factor);
        multiply(&mut self.simulated, factor);
        multiply(
            self.effect.iter_mut().map(|effect| &mut effect.within),
            factor,
        );
        if self.statistic != Statistic::CaseNeighbours {
            multiply(&mut self.scale, factor);
            multiply(self.scales.iter_mut().map(|one| &mut one.scale), factor);
        }
    }
}

impl Distances {
    pub(crate) fn rescale(&mut self, factor: f64) {
        multiply([&mut self.min, &mut self.mean, &mut self.max], factor);
        multiply([&mut self.q1, &mut self.median, &mut self.q3], factor);
    }
}

impl Wider {
    pub(crate) fn rescale(&mut self, factor: f64) {
        multiply([&mut self.scale, &mut self.effect.within], factor);
        multiply(self.scales.iter_mut().map(|one| &mut one.scale), factor);
    }
}
