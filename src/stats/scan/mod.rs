//! Kulldorff's circular scan: the circles that are tried, and the score of each.

pub(crate) mod lattice_circles;
pub(crate) mod likelihood;
pub(crate) mod pooled_circles;
#[cfg(test)]
mod tests;

use geo::Coord;

/// A circle with what it holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Candidate {
    pub centre: Coord,
    pub radius: f64,
    pub observed: u32,
    /// How many of the reference points it holds.
    pub reference: u32,
    /// Its log likelihood ratio.
    pub llr: f64,
}

/// Takes a candidate, and answers with the score that the next must exceed.
pub(crate) type Offer<'a> = &'a mut dyn FnMut(Candidate) -> f64;

/// A set of circles that does not depend on which points are tried in it.
pub(crate) trait Circles: Sync {
    /// Offers each circle in which the points score above `floor`.
    fn search(&self, points: &[Coord], floor: f64, offer: Offer);

    /// The best score of the points, or 0 if no circle holds an excess.
    fn best(&self, points: &[Coord]) -> f64 {
        let mut best = 0.0;
        self.search(points, best, &mut |candidate| {
            best = candidate.llr;
            best
        });
        best
    }
}
