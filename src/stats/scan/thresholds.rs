//! For a circle of any weight, how many points it must exceed to score above a floor. Looking that
//! up rules out nearly every circle with one comparison of whole numbers.

use super::likelihood::Likelihood;

/// Weights that agree in their first ten binary digits share an entry.
const DROPPED_BITS: u32 = 42;
/// Circles with less than this share of the weight share the first entry.
const LEAST_SHARE: f64 = 1e-9;

pub(super) struct Thresholds {
    pub floor: f64,
    first_class: u64,
    counts: Vec<i32>,
}

/// The bits of positive numbers ascend as the numbers do.
fn class_of(weight: f64) -> u64 {
    weight.to_bits() >> DROPPED_BITS
}

impl Thresholds {
    pub(super) fn new(likelihood: Likelihood, floor: f64) -> Self {
        let first_class = class_of(LEAST_SHARE * likelihood.references);
        // One point is no cluster.
        let mut most = 1;
        let mut counts = vec![1];
        for class in first_class + 1..=class_of(likelihood.references) {
            let lightest = f64::from_bits(class << DROPPED_BITS);
            most = likelihood.most_below(floor, lightest, most);
            counts.push(most as i32);
        }
        Self {
            floor,
            first_class,
            counts,
        }
    }

    #[inline(always)]
    pub(super) fn at(&self, weight: f64) -> i32 {
        let entry = class_of(weight).saturating_sub(self.first_class) as usize;
        self.counts[entry.min(self.counts.len() - 1)]
    }
}
