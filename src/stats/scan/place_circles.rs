//! Every circle about one place and through another. A place is a case or a control, a point of a
//! baseline, or the centre of an area, and is in or out whole.
//!
//! Each centre's neighbours are put in order once. Simulated patterns then walk that order together,
//! side by side in the lanes of vector registers.

use std::ops::{Add, BitOr, Sub};
use std::sync::Arc;

use geo::Coord;
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::thresholds::Thresholds;
use super::{Candidate, Largest, most_places};
use crate::base::error::Result;
use crate::base::registers::with_wide_registers;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::network::Network;
use crate::distance::network::sites::NetworkSites;
use crate::distance::space::Space;
use crate::geometry::planar::norm2;
use crate::null::urn::{Drawn, count_at_each};
use crate::stats::sites::TIE;

/// Time and memory go with the circles, so beyond this many a lattice of them serves.
const MOST_CIRCLES: usize = 60_000_000;
/// Along a network each circle costs a step of a search too.
const MOST_CIRCLES_ALONG: usize = 20_000_000;
/// Beyond that, each place is in so many circles of each size: this over the number of places, or the least.
const OVERLAP_OF_ALL: f64 = 1e6;
const LEAST_OVERLAP: f64 = 8.0;
/// With no limit on the radius every two places are measured, which is too slow for more.
const MOST_PAIRED: usize = 25_000;
/// Centres from which the number of circles is estimated.
const SAMPLE: usize = 50;

/// Circles that are ruled out together, with one comparison.
const STEPS_UNCHECKED: usize = 4;
/// The count of one of the patterns that are scanned together. Short ones fit twice as many in a register.
trait Count:
    Copy
    + Default
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + BitOr<Output = Self>
    + TryFrom<i32>
    + Into<i32>
    + Sync
{
}
impl Count for i16 {}
impl Count for i32 {}

/// One more place that a growing circle takes in.
#[derive(Clone, Copy)]
struct Step(u32);

impl Step {
    /// Set if the next place is just as far, so that no circle ends between the two.
    const IS_TIED: u32 = 1 << 31;

    #[inline(always)]
    fn site(self) -> usize {
        (self.0 & !Self::IS_TIED) as usize
    }

    fn ends_a_circle(self) -> bool {
        self.0 & Self::IS_TIED == 0
    }
}

/// Which best scores must be exact: about the highest `share` of them, and all `from` a score upwards.
#[derive(Clone, Copy)]
pub(crate) struct Exact {
    pub share: f64,
    pub from: f64,
}

pub(crate) struct PlaceCircles {
    places: Vec<Coord>,
    weights: Vec<f64>,
    /// For each place as the centre.
    steps: Vec<Vec<Step>>,
}

impl PlaceCircles {
    /// From distinct places with their weights. `None` if there are too many circles.
    pub(crate) fn new(places: &[Coord], weights: &[f64], largest: Largest) -> Option<Self> {
        let limit2 = largest.radius.powi(2) * (1.0 + TIE);
        if limit2.is_infinite() && places.len() > MOST_PAIRED {
            return None;
        }
        let index = limit2
            .is_finite()
            .then(|| EdgeIndex::of_points(places, &Space::Plane));
        let most = largest.share * weights.iter().sum::<f64>();
        let steps_about = |&centre: &Coord| {
            let mut nearby: Vec<(f64, u32)> = Vec::new();
            match &index {
                Some(index) => index.search(centre, limit2, usize::MAX, &mut |_, site, _| {
                    nearby.push((norm2(places[site] - centre), site as u32));
                    limit2
                }),
                None => nearby.extend(places.iter().map(|&p| norm2(p - centre)).zip(0..)),
            }
            steps_through(nearby, weights, most)
        };
        if are_more_than(MOST_CIRCLES, places, steps_about) {
            return None;
        }
        Some(Self {
            places: places.into(),
            weights: weights.into(),
            steps: places.par_iter().map(steps_about).collect(),
        })
    }

