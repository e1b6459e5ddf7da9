//! The table of whose neighbour is whose, against the same table with the types shuffled.

use geo::Coord;

use super::counted::CountedTypes;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::space::Space;
use crate::null::Weighted;
use crate::null::shuffled::{Shuffled, ShuffledCounts};
use crate::stats::engine::Engine;
use crate::stats::nearest::nearest_table::Links;
use std::cmp::Ordering;
use std::ops::Range;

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

/// For one shuffle: its points whose neighbour is of their own type, and how each of its cells compares
/// with the data's.
type Compared = (f64, Vec<Ordering>);

impl Extend<Compared> for Tally {
    fn extend<T: IntoIterator<Item = Compared>>(&mut self, shuffles: T) {
        for (same_type, cells) in shuffles {
            self.same_type.push(same_type);
            for (pair, cell) in cells.into_iter().enumerate() {
                self.at_most[pair] += u32::from(cell.is_le());
                self.at_least[pair] += u32::from(cell.is_ge());
            }
        }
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
                observed: counts.table(&counts.observed),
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

    /// Adds the shuffles with these `numbers` to a `tally`.
    pub(super) fn shuffle(
        &self,
        engine: &Engine,
        numbers: Range<usize>,
        tally: &mut Tally,
    ) -> Result<()> {
        match &self.typed {
            Typed::Points(links, types) => {
                let score = |types: &Vec<u16>| Ok(self.compared(&links.table(types, self.count)));
                engine.simulate_into(&Shuffled(types), &score, numbers, tally)
            }
            Typed::Counts(counts) => {
                let score = |sample: &Vec<Vec<u32>>| Ok(self.compared(&counts.table(sample)));
                engine.simulate_into(&ShuffledCounts(&counts.observed), &score, numbers, tally)
            }
        }
    }

    fn compared(&self, table: &[f64]) -> Compared {
        let cells = table.iter().zip(&self.observed).map(|(value, observed)| {
            // Shares of ties add up in another order each time, and so differ in their last digits.
            let is_tied = (value - observed).abs() <= 1e-9 * observed.max(1.0);
            if is_tied {
                Ordering::Equal
            } else {
                value.total_cmp(observed)
            }
        });
        (table.iter().step_by(self.count + 1).sum(), cells.collect())
    }
}
