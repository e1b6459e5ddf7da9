//! The studentised permutation test of groups of curves (Hahn, 2012).
//!
//! The curve of a sparse sample varies more than that of a dense one. Dividing each difference by its own
//! standard error keeps that from passing for a difference in pattern.

use std::collections::BTreeMap;

use statrs::function::factorial::ln_factorial;

use super::result::ComparisonTest;
use crate::base::error::Result;
use crate::null::shuffled::ShuffledWithin;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::Tails;

/// At each distance, a group's mean and the variance of that mean.
pub(super) type Summary = Vec<[f64; 2]>;

/// A curve for each unit in each of its groups.
pub(super) struct Design {
    pub curves: Vec<Vec<f64>>,
    pub units: Vec<usize>,
    pub groups: Vec<usize>,
    pub group_count: usize,
}

impl Design {
    /// Of each group, if the curves were in these `groups`.
    pub(super) fn summaries(&self, groups: &[usize]) -> Vec<Summary> {
        let of_group = |group: usize| {
            let own: Vec<&Vec<f64>> = self
                .curves
                .iter()
                .zip(groups)
                .filter(|&(_, &own)| own == group)
                .map(|(curve, _)| curve)
                .collect();
            let count = own.len() as f64;
            let at_step = |step: usize| {
                let mean = own.iter().map(|curve| curve[step]).sum::<f64>() / count;
                let squares: f64 = own.iter().map(|curve| (curve[step] - mean).powi(2)).sum();
                [mean, squares / (count - 1.0) / count]
            };
            (0..self.curves[0].len()).map(at_step).collect()
        };
        (0..self.group_count).map(of_group).collect()
    }

    /// The curves of each unit that is in several groups, and those of all the other units.
    fn strata(&self) -> (Vec<Vec<u32>>, Vec<u32>) {
        let mut of_units: BTreeMap<usize, Vec<u32>> = BTreeMap::new();
        for (curve, &unit) in (0..).zip(&self.units) {
            of_units.entry(unit).or_default().push(curve);
        }
        let (paired, alone): (Vec<_>, Vec<_>) =
            of_units.into_values().partition(|curves| curves.len() > 1);
        (paired, alone.concat())
    }

    /// The same without what a unit's curves have in common, which says nothing of its groups.
    pub(super) fn centred(mut self) -> Self {
        let (paired, _) = self.strata();
        for step in 0..self.curves[0].len() {
            let overall =
                self.curves.iter().map(|curve| curve[step]).sum::<f64>() / self.curves.len() as f64;
            for own in &paired {
                let level = own
                    .iter()
                    .map(|&curve| self.curves[curve as usize][step])
                    .sum::<f64>()
                    / own.len() as f64;
                own.iter()
                    .for_each(|&curve| self.curves[curve as usize][step] += overall - level);
            }
        }
        self
    }

    fn statistic(&self, groups: &[usize], first_step: usize) -> f64 {
        let summaries = self.summaries(groups);
        let mut sum = 0.0;
        for (position, one) in summaries.iter().enumerate() {
            for other in &summaries[..position] {
                sum += studentised(one, other)
                    .skip(first_step)
                    .map(|t| t * t)
                    .sum::<f64>();
            }
        }
        sum / (self.curves[0].len() - first_step) as f64
    }

    /// The share of all shuffles that give the data again, if need be with groups of one size exchanged.
    fn least_p(&self, strata: &[Vec<u32>]) -> f64 {
        fn ln_orders_of_equals<T: Ord>(mut values: Vec<T>) -> f64 {
            values.sort_unstable();
            values
                .chunk_by(T::eq)
                .map(|equal| ln_factorial(equal.len() as u64))
                .sum()
        }
        let groups_in = |curves: &Vec<u32>| {
            Vec::from_iter(curves.iter().map(|&curve| self.groups[curve as usize]))
        };
        let strata: Vec<Vec<usize>> = strata.iter().map(groups_in).collect();
        let ln_ways: f64 = strata
            .iter()
            .map(|own| ln_factorial(own.len() as u64) - ln_orders_of_equals(own.clone()))
            .sum();
        let sizes = |group| {
            Vec::from_iter(
                strata
                    .iter()
                    .map(|own| own.iter().filter(|&&own| own == group).count()),
            )
        };
        (ln_orders_of_equals((0..self.group_count).map(sizes).collect()) - ln_ways).exp()
    }

    pub(super) fn test(&self, first_step: usize, engine: &Engine) -> Result<ComparisonTest> {
        let (mut strata, alone) = self.strata();
        let paired = strata.len();
        strata.push(alone);
        let null = ShuffledWithin::new(&self.groups, &strata);
        let score = |groups: &Vec<usize>| Ok(self.statistic(groups, first_step));
        let observed = self.statistic(&self.groups, first_step);
        let (shuffled, too_few_shuffles) = engine.maxima(
            |numbers| engine.simulate(&null, &score, numbers),
            Some(observed),
        )?;
        let (least, alpha) = (self.least_p(&strata), engine.options.alpha);
        Ok(ComparisonTest {
            observed,
            p: Tails::by_rank(observed, &shuffled)
                .upper
                .max(least.min(1.0)),
            alpha,
            nsim: shuffled.len(),
            seed: engine.options.seed,
            paired,
            undecided: too_few_shuffles || least >= alpha,
        })
    }
}

/// At each distance, how many standard errors the first mean is above the second.
pub(super) fn studentised(one: &Summary, other: &Summary) -> impl Iterator<Item = f64> {
    // Copies of one curve have no variance, so it is kept above what rounding leaves.
    const LEAST: f64 = 1e-18;
    one.iter().zip(other).map(|(&[a, of_a], &[b, of_b])| {
        if a == b {
            0.0
        } else {
            (a - b) / (of_a + of_b).max(LEAST * (a * a + b * b)).sqrt()
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Progress, TestOptions};

    fn tested(values: &[f64], units: Vec<usize>) -> ComparisonTest {
        let groups = (0..values.len()).map(|at| 2 * at / values.len()).collect();
        let design = Design {
            curves: values.iter().map(|&value| vec![value]).collect(),
            units,
            groups,
            group_count: 2,
        };
        design
            .centred()
            .test(
                0,
                &Engine::new(&TestOptions::default(), &Progress::default()),
            )
            .unwrap()
    }

    #[test]
    fn at_one_distance_it_is_the_square_of_welchs_t_and_three_against_three_cannot_decide() {
        let test = tested(&[1.0, 2.0, 3.0, 10.0, 12.0, 14.0], (0..6).collect());
        assert!((test.observed - 100.0 / (1.0 / 3.0 + 4.0 / 3.0)).abs() < 1e-9);
        assert!(test.undecided && (0.0999..0.13).contains(&test.p));
    }

    #[test]
    fn pairs_show_a_small_change_among_very_different_units() {
        let before = (0..8).map(|unit| f64::from(unit) * 10.0);
        let values: Vec<f64> = before
            .clone()
            .chain(before.map(|value| value * 1.01 + 1.0))
            .collect();
        let paired = tested(&values, (0..16).map(|at| at % 8).collect());
        assert!(paired.paired == 8 && paired.p < 0.02);
        assert!(tested(&values, (0..16).collect()).p > 0.5);
    }
}
