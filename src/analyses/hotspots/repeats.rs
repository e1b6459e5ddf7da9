//! Marks the hot spots that only repeated locations make.
//!
//! One may be a single event that was entered many times, or an address with many events. The data cannot
//! tell which, so it stays in the list, and says what it rests on.

use geo::Coord;

use super::result::HotSpots;
use crate::base::random::{Stream, random};
use crate::geometry::planar::Bounds;
use crate::stats::hypothesis::Tails;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::repeats::repeats_among;
use crate::stats::scan::likelihood::Likelihood;

impl Pattern {
    /// This is the pattern as it is tested, `whole` is its likelihood, and `maxima` are the best scores of chance.
    pub(super) fn mark_repeated(&self, result: &mut HotSpots, whole: Likelihood, maxima: &[f64]) {
        let repeats: Vec<Coord> = repeats_among(self.points()).collect();
        let random = &mut random(result.seed, Stream::Locating);
        let areas: Vec<Option<u32>> = match self.area_baseline() {
            Some(patches) => repeats.iter().map(|&p| patches.locate(p, random)).collect(),
            None => Vec::new(),
        };
        // Each spot was judged with the earlier ones taken out, and so it is here.
        let mut left = Likelihood {
            n: whole.n - repeats.len() as f64,
            ..whole
        };
        let touch = self.space().precision(self.window.bounds());
        for (position, (spot, circle)) in
            result.hotspots.iter_mut().zip(&result.circles).enumerate()
        {
            let inside = match (result.members.get(position), result.stretches.get(position)) {
                (Some(members), _) => areas
                    .iter()
                    .flatten()
                    .filter(|area| members.binary_search(area).is_ok())
                    .count(),
                (_, Some(lines)) => {
                    let bounds = Bounds::of(lines.iter().flat_map(|line| [line.a, line.b]));
                    let nearby = repeats
                        .iter()
                        .filter(|&&p| bounds.distance2(p) <= touch * touch);
                    nearby
                        .filter(|&&p| lines.iter().any(|line| line.distance2(p) <= touch * touch))
                        .count()
                }
                _ => repeats.iter().filter(|&&p| circle.holds(p)).count(),
            };
            let locations = spot.observed.saturating_sub(inside).max(1);
            // One point is no cluster.
            let llr = if locations < 2 {
                0.0
            } else {
                left.llr(locations as u32, circle.reference)
            };
            if inside > 0 && Tails::by_rank(llr, maxima).upper >= result.alpha {
                spot.locations = Some(locations);
            }
            left.n -= locations as f64;
            left.references -= circle.reference;
        }
    }
}
