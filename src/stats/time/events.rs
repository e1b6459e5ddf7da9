//! Events, numbered so that those at one place are in a run, and those nearby are not far off.

use std::ops::Range;

use geo::Coord;
use rayon::prelude::*;

use crate::geometry::strips::in_strips;
use crate::stats::sites::Sites;

pub(crate) struct Events {
    /// The distinct places.
    pub sites: Vec<Coord>,
    /// The first event of each, and then the number of all.
    first: Vec<u32>,
    /// The position of each event among the points given.
    pub order: Vec<u32>,
}

impl Events {
    pub(crate) fn of(points: &[Coord]) -> Self {
        let sites = Sites::of(points.to_vec());
        let nearby_first = in_strips(&sites.places);
        let mut number = vec![0; sites.places.len()];
        let mut first = vec![0];
        for (new, &old) in nearby_first.iter().enumerate() {
            number[old as usize] = new;
            first.push(first[new] + sites.counts[old as usize]);
        }
        let site_of: Vec<usize> = points
            .par_iter()
            .map(|&p| number[sites.position(p)])
            .collect();
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        order.par_sort_by_key(|&point| site_of[point as usize]);
        Self {
            sites: nearby_first
                .into_iter()
                .map(|old| sites.places[old as usize])
                .collect(),
            first,
            order,
        }
    }

    pub(crate) fn at(&self, site: usize) -> Range<usize> {
        self.first[site] as usize..self.first[site + 1] as usize
    }

    /// Values of the points given, in the order of the events.
    pub(crate) fn arranged<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.order
            .iter()
            .map(|&point| values[point as usize])
            .collect()
    }
}