    /// The same along a network, where a circle is all within a route's distance. If those are too many, the
    /// longer ones are tried about only some places, and the flag says so.
    pub(crate) fn along(
        network: &Arc<Network>,
        places: &[Coord],
        weights: &[f64],
        largest: Largest,
    ) -> (Self, bool) {
        let sites = NetworkSites::new(network, places, 0..);
        let most = largest.share * weights.iter().sum::<f64>();
        let steps_about = |&centre: &Coord, most_places: usize| {
            let mut nearby: Vec<(f64, u32)> = Vec::with_capacity(most_places.min(places.len()) + 1);
            let mut weight = 0.0;
            let mut limit = largest.radius;
            sites.explore(centre, limit, |site, distance| {
                for &place in sites.rows_at(site) {
                    nearby.push((distance * distance, place));
                    weight += weights[place as usize];
                }
                if weight > most || nearby.len() >= most_places {
                    // Only ties are still wanted.
                    limit = limit.min(distance * (1.0 + TIE));
                }
                limit
            });
            steps_through(nearby, weights, most)
        };
        let are_fewer = are_more_than(MOST_CIRCLES_ALONG, places, |centre| {
            steps_about(centre, usize::MAX)
        });
        let overlap = match are_fewer {
            true => (OVERLAP_OF_ALL / places.len() as f64).max(LEAST_OVERLAP),
            false => f64::INFINITY,
        };
        let centres = places.par_iter().enumerate();
        let steps =
            centres.map(|(position, centre)| steps_about(centre, most_places(position, overlap)));
        let circles = Self {
            places: places.into(),
            weights: weights.into(),
            steps: steps.collect(),
        };
        (circles, are_fewer)
    }

    /// The positions of the places in one of its candidates, from the centre outwards.
    pub(crate) fn places_in(&self, circle: &Candidate) -> impl Iterator<Item = usize> {
        let [centre, held] = circle.places.map(|number| number as usize);
        self.steps[centre][..held].iter().map(|step| step.site())
    }

    /// Drops each circle for which `overlaps` holds, given its centre and the position of the place
    /// that it has just taken in, and all larger ones about that centre.
    pub(crate) fn drop_where(&mut self, overlaps: impl Fn(Coord, usize) -> bool + Sync) {
        self.steps
            .par_iter_mut()
            .zip(&self.places)
            .for_each(|(steps, &centre)| {
                if let Some(first) = steps.iter().position(|step| overlaps(centre, step.site())) {
                    steps.truncate(first);
                }
            });
    }

    /// The best circle about each centre in each band of weight, where that scores above `floor`. The
    /// bands end at the `limits`, which ascend.
    pub(crate) fn candidates(
        &self,
        points: &Drawn,
        likelihood: Likelihood,
        floor: f64,
        limits: &[f64],
    ) -> Vec<Candidate> {
        let counts = count_at_each(points, self.places.len());
        let best_about = |(own, steps): (usize, &Vec<Step>)| {
            let centre = self.places[own];
            let mut of_bands = Vec::new();
            let mut band = 0;
            let mut best: Option<Candidate> = None;
            let mut observed = 0;
            let mut reference = 0.0;
            for (held, step) in (1..).zip(steps) {
                observed += counts[step.site()];
                reference += self.weights[step.site()];
                while limits.get(band).is_some_and(|&limit| reference > limit) {
                    of_bands.extend(best.take());
                    band += 1;
                }
                if band == limits.len() {
                    break;
                }
                // One point is no cluster.
                if observed >= 2
                    && step.ends_a_circle()
                    && let Some(llr) =
                        likelihood.above(best.map_or(floor, |best| best.llr), observed, reference)
                {
                    let radius = norm2(self.places[step.site()] - centre).sqrt();
                    best = Some(Candidate {
                        centre,
                        radius,
                        observed,
                        reference,
                        llr,
                        places: [own as u32, held],
                    });
                }
            }
            of_bands.into_iter().chain(best)
        };
        let centres = self.steps.par_iter().enumerate();
        centres.flat_map_iter(best_about).collect()
    }

