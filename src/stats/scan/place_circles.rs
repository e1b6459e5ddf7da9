//! Every circle about one place and through another. A place is a case or a control, a point of a
//! baseline, or the centre of an area, and is in or out whole.

use geo::Coord;
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::{Candidate, Circles, Offer};
use crate::geometry::planar::norm2;
use crate::stats::sites::{Sites, TIE};

/// The work goes with the square of the places, so beyond this a lattice of circles serves.
const MOST_SITES: usize = 2500;

/// One more place that a growing circle takes in.
#[derive(Clone, Copy)]
struct Step {
    site: u32,
    /// The weight in the circle through it, or 0 if the next place is on that circle too.
    weight: f64,
}

pub(crate) struct PlaceCircles {
    sites: Sites,
    /// For each site as the centre.
    steps: Vec<Vec<Step>>,
}

impl PlaceCircles {
    /// The circles that hold at `most` so much of the places' weight. `None` if there are too many.
    pub(crate) fn new(places: &[(Coord, f64)], most: f64) -> Option<Self> {
        let sites = Sites::of(places.iter().map(|&(p, _)| p).collect());
        if sites.places.len() > MOST_SITES {
            return None;
        }
        let mut weights = vec![0.0; sites.places.len()];
        for &(p, weight) in places {
            weights[sites.position(p)] += weight;
        }
        let steps = sites
            .places
            .par_iter()
            .map(|&centre| steps_from(centre, &sites.places, &weights, most));
        Some(Self {
            steps: steps.collect(),
            sites,
        })
    }
}

fn steps_from(centre: Coord, sites: &[Coord], weights: &[f64], most: f64) -> Vec<Step> {
    let mut by_distance: Vec<(f64, u32)> =
        sites.iter().map(|&p| norm2(p - centre)).zip(0..).collect();
    by_distance.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut steps = Vec::new();
    let mut weight = 0.0;
    for ring in by_distance.chunk_by(|a, b| b.0 - a.0 <= TIE * b.0) {
        weight += ring
            .iter()
            .map(|&(_, site)| weights[site as usize])
            .sum::<f64>();
        if weight > most * (1.0 + TIE) {
            break;
        }
        steps.extend(ring.iter().map(|&(_, site)| Step { site, weight: 0.0 }));
        if let Some(last) = steps.last_mut() {
            last.weight = weight;
        }
    }
    steps
}

impl Circles for PlaceCircles {
    fn search(&self, points: &[Coord], likelihood: Likelihood, mut floor: f64, offer: Offer) {
        let mut cases = vec![0; self.steps.len()];
        for &p in points {
            cases[self.sites.position(p)] += 1;
        }
        let places = &self.sites.places;
        for (&centre, steps) in places.iter().zip(&self.steps) {
            let mut observed = 0;
            // One point is no cluster, and a circle that has gained none scores less than it did.
            let mut tried = 1;
            for &Step { site, weight } in steps {
                observed += cases[site as usize];
                if observed <= tried || weight == 0.0 {
                    continue;
                }
                tried = observed;
                if let Some(llr) = likelihood.above(floor, observed, weight) {
                    let radius = norm2(places[site as usize] - centre).sqrt();
                    floor = offer(Candidate {
                        centre,
                        radius,
                        observed,
                        reference: weight,
                        llr,
                    });
                }
            }
        }
    }
}
