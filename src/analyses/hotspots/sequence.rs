//! Finds hot spots one after another, each with the earlier ones taken out of the data and of the
//! null (Zhang, Assunção and Kulldorff, 2010). A strong spot would otherwise raise what is expected
//! everywhere else, and so hide a weak one.

use statrs::distribution::{ContinuousCDF, Normal};

use super::extent::Extent;
use super::scan::Scan;
use super::size::Sizes;
use crate::base::error::Result;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::Tails;
use crate::stats::scan::Candidate;
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::summary::quantile;

pub(super) const SIMULATIONS_FOR_LARGE: usize = 199;
pub(super) const MOST_LISTED: usize = 1000;
/// The best scores of simulated patterns hardly change with their size. So they are simulated again
/// only once this share of the points or of the weight has been taken out.
const STALE: f64 = 0.1;
/// With less of the null's weight left than this, drawing points in it would take too long.
const LEAST_LEFT: f64 = 0.02;
/// So many spots each get a search of their own. A pattern may have hundreds, and that would be slow.
const SEARCHED_SINGLY: usize = 10;

pub(super) struct Sequence<'a> {
    pub scan: Scan<'a>,
    engine: Engine<'a>,
    /// The hot spots so far, and the best circle of all, each with its p.
    pub found: Vec<(Extent, f64)>,
    pub strongest: Option<(Extent, f64)>,
    /// The best score of each simulated pattern, and the null that those were drawn from.
    pub maxima: Vec<f64>,
    simulated_for: Likelihood,
    /// Whether the best circle beat every simulation, and those were too few to list it.
    pub undecided: bool,
    /// How large a listed circle may be, if the data chose that.
    pub sizes: Option<Sizes>,
}

impl<'a> Sequence<'a> {
    /// `rows` is the number of points, or of counts of them.
    pub(super) fn run(
        scan: Scan<'a>,
        rows: usize,
        engine: Engine<'a>,
        chooses_size: bool,
    ) -> Result<Self> {
        let engine = engine.fewer_for(
            if scan.tries_all_circles() { 0 } else { rows },
            SIMULATIONS_FOR_LARGE,
        );
        let alpha = engine.options.alpha;
        let strongest = scan.strongest();
        let score = strongest.map(|circle| circle.llr);
        let simulate = |numbers| scan.maxima(&engine, numbers, score.unwrap_or(f64::INFINITY));
        let (maxima, undecided) = engine.maxima_while_in_doubt(simulate, score)?;
        let ranked = |circle: Candidate| {
            (
                scan.measure(circle).0,
                Tails::by_rank(circle.llr, &maxima).upper,
            )
        };
        let strongest = strongest.map(ranked);
        let has_any = strongest.as_ref().is_some_and(|&(_, p)| p < alpha);
        let mut sequence = Self {
            simulated_for: scan.whole,
            sizes: (has_any && chooses_size).then(|| Sizes::choose(&scan, &maxima, alpha)),
            scan,
            engine,
            found: Vec::new(),
            strongest,
            maxima,
            undecided,
        };
        while has_any && sequence.has_room() {
            if !sequence.take_next()? && !sequence.sizes.as_mut().is_some_and(Sizes::give_up) {
                break;
            }
        }
        Ok(sequence)
    }

    /// Lists the best circle that is left, if it is significant, and any after it that are beyond doubt.
    fn take_next(&mut self) -> Result<bool> {
        let searched_for = self.scan.left;
        let alpha = self.engine.options.alpha;
        let limit = self
            .sizes
            .as_ref()
            .map_or(f64::INFINITY, |sizes| sizes.next_limit(&self.scan));
        let mut candidates = candidates(&self.scan, &self.maxima, alpha, limit).into_iter();
        let Some(best) = candidates.next() else {
            return Ok(false);
        };
        let highest = self.maxima.iter().copied().fold(0.0, f64::max);
        // Fewer points give lower maxima, so a score far above the old ones needs no new ones.
        if best.llr < 1.5 * highest && self.has_moved_on_from(self.simulated_for) {
            self.scan.refill()?;
            self.maxima = self
                .scan
                .maxima(&self.engine, 0..self.maxima.len(), f64::INFINITY)?;
            self.simulated_for = self.scan.left;
        }
        if self.p(best.llr) >= alpha {
            return Ok(false);
        }
        self.take(best, self.p(best.llr));
        if self.found.len() < SEARCHED_SINGLY {
            return Ok(true);
        }
        for next in candidates.filter(|next| next.llr >= 1.5 * highest) {
            if !self.has_room() || self.has_moved_on_from(searched_for) {
                break;
            }
            if self.scan.is_free(&next) {
                let p = self.p(self.scan.left.llr(next.observed, next.reference));
                if p >= alpha {
                    break;
                }
                self.take(next, p);
            }
        }
        Ok(true)
    }

    fn take(&mut self, spot: Candidate, p: f64) {
        self.sizes.iter_mut().for_each(|sizes| sizes.note(&spot));
        self.found.push((self.scan.take(spot), p));
    }

    fn p(&self, llr: f64) -> f64 {
        Tails::by_rank(llr, &self.maxima).upper
    }

    fn has_room(&self) -> bool {
        let Scan { whole, left, .. } = self.scan;
        self.found.len() < MOST_LISTED
            && left.n >= 2.0
            && left.references / whole.references > LEAST_LEFT
    }

    fn has_moved_on_from(&self, earlier: Likelihood) -> bool {
        let left = self.scan.left;
        (left.n / earlier.n).min(left.references / earlier.references) < 1.0 - STALE
    }
}

/// A score that too many of the simulations beat for it, or any lower one, to be significant.
pub(super) fn insignificant_score(maxima: &[f64], alpha: f64) -> f64 {
    quantile(&mut maxima.to_vec(), (1.0 - 2.0 * alpha).max(0.0))
}

/// The circles that could be significant, overlap no hot spot and keep within a `limit` of weight, best first.
fn candidates(scan: &Scan, maxima: &[f64], alpha: f64, limit: f64) -> Vec<Candidate> {
    // The margin is for maxima that have yet to be simulated again.
    let floor = 0.7 * insignificant_score(maxima, alpha);
    let mut candidates = scan.candidates(floor, &[limit]);
    // With a strong spot taken out, a circle can stand out from the rest and still have no more than
    // the whole map gives. Twice the ratio of a single circle is the square of a normal deviate.
    let deviate = Normal::standard().inverse_cdf(1.0 - alpha).max(0.0);
    let whole = scan.whole;
    candidates
        .retain(|circle| 2.0 * whole.llr(circle.observed, circle.reference) > deviate * deviate);
    candidates
}
