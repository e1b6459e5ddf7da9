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

/// The mean of the estimate with its jumps scaled to sum to 1, or `None` if it has none.
///
/// All the events between two censorings make the same jump. So only the censorings, which are
/// few, need sorting.
pub(crate) fn mean(observations: &[Observation]) -> Option<f64> {
    let censorings = Censorings::among(observations);
    // Before each censoring and after the last: the number of events, and the sum of their times.
    let mut spells = vec![(0_usize, 0.0); censorings.sorted.len() + 1];
    let all = observations.par_iter().with_min_len(MANY);
    let own_spells: Vec<u32> = all.map(|&one| censorings.before(one) as u32).collect();
    for (event, spell) in observations
        .iter()
        .zip(own_spells)
        .filter(|(one, _)| one.is_event())
    {
        let (events, times) = &mut spells[spell as usize];
        *events += 1;
        *times += event.time();
    }
    let mut at_risk = observations.len();
    let mut survival = 1.0;
    let mut sum = 0.0;
    for (events, times) in spells {
        if events > 0 {
            sum += times * survival / at_risk as f64;
            survival *= (at_risk - events) as f64 / at_risk as f64;
        }
        at_risk = at_risk.saturating_sub(events + 1);
    }
    (survival < 1.0).then(|| sum / (1.0 - survival))
}

struct Censorings {
    sorted: Vec<Observation>,
    /// Time is cut into equal slots, so that a search need look at only one. These are the
    /// positions at which each starts, and then where the last one ends.
    starts: Vec<usize>,
    slots_per_unit: f64,
}

impl Censorings {
    fn among(observations: &[Observation]) -> Self {
        const SLOTS_EACH: usize = 8;
        let mut sorted: Vec<_> = observations
            .iter()
            .copied()
            .filter(|one| !one.is_event())
            .collect();
        sorted.sort_unstable();
        let slots = (SLOTS_EACH * sorted.len()).clamp(1, 1 << 16);
        let latest = sorted.last().map_or(0.0, |last| last.time());
        let mut censorings = Self {
            sorted,
            starts: vec![0; slots + 1],
            slots_per_unit: slots as f64 / latest,
        };
        let start = |slot| {
            censorings
                .sorted
                .partition_point(|&one| censorings.slot(one) < slot)
        };
        censorings.starts = (0..=slots).map(start).collect();
        censorings
    }

    fn slot(&self, observation: Observation) -> usize {
        ((observation.time() * self.slots_per_unit) as u32 as usize).min(self.starts.len() - 2)
    }

    fn before(&self, event: Observation) -> usize {
        let slot = self.slot(event);
        let [start, end] = [self.starts[slot], self.starts[slot + 1]];
        start + self.sorted[start..end].partition_point(|&one| one < event)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(300))]

        #[test]
        fn the_mean_is_that_of_the_steps(pairs in prop::collection::vec((0..20_i32, 0..40_i32), 1..80)) {
            let mut sample: Vec<_> = pairs.into_iter().map(|(d, b): (i32, i32)| Observation::new(d.into(), b.into())).collect();
            let found = mean(&sample);
            let add = |(sum, level): (f64, f64), (time, next): (f64, f64)| (sum + time * (next - level), next);
            let (sum, level) = steps(&mut sample).fold((0.0, 0.0), add);
            prop_assert_eq!(found.is_some(), level > 0.0);
            prop_assert!(found.is_none_or(|found| (found - sum / level).abs() < 1e-9));
        }
    }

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
        assert_eq!(mean(&sample()), Some(1.6));
        assert_eq!(mean(&[Observation::new(2.0, 1.0)]), None);
    }
}
