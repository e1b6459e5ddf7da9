//! The exact Kaplan-Meier estimate of a distribution of distances that the boundary censors
//! (Baddeley and Gill, 1997). Nothing is binned.

use rayon::prelude::*;

/// Observations that are worth sharing among threads.
const MANY: usize = 100_000;

/// A time, with the lowest bit set if it is censored. Sorting the integers sorts by time and
/// puts an event before a censoring at the same time, as the estimator requires.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Observation(u64);

impl Observation {
    /// A distance to the nearest point, seen only if the boundary is no nearer.
    pub(crate) fn new(distance: f64, boundary: f64) -> Self {
        Self(distance.min(boundary).to_bits() << 1 | u64::from(boundary < distance))
    }

    fn is_event(self) -> bool {
        self.0 & 1 == 0
    }

    fn time(self) -> f64 {
        f64::from_bits(self.0 >> 1)
    }
}

/// Each event's time, with the estimated share of distances up to and including it.
fn steps(observations: &mut [Observation]) -> impl Iterator<Item = (f64, f64)> {
    if observations.len() > MANY {
        observations.par_sort_unstable();
    } else {
        observations.sort_unstable();
    }
    let events = observations
        .iter()
        .zip((1..=observations.len()).rev())
        .filter(|(observation, _)| observation.is_event());
    events.scan(1.0, |survival, (event, at_risk)| {
        *survival *= (at_risk - 1) as f64 / at_risk as f64;
        Some((event.time(), 1.0 - *survival))
    })
}

/// The estimate at each of the ascending distances `r`.
pub(crate) fn curve(mut observations: Vec<Observation>, r: &[f64]) -> Vec<f64> {
    let mut steps = steps(&mut observations).peekable();
    let mut level = 0.0;
    let at = |&r: &f64| {
        while let Some((_, next)) = steps.next_if(|&(time, _)| time <= r) {
            level = next;
        }
        level
    };
    r.iter().map(at).collect()
}

/// The mean of the estimate with its jumps scaled to sum to 1, or `None` if it has none. There are so
/// many more `zeros`, which no boundary censors.
pub(crate) fn mean(mut observations: Vec<Observation>, zeros: usize) -> Option<f64> {
    let at_zero = zeros as f64 / (zeros + observations.len()) as f64;
    let (mut sum, mut level) = (0.0, at_zero);
    for (time, next) in steps(&mut observations) {
        let next = at_zero + (1.0 - at_zero) * next;
        sum += time * (next - level);
        level = next;
    }
    (level > 0.0).then(|| sum / level)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_censoring_at_the_time_of_an_event_is_still_at_risk() {
        let sample = || {
            [(1.0, 5.0), (9.0, 1.0), (2.0, 2.0), (9.0, 3.0)]
                .map(|(d, b)| Observation::new(d, b))
                .to_vec()
        };
        assert_eq!(
            curve(sample(), &[0.5, 1.0, 2.0, 10.0]),
            [0.0, 0.25, 0.625, 0.625]
        );
        assert_eq!(mean(sample(), 0), Some(1.6));
        let with_zeros = [sample(), vec![Observation::new(0.0, 1.0); 4]].concat();
        assert!((mean(sample(), 4).unwrap() - mean(with_zeros, 0).unwrap()).abs() < 1e-12);
        assert_eq!(mean(vec![Observation::new(2.0, 1.0)], 0), None);
    }
}
