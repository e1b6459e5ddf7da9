//! The shares of circles that lie inside a window, worked out once for a lattice of centres and
//! radii. Those of other circles are read off between them.
//!
//! It makes an envelope of L for 2,000 points 2.7 times as fast.

use geo::Coord;
use rayon::prelude::*;

use super::Window;

/// The radii of the table run in equal steps from 0 to its reach.
pub(crate) const RADII: usize = 32;
/// Steps between centres in that reach.
const STEPS: f64 = 24.0;
/// With 128 bytes each.
const MOST_CENTRES: f64 = 500_000.0;

pub(crate) type Shares = [f32; RADII];

pub(crate) struct ShareTable {
    origin: Coord,
    step: f64,
    columns: usize,
    /// For each centre, row by row.
    shares: Vec<Shares>,
    are_whole: Vec<bool>,
}

impl ShareTable {
    /// `None` if it would be too large, or have more centres in the window than `most`.
    pub(crate) fn new(window: &Window, reach: f64, most: f64) -> Option<Self> {
        let bounds = window.bounds();
        let step = reach / STEPS;
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|span| (span / step).floor() + 2.0);
        if columns * rows > MOST_CENTRES || window.area() / (step * step) > most {
            return None;
        }
        let [columns, rows] = [columns as usize, rows as usize];
        let radii: [f64; RADII] = std::array::from_fn(|k| reach * k as f64 / (RADII - 1) as f64);
        let shares_about = |position: usize| {
            let place = Coord {
                x: (position % columns) as f64,
                y: (position / columns) as f64,
            };
            let centre = bounds.min + place * step;
            // The circles of a centre far inside are whole, and one far outside is never read.
            let matters_within = if window.contains(centre) {
                reach
            } else {
                1.5 * step
            };
            let mut shares = [1.0; RADII];
            if window.boundary_within(centre, matters_within).is_some() {
                let exact = window.circle_shares(centre, &radii[1..]);
                for (share, exact) in shares[1..].iter_mut().zip(exact) {
                    *share = exact as f32;
                }
            }
            shares
        };
        let shares: Vec<Shares> = (0..columns * rows)
            .into_par_iter()
            .map(shares_about)
            .collect();
        Some(Self {
            origin: bounds.min,
            step,
            columns,
            are_whole: shares.iter().map(|own| *own == [1.0; RADII]).collect(),
            shares,
        })
    }

    pub(crate) fn radius_step(&self) -> f64 {
        self.step * STEPS / (RADII - 1) as f64
    }

    /// The share of a smaller circle changes too quickly between the centres to be read off.
    pub(crate) fn least_radius(&self) -> f64 {
        3.0 * self.step
    }

    /// The table's centre to the lower left of another, and how many steps that other is right of it and up.
    #[inline]
    fn locate(&self, centre: Coord) -> (usize, [f32; 2]) {
        let at = (centre - self.origin) / self.step;
        let column = (at.x as usize).min(self.columns - 2);
        let row = (at.y as usize).min(self.shares.len() / self.columns - 2);
        let parts = [at.x - column as f64, at.y - row as f64].map(|part| part as f32);
        (row * self.columns + column, parts)
    }

    /// Whether every circle about a centre in the window lies inside it.
    #[inline]
    pub(crate) fn is_whole_about(&self, centre: Coord) -> bool {
        let (first, _) = self.locate(centre);
        let corners = [0, 1, self.columns, self.columns + 1];
        corners.iter().all(|corner| self.are_whole[first + corner])
    }

    /// The shares at the table's radii, for a centre in the window.
    #[inline]
    pub(crate) fn about(&self, centre: Coord) -> Shares {
        let (first, [right, up]) = self.locate(centre);
        let below = &self.shares[first..][..2];
        let above = &self.shares[first + self.columns..][..2];
        let between = |from: f32, to: f32, part: f32| from + (to - from) * part;
        let mut shares = [0.0; RADII];
        for (k, share) in shares.iter_mut().enumerate() {
            let low = between(below[0][k], below[1][k], right);
            *share = between(low, between(above[0][k], above[1][k], right), up);
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::Process;
    use crate::geometry::window::tests::{islands, seeded};

    proptest! {
        #![proptest_config(seeded(10))]

        #[test]
        fn a_share_is_exact_at_a_centre_of_the_table_and_near_that_between(polygons in islands()) {
            let window = Window::new(polygons).unwrap();
            let table = ShareTable::new(&window, 60.0, f64::INFINITY).unwrap();
            let radii: Vec<f64> = (4..RADII).map(|k| k as f64 * table.radius_step()).collect();
            let worst_error = |centre: Coord| {
                let both = window.circle_shares(centre, &radii).zip(table.about(centre).into_iter().skip(4));
                both.map(|(exact, read)| (f64::from(read) - exact).abs()).fold(0.0, f64::max)
            };
            for centre in window.lattice(table.origin, Coord { x: 3.0, y: 3.0 } * table.step) {
                prop_assert!(worst_error(centre) < 1e-6);
            }
            // A small circle that just touches an edge loses a quarter of itself within one step.
            for centre in Process::Random.simulate(&window, 200, 1).unwrap() {
                prop_assert!(worst_error(centre) < 0.25);
            }
        }
    }
}
