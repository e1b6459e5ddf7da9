//! Every circle about one of the cases and controls and through another.

use std::collections::HashMap;

use geo::Coord;
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::{Candidate, Circles, Offer};
use crate::geometry::planar::{location_key, norm2};

/// The work goes with the square of the locations, so beyond this a lattice of circles serves.
const MOST_SITES: usize = 2500;
/// Squared distances that differ by less than this share are on one circle.
const TIE: f64 = 1e-9;

/// One more location that a growing circle takes in.
#[derive(Clone, Copy)]
struct Step {
    site: u32,
    /// The pooled points in the circle through it, or 0 if the next location is on that circle too.
    pooled: u32,
}

pub(crate) struct PooledCircles {
    sites: Vec<Coord>,
    site_at: HashMap<[u64; 2], usize>,
    /// For each site as the centre.
    steps: Vec<Vec<Step>>,
    likelihood: Likelihood,
}

impl PooledCircles {
    /// The circles with at `most` so many of the pooled points. `None` if there are too many.
    pub(crate) fn new(pooled: &[Coord], most: u32, likelihood: Likelihood) -> Option<Self> {
        let mut sites = Vec::new();
        let mut counts = Vec::new();
        let mut site_at = HashMap::new();
        for &p in pooled {
            let site = *site_at.entry(location_key(p)).or_insert(sites.len());
            if site == MOST_SITES {
                return None;
            }
            if site == sites.len() {
                sites.push(p);
                counts.push(0);
            }
            counts[site] += 1;
        }
        let steps = sites
            .par_iter()
            .map(|&centre| steps_from(centre, &sites, &counts, most))
            .collect();
        Some(Self {
            sites,
            site_at,
            steps,
            likelihood,
        })
    }
}

fn steps_from(centre: Coord, sites: &[Coord], counts: &[u32], most: u32) -> Vec<Step> {
    let mut by_distance: Vec<(f64, u32)> =
        sites.iter().map(|&p| norm2(p - centre)).zip(0..).collect();
    by_distance.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut steps = Vec::new();
    let mut pooled = 0;
    for ring in by_distance.chunk_by(|a, b| b.0 - a.0 <= TIE * b.0) {
        pooled += ring
            .iter()
            .map(|&(_, site)| counts[site as usize])
            .sum::<u32>();
        if pooled > most {
            break;
        }
        steps.extend(ring.iter().map(|&(_, site)| Step { site, pooled: 0 }));
        // A circle needs another point to pass through.
        if let (2.., Some(last)) = (pooled, steps.last_mut()) {
            last.pooled = pooled;
        }
    }
    steps
}

impl Circles for PooledCircles {
    fn search(&self, points: &[Coord], mut floor: f64, offer: Offer) {
        let mut cases = vec![0; self.sites.len()];
        for &p in points {
            cases[self.site_at[&location_key(p)]] += 1;
        }
        for (&centre, steps) in self.sites.iter().zip(&self.steps) {
            let mut observed = 0;
            let mut tried = 0;
            for &Step { site, pooled } in steps {
                observed += cases[site as usize];
                // A circle that has gained only controls scores less than it did.
                if observed == tried || pooled == 0 {
                    continue;
                }
                tried = observed;
                if let Some(llr) = self.likelihood.above(floor, observed, pooled) {
                    let radius = norm2(self.sites[site as usize] - centre).sqrt();
                    floor = offer(Candidate {
                        centre,
                        radius,
                        observed,
                        reference: pooled,
                        llr,
                    });
                }
            }
        }
    }
}
