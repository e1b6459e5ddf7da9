//! Draws how many points fall at each of some places. Millions cost no more than the places do.

use rand::RngExt;
use rand_distr::Binomial;
use rand_distr::weighted::WeightedAliasIndex;

use super::lottery;
use super::{Chance, Null};
use crate::base::error::Result;
use crate::base::random::Random;

/// The positions of places, each with a number of points. A place may come more than once.
pub(crate) type Drawn = Vec<(u32, u32)>;

/// With more points to a place than this, drawing each place's count is quicker than each point.
const FEW_EACH: usize = 8;

#[derive(Debug)]
pub(crate) enum Urn {
    /// Each point picks a place by its weight.
    WithReplacement {
        lottery: WeightedAliasIndex<f64>,
        /// Each place's share of its own weight and that of all later ones.
        shares_of_rest: Vec<f64>,
    },
    /// Each place has members, and none is picked twice.
    WithoutReplacement(Members),
}

/// The members of all places, numbered in one run.
#[derive(Debug)]
pub(crate) struct Members {
    /// For each place, the number after its last.
    ends: Vec<usize>,
    is_one_each: bool,
}

impl Members {
    fn new(sizes: impl IntoIterator<Item = usize>) -> Self {
        let mut members = Self {
            ends: Vec::new(),
            is_one_each: true,
        };
        for size in sizes {
            members.is_one_each &= size == 1;
            members.ends.push(members.total() + size);
        }
        members
    }

    fn total(&self) -> usize {
        self.ends.last().copied().unwrap_or(0)
    }

    fn size(&self, place: usize) -> usize {
        self.ends[place] - place.checked_sub(1).map_or(0, |before| self.ends[before])
    }

    /// The places of `n` different members.
    fn pick(&self, n: usize, random: &mut Random) -> impl Iterator<Item = usize> + use<'_> {
        let picked = rand::seq::index::sample(random, self.total(), n);
        picked.into_iter().map(|member| {
            if self.is_one_each {
                member
            } else {
                self.ends.partition_point(|&end| end <= member)
            }
        })
    }

    /// Picks each member with the same chance, and then adds or drops a few at random to make `n`.
    /// No member is favoured at any step, so every set of `n` is as likely as any other.
    fn count_picked(&self, n: usize, random: &mut Random) -> Vec<usize> {
        let chance = n as f64 / self.total() as f64;
        let places = 0..self.ends.len();
        let mut counts: Vec<usize> = places
            .clone()
            .map(|place| binomial(self.size(place), chance, random))
            .collect();
        let picked = Self::new(counts.iter().copied());
        if picked.total() > n {
            for place in picked.pick(picked.total() - n, random) {
                counts[place] -= 1;
            }
        } else {
            let rest = Self::new(places.map(|place| self.size(place) - counts[place]));
            for place in rest.pick(n - picked.total(), random) {
                counts[place] += 1;
            }
        }
        counts
    }
}

fn binomial(tries: usize, chance: f64, random: &mut Random) -> usize {
    let distribution = Binomial::new(tries as u64, chance).expect("a share is between 0 and 1");
    random.sample(distribution) as usize
}

impl Urn {
    /// `None` if there is no weight.
    pub(crate) fn with_replacement(weights: &[f64]) -> Option<Self> {
        let mut shares_of_rest = weights.to_vec();
        let mut rest = 0.0;
        for weight in shares_of_rest
            .iter_mut()
            .rev()
            .filter(|weight| **weight > 0.0)
        {
            rest += *weight;
            *weight /= rest;
        }
        Some(Self::WithReplacement {
            lottery: lottery(weights.into())?,
            shares_of_rest,
        })
    }

    /// From the number of members at each place.
    pub(crate) fn without_replacement(sizes: impl IntoIterator<Item = f64>) -> Self {
        Self::WithoutReplacement(Members::new(sizes.into_iter().map(|size| size as usize)))
    }

    /// `n` points, or every member if there are fewer.
    pub(crate) fn draw(&self, n: usize, random: &mut Random) -> Drawn {
        let counts = match self {
            Self::WithReplacement {
                lottery,
                shares_of_rest,
            } => {
                if n <= FEW_EACH * shares_of_rest.len() {
                    return (0..n).map(|_| (random.sample(lottery) as u32, 1)).collect();
                }
                let mut left = n;
                let counts = shares_of_rest.iter().map(|&share| {
                    let count = binomial(left, share, random);
                    left -= count;
                    count
                });
                counts.collect()
            }
            Self::WithoutReplacement(members) => {
                let n = n.min(members.total());
                if n <= FEW_EACH * members.ends.len() {
                    return members
                        .pick(n, random)
                        .map(|place| (place as u32, 1))
                        .collect();
                }
                members.count_picked(n, random)
            }
        };
        let occupied = (0..).zip(counts).filter(|&(_, count)| count > 0);
        occupied
            .map(|(place, count)| (place, count as u32))
            .collect()
    }
}

/// So many points from an urn, as a null.
pub(crate) struct Picks {
    pub urn: Urn,
    pub n: usize,
    pub kind: Null,
}

impl Chance for Picks {
    type Sample = Drawn;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Drawn> {
        Ok(self.urn.draw(self.n, random))
    }
}

/// The points at each of so many `places`.
pub(crate) fn count_at_each(drawn: &[(u32, u32)], places: usize) -> Vec<u32> {
    let mut counts = vec![0; places];
    for &(place, count) in drawn {
        counts[place as usize] += count;
    }
    counts
}

pub(crate) fn total_of(counts: &[u32]) -> usize {
    counts.iter().map(|&count| count as usize).sum()
}

pub(crate) fn number_of<T>(drawn: &[(T, u32)]) -> usize {
    drawn.iter().map(|&(_, count)| count as usize).sum()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};
    use crate::stats::hypothesis::Expectation;

    #[test]
    fn few_points_or_many_have_the_mean_and_spread_of_their_formulas() {
        let sizes = [30.0, 0.0, 120.0, 50.0, 0.0];
        let returned = Urn::with_replacement(&sizes).unwrap();
        let kept = Urn::without_replacement(sizes);
        for n in [20, 150] {
            for (urn, shrinking) in [(&returned, 1.0), (&kept, (200 - n) as f64 / 199.0)] {
                let random = &mut random(1, Stream::Process);
                let patterns: Vec<Vec<u32>> = (0..4000)
                    .map(|_| count_at_each(&urn.draw(n, random), 5))
                    .collect();
                assert!(
                    patterns
                        .iter()
                        .all(|counts| counts.iter().sum::<u32>() == n as u32)
                );
                for (place, size) in sizes.into_iter().enumerate() {
                    let counts: Vec<f64> =
                        patterns.iter().map(|counts| counts[place].into()).collect();
                    let found = Expectation::of(&counts);
                    let mean = n as f64 * size / 200.0;
                    let se = (mean * (1.0 - size / 200.0) * shrinking).sqrt();
                    assert!(
                        (found.mean - mean).abs() <= 0.07 * se,
                        "{found:?} for {mean}"
                    );
                    assert!((found.se - se).abs() <= 0.05 * se, "{found:?} for {se}");
                }
            }
        }
    }
}
