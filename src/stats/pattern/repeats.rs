//! Rows that repeat a location exactly. They may be one thing entered twice, so a finding of clustering
//! must hold among patterns that are all merged.

use std::collections::HashSet;

use geo::Coord;

use crate::base::error::{ErrorKind, Result};
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::geometry::planar::location_key;
use crate::null::rounding::Rounding;
use crate::stats::pattern::selection::Coincident;
use crate::stats::pattern::{Pattern, StudyArea};
use crate::stats::simulation::Refit;

/// The null repeats places too, unless the data have more than this many times its repeats.
const TIMES_CHANCE: usize = 10;

/// The points that repeat an earlier location.
pub(crate) fn repeats_among(points: &[Coord]) -> impl Iterator<Item = Coord> {
    let mut seen = HashSet::new();
    points
        .iter()
        .copied()
        .filter(move |&p| !seen.insert(location_key(p)))
}

impl Pattern {
    /// Whether the tested points repeat locations as its null never would, with this `rounding`. Rows with
    /// counts, and points that were placed by area, are meant to.
    pub(crate) fn has_unexplained_repeats(&self, rounding: Option<&Rounding>) -> Result<bool> {
        if self.rules.are_counted || self.is_at_places() || self.is_placed_by_area() {
            return Ok(false);
        }
        let tested = self.tested();
        let repeats = tested.counts()?.coincident;
        if repeats == 0 {
            return Ok(false);
        }
        let simulator = tested.simulator(rounding, Refit::Never)?;
        if !simulator.records_points() {
            return Ok(true);
        }
        let example = simulator.points(
            tested.selection.used,
            &mut random(DEFAULT_SEED, Stream::Reference(0)),
        )?;
        Ok(repeats > TIMES_CHANCE * repeats_among(&example).count())
    }

    /// Whether a finding of clustering is lost once such repeats are merged. `holds` tests the merged pattern.
    pub(crate) fn rests_on_repeats(
        &self,
        rounding: Option<&Rounding>,
        holds: impl FnOnce(&Self) -> Result<bool>,
    ) -> Result<bool> {
        if !self.has_unexplained_repeats(rounding)? {
            return Ok(false);
        }
        match self.merged().and_then(|merged| holds(&merged)) {
            Ok(holds) => Ok(!holds),
            // So few locations are left that they show nothing.
            Err(error) if matches!(error.kind(), ErrorKind::TooFewPoints | ErrorKind::Window) => {
                Ok(true)
            }
            Err(error) => Err(error),
        }
    }

    /// The pattern that the same points make under the rule to merge.
    fn merged(&self) -> Result<Self> {
        let mut rules = self.rules.clone();
        rules.coincident = Coincident::Merge;
        let area = match &self.estimated {
            Some(estimated) => StudyArea::Estimated(estimated.method),
            None => {
                // The window has had its buffer.
                rules.buffer = 0.0;
                StudyArea::Known(self.window.clone())
            }
        };
        let outside = self.selection.outside.iter().map(|&(_, p)| p);
        let points = self.points().iter().copied().chain(outside);
        let mut merged = Self::with_rules(points, area, rules)?.with_progress(&self.progress);
        merged.change(|pattern| pattern.rounding.clone_from(&self.rounding));
        Ok(merged)
    }
}

/// Whether points have next to none of the many repeats that are `expected` of the way they seem to be recorded.
/// They then really stand where they seem to, as the trees of an orchard do.
pub(crate) fn lacks_repeats(observed: f64, expected: f64) -> bool {
    /// Chance makes no repeat less than once in a thousand times if this many are expected.
    const MANY: f64 = 7.0;
    expected >= MANY && observed < expected / 10.0
}
