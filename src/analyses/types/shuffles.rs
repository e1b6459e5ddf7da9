//! The table of whose neighbour is whose in one sample, and the same with its types shuffled.

use geo::Coord;

use super::counted::CountedTypes;
use super::summed::Tabled;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::random::Random;
use crate::distance::space::Space;
use crate::geometry::window::Window;
use crate::null::shuffled::{Shuffled, ShuffledCounts};
use crate::null::{Chance, Weighted};
use crate::stats::nearest::nearest_table::Links;

/// The points of one sample, or all the points if there are no samples.
pub(crate) struct Typed {
    pub points: Vec<Weighted>,
    /// The position of each among the types.
    pub types: Vec<u32>,
    pub window: Option<Window>,
}

impl Typed {
    pub(super) fn places(&self) -> Vec<Coord> {
        self.points.iter().map(|&(p, _)| p).collect()
    }

    /// The points of each of so many types.
    pub(super) fn counts(&self, count: usize) -> Vec<f64> {
        let mut counts = vec![0.0; count];
        for (&own, (_, points)) in self.types.iter().zip(&self.points) {
            counts[own as usize] += points;
        }
        counts
    }
}

/// For each type and then each type, the share of all ordered pairs of points that are of those.
pub(super) fn shares(counts: &[f64]) -> impl Iterator<Item = f64> {
    let n: f64 = counts.iter().sum();
    let share = move |from: usize, to: usize| {
        counts[from] * (counts[to] - f64::from(from == to)).max(0.0) / (n * (n - 1.0)).max(1.0)
    };
    (0..counts.len()).flat_map(move |from| (0..counts.len()).map(move |to| share(from, to)))
}

/// Points with their types, ready to be shuffled.
pub(super) struct Shuffler {
    neighbours: Neighbours,
    counts: Vec<f64>,
}

enum Neighbours {
    Points(Links, Vec<u16>),
    Counts(CountedTypes),
}

impl Shuffler {
    pub(super) fn new(
        sample: &Typed,
        count: usize,
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        let Typed { points, types, .. } = sample;
        let neighbours = if points.iter().any(|&(_, points)| points > 1.0) {
            Neighbours::Counts(CountedTypes::new(points, types, count, space, progress)?)
        } else {
            let links = Links::of(&sample.places(), space, progress)?;
            let types = links
                .order
                .iter()
                .map(|&at| types[at as usize] as u16)
                .collect();
            Neighbours::Points(links, types)
        };
        Ok(Self {
            neighbours,
            counts: sample.counts(count),
        })
    }

    /// The mean table of all possible shuffles.
    pub(super) fn expected(&self) -> Vec<f64> {
        let n: f64 = self.counts.iter().sum();
        shares(&self.counts).map(|share| n * share).collect()
    }
}

impl Tabled for Shuffler {
    fn counts(&self) -> &[f64] {
        &self.counts
    }

    fn observed(&self) -> Vec<f64> {
        match &self.neighbours {
            Neighbours::Points(links, types) => links.table(types, self.counts.len()),
            Neighbours::Counts(counts) => counts.table(&counts.observed),
        }
    }

    fn by_chance(&self, random: &mut Random) -> Result<Vec<f64>> {
        Ok(match &self.neighbours {
            Neighbours::Points(links, types) => {
                links.table(&Shuffled(types).draw(random)?, self.counts.len())
            }
            Neighbours::Counts(counts) => {
                counts.table(&ShuffledCounts(&counts.observed).draw(random)?)
            }
        })
    }
}
