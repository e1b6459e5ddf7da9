//! The mark correlation: the mean product of the values of pairs within r, over the squared mean value.
//!
//! Pairs are listed once, by site, so that a stack of points costs no more than one.

use std::ops::Range;

use geo::Coord;

use super::stand::{ORDERS, Stand};
use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::distance::finder::{count_within, each_within};
use crate::distance::space::Space;
use crate::geometry::planar::Bounds;
use crate::null::shuffled::ShuffledWithin;
use crate::stats::summary::quantile;

const STEPS: usize = 40;
/// The pairs that are counted by default, and at most.
const USUAL_PAIRS: f64 = 1.5e6;
const MOST_PAIRS: f64 = 3e7;
/// Sites from which the number of pairs is estimated.
const PROBES: usize = 300;

pub(crate) struct Products<'a> {
    stand: &'a Stand,
    /// Each point's value over the mean of its sample.
    pub values: Vec<f64>,
    /// For each distance, the pairs of sites that are within it and not within the one before.
    pairs: Vec<Vec<[u32; 2]>>,
    /// The pairs of points within each distance.
    counts: Vec<f64>,
}

impl Stand {
    /// About how many pairs of sites lie within a distance.
    fn pairs_within(&self, reach: f64, space: &Space) -> f64 {
        let stride = self.sites.len().div_ceil(PROBES);
        let of_sample = |sites: &Range<usize>| {
            let places = self.places(sites.clone());
            let probes: Vec<Coord> = places.iter().copied().step_by(stride).collect();
            let found: usize = count_within(&places, &probes, reach, space).iter().sum();
            (found as f64 / probes.len() as f64 - 1.0) * places.len() as f64 / 2.0
        };
        self.samples.iter().map(of_sample).sum()
    }

    /// Equal steps up to a few times the reach of the neighbours, or less if that holds too many pairs.
    pub(crate) fn usual_distances(&self, space: &Space) -> Vec<f64> {
        let mut furthest = Vec::from_iter(self.distances(ORDERS).filter(|own| !own.is_nan()));
        let width = |sites: &Range<usize>| Bounds::of(self.places(sites.clone())).diagonal();
        let mut reach = self.samples.iter().map(width).fold(0.0, f64::max) / 4.0;
        if !furthest.is_empty() {
            reach = reach.min(2.5 * quantile(&mut furthest, 0.5));
        }
        let wanted = USUAL_PAIRS.max(3.0 * self.sites.len() as f64);
        while let excess @ 1.2.. = self.pairs_within(reach, space) / wanted {
            reach /= excess.sqrt();
        }
        (1..=STEPS)
            .map(|step| reach * step as f64 / STEPS as f64)
            .collect()
    }

    /// `r` ascends.
    pub(crate) fn products(&self, r: &[f64], space: &Space) -> Result<Products<'_>> {
        let reach = r[r.len() - 1];
        let expected = self.pairs_within(reach, space);
        if expected > MOST_PAIRS {
            return Err(Error::limit(
                format!(
                    "`r` takes in about {} pairs, above the limit of 30 million",
                    count(expected as usize)
                ),
                "Give shorter distances.",
            ));
        }
        let (mut pairs, mut values) = (vec![Vec::new(); r.len()], Vec::new());
        for sites in &self.samples {
            let places = self.places(sites.clone());
            let later = each_within(&places, &places, (reach, space), |site, found| {
                let later = found
                    .into_iter()
                    .filter(|&(other, _)| other as usize > site);
                let step =
                    |distance: f64| r[..r.len() - 1].partition_point(|&r| r < distance) as u32;
                Vec::from_iter(later.map(|(other, distance)| (other, step(distance))))
            });
            for (site, others) in (sites.start as u32..).zip(later) {
                for (other, step) in others {
                    pairs[step as usize].push([site, sites.start as u32 + other]);
                }
            }
            let mean = self.mean_value(sites);
            let over_mean = |value: f64| if value == mean { 1.0 } else { value / mean };
            values.extend(
                self.points[self.points_of(sites)]
                    .iter()
                    .map(|own| over_mean(own.value)),
            );
        }
        let mut products = Products {
            stand: self,
            values,
            pairs,
            counts: Vec::new(),
        };
        products.counts = products.sums(&vec![1.0; self.points.len()]);
        Ok(products)
    }
}

impl Products<'_> {
    /// The sum of the products of the pairs within each distance.
    fn sums(&self, values: &[f64]) -> Vec<f64> {
        let mut passed = 0.0;
        let total_at = |site: &Range<usize>| {
            let mut total = 0.0;
            for value in &values[site.clone()] {
                passed += total * value;
                total += value;
            }
            total
        };
        let totals = Vec::from_iter(self.stand.sites.iter().map(total_at));
        let up_to = |pairs: &Vec<[u32; 2]>| {
            passed += (pairs.iter())
                .map(|&[a, b]| totals[a as usize] * totals[b as usize])
                .sum::<f64>();
            passed
        };
        self.pairs.iter().map(up_to).collect()
    }

    /// It is NaN at a distance that holds no pair.
    pub(crate) fn curve(&self, values: &[f64]) -> Vec<f64> {
        let sums = self.sums(values).into_iter().zip(&self.counts);
        sums.map(|(sum, count)| sum / count).collect()
    }

    pub(crate) fn shuffled(&self) -> ShuffledWithin<f64> {
        let sizes = (self.stand.samples.iter()).map(|sites| self.stand.points_of(sites).len());
        ShuffledWithin::in_runs(&self.values, sizes)
    }
}
