//! Areas whose rates all stray a little from their populations, each for itself.
//!
//! A population is an estimate, and risk varies a little everywhere. With many cases to an area, that alone
//! would be significant. The size of this noise is estimated from the differences between neighbours, to
//! which a cluster adds only at its rim. It is estimated anew in each simulation, and scores are divided by
//! the dispersion that it causes, as in the quasi-Poisson scan of Zhang, Zhang and Lin (2012).

use geo::Coord;
use rand::RngExt;
use rand_distr::Gamma;

use super::urn::{Drawn, Urn, count_at_each, number_of};
use super::{Chance, Null};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::random::Random;
use crate::distance::finder::Finder;
use crate::distance::space::Space;

/// With fewer cases to an area on average, noise cannot be told from a small cluster.
const MANY_EACH: f64 = 25.0;
/// It is estimated among the areas that expect this many, if there are so many of them.
const LEAST_EXPECTED: f64 = 5.0;
const LEAST_AREAS: usize = 12;
const NEIGHBOURS: usize = 4;
/// A squared standardised difference counts for at most this, so that a cluster is not taken for noise.
/// The second is the mean of a squared normal deviate that is cut off there.
const MOST_SQUARED: f64 = 2.25;
const MEAN_SQUARED: f64 = 0.778_47;

pub(crate) struct Noise {
    /// The count that each area expects.
    expected: Vec<f64>,
    pairs: Vec<[usize; 2]>,
    /// That of the rates, as a share of their mean squared.
    variance: f64,
    n: usize,
    kind: Null,
}

impl Noise {
    /// From the `observed` points in areas with these centres and weights. `None` if they expect too few.
    pub(crate) fn of(
        centres: &[Coord],
        weights: &[f64],
        observed: &Drawn,
        kind: Null,
        space: &Space,
    ) -> Result<Option<Self>> {
        let n = number_of(observed);
        let expected = expected_counts(weights, n);
        let peopled = weights.iter().filter(|&&weight| weight > 0.0).count();
        let large: Vec<usize> = (0..expected.len())
            .filter(|&area| expected[area] >= LEAST_EXPECTED)
            .collect();
        if (n as f64) < MANY_EACH * peopled as f64 || large.len() < LEAST_AREAS {
            return Ok(None);
        }
        let places: Vec<Coord> = large.iter().map(|&area| centres[area]).collect();
        let nearest = Finder::numbered(&places, space.direct(), &Progress::default())?
            .among_themselves(places.len(), NEIGHBOURS)?;
        let pair = |(slot, &other): (usize, &u32)| {
            let (own, other) = (large[slot / NEIGHBOURS], large[other as usize]);
            [own.min(other), own.max(other)]
        };
        let mut pairs: Vec<[usize; 2]> = nearest.rows.iter().enumerate().map(pair).collect();
        pairs.sort_unstable();
        pairs.dedup();
        let mut noise = Self {
            expected,
            pairs,
            variance: 0.0,
            n,
            kind,
        };
        noise.variance = noise.variance_in(observed);
        Ok(Some(noise))
    }

    /// The same noise in what is left of the areas, which is too little to estimate it in a sample.
    pub(crate) fn among(self, weights: &[f64], observed: &Drawn) -> Self {
        let n = number_of(observed);
        Self {
            expected: expected_counts(weights, n),
            pairs: Vec::new(),
            n,
            ..self
        }
    }

    /// The standard deviation of the rates, as a share of their mean. At 0 the plain null serves.
    pub(crate) fn spread(&self) -> f64 {
        self.variance.sqrt()
    }

