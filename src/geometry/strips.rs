//! An order for many places in which each is near the last. Searches then find the same parts of
//! an index in the processor's cache, and take the same branches.

use geo::Coord;
use rayon::prelude::*;

use super::planar::Bounds;

/// The fewest places that are worth sorting, or a thread.
const CHUNK: usize = 4096;

/// The positions of the places, along one strip after another.
pub(crate) fn in_strips(places: &[Coord]) -> Vec<u32> {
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

/// The `measure` of each place, in their own order.
pub(crate) fn measure_each(places: &[Coord], measure: impl Fn(Coord) -> f64 + Sync) -> Vec<f64> {
    if places.len() <= CHUNK {
        return places.iter().map(|&p| measure(p)).collect();
    }
    let order = in_strips(places);
    let positions = order.par_iter().with_min_len(CHUNK);
    let found: Vec<f64> = positions.map(|&at| measure(places[at as usize])).collect();
    let mut values = vec![0.0; places.len()];
    for (at, value) in order.into_iter().zip(found) {
        values[at as usize] = value;
    }
    values
}
