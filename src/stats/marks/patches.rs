//! The points that are high among high values, or low among low.
//!
//! A point's p is the chance that so many ranks of its sample, drawn at random, lean as far to its own side as
//! those of its neighbours do. That is worked out by convolution, since a normal curve would be far off for a
//! field in which most values are the same.

use super::stand::{Stand, rank_among};
use crate::stats::benjamini_hochberg;
use crate::stats::summary::mean;

/// The neighbours that make a patch.
pub(crate) const NEIGHBOURS: usize = 8;
/// Ranks are rounded to so many steps.
const LEVELS: usize = 64;

/// One point among its neighbours.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Surroundings {
    /// The point's position among those given, from 0.
    pub row: usize,
    /// The mean value of its eight nearest neighbours, or NaN if it has none.
    pub neighbour_mean: f64,
    /// Whether its own value is above the median.
    pub is_high: bool,
    /// How often chance gives it neighbours as high, or for a low value as low. It is adjusted over all the
    /// points, after Benjamini and Hochberg.
    pub p_adjusted: f64,
}

impl Stand {
    /// In the order of its points.
    pub(crate) fn surroundings(&self) -> Vec<Surroundings> {
        let level = |site: usize| ((self.ranks[site] + 0.5) * LEVELS as f32).round() as usize;
        let mut all = Vec::new();
        for sites in &self.samples {
            let chances = chances_of_sums(sites.clone().map(level));
            let mut sorted = Vec::from_iter(sites.clone().map(|site| self.value(site)));
            sorted.sort_unstable_by(f64::total_cmp);
            for site in sites.clone() {
                let others = self.neighbours(site, NEIGHBOURS);
                let (chances, sum) = (
                    &chances[others.clone().count()],
                    others.clone().map(level).sum::<usize>(),
                );
                let neighbour_mean = mean(others.map(|other| self.value(other)));
                for own in &self.points[self.sites[site].clone()] {
                    let rank = rank_among(&sorted, own.value);
                    let as_far = match rank {
                        0.0 => &chances[..],
                        0.0.. => &chances[sum..],
                        _ => &chances[..=sum],
                    };
                    all.push(Surroundings {
                        row: own.row as usize,
                        neighbour_mean,
                        is_high: rank > 0.0,
                        p_adjusted: as_far.iter().sum::<f64>().min(1.0),
                    });
                }
            }
        }
        let adjusted =
            benjamini_hochberg::adjust(&Vec::from_iter(all.iter().map(|own| own.p_adjusted)));
        all.iter_mut()
            .zip(adjusted)
            .for_each(|(own, p)| own.p_adjusted = p);
        all
    }
}

/// For 0 to [`NEIGHBOURS`] draws from some levels, the chance of each sum.
fn chances_of_sums(levels: impl ExactSizeIterator<Item = usize>) -> Vec<Vec<f64>> {
    let each = (levels.len() as f64).recip();
    let mut one = [0.0; LEVELS + 1];
    levels.for_each(|level| one[level] += each);
    let mut all = vec![vec![1.0]];
    for draws in 0..NEIGHBOURS {
        let mut next = vec![0.0; all[draws].len() + LEVELS];
        for (level, share) in one.iter().enumerate().filter(|(_, share)| **share > 0.0) {
            for (sum, before) in next[level..].iter_mut().zip(&all[draws]) {
                *sum += share * before;
            }
        }
        all.push(next);
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn draws_of_two_levels_are_binomial() {
        let chances = chances_of_sums([0, 0, 0, LEVELS].into_iter());
        assert!(
            (chances[8][2 * LEVELS] - 28.0 * 0.25_f64.powi(2) * 0.75_f64.powi(6)).abs() < 1e-12
        );
        assert_eq!(chances[0], [1.0]);
    }
}
