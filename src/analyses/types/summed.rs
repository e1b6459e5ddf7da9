//! Tables of types by types, added up over the samples, and where the data's cells rank among chance's.
//!
//! Hundreds of samples need not each be drawn a thousand times. Each gives a short list of its own table and
//! some by chance, and a simulation adds up one from each list. The test stays exact, since under the null
//! the data are one such pick, and as likely as any other.

use std::cmp::Ordering;
use std::ops::Range;

use rand::seq::IndexedRandom;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::random::{Random, Stream, random};
use crate::null::{Chance, Null};
use crate::stats::engine::Engine;

/// A list has at least so many tables by chance. One that holds a quarter of some type has all the simulations.
const SHORTEST_LIST: usize = 19;
const LARGE_SHARE: f64 = 0.25;
/// The cells that all the lists may hold.
const MOST_CELLS: usize = 30_000_000;

/// One sample under one null. A table has a cell for each type and then each type.
pub(super) trait Tabled: Sync {
    /// The points of each type.
    fn counts(&self) -> &[f64];
    fn observed(&self) -> Vec<f64>;
    fn by_chance(&self, random: &mut Random) -> Result<Vec<f64>>;
}

pub(super) struct Summed<T> {
    samples: Vec<T>,
    /// The list of each, unless it is quicker to draw them afresh.
    lists: Vec<Vec<Vec<f64>>>,
    types: usize,
    pub observed: Vec<f64>,
}

pub(super) fn add(sum: &mut [f64], table: &[f64]) {
    sum.iter_mut()
        .zip(table)
        .for_each(|(sum, cell)| *sum += cell);
}

impl<T: Tabled> Summed<T> {
    pub(super) fn new(samples: Vec<T>, types: usize, engine: &Engine) -> Result<Self> {
        let (mut observed, mut totals) = (vec![0.0; types * types], vec![0.0; types]);
        for sample in &samples {
            add(&mut observed, &sample.observed());
            add(&mut totals, sample.counts());
        }
        let length = |sample: &T| {
            let share = sample
                .counts()
                .iter()
                .zip(&totals)
                .map(|(own, all)| own / all)
                .fold(0.0, f64::max);
            (((share / LARGE_SHARE).min(1.0) * engine.first as f64) as usize).max(SHORTEST_LIST)
        };
        let list = |(number, sample): (usize, &T)| {
            let random = &mut random(engine.options.seed, Stream::Sample(number));
            let by_chance = (0..length(sample)).map(|_| sample.by_chance(random));
            by_chance.chain([Ok(sample.observed())]).collect()
        };
        let tables: usize = samples.iter().map(length).sum();
        let mut lists = Vec::new();
        if 2 * tables < samples.len() * engine.first && tables * observed.len() <= MOST_CELLS {
            lists = samples
                .par_iter()
                .enumerate()
                .map(list)
                .collect::<Result<_>>()?;
        }
        Ok(Self {
            samples,
            lists,
            types,
            observed,
        })
    }

    /// Adds the simulations with these `numbers` to a `tally`.
    pub(super) fn simulate(
        &self,
        engine: &Engine,
        numbers: Range<usize>,
        tally: &mut Tally,
    ) -> Result<()> {
        engine.simulate_into(
            self,
            &|table: &Vec<f64>| Ok(self.compared(table)),
            numbers,
            tally,
        )
    }

    fn compared(&self, table: &[f64]) -> Compared {
        let cells = table.iter().zip(&self.observed).map(|(value, observed)| {
            // Shares of ties add up in another order each time, and so differ in their last digits.
            let is_tied = (value - observed).abs() <= 1e-9 * observed.abs().max(1.0);
            if is_tied {
                Ordering::Equal
            } else {
                value.total_cmp(observed)
            }
        });
        (table.iter().step_by(self.types + 1).sum(), cells.collect())
    }
}

impl<T: Tabled> Chance for Summed<T> {
    type Sample = Vec<f64>;

    fn kind(&self) -> Null {
        Null::Shuffled
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<f64>> {
        let mut sum = vec![0.0; self.observed.len()];
        for (number, sample) in self.samples.iter().enumerate() {
            match self.lists.get(number).and_then(|list| list.choose(random)) {
                Some(listed) => add(&mut sum, listed),
                None => add(&mut sum, &sample.by_chance(random)?),
            }
        }
        Ok(sum)
    }
}

/// What the simulations gave: for each pair how many were at most and at least the observed cell.
pub(super) struct Tally {
    at_most: Vec<u32>,
    at_least: Vec<u32>,
    /// For each simulation, the sum of the cells of one type.
    pub same_type: Vec<f64>,
}

impl Tally {
    pub(super) fn new(types: usize) -> Self {
        Self {
            at_most: vec![0; types * types],
            at_least: vec![0; types * types],
            same_type: Vec::new(),
        }
    }

    /// How many simulations were as extreme as the data, on the side where they were fewer.
    pub(super) fn as_extreme(&self, pair: usize) -> u32 {
        self.at_most[pair].min(self.at_least[pair])
    }

    /// Two-sided.
    pub(super) fn p(&self, pair: usize) -> f64 {
        self.p_towards(pair, true).min(self.p_towards(pair, false))
    }

    /// Twice the tail on one side.
    pub(super) fn p_towards(&self, pair: usize, is_high: bool) -> f64 {
        let as_extreme = if is_high {
            self.at_least[pair]
        } else {
            self.at_most[pair]
        };
        (2.0 * f64::from(as_extreme + 1) / (self.same_type.len() + 1) as f64).min(1.0)
    }
}

/// For one simulation: the sum of its cells of one type, and how each of its cells compares with the data's.
type Compared = (f64, Vec<Ordering>);

impl Extend<Compared> for Tally {
    fn extend<T: IntoIterator<Item = Compared>>(&mut self, simulations: T) {
        for (same_type, cells) in simulations {
            self.same_type.push(same_type);
            for (pair, cell) in cells.into_iter().enumerate() {
                self.at_most[pair] += u32::from(cell.is_le());
                self.at_least[pair] += u32::from(cell.is_ge());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::{Progress, TestOptions};

    struct Skewed(f64);

    impl Tabled for Skewed {
        fn counts(&self) -> &[f64] {
            &[1.0]
        }

        fn observed(&self) -> Vec<f64> {
            vec![self.0]
        }

        fn by_chance(&self, random: &mut Random) -> Result<Vec<f64>> {
            Ok(vec![random.random::<f64>().powi(8)])
        }
    }

    #[test]
    fn picks_from_short_lists_keep_the_level_and_find_a_slight_excess() {
        let alarms = |runs: u64, excess: f64| {
            let is_alarm = |&seed: &u64| {
                let (options, progress) = (
                    TestOptions {
                        seed,
                        nsim: Some(99),
                        ..TestOptions::default()
                    },
                    Progress::default(),
                );
                let (engine, random) = (
                    Engine::new(&options, &progress),
                    &mut random(seed, Stream::Process),
                );
                let samples =
                    (0..40).map(|_| Skewed(excess + Skewed(0.0).by_chance(random).unwrap()[0]));
                let (summed, mut tally) = (
                    Summed::new(samples.collect(), 1, &engine).unwrap(),
                    Tally::new(1),
                );
                assert_eq!(summed.lists[0].len(), 20);
                summed.simulate(&engine, 0..99, &mut tally).unwrap();
                tally.p(0) <= 0.1
            };
            (0..runs).filter(is_alarm).count()
        };
        assert!((160..240).contains(&alarms(2000, 0.0)));
        assert!(alarms(100, 0.15) > 95);
    }
}
