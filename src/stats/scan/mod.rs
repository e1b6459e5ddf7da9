//! Kulldorff's circular scan: the circles that are tried, and the score of each.

pub(crate) mod lattice_circles;
mod lattice_size;
pub(crate) mod likelihood;
pub(crate) mod place_circles;
#[cfg(test)]
mod tests;
mod thresholds;

use geo::Coord;

use super::sites::TIE;
use crate::geometry::planar::norm2;

/// A circle with what it holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Candidate {
    pub centre: Coord,
    pub radius: f64,
    pub observed: u32,
    /// How much of the null's weight it holds.
    pub reference: f64,
    /// Its log likelihood ratio.
    pub llr: f64,
    /// Among places, the position of its centre and how many places it holds.
    pub places: [u32; 2],
}

/// How large a circle may be.
#[derive(Clone, Copy)]
pub(crate) struct Largest {
    /// Its share of the null's weight.
    pub share: f64,
    pub radius: f64,
}

/// How many places the circles about the `centre` with this position may hold, where there are too many to try
/// all. Those of k places are then tried about `overlap` in k centres, so each place is in about that many.
pub(crate) fn most_places(centre: usize, overlap: f64) -> usize {
    /// Stepping by this share of the whole spreads choices evenly, however many are made.
    const GOLDEN: f64 = 0.618_033_988_749_895;
    (overlap / ((centre + 1) as f64 * GOLDEN).fract()) as usize
}

impl Candidate {
    /// Circles that touch are not apart, since both hold a place that is on the rim of each.
    pub(crate) fn is_apart_from(&self, centre: Coord, radius: f64) -> bool {
        norm2(centre - self.centre) > (radius + self.radius).powi(2) * (1.0 + 4.0 * TIE)
    }

    /// A place on its rim is in it.
    pub(crate) fn holds(&self, p: Coord) -> bool {
        norm2(p - self.centre) <= self.radius * self.radius * (1.0 + 4.0 * TIE)
    }
}
