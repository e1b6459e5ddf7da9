//! Points with their values, gathered by location, with each location's nearest others in its own sample.
//!
//! One point, drawn at random, stands for each location in the tests. Rows that were entered twice would
//! otherwise be each other's nearest neighbours, and alike.

use std::ops::Range;

use geo::Coord;
use rand::seq::SliceRandom;
use rayon::prelude::*;

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::null::shuffled::ShuffledWithin;

/// The neighbours that are kept of each location.
pub(crate) const ORDERS: usize = 16;
/// Stands for a neighbour that a small sample lacks, or that no route leads to.
const NOBODY: u32 = u32::MAX;

/// A point with its value. Its row is the caller's.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Marked {
    pub place: Coord,
    pub value: f64,
    pub row: u32,
}

pub(crate) struct Stand {
    /// Sample after sample, and within each, site after site.
    pub points: Vec<Marked>,
    /// The points at each site. The first stands for it.
    pub sites: Vec<Range<usize>>,
    /// The sites of each sample.
    pub samples: Vec<Range<usize>>,
    /// For each site, the rank of its value within its sample, from about −0.5 to 0.5.
    pub ranks: Vec<f32>,
    /// For each site, [`ORDERS`] others from the nearest on, and how far they are.
    neighbours: Vec<u32>,
    distances: Vec<f32>,
}

impl Stand {
    pub(crate) fn new(
        samples: Vec<Vec<Marked>>,
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        let mut stand = Self {
            points: Vec::new(),
            sites: Vec::new(),
            samples: Vec::new(),
            ranks: Vec::new(),
            neighbours: Vec::new(),
            distances: Vec::new(),
        };
        let random = &mut random(DEFAULT_SEED, Stream::Thinning);
        for mut points in samples.into_iter().filter(|points| !points.is_empty()) {
            // Ties between neighbours go to the earlier site, so the order of the sites must owe nothing to the
            // values. That of the rows often does.
            points.par_sort_by(|a, b| {
                let key = |own: &Marked| [own.place.y, own.place.x, own.value];
                key(a).partial_cmp(&key(b)).expect("all are finite")
            });
            let first = stand.sites.len();
            for site in points.chunk_by_mut(|a, b| a.place == b.place) {
                site.shuffle(random);
                stand
                    .sites
                    .push(stand.points.len()..stand.points.len() + site.len());
                stand.points.extend_from_slice(site);
            }
            let sites = first..stand.sites.len();
            let values = Vec::from_iter(sites.clone().map(|site| stand.value(site)));
            stand.ranks.extend(centred_ranks(&values));
            stand.link(sites.clone(), space, progress)?;
            stand.samples.push(sites);
        }
        Ok(stand)
    }

    fn link(&mut self, sites: Range<usize>, space: &Space, progress: &Progress) -> Result<()> {
        self.neighbours.resize(sites.end * ORDERS, NOBODY);
        self.distances.resize(sites.end * ORDERS, f32::NAN);
        let k = ORDERS.min(sites.len() - 1);
        if k == 0 {
            return Ok(());
        }
        let found = Finder::numbered(&self.places(sites.clone()), space, progress)?
            .among_themselves(sites.len(), k)?;
        let links = found.rows.iter().zip(&found.distances).enumerate();
        for (slot, (&other, &distance)) in links.filter(|(_, (_, distance))| !distance.is_nan()) {
            let slot = (sites.start + slot / k) * ORDERS + slot % k;
            (self.neighbours[slot], self.distances[slot]) =
                (sites.start as u32 + other, distance as f32);
        }
        Ok(())
    }

    pub(crate) fn places(&self, sites: Range<usize>) -> Vec<Coord> {
        (self.sites[sites].iter())
            .map(|own| self.points[own.start].place)
            .collect()
    }

    /// That of the point which stands for a site.
    pub(crate) fn value(&self, site: usize) -> f64 {
        self.points[self.sites[site].start].value
    }

    /// For each site in turn, the slots of its neighbours. An empty one is beyond any list of the sites.
    pub(crate) fn slots(&self) -> &[[u32; ORDERS]] {
        self.neighbours.as_chunks().0
    }

    /// Up to `k` of a site's nearest others.
    pub(crate) fn neighbours(&self, site: usize, k: usize) -> impl Iterator<Item = usize> + Clone {
        let found = self.slots()[site][..k]
            .iter()
            .filter(|&&other| other != NOBODY);
        found.map(|&other| other as usize)
    }

    /// Each site's distance to its neighbour of an order, counted from 1, or NaN.
    pub(crate) fn distances(&self, order: usize) -> impl Iterator<Item = f64> {
        (self.distances[order - 1..].iter().step_by(ORDERS)).map(|&own| own.into())
    }

    /// The ranks, shuffled within each sample.
    pub(crate) fn shuffled_ranks(&self) -> ShuffledWithin<f32> {
        ShuffledWithin::in_runs(&self.ranks, self.samples.iter().map(Range::len))
    }

    /// Pearson's correlation between each point's value and its nearest neighbour's. Values are taken
    /// from the mean of their sample, so that samples which only differ from one another show none.
    pub(crate) fn neighbour_correlation(&self) -> f64 {
        let mut pairs = Vec::new();
        for sample in &self.samples {
            let mean = self.mean_value(sample);
            for site in sample.clone() {
                let own = &self.points[self.sites[site].clone()];
                let others: Vec<f64> = match own.len() {
                    1 => self
                        .neighbours(site, 1)
                        .map(|other| self.value(other))
                        .collect(),
                    count => (1..=count).map(|next| own[next % count].value).collect(),
                };
                pairs.extend(
                    own.iter()
                        .zip(others)
                        .map(|(own, other)| [own.value - mean, other - mean]),
                );
            }
        }
        let mean = |term: &dyn Fn(&[f64; 2]) -> f64| {
            pairs.iter().map(term).sum::<f64>() / pairs.len() as f64
        };
        let means = [mean(&|pair| pair[0]), mean(&|pair| pair[1])];
        let moment = |a: usize, b: usize| mean(&|pair| (pair[a] - means[a]) * (pair[b] - means[b]));
        moment(0, 1) / (moment(0, 0) * moment(1, 1)).sqrt()
    }

    /// The positions of the points of a sample.
    pub(crate) fn points_of(&self, sample: &Range<usize>) -> Range<usize> {
        self.sites[sample.start].start..self.sites[sample.end - 1].end
    }

    pub(crate) fn mean_value(&self, sample: &Range<usize>) -> f64 {
        crate::stats::summary::mean(
            self.points[self.points_of(sample)]
                .iter()
                .map(|own| own.value),
        )
    }
}

/// For each value, half of the share below it less the share above it. Their mean is 0.
pub(super) fn centred_ranks(values: &[f64]) -> Vec<f32> {
    let mut sorted = values.to_vec();
    sorted.par_sort_unstable_by(f64::total_cmp);
    values
        .iter()
        .map(|&value| rank_among(&sorted, value))
        .collect()
}

pub(super) fn rank_among(sorted: &[f64], value: f64) -> f32 {
    let below = sorted.partition_point(|&other| other < value);
    let above = sorted.len() - sorted.partition_point(|&other| other <= value);
    ((below as f64 - above as f64) / (2 * sorted.len()) as f64) as f32
}
