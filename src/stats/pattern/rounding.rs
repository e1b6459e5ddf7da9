//! Decides whether the rounding of a pattern's coordinates has to be simulated.

use std::collections::HashSet;

use super::Pattern;
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::planar::location_key;
use crate::null::as_recorded::Rounding;
use crate::null::lattice::Resolution;

/// What a statistic is sensitive to.
#[derive(Clone, Copy)]
pub(crate) enum Sensitivity {
    /// A mean feels rounding only when the step is a fair part of the spacing.
    Mean,
    /// A curve can leave its envelope for a single pair at distance 0.
    ClosestPairs,
}

impl Pattern {
    /// The rounding, if it could move such a statistic.
    pub(crate) fn rounding_for(&self, sensitivity: Sensitivity) -> Option<&Rounding> {
        let rounding = self.rounding.as_ref()?;
        let area = match &self.baseline {
            Some(baseline) => baseline.model.effective_area(self.selection.used)?,
            None => self.window.area(),
        };
        if self.rules.resolution != Resolution::Detect {
            return Some(rounding);
        }
        let n = (self.selection.used + self.selection.merged) as f64;
        let per_cell = n * rounding.cell_area / area;
        let matters = match sensitivity {
            // The mean moves by at most about 1.4·per_cell·√n standard errors.
            Sensitivity::Mean => per_cell * n.sqrt() > 0.03,
            // This is the chance of a repeat.
            Sensitivity::ClosestPairs => per_cell * n / 2.0 > 0.005,
        };
        if matters && !self.looks_planted(n, per_cell) {
            Some(rounding)
        } else {
            None
        }
    }

    /// Whether it has next to none of the many repeats that rounding would make.
    fn looks_planted(&self, n: f64, per_cell: f64) -> bool {
        /// Rounding makes no repeat less than once in a thousand times if this many are expected.
        const MANY: f64 = 7.0;
        let expected = n * (1.0 + (-per_cell).exp_m1() / per_cell);
        if expected < MANY {
            return false;
        }
        let locations: HashSet<_> = self.points().iter().map(|&p| location_key(p)).collect();
        n - (locations.len() as f64) < expected / 10.0
    }
}

pub(super) fn warning(rounding: &Rounding) -> Warning {
    let message = format!(
        "The coordinates are rounded to {}, so simulated points are rounded alike. The formulas \
         make no such allowance, and nothing finer than that step can be seen. If the coordinates \
         are exact, use `resolution=none`.",
        rounding.description
    );
    Warning::new(WarningCode::RoundedCoordinates, message)
}

#[cfg(test)]
mod tests {
    use geo::Coord;

    use super::*;
    use crate::{Process, Window};

    fn is_simulated(points: impl IntoIterator<Item = Coord>, side: f64) -> bool {
        let pattern =
            Pattern::new(points, Window::rectangle(0.0, 0.0, side, side).unwrap()).unwrap();
        pattern.rounding_for(Sensitivity::Mean).is_some()
    }

    #[test]
    fn rounding_is_simulated_only_where_it_is_coarse_and_not_planted() {
        let rounded = |side: f64| {
            let window = Window::rectangle(0.0, 0.0, side, side).unwrap();
            let points = Process::Random.simulate(&window, 200, 1).unwrap();
            points
                .into_iter()
                .map(|p| (p.x.round(), p.y.round()).into())
        };
        assert!(is_simulated(rounded(20.0), 20.0));
        assert!(!is_simulated(rounded(5000.0), 5000.0));
        let orchard = (0..400).map(|tree| (f64::from(tree % 20), f64::from(tree / 20)).into());
        assert!(!is_simulated(orchard, 20.0));
    }
}
