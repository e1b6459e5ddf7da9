//! The one Monte Carlo test. A null draws samples, a statistic scores them, and the data are ranked.
//!
//! The engine owns the seeds, the threads and the number of simulations. A sample's number and the
//! seed decide it, whichever thread draws it.

pub(crate) mod scales;
#[cfg(test)]
mod tests;

use std::ops::Range;

use rayon::prelude::*;

use super::hypothesis::{
    DEFAULT_SIMULATIONS, Expectation, LARGE, Method, Tails, Test, TestOptions, least_p,
    needs_simulations,
};
use super::statistic::Statistic;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::progress::Progress;
use crate::base::random::{Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::null::{Chance, Null};

/// Points that all running simulations may hold together, so that memory stays bounded.
const POINTS_IN_FLIGHT: usize = 8_000_000;
/// Values that wait to be tallied, unless the statistic asks for all the samples at once.
const WAVE: usize = 1024;

/// Gives the sample with a number.
pub(crate) type Draw<'a, Sample> = &'a (dyn Fn(usize) -> Result<Sample> + Sync);

/// A statistic as the engine sees it. Any function of one sample is one. A type of its own is needed
/// only for a quicker way to score many samples together.
pub(crate) trait Score<Sample>: Sync {
    type Value: Send;
    /// Whether it takes all the samples at once, and bounds its memory itself.
    const IN_BULK: bool = true;

    /// The value of each of the samples with these `numbers`, in order.
    fn score(&self, numbers: Range<usize>, draw: Draw<Sample>) -> Result<Vec<Self::Value>>;
}

impl<Sample, Value: Send, F: Fn(&Sample) -> Result<Value> + Sync> Score<Sample> for F {
    type Value = Value;
    const IN_BULK: bool = false;

    fn score(&self, numbers: Range<usize>, draw: Draw<Sample>) -> Result<Vec<Value>> {
        numbers
            .into_par_iter()
            .map(|number| self(&draw(number)?))
            .collect()
    }
}

#[derive(Clone, Copy)]
pub(crate) struct Engine<'a> {
    pub options: TestOptions,
    pub progress: &'a Progress,
    /// The simulations to start with, and the most that are made unasked.
    pub first: usize,
    most: usize,
    /// p must be able to fall below this: alpha, or less among many tests.
    pub level: f64,
}

impl<'a> Engine<'a> {
    pub(crate) fn new(options: &TestOptions, progress: &'a Progress) -> Self {
        Self {
            options: *options,
            progress,
            first: options.nsim.unwrap_or(DEFAULT_SIMULATIONS),
            most: limits::SIMULATIONS,
            level: options.alpha,
        }
    }

    /// By default it starts with `fewer` simulations if the `points` are many.
    pub(crate) fn fewer_for(self, points: usize, fewer: usize) -> Self {
        let first = if points > LARGE && self.options.nsim.is_none() {
            fewer
        } else {
            self.first
        };
        Self { first, ..self }
    }

    pub(crate) fn at_most(self, most: usize) -> Self {
        Self {
            most: most.min(self.most),
            ..self
        }
    }

    pub(crate) fn down_to(self, level: f64) -> Self {
        Self { level, ..self }
    }

    pub(crate) fn draw<C: Chance>(&self, null: &C, number: usize) -> Result<C::Sample> {
        null.draw(&mut random(self.options.seed, Stream::Null(number)))
    }

    /// Adds the values of the samples with these `numbers` to a `tally`, in order.
    pub(crate) fn simulate_into<C: Chance, S: Score<C::Sample>>(
        &self,
        null: &C,
        statistic: &S,
        numbers: Range<usize>,
        tally: &mut impl Extend<S::Value>,
    ) -> Result<()> {
        let task = self.progress.start("Simulating", numbers.len());
        let draw = |number| task.advance(1).and_then(|()| self.draw(null, number));
        let wave = match POINTS_IN_FLIGHT / null.size().max(1) {
            _ if S::IN_BULK => numbers.len(),
            few if few < rayon::current_num_threads() => few,
            _ => WAVE,
        };
        for first in numbers.clone().step_by(wave.max(1)) {
            tally.extend(statistic.score(first..numbers.end.min(first + wave.max(1)), &draw)?);
        }
        Ok(())
    }

    pub(crate) fn simulate<C: Chance, S: Score<C::Sample>>(
        &self,
        null: &C,
        statistic: &S,
        numbers: Range<usize>,
    ) -> Result<Vec<S::Value>> {
        let mut values = Vec::new();
        self.simulate_into(null, statistic, numbers, &mut values)
            .map(|()| values)
    }

