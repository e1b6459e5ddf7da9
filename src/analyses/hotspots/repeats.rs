//! Marks the hot spots that only repeated locations make.
//!
//! One may be a single event that was entered many times, or an address with many events. The data cannot
//! tell which, so it stays in the list, and says what it rests on.

use super::result::HotSpots;
use crate::stats::hypothesis::Tails;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::repeats::repeats_among;
use crate::stats::scan::likelihood::Likelihood;

impl Pattern {
    /// This is the pattern as it is tested, `whole` is its likelihood, and `maxima` are the best scores of chance.
    pub(super) fn mark_repeated(&self, result: &mut HotSpots, whole: Likelihood, maxima: &[f64]) {
        // Each spot was judged with the earlier ones taken out, and so it is here.
        let mut left = Likelihood {
            n: whole.n - repeats_among(self.points()).count() as f64,
            ..whole
        };
        for (spot, extent) in result.hotspots.iter_mut().zip(&result.extents) {
            let circle = extent.circle;
            let own: Vec<_> = extent
                .points
                .iter()
                .map(|&point| self.points()[point as usize])
                .collect();
            let inside = repeats_among(&own).count();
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
        if let (Some(first), Some(strongest)) = (result.hotspots.first(), &mut result.strongest)
            && first.llr == strongest.llr
        {
            *strongest = *first;
        }
    }
}
