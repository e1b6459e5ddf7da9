//! One Monte Carlo test over several scales.
//!
//! The values at each scale are standardised, and the data's largest is ranked among the largest of
//! each simulation. So p allows for the choice of scale.

use super::Engine;
use crate::base::error::Result;
use crate::null::Chance;
use crate::stats::hypothesis::{Expectation, Method, Tails, Test, Verdict, least_p};
use crate::stats::statistic::{Effect, ScaleScore, Statistic};

/// A statistic that has a value at each of its scales. A high one is towards clustering or nearness.
pub(crate) trait ScaledStatistic: Sync {
    type Sample;
    /// Whether a low value is a finding too. Otherwise that side is left to the mean distance.
    const HAS_LOW_SIDE: bool = false;

    fn name(&self) -> Statistic;

    fn scales(&self) -> Vec<f64>;

    /// The data, in the form of a sample.
    fn data(&self) -> &Self::Sample;

    fn values(&self, sample: &Self::Sample) -> Vec<f64>;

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
        let most_as_extreme =
            (level * (self.highest.len() + 1) as f64 * (1.0 - 1e-12)).ceil() - 2.0;
        let rank = (most_as_extreme as usize).min(self.highest.len() - 1);
        [self.lowest[rank], self.highest[rank]]
    }

    /// The data's score at each of these `scales`, with that band.
    fn in_band(mut self, scales: Vec<f64>, level: f64) -> Vec<ScaleScore> {
        let [lo, hi] = self.band(level);
        let scored = scales.into_iter().zip(self.observed);
        scored
            .map(|(scale, score)| ScaleScore {
                scale,
                score,
                lo,
                hi,
            })
            .collect()
    }
}

/// The position of the first of the highest values, or with a `sign` of −1 of the lowest.
fn position_of_highest(values: &[f64], sign: f64) -> usize {
    (0..values.len())
        .min_by(|&a, &b| (sign * values[b]).total_cmp(&(sign * values[a])))
        .unwrap_or(0)
}

/// Where the data's highest score ranks.
pub(crate) struct Highest {
    pub p: f64,
    pub nsim: usize,
    /// The position among the `scales` of that score.
    pub winner: usize,
    pub scales: Vec<ScaleScore>,
}

impl Engine<'_> {
    /// Adds simulations until `p` of their scores is decided. `least_p` is the least that so many allow.
    fn score_until_decided<S: ScaledStatistic>(
        &self,
        null: &impl Chance<Sample = S::Sample>,
        statistic: &S,
        p: impl Fn(&Scores) -> f64,
        least_p: impl Fn(usize) -> f64,
    ) -> Result<Scores> {
        let mut rows = vec![statistic.values(statistic.data())];
        self.until_decided(|numbers| {
            let least = least_p(numbers.end);
            self.simulate_into(
                null,
                &|sample: &S::Sample| Ok(statistic.values(sample)),
                numbers,
                &mut rows,
            )?;
            let scores = Scores::of(&rows);
            let is_at_floor = p(&scores) == least;
            Ok((scores, is_at_floor.then_some(least)))
        })
    }

    /// The one-sided test of a statistic alone. The band of its scores is for a p below `bound`.
    pub(crate) fn rank_highest<S: ScaledStatistic>(
        &self,
        null: &impl Chance<Sample = S::Sample>,
        statistic: &S,
        bound: f64,
    ) -> Result<Highest> {
        let p = |scores: &Scores| scores.tails().lower;
        let scores = self.score_until_decided(null, statistic, p, least_p)?;
        Ok(Highest {
            p: p(&scores),
            nsim: scores.highest.len(),
            winner: position_of_highest(&scores.observed, 1.0),
            scales: scores.in_band(statistic.scales(), bound),
        })
    }

    /// A `test` of the mean distance, with the p and the verdict of another statistic.
    pub(crate) fn rank_over_scales<S: ScaledStatistic>(
        &self,
        null: &impl Chance<Sample = S::Sample>,
        statistic: &S,
        mut test: Test,
    ) -> Result<Test> {
        let tails_of = |scores: &Scores| {
            let mut tails = scores.tails();
            if !S::HAS_LOW_SIDE {
                tails.upper = test.tails.upper;
            } else if test.observed <= test.expected {
                // Points that ring their targets keep out of the nearest few steps, but are not far from them.
                tails.upper = 1.0;
            }
            tails
        };
        let scores = self.score_until_decided(
            null,
            statistic,
            |scores| test.alternative.p(tails_of(scores)),
            |nsim| test.alternative.least_p(nsim),
        )?;
        let tails = tails_of(&scores);
        test.p = test.alternative.p(tails);
        test.leaning = test.alternative.leaning(tails.lower <= tails.upper);
        test.verdict = test.leaning.if_significant(test.p, test.alpha);
        let is_low = test.leaning == Verdict::Regular;
        // Regular spacing that the mean distance found keeps the method that found it.
        if S::HAS_LOW_SIDE || test.verdict != Verdict::Regular {
            test.method = Method::MonteCarlo;
            test.nsim = scores.highest.len();
        }
        test.undecided = test.is_at_floor() && test.p >= test.alpha;

        let winner = position_of_highest(
            &scores.observed,
            if is_low && S::HAS_LOW_SIDE { -1.0 } else { 1.0 },
        );
        let scales = statistic.scales();
        test.statistic = statistic.name();
        test.scale = Some(scales[winner]);
        test.effect = Some(statistic.effect(winner));
        test.scales = scores.in_band(scales, test.alpha / test.alternative.sides());
        Ok(test)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::base::random::{Stream, random};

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
