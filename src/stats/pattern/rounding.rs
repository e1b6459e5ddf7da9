//! Decides whether the rounding of a pattern's coordinates has to be simulated.

use super::Pattern;
use super::repeats::{lacks_repeats, repeats_among};
use crate::base::warning::{Warning, WarningCode};
use crate::null::askew_grid;
use crate::null::lattice::Resolution;
use crate::null::rounding::Rounding;

/// What a statistic is sensitive to.
#[derive(Clone, Copy)]
pub(crate) enum Sensitivity {
    /// A mean feels rounding only when the step is a fair part of the spacing.
    Mean,
    /// A curve can leave its envelope for a single pair at distance 0.
    ClosestPairs,
    /// Counts in so many cells feel it where some cells hold more of its nodes than others.
    Cells(usize),
}

impl Pattern {
    /// The rounding, if it could move such a statistic.
    pub(crate) fn rounding_for(&self, sensitivity: Sensitivity) -> Option<&Rounding> {
        let (rounding, per_cell) = self.grid()?;
        if self.rules.resolution != Resolution::Detect {
            return Some(rounding);
        }
        let n = self.recorded();
        let matters = match sensitivity {
            // The mean moves by at most about 1.4·per_cell·√n standard errors.
            Sensitivity::Mean => per_cell * n.sqrt() > 0.03,
            // This is the chance of a repeat.
            Sensitivity::ClosestPairs => per_cell * n / 2.0 > 0.005,
            // Their sum of squares moves by at most about a third as many standard errors.
            Sensitivity::Cells(cells) => per_cell * (cells as f64).sqrt() > 0.3,
        };
        Some(rounding).filter(|_| matters && !self.looks_planted(n, per_cell))
    }

    fn recorded(&self) -> f64 {
        (self.selection.used + self.selection.merged) as f64
    }

    /// The coarsest grid that the points lie on, and the points that chance puts in a cell of it.
    fn grid(&self) -> Option<(&Rounding, f64)> {
        // Counts that are too large to be repeated are too large to be simulated point by point.
        if self.selection.counts.is_some() {
            return None;
        }
        let area = match &self.baseline {
            Some(baseline) => baseline.model.effective_area(self.selection.used)?,
            None => self.window.area(),
        };
        let askew = self.askew.get_or_init(|| self.find_askew_grid());
        let rounding = askew.as_ref().or(self.rounding.as_ref())?;
        // The centres of square areas lie on a grid too, but that is no rounding.
        (!self.is_placed_by_area()).then(|| (rounding, self.recorded() * rounding.cell_area / area))
    }

    fn find_askew_grid(&self) -> Option<Rounding> {
        if !matches!(self.rules.resolution, Resolution::Detect | Resolution::Grid)
            || !self.space().is_to_scale()
        {
            return None;
        }
        let mut askew = askew_grid::rounding_of(self.points())?;
        match &self.rounding {
            // It is the grid of the coordinates themselves.
            Some(own) if askew.cell_area < 1.5 * own.cell_area => return None,
            // A step below a thousandth of the grid's changes no distance that matters.
            Some(own) if own.cell_area > 1e-6 * askew.cell_area => {
                askew.then = Some(Box::new(own.clone()))
            }
            _ => {}
        }
        Some(askew)
    }

    /// An orchard with gaps looks the same as an atlas with one record for each square.
    pub(super) fn planted_warning(&self) -> Option<Warning> {
        /// A grid that is fuller than this is regular either way.
        const FULL: f64 = 0.9;
        let (_, per_cell) = self.grid()?;
        let is_doubtful = self.rules.resolution == Resolution::Detect
            && per_cell < FULL
            && self.looks_planted(self.recorded(), per_cell);
        let message = "The points lie on a grid with next to no repeats, and were taken as planted \
                       there, which makes them look regular. If they stand for the squares of an atlas, \
                       add `resolution=grid` and `coincident=merge`.";
        is_doubtful.then(|| Warning::new(WarningCode::PlantedGrid, message))
    }

    /// Whether it has next to none of the many repeats that rounding would make.
    fn looks_planted(&self, n: f64, per_cell: f64) -> bool {
        let expected = n * (1.0 + (-per_cell).exp_m1() / per_cell);
        // Counting the repeats takes time, so that waits until even none would show something.
        let repeats = || self.selection.merged + repeats_among(self.points()).count();
        lacks_repeats(0.0, expected) && lacks_repeats(repeats() as f64, expected)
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
    use crate::geometry::planar::location_key;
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

    #[test]
    fn a_grid_with_fewer_places_than_merged_points_is_refused() {
        use crate::{Coincident, Rules, TestOptions};
        let plot = Window::rectangle(0.0, 0.0, 30.0, 30.0).unwrap();
        let rules = Rules {
            resolution: Resolution::Step(10.0),
            coincident: Coincident::Merge,
            ..Rules::default()
        };
        let points = Process::Random.simulate(&plot, 50, 1).unwrap();
        let pattern = Pattern::with_rules(points, plot, rules).unwrap();
        let error = pattern.analyze(&TestOptions::default()).unwrap_err();
        assert!(error.to_string().contains("no room for 50 points"));
    }

    #[test]
    fn an_atlas_with_one_record_a_square_is_random_once_its_warning_is_followed() {
        use crate::{Coincident, Rules, TestOptions, Verdict};
        let county = Window::rectangle(0.0, 0.0, 30.0, 30.0).unwrap();
        let turn = |p: Coord, sine: f64| Coord {
            x: 0.96 * p.x - sine * p.y,
            y: sine * p.x + 0.96 * p.y,
        };
        let square = |p: Coord| Coord {
            x: p.x.round(),
            y: p.y.round(),
        };
        let records = Process::Random.simulate(&county, 500, 1).unwrap();
        let mut squares: Vec<Coord> = records
            .iter()
            .map(|&p| turn(square(turn(p, 0.28)), -0.28))
            .collect();
        squares.sort_by_key(|&p| location_key(p));
        squares.dedup();
        let analyse = |rules| {
            Pattern::with_rules(squares.clone(), &county, rules)
                .unwrap()
                .analyze(&TestOptions::default())
                .unwrap()
        };
        let first = analyse(Rules::default());
        assert!(
            first
                .warnings
                .iter()
                .any(|warning| warning.code == WarningCode::PlantedGrid)
        );
        let second = analyse(Rules {
            resolution: Resolution::Grid,
            coincident: Coincident::Merge,
            ..Rules::default()
        });
        assert_eq!(
            [first.test.verdict, second.test.verdict],
            [Verdict::Regular, Verdict::Random]
        );
    }
}
