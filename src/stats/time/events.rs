//! Events, numbered so that those at one place are in a run, and those nearby are not far off.

use std::ops::Range;

use geo::Coord;
use rayon::prelude::*;

use crate::geometry::planar::Bounds;
use crate::null::shuffled_table::Occurrence;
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

    /// From the day and the count of each event in their order.
    pub(crate) fn occurrences(&self, days: &[u32], counts: &[u32]) -> Vec<Occurrence> {
        let of_site = |site: usize| {
            self.at(site).map(move |event| Occurrence {
                site: site as u32,
                day: days[event],
                count: counts[event],
            })
        };
        (0..self.sites.len()).flat_map(of_site).collect()
    }

    /// Values of the points given, in the order of the events.
    pub(crate) fn arranged<T: Copy>(&self, values: &[T]) -> Vec<T> {
        self.order
            .iter()
            .map(|&point| values[point as usize])
            .collect()
    }
}

/// The positions of the places, along one strip after another. A scan that tries only some
/// places as centres steps through this order, and so spreads them over the whole map.
fn in_strips(places: &[Coord]) -> Vec<u32> {
    let bounds = Bounds::of(places.iter().copied());
    let strips_per_unit = (places.len() as f64 / 16.0).sqrt() / bounds.height();
    let columns_per_unit = 65_535.0 / bounds.width();
    let key = |(position, p): (usize, &Coord)| {
        let strip = ((p.y - bounds.min.y) * strips_per_unit) as u16;
        let column = ((p.x - bounds.min.x) * columns_per_unit) as u16;
        u64::from(strip) << 48 | u64::from(column) << 32 | position as u64
    };
    let mut keys: Vec<u64> = places.par_iter().enumerate().map(key).collect();
    keys.par_sort_unstable();
    keys.into_iter().map(|key| key as u32).collect()
}
