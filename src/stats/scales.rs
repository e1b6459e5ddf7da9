//! One Monte Carlo test over several scales.
//!
//! The values at each scale are standardised, and the data's largest is ranked among the largest of
//! each simulation. So p allows for the choice of scale.

use rayon::prelude::*;

use super::hypothesis::{
    Alternative, Expectation, FEWER_SIMULATIONS, Method, Tails, Test, TestOptions, Verdict,
};
use super::pattern::Pattern;
use super::statistic::{Effect, ScaleScore, Statistic};
use crate::base::error::Result;
use crate::base::random::{Random, Stream, random};

/// A statistic that has a value at each of its scales. A high one is towards clustering or nearness.
pub(crate) trait ScaledStatistic: Sync {
    const STATISTIC: Statistic;
    /// Whether a low value is a finding too, where the mean distance is above chance's. Otherwise that side is left to the mean distance.
    const HAS_LOW_SIDE: bool;

    fn scales(&self) -> Vec<f64>;

    fn observed(&self) -> Vec<f64>;

    fn simulated(&self, random: &mut Random) -> Result<Vec<f64>>;

    /// Its effect at the scale in this position.
    fn effect(&self, position: usize) -> Effect;
}

/// The scores of the data, and the extremes over all scales of each simulation.
struct Scores {
    observed: Vec<f64>,
    highest: Vec<f64>,
    lowest: Vec<f64>,
}

impl Scores {
    /// The first row is the data's. It has its part in the mean and the spread, as it must for all
    /// rows to be alike under the null.
    fn of(rows: &[Vec<f64>]) -> Self {
        let column =
            |scale: usize| Expectation::of(&rows.iter().map(|row| row[scale]).collect::<Vec<_>>());
        let columns: Vec<Expectation> = (0..rows[0].len()).map(column).collect();
        let standardised = |row: &Vec<f64>| -> Vec<f64> {
            let score = |(value, Expectation { mean, se }): (&f64, &Expectation)| {
                // Rounding alone makes values differ that cannot.
                if *se > 1e-9 * mean.abs().max(1e-3) {
                    (value - mean) / se
                } else {
                    0.0
                }
            };
            row.iter().zip(&columns).map(score).collect()
        };
        let simulated: Vec<Vec<f64>> = rows[1..].iter().map(standardised).collect();
        Self {
            observed: standardised(&rows[0]),
            highest: simulated
                .iter()
                .map(|row| row[position_of_highest(row, 1.0)])
                .collect(),
            lowest: simulated
                .iter()
                .map(|row| row[position_of_highest(row, -1.0)])
                .collect(),
        }
    }

    /// As for a mean distance, the lower tail is the one of clustering and nearness.
    fn tails(&self) -> Tails {
        let own = |sign| self.observed[position_of_highest(&self.observed, sign)];
        Tails {
            lower: Tails::by_rank(own(1.0), &self.highest).upper,
            upper: Tails::by_rank(own(-1.0), &self.lowest).lower,
        }
    }

    /// The scores that a significant one must pass, where each side has this `level`.
    fn band(&mut self, level: f64) -> [f64; 2] {
        self.highest.sort_by(|a, b| b.total_cmp(a));
        self.lowest.sort_by(f64::total_cmp);
        let most_as_extreme = (level * (self.highest.len() + 1) as f64 - 1e-9).ceil() - 2.0;
        let rank = (most_as_extreme as usize).min(self.highest.len() - 1);
        [self.lowest[rank], self.highest[rank]]
    }
}

/// The position of the first of the highest values, or with a `sign` of −1 of the lowest.
fn position_of_highest(values: &[f64], sign: f64) -> usize {
    (0..values.len())
        .min_by(|&a, &b| (sign * values[b]).total_cmp(&(sign * values[a])))
        .unwrap_or(0)
}

impl Test {
    /// This test of the mean distance, with the p and the verdict of another statistic. By default
    /// there are enough simulations for p to fall below `level`.
    pub(crate) fn decided_by<S: ScaledStatistic>(
        mut self,
        statistic: &S,
        pattern: &Pattern,
        options: &TestOptions,
        level: f64,
    ) -> Result<Self> {
        let mut nsim = options.first_simulations(pattern.points().len(), FEWER_SIMULATIONS);
        let mut rows = vec![statistic.observed()];
        let (mut scores, tails) = loop {
            let task = pattern.progress.start("Simulating", nsim + 1 - rows.len());
            let more = (rows.len() - 1..nsim).into_par_iter().map(|number| {
                task.advance(1)?;
                statistic.simulated(&mut random(options.seed, Stream::Null(number)))
            });
            rows.extend(more.collect::<Result<Vec<_>>>()?);
            let scores = Scores::of(&rows);
            let mut tails = scores.tails();
            if !S::HAS_LOW_SIDE {
                tails.upper = self.tails.upper;
            } else if self.observed <= self.expected {
                // Points that ring their targets keep out of the nearest few steps, but are not far from them.
                tails.upper = 1.0;
            }
            let least = self.alternative.least_p(nsim);
            match options.more_simulations(nsim, least, level) {
                Some(more) if self.alternative.p(tails) == least => nsim = more,
                _ => break (scores, tails),
            }
        };

        self.p = self.alternative.p(tails);
        self.leaning = self.alternative.leaning(tails.lower <= tails.upper);
        self.verdict = self.leaning.if_significant(self.p, self.alpha);
        let is_low = self.leaning == Verdict::Regular;
        // Regular spacing that the mean distance found keeps the method that found it.
        if S::HAS_LOW_SIDE || self.verdict != Verdict::Regular {
            self.method = Method::MonteCarlo;
            self.nsim = nsim;
        }
        self.undecided = self.is_at_floor() && self.p >= self.alpha;

        let sides = if self.alternative == Alternative::TwoSided {
            2.0
        } else {
            1.0
        };
        let [lo, hi] = scores.band(self.alpha / sides);
        let winner = position_of_highest(
            &scores.observed,
            if is_low && S::HAS_LOW_SIDE { -1.0 } else { 1.0 },
        );
        let scales = statistic.scales();
        self.statistic = S::STATISTIC;
        self.scale = Some(scales[winner]);
        self.effect = Some(statistic.effect(winner));
        let scored = scales.into_iter().zip(scores.observed);
        self.scales = scored
            .map(|(scale, score)| ScaleScore {
                scale,
                score,
                lo,
                hi,
            })
            .collect();
        Ok(self)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn a_score_is_above_the_band_exactly_when_p_is_below_the_level() {
        let random = &mut random(1, Stream::Process);
        let mut above = 0;
        for _ in 0..400 {
            let mut row = || {
                vec![
                    random.random::<f64>(),
                    100.0 * random.random::<f64>().powi(3),
                    7.0,
                ]
            };
            let mut scores = Scores::of(&(0..40).map(|_| row()).collect::<Vec<_>>());
            let p = scores.tails().lower;
            let [_, hi] = scores.band(0.2);
            assert_eq!(scores.observed.iter().any(|&score| score > hi), p < 0.2);
            above += usize::from(p < 0.2);
        }
        // An exact test has a rate of 7 in 40.
        assert!((50..90).contains(&above), "{above}");
    }
}