    /// The best score of each pattern that `draw` gives for one of the `numbers`. Those that need not be
    /// `exact` get a score that is too high, but still below the others.
    pub(crate) fn maxima(
        &self,
        numbers: &[usize],
        draw: impl Fn(usize) -> Result<Drawn> + Sync,
        likelihood: Likelihood,
        exact: Exact,
    ) -> Result<Vec<f64>> {
        if likelihood.n <= i16::MAX.into() {
            self.maxima_in::<i16, 64>(numbers, draw, likelihood, exact)
        } else {
            self.maxima_in::<i32, 32>(numbers, draw, likelihood, exact)
        }
    }

    fn maxima_in<C: Count, const LANES: usize>(
        &self,
        numbers: &[usize],
        draw: impl Fn(usize) -> Result<Drawn> + Sync,
        likelihood: Likelihood,
        exact: Exact,
    ) -> Result<Vec<f64>> {
        let (first, rest) = numbers.split_at(numbers.len().min(LANES));
        let counts = self.side_by_side::<C, LANES>(first, &draw)?;
        // A best score is seldom above the logarithm of the number of circles.
        let circles: usize = self.steps.iter().map(Vec::len).sum();
        let mut floor = (0.6 * (circles as f64).ln_1p()).min(0.99 * exact.from);
        let (thresholds, mut maxima) = loop {
            let thresholds = Thresholds::new(likelihood, floor);
            let maxima = self.best_of(&counts, likelihood, &thresholds)[..first.len()].to_vec();
            let above = maxima.iter().filter(|&&best| best > floor).count();
            if above as f64 >= exact.share * first.len() as f64 || floor == 0.0 {
                break (thresholds, maxima);
            }
            floor = if floor > 1.0 { 0.75 * floor } else { 0.0 };
        };
        let others = rest.par_chunks(LANES).map(|numbers| {
            let counts = self.side_by_side::<C, LANES>(numbers, &draw)?;
            let maxima = self.best_of(&counts, likelihood, &thresholds);
            Ok(maxima[..numbers.len()].to_vec())
        });
        maxima.extend(others.collect::<Result<Vec<_>>>()?.concat());
        Ok(maxima)
    }

    /// The counts of some patterns at each place.
    fn side_by_side<C: Count, const LANES: usize>(
        &self,
        numbers: &[usize],
        draw: impl Fn(usize) -> Result<Drawn>,
    ) -> Result<Vec<[C; LANES]>> {
        let mut counts = vec![[C::default(); LANES]; self.places.len()];
        for (lane, &number) in numbers.iter().enumerate() {
            for (site, count) in draw(number)? {
                let sum = &mut counts[site as usize][lane];
                *sum = *sum + narrowed(count as i32);
            }
        }
        Ok(counts)
    }

    /// The best score in each lane, or the floor of the thresholds if that is higher.
    fn best_of<C: Count, const LANES: usize>(
        &self,
        counts: &[[C; LANES]],
        likelihood: Likelihood,
        thresholds: &Thresholds,
    ) -> [f64; LANES] {
        let lowest = [thresholds.floor; LANES];
        let best_about = |mut best: [f64; LANES], steps: &Vec<Step>| {
            with_wide_registers(
                #[inline(always)]
                || self.walk(steps, counts, (likelihood, thresholds), &mut best),
            );
            best
        };
        let higher =
            |a: [f64; LANES], b: [f64; LANES]| std::array::from_fn(|lane| a[lane].max(b[lane]));
        self.steps
            .par_iter()
            .fold(|| lowest, best_about)
            .reduce(|| lowest, higher)
    }

