//! Kulldorff's circular scan: the circles that are tried, and the score of each.

pub(crate) mod lattice_circles;
pub(crate) mod likelihood;
pub(crate) mod place_circles;
#[cfg(test)]
mod tests;

use geo::Coord;

use self::likelihood::Likelihood;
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
}

/// Takes a candidate, and answers with the score that the next must exceed.
pub(crate) type Offer<'a> = &'a mut dyn FnMut(Candidate) -> f64;

/// A set of circles that does not depend on which points are tried in it.
pub(crate) trait Circles: Sync {
    /// Offers each circle in which the points score above `floor`.
    fn search(&self, points: &[Coord], likelihood: Likelihood, floor: f64, offer: Offer);

    /// The best score of the points among the circles that are `allowed`, or 0 if none has an excess.
    fn best(
        &self,
        points: &[Coord],
        likelihood: Likelihood,
        allowed: &dyn Fn(&Candidate) -> bool,
    ) -> f64 {
        let mut best = 0.0;
        self.search(points, likelihood, best, &mut |candidate| {
            if allowed(&candidate) {
                best = candidate.llr;
            }
            best
        });
        best
    }
}

impl Candidate {
    /// A place on its rim is in it.
    pub(crate) fn holds(&self, p: Coord) -> bool {
        norm2(p - self.centre) <= self.radius * self.radius * (1.0 + 4.0 * TIE)
    }
}
