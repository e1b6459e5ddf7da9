//! Events that keep their days, and fall at places by the people who are there.
//!
//! Each day has as many as the data have, so a season or a busy weekday of the whole map is no finding.

use super::baseline::no_weight;
use super::noise::Noise;
use super::shuffled_table::Occurrence;
use super::urn::Urn;
use super::{Chance, Null};
use crate::base::error::Result;
use crate::base::random::Random;

pub(crate) struct EachDay<'a> {
    /// The events of each day.
    totals: Vec<usize>,
    /// The weight of each place: one list for each day, or one for all.
    weights: &'a [Vec<f64>],
    urns: Vec<Urn>,
    /// A place keeps its noise through the days of one sample.
    noise: Option<&'a Noise>,
    kind: Null,
}

impl<'a> EachDay<'a> {
    pub(crate) fn new(
        totals: Vec<usize>,
        weights: &'a [Vec<f64>],
        noise: Option<&'a Noise>,
        kind: Null,
    ) -> Result<Self> {
        let urns = weights
            .iter()
            .map(|own| Urn::with_replacement(own).ok_or_else(no_weight));
        Ok(Self {
            totals,
            weights,
            urns: urns.collect::<Result<_>>()?,
            noise,
            kind,
        })
    }
}

impl Chance for EachDay<'_> {
    type Sample = Vec<Occurrence>;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Self::Sample> {
        let noisy: Option<Vec<Urn>> = self.noise.and_then(|noise| {
            let rates = noise.rates(random);
            let with_noise = |weights: &Vec<f64>| {
                let products: Vec<f64> = weights
                    .iter()
                    .zip(&rates)
                    .map(|(weight, rate)| weight * rate)
                    .collect();
                Urn::with_replacement(&products)
            };
            self.weights.iter().map(with_noise).collect()
        });
        let urns = noisy.as_ref().unwrap_or(&self.urns).iter().cycle();
        let mut sample = Vec::new();
        for ((day, &total), urn) in (0..).zip(&self.totals).zip(urns) {
            let drawn = urn.draw(total, random).into_iter();
            sample.extend(drawn.map(|(site, count)| Occurrence { site, day, count }));
        }
        Ok(sample)
    }

    fn size(&self) -> usize {
        self.totals.iter().sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};

    #[test]
    fn each_day_keeps_its_total_and_follows_its_own_people() {
        let weights = [vec![1.0, 3.0, 0.0], vec![1.0, 0.0, 1.0]];
        let null = EachDay::new(vec![40_000, 10_000], &weights, None, Null::Points).unwrap();
        let mut counts = [[0.0; 3]; 2];
        for own in null.draw(&mut random(1, Stream::Process)).unwrap() {
            counts[own.day as usize][own.site as usize] += f64::from(own.count);
        }
        assert_eq!(
            counts.map(|day| day.iter().sum::<f64>()),
            [40_000.0, 10_000.0]
        );
        assert_eq!([counts[0][2], counts[1][1]], [0.0; 2]);
        assert!((counts[0][0] - 10_000.0).abs() < 300.0 && (counts[1][0] - 5000.0).abs() < 175.0);
    }
}