    /// Raises the `best` of each lane in which a circle about one centre scores higher.
    #[inline(always)]
    fn walk<C: Count, const LANES: usize>(
        &self,
        steps: &[Step],
        counts: &[[C; LANES]],
        (likelihood, thresholds): (Likelihood, &Thresholds),
        best: &mut [f64; LANES],
    ) {
        let mut inside = [C::default(); LANES];
        let mut reference = 0.0;
        for group in steps.chunks(STEPS_UNCHECKED) {
            let before = reference;
            for step in group {
                reference += self.weights[step.site()];
                for (sum, &count) in inside.iter_mut().zip(&counts[step.site()]) {
                    *sum = *sum + count;
                }
            }
            // No circle of the group has more points than its last, or less weight than its first.
            let threshold = thresholds.at(before + self.weights[group[0].site()]);
            if is_any_above(&inside, threshold) {
                self.score_each(
                    group,
                    inside,
                    before,
                    counts,
                    (likelihood, thresholds),
                    best,
                );
            }
        }
    }

    /// Raises the `best` of each lane in which a circle of the `group` scores higher, given the points
    /// `inside` its last and the weight before its first. This is kept out of the loop over the
    /// groups, whose counts can then stay in registers.
    #[cold]
    #[inline(never)]
    fn score_each<C: Count, const LANES: usize>(
        &self,
        group: &[Step],
        mut inside: [C; LANES],
        mut reference: f64,
        counts: &[[C; LANES]],
        (likelihood, thresholds): (Likelihood, &Thresholds),
        best: &mut [f64; LANES],
    ) {
        for step in group {
            inside
                .iter_mut()
                .zip(&counts[step.site()])
                .for_each(|(sum, &count)| *sum = *sum - count);
        }
        for step in group {
            inside
                .iter_mut()
                .zip(&counts[step.site()])
                .for_each(|(sum, &count)| *sum = *sum + count);
            reference += self.weights[step.site()];
            let threshold = thresholds.at(reference);
            if !step.ends_a_circle() || !is_any_above(&inside, threshold) {
                continue;
            }
            let lanes = inside.iter().map(|&count| count.into()).zip(&mut *best);
            for (observed, best) in lanes.filter(|&(observed, _)| observed > threshold) {
                if let Some(llr) = likelihood.above(*best, observed as u32, reference) {
                    *best = llr;
                }
            }
        }
    }
}

#[inline(always)]
fn is_any_above<C: Count>(counts: &[C], threshold: i32) -> bool {
    // Unlike `any`, this looks at every lane, and so needs no branch.
    let threshold: C = narrowed(threshold);
    let mut differences = C::default();
    for &count in counts {
        differences = differences | (threshold - count);
    }
    differences < C::default()
}

/// No count and no threshold is above the number of points, which fits.
#[inline(always)]
fn narrowed<C: Count>(count: i32) -> C {
    count.try_into().unwrap_or_default()
}

/// Whether the circles about all the `places` are more than the `most`, to judge by those about a few.
fn are_more_than(most: usize, places: &[Coord], steps_about: impl Fn(&Coord) -> Vec<Step>) -> bool {
    let (stride, mut circles) = (places.len().div_ceil(SAMPLE), 0);
    places.iter().step_by(stride).any(|centre| {
        circles += stride * steps_about(centre).len();
        circles > most
    })
}

/// From places with their squared distances, as far as they weigh at `most` so much together.
fn steps_through(mut nearby: Vec<(f64, u32)>, weights: &[f64], most: f64) -> Vec<Step> {
    nearby.sort_unstable_by_key(|&(distance2, _)| distance2.to_bits());
    let mut steps = Vec::with_capacity(nearby.len());
    let mut weight = 0.0;
    for ring in nearby.chunk_by(|a, b| b.0 - a.0 <= TIE * b.0) {
        weight += ring
            .iter()
            .map(|&(_, site)| weights[site as usize])
            .sum::<f64>();
        if weight > most * (1.0 + TIE) {
            break;
        }
        let (last, tied) = (ring[ring.len() - 1], &ring[..ring.len() - 1]);
        steps.extend(tied.iter().map(|&(_, site)| Step(site | Step::IS_TIED)));
        steps.push(Step(last.1));
    }
    steps.shrink_to_fit();
    steps
}