    /// The variance at which neighbours differ as much as they do in a sample (Huber's estimate of scale).
    fn variance_in(&self, sample: &Drawn) -> f64 {
        let counts = count_at_each(sample, self.expected.len());
        // The variance of this root is 1/expected by counting alone, and the noise adds its own.
        let root = |area: usize| {
            2.0 * ((f64::from(counts[area]) + 0.375) / (self.expected[area] + 0.375)).sqrt()
        };
        let difference = |&[a, b]: &[usize; 2]| {
            (
                (root(a) - root(b)).powi(2),
                self.expected[a].recip() + self.expected[b].recip(),
            )
        };
        let differences: Vec<(f64, f64)> = self.pairs.iter().map(difference).collect();
        let is_too_small = |size: f64| {
            let squares = differences.iter().map(|(square, by_counting)| {
                (square / (by_counting + 2.0 * size * size)).min(MOST_SQUARED)
            });
            squares.sum::<f64>() > MEAN_SQUARED * differences.len() as f64
        };
        if !is_too_small(0.0) {
            return 0.0;
        }
        let [mut low, mut high] = [
            0.0,
            differences
                .iter()
                .map(|(square, _)| square.sqrt())
                .fold(0.0, f64::max),
        ];
        for _ in 0..16 {
            let middle = (low + high) / 2.0;
            *(if is_too_small(middle) {
                &mut low
            } else {
                &mut high
            }) = middle;
        }
        high * high
    }

    /// A rate for each area, whose mean is 1.
    pub(crate) fn rates(&self, random: &mut Random) -> Vec<f64> {
        let variance = self.variance.max(1e-15);
        let rate = Gamma::new(variance.recip(), variance).expect("the parameters are positive");
        // The least rate keeps some weight in an urn, however wild the noise.
        self.expected
            .iter()
            .map(|_| random.sample(rate).max(1e-9))
            .collect()
    }

    /// Multiplies a sample's score to what it would be with the data's estimate of the noise.
    pub(crate) fn correction(&self, sample: &Drawn) -> f64 {
        if self.pairs.is_empty() {
            return 1.0;
        }
        let typical = self.expected.iter().map(|count| count * count).sum::<f64>() / self.n as f64;
        (1.0 + typical * self.variance) / (1.0 + typical * self.variance_in(sample))
    }
}

fn expected_counts(weights: &[f64], n: usize) -> Vec<f64> {
    let each = n as f64 / weights.iter().sum::<f64>();
    weights.iter().map(|weight| weight * each).collect()
}

impl Chance for Noise {
    type Sample = Drawn;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Drawn> {
        let rates = self.rates(random);
        let weights: Vec<f64> = self
            .expected
            .iter()
            .zip(rates)
            .map(|(count, rate)| count * rate)
            .collect();
        let urn = Urn::with_replacement(&weights).expect("some area has weight");
        Ok(urn.draw(self.n, random))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};

    fn estimate(observed: &Drawn) -> Option<Noise> {
        let centres: Vec<Coord> = (0..900)
            .map(|area| (f64::from(area % 30), f64::from(area / 30)).into())
            .collect();
        let weights: Vec<f64> = (0..900).map(|area| f64::from(1 + area % 7)).collect();
        Noise::of(&centres, &weights, observed, Null::Polygons, &Space::Plane).unwrap()
    }

    #[test]
    fn the_estimate_finds_the_noise_that_was_drawn_and_is_not_led_by_a_cluster() {
        let even: Drawn = (0..900).map(|area| (area, 100 * (1 + area % 7))).collect();
        let mut null = estimate(&even).unwrap();
        assert_eq!(null.spread(), 0.0);
        for size in [0.05, 0.1, 0.3] {
            null.variance = size * size;
            let mut drawn = null.draw(&mut random(1, Stream::Process)).unwrap();
            drawn[..15].iter_mut().for_each(|(_, count)| *count *= 3);
            let found = estimate(&drawn).unwrap().spread();
            assert!((found / size - 1.0).abs() < 0.2, "{found} for {size}");
        }
    }

    #[test]
    fn areas_with_few_cases_have_no_estimate() {
        assert!(estimate(&(0..900).map(|area| (area, 10)).collect()).is_none());
    }
}
