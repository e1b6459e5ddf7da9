//! Straight lines that rule out nearly every circle of a scan in space and time, in one pass over its days.
//!
//! The count that a period needs to score above a floor is a concave function of its expected count.
//! So it is never below the lowest of some chords of that function. The most by which any period's
//! count exceeds a straight line is a largest run of sums, which one pass finds (Kadane's algorithm).

use crate::stats::scan::likelihood::Likelihood;

pub(super) const CHORDS: usize = 8;

/// For circles of about one size: the counts needed are at least `start + slope × expected` in some lane.
#[derive(Clone, Copy)]
pub(super) struct Chords {
    pub starts: [f32; CHORDS],
    pub slopes: [f32; CHORDS],
}

impl Chords {
    /// For expected counts between two limits, among `n` events.
    pub(super) fn new([least, most]: [f64; 2], n: f64, floor: f64) -> Self {
        let knots: [f64; CHORDS + 1] = std::array::from_fn(|knot| {
            least * (1.01 * most / least).powf(knot as f64 / CHORDS as f64)
        });
        let needed = knots.map(|expected| count_needed(expected, n, floor));
        let slope =
            |chord: usize| (needed[chord + 1] - needed[chord]) / (knots[chord + 1] - knots[chord]);
        // The margin is for sums in single precision.
        let start = |chord: usize| {
            needed[chord] - slope(chord) * knots[chord] - 1e-3 - 1e-5 * needed[CHORDS]
        };
        Self {
            starts: std::array::from_fn(|chord| start(chord) as f32),
            slopes: std::array::from_fn(|chord| slope(chord) as f32),
        }
    }
}

/// The count, whole or not, that scores just the floor.
fn count_needed(expected: f64, n: f64, floor: f64) -> f64 {
    let likelihood = Likelihood {
        n,
        references: n,
        is_pooled: false,
    };
    let [mut low, mut high] = [expected.min(n), n];
    for _ in 0..45 {
        let middle = (low + high) / 2.0;
        if likelihood.llr_of(middle, expected) > floor {
            high = middle
        } else {
            low = middle
        }
    }
    low
}
