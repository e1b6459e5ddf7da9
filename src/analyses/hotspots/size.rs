//! Chooses how large a hot spot may be, so that one wide circle does not swallow the tight spots in it.
//!
//! Each of several limits gives a list of circles that do not overlap. All are judged against the best scores
//! of the whole search, so the choice adds no false alarm. The list that has most to spare over the critical
//! score wins. Han and others (2016) choose among such lists by their Gini index.

use std::collections::HashSet;

use rstar::primitives::GeomWithData;
use rstar::{RTree, RTreeObject};

use super::scan::Scan;
use super::sequence::MOST_LISTED;
use crate::geometry::planar::Bounds;
use crate::stats::scan::Candidate;
use crate::stats::sites::TIE;

/// The limits that are tried, as shares of the null's weight.
const SHARES: [f64; 15] = [
    1e-5, 2e-5, 5e-5, 1e-4, 2e-4, 5e-4, 0.001, 0.002, 0.005, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5,
];

/// The limit whose list is best.
pub(super) struct Sizes {
    pub share: f64,
    /// The circles of that list for which no hot spot has been found yet.
    awaited: Vec<Candidate>,
}

impl Sizes {
    /// From the `maxima` of the simulated patterns. A tie goes to the larger limit.
    pub(super) fn choose(scan: &Scan, maxima: &[f64], alpha: f64) -> Self {
        let critical = critical_score(maxima, alpha);
        let candidates = scan.candidates(critical, &SHARES.map(|share| weight_of(share, scan)));
        let lists = SHARES.into_iter().map(|share| {
            let small_enough = candidates
                .iter()
                .filter(|circle| circle.reference <= weight_of(share, scan));
            let awaited: Vec<Candidate> = apart(scan, small_enough).into_iter().copied().collect();
            let to_spare: f64 = awaited.iter().map(|circle| circle.llr - critical).sum();
            (to_spare, Self { share, awaited })
        });
        let best = lists.reduce(|best, next| if next.0 >= best.0 { next } else { best });
        best.expect("there are shares").1
    }

    /// The weight that the next hot spot may have. Taking spots out favours wide circles, so it is no more
    /// than the rest of the list needs, or one circle could yet swallow two of those.
    pub(super) fn next_limit(&self, scan: &Scan) -> f64 {
        let needed = self
            .awaited
            .iter()
            .map(|circle| circle.reference)
            .reduce(f64::max);
        let mut limits = SHARES.into_iter().map(|share| weight_of(share, scan));
        needed
            .and_then(|needed| limits.find(|&limit| limit >= needed))
            .unwrap_or(weight_of(self.share, scan))
    }

    pub(super) fn note(&mut self, spot: &Candidate) {
        self.awaited
            .retain(|circle| !spot.holds(circle.centre) && !circle.holds(spot.centre));
    }

    /// Stops waiting for the rest of the list, and says whether there was any.
    pub(super) fn give_up(&mut self) -> bool {
        !std::mem::take(&mut self.awaited).is_empty()
    }
}

/// The weight that a circle may have, within a limit on its share.
fn weight_of(share: f64, scan: &Scan) -> f64 {
    share * scan.whole.references * (1.0 + 2.0 * TIE)
}

/// The score that a circle must exceed for its p to be below `alpha`.
fn critical_score(maxima: &[f64], alpha: f64) -> f64 {
    let mut descending = maxima.to_vec();
    descending.sort_by(|a, b| b.total_cmp(a));
    let p_if_beaten_by = |higher: usize| (higher + 1) as f64 / (maxima.len() + 1) as f64;
    let allowed = (0..maxima.len()).take_while(|&higher| p_if_beaten_by(higher) < alpha);
    allowed.last().map_or(f64::INFINITY, |at| descending[at])
}

/// Those of some circles, which come best first, that overlap no better one.
fn apart<'a>(scan: &Scan, circles: impl Iterator<Item = &'a Candidate>) -> Vec<&'a Candidate> {
    if let Some(all) = scan.place_circles() {
        let mut taken = HashSet::new();
        let is_free = |circle: &&Candidate| {
            let is_free = all.places_in(circle).all(|place| !taken.contains(&place));
            if is_free {
                taken.extend(all.places_in(circle));
            }
            is_free
        };
        return circles.filter(is_free).take(MOST_LISTED).collect();
    }
    let mut taken = RTree::<GeomWithData<_, &Candidate>>::new();
    let is_free = |circle: &&'a Candidate| {
        let around = Bounds::of([circle.centre]).grown(circle.radius).rectangle();
        let is_free = taken
            .locate_in_envelope_intersecting(around.envelope())
            .all(|better| better.data.is_apart_from(circle.centre, circle.radius));
        if is_free {
            taken.insert(GeomWithData::new(around, circle));
        }
        is_free
    };
    circles.filter(is_free).take(MOST_LISTED).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Pattern, Process, ScanOptions, Window};

    #[test]
    fn the_critical_score_is_the_last_that_is_not_significant() {
        let maxima: Vec<f64> = (1..=99).map(f64::from).collect();
        assert_eq!(critical_score(&maxima, 0.05), 96.0);
        assert_eq!(critical_score(&maxima, 0.01), f64::INFINITY);
    }

    /// The hot spots of 300 random points, with more in some squares: a corner, a side and a number each.
    fn spots(squares: &[(f64, f64, f64, usize)], chooses_size: bool) -> Vec<f64> {
        let town = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
        let mut points = Process::Random.simulate(&town, 300, 1).unwrap();
        for (seed, &(x, y, side, n)) in (2..).zip(squares) {
            let square = Window::rectangle(x, y, x + side, y + side).unwrap();
            points.extend(Process::Random.simulate(&square, n, seed).unwrap());
        }
        let mut options = ScanOptions {
            chooses_size,
            ..ScanOptions::default()
        };
        options.test.nsim = Some(99);
        let found = Pattern::new(points, town).unwrap().hot_spots(&options);
        let found = found.unwrap().hotspots;
        found.iter().map(|spot| spot.radius).collect()
    }

    #[test]
    fn two_spots_stay_apart_when_stronger_ones_have_been_taken_out() {
        let corners = [
            (5.0, 85.0, 400),
            (85.0, 85.0, 400),
            (85.0, 5.0, 400),
            (20.0, 20.0, 60),
            (34.0, 30.0, 60),
        ];
        let radii = spots(&corners.map(|(x, y, n)| (x, y, 7.0, n)), true);
        assert!(
            radii.len() >= 5 && radii.iter().all(|&radius| radius < 8.0),
            "{radii:?}"
        );
    }

    #[test]
    fn tight_spots_in_a_busy_centre_are_listed_apart_and_a_broad_one_whole() {
        let centre = (30.0, 30.0, 40.0, 100);
        let cores = [(35.0, 35.0), (62.0, 38.0), (48.0, 62.0)].map(|(x, y)| (x, y, 2.0, 25));
        let busy = [&[centre][..], &cores].concat();
        assert!(spots(&busy, false)[0] > 15.0);
        assert!(spots(&busy, true)[..3].iter().all(|&radius| radius < 6.0));
        assert!(spots(&[centre], true)[0] > 15.0);
    }
}