    /// Calls `round` with the numbers of the next simulations. It gives a result, and a p-value if that
    /// is the least which the simulations so far allow. Unless their number was given, they are doubled
    /// while that alone keeps p from falling below the level. So they stop soon after one of them is
    /// as extreme as the data.
    pub(crate) fn until_decided<T>(
        &self,
        mut round: impl FnMut(Range<usize>) -> Result<(T, Option<f64>)>,
    ) -> Result<T> {
        if self.first == 0 {
            return Err(needs_simulations());
        }
        let mut numbers = 0..self.first;
        loop {
            let (result, floor) = round(numbers.clone())?;
            let could_help = |p: f64| {
                p >= self.level && (numbers.end + 1) as f64 * p / self.level < self.most as f64
            };
            if self.options.nsim.is_some() || !floor.is_some_and(could_help) {
                return Ok(result);
            }
            numbers = numbers.end..(2 * numbers.end + 1).min(self.most);
        }
    }

    /// The exact test of one value.
    pub(crate) fn rank<C: Chance>(
        &self,
        null: &C,
        score: &impl Score<C::Sample, Value = f64>,
        statistic: Statistic,
        observed: f64,
    ) -> Result<Test> {
        let mut values = Vec::new();
        self.until_decided(|numbers| {
            self.simulate_into(null, score, numbers, &mut values)?;
            Ok(self
                .ranked(null.kind(), statistic, observed, &values)
                .with_floor())
        })
    }

    /// The same from the `values` that were simulated.
    pub(crate) fn ranked(
        &self,
        null: Null,
        statistic: Statistic,
        observed: f64,
        values: &[f64],
    ) -> Test {
        let tails = statistic.towards_clustering(Tails::by_rank(observed, values));
        let test = Test::new(
            Method::MonteCarlo,
            observed,
            Expectation::of(values),
            tails,
            &self.options,
        );
        test.of(null, statistic).with_simulations(values.to_vec())
    }

    /// For a search: the best score of each simulation, and whether those are too few to decide although
    /// none is as good as the data's `best`.
    pub(crate) fn maxima(
        &self,
        simulate: impl Fn(Range<usize>) -> Result<Vec<f64>>,
        best: Option<f64>,
    ) -> Result<(Vec<f64>, bool)> {
        let mut maxima = Vec::new();
        let undecided = self.until_decided(|numbers| {
            maxima.extend(simulate(numbers)?);
            let least = least_p(maxima.len());
            let beats_all =
                || best.is_some_and(|best| Tails::by_rank(best, &maxima).upper <= least);
            let undecided = least >= self.options.alpha && beats_all();
            Ok((undecided, undecided.then_some(least)))
        })?;
        Ok((maxima, undecided))
    }

    /// The same for a search that is slow. Unless the number of simulations was given, it stops once so
    /// many beat the data that the rest could not bring p below alpha. So no decision changes.
    pub(crate) fn maxima_while_in_doubt(
        &self,
        simulate: impl Fn(Range<usize>) -> Result<Vec<f64>>,
        best: Option<f64>,
    ) -> Result<(Vec<f64>, bool)> {
        /// With fewer, a large p would be too rough to report.
        const LEAST: usize = 20;
        let enough = LEAST.max((self.options.alpha * (self.first + 1) as f64).ceil() as usize);
        let sparingly = |numbers: Range<usize>| {
            if self.options.nsim.is_some() || numbers.start > 0 {
                return simulate(numbers);
            }
            let mut maxima = Vec::new();
            Self::while_in_doubt(2 * enough - 1, numbers.end, |numbers| {
                maxima.extend(simulate(numbers)?);
                let beats_the_data = |&&score: &&f64| best.is_none_or(|best| score >= best);
                let higher = maxima.iter().filter(beats_the_data).count();
                // The next round should be about enough, to judge by those so far.
                let needed = || (enough - higher) * (maxima.len() + 1) / (higher + 1);
                Ok((higher < enough).then(|| needed().max(LEAST / 2)))
            })?;
            Ok(maxima)
        };
        self.maxima(sparingly, best)
    }

    /// Simulates in rounds from `first` up to `nsim`, for as long as p may yet be small (Besag and Clifford,
    /// 1991). While it may, `round` says how many more it wants, and the next round at most doubles them.
    pub(crate) fn while_in_doubt(
        first: usize,
        nsim: usize,
        mut round: impl FnMut(Range<usize>) -> Result<Option<usize>>,
    ) -> Result<()> {
        let mut numbers = 0..first.min(nsim);
        while let Some(more) = round(numbers.clone())?.filter(|_| numbers.end < nsim) {
            numbers = numbers.end..(numbers.end + more.min(numbers.end + 1)).min(nsim);
        }
        Ok(())
    }

    /// The p of a finding that must hold under two nulls, and whether the second has undone it.
    pub(crate) fn under_both(&self, first: f64, second: f64) -> (f64, bool) {
        (
            first.max(second),
            first < self.options.alpha && second >= self.options.alpha,
        )
    }
}

/// For a `finding` that rests on what a baseline of areas cannot know.
pub(crate) fn finer_warning(finding: &str) -> Warning {
    let message = format!(
        "{finding} within the baseline's areas, which these data cannot tell from where people or habitat are. To test that, give `controls` in place of the baseline, or a `baseline` of addresses."
    );
    Warning::new(WarningCode::FinerThanBaseline, message)
}
