//! The table of whose neighbour is whose, against the same table with the types shuffled.

use geo::Coord;
use rand::Rng;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use super::counted::CountedTypes;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::random::{Random, Stream, random};
use crate::distance::space::Space;
use crate::null::Weighted;
use crate::stats::hypothesis::LARGE;
use crate::stats::nearest::nearest_table::Links;

/// Points with their types, ready to be shuffled.
pub(super) struct Shuffler {
    typed: Typed,
    count: usize,
    /// For each type and then each type, the points of the first whose neighbour is of the second.
    pub observed: Vec<f64>,
}

enum Typed {
    Points(Links, Vec<u16>),
    Counts(CountedTypes),
}

impl Typed {
    fn shuffled_table(&self, count: usize, random: &mut Random) -> Vec<f64> {
        match self {
            Self::Points(links, types) => {
                let mut types = types.clone();
                shuffle(&mut types, random);
                links.table(&types, count)
            }
            Self::Counts(counts) => counts.shuffled_table(random),
        }
    }
}

fn shuffle(types: &mut [u16], random: &mut Random) {
    if types.len() <= LARGE {
        return types.shuffle(random);
    }
    // The crate saves random bits by dividing, which takes longer than making new ones.
    for last in (1..types.len()).rev() {
        let other = (u128::from(random.next_u64()) * (last as u128 + 1)) >> 64;
        types.swap(last, other as usize);
    }
}

/// What the shuffles gave: for each pair how many were at most and at least the observed count.
pub(super) struct Tally {
    at_most: Vec<u32>,
    at_least: Vec<u32>,
    /// For each shuffle, the points whose neighbour is of their own type.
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

    fn joined(mut self, other: Self) -> Self {
        for pair in 0..self.at_most.len() {
            self.at_most[pair] += other.at_most[pair];
            self.at_least[pair] += other.at_least[pair];
        }
        self.same_type.extend(other.same_type);
        self
    }

    pub(super) fn shuffles(&self) -> usize {
        self.same_type.len()
    }

    /// How many shuffles were as extreme as the data, on the side where they were fewer.
    pub(super) fn as_extreme(&self, pair: usize) -> u32 {
        self.at_most[pair].min(self.at_least[pair])
    }

    /// Two-sided.
    pub(super) fn p(&self, pair: usize) -> f64 {
        (2.0 * f64::from(self.as_extreme(pair) + 1) / (self.shuffles() + 1) as f64).min(1.0)
    }
}

impl Shuffler {
    /// `types` gives each point's position among `count` types.
    pub(super) fn new(
        points: &[Weighted],
        types: &[u32],
        count: usize,
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        if points.iter().any(|&(_, points)| points > 1.0) {
            let counts = CountedTypes::new(points, types, count, space, progress)?;
            return Ok(Self {
                observed: counts.observed_table(),
                typed: Typed::Counts(counts),
                count,
            });
        }
        let points: Vec<Coord> = points.iter().map(|&(p, _)| p).collect();
        let links = Links::of(&points, space, progress)?;
        let types: Vec<u16> = links
            .order
            .iter()
            .map(|&at| types[at as usize] as u16)
            .collect();
        Ok(Self {
            observed: links.table(&types, count),
            typed: Typed::Points(links, types),
            count,
        })
    }

    /// The `tally` with as many more shuffles as make `nsim`.
    pub(super) fn complete(
        &self,
        tally: Tally,
        nsim: usize,
        seed: u64,
        progress: &Progress,
    ) -> Result<Tally> {
        let numbers = tally.shuffles()..nsim;
        let task = progress.start("Shuffling", numbers.len());
        let empty = || Tally::new(self.count);
        let tallies = numbers
            .into_par_iter()
            .try_fold(empty, |mut tally, number| {
                let table = self
                    .typed
                    .shuffled_table(self.count, &mut random(seed, Stream::Null(number)));
                for (pair, (&value, &observed)) in table.iter().zip(&self.observed).enumerate() {
                    // Shares of ties add up in another order each time.
                    let tie = 1e-9 * observed.max(1.0);
                    tally.at_most[pair] += u32::from(value <= observed + tie);
                    tally.at_least[pair] += u32::from(value >= observed - tie);
                }
                tally
                    .same_type
                    .push(table.iter().step_by(self.count + 1).sum());
                task.advance(1).map(|()| tally)
            });
        Ok(tally.joined(tallies.try_reduce(empty, |first, second| Ok(first.joined(second)))?))
    }
}
