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

/// The share whose list is best, given the `maxima` of the simulated patterns. A tie goes to the larger.
pub(super) fn best_share(scan: &Scan, maxima: &[f64], alpha: f64) -> f64 {
    let critical = critical_score(maxima, alpha);
    let limits = SHARES.map(|share| weight_of(share, scan));
    let candidates = scan.candidates(critical, &limits);
    let to_spare = |limit: f64| -> f64 {
        let small_enough = candidates.iter().filter(|circle| circle.reference <= limit);
        let listed = apart(scan, small_enough).into_iter();
        listed.map(|circle| circle.llr - critical).sum()
    };
    let lists = SHARES.into_iter().zip(limits.map(to_spare));
    let best = lists.reduce(|best, next| if next.1 >= best.1 { next } else { best });
    best.expect("there are shares").0
}

/// The weight that a circle may have, within a limit on its share.
pub(super) fn weight_of(share: f64, scan: &Scan) -> f64 {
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
    fn tight_spots_in_a_busy_centre_are_listed_apart_and_a_broad_one_whole() {
        let centre = (30.0, 30.0, 40.0, 100);
        let cores = [(35.0, 35.0), (62.0, 38.0), (48.0, 62.0)].map(|(x, y)| (x, y, 2.0, 25));
        let busy = [&[centre][..], &cores].concat();
        assert!(spots(&busy, false)[0] > 15.0);
        assert!(spots(&busy, true)[..3].iter().all(|&radius| radius < 6.0));
        assert!(spots(&[centre], true)[0] > 15.0);
    }
}
