//! Finds hot spots one after another, each with the earlier ones taken out of the data and of the
//! null (Zhang, Assunção and Kulldorff, 2010). A strong spot would otherwise raise what is expected
//! everywhere else, and so hide a weak one.

use geo::Coord;
use rayon::prelude::*;

use super::scan::{Draws, Scan};
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::{Bounds, norm2};
use crate::stats::hypothesis::{DEFAULT_SIMULATIONS, LARGE, Tails, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::scan::Candidate;
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::summary::quantile;

const SIMULATIONS_FOR_LARGE: usize = 199;
const MOST_LISTED: usize = 1000;
/// The best scores of simulated patterns hardly change with their size. So they are simulated again
/// only once this share of the points or of the weight has been taken out.
const STALE: f64 = 0.1;
/// With less of the null's weight left than this, drawing points in it would take too long.
const LEAST_LEFT: f64 = 0.02;

pub(super) struct Sequence<'a> {
    scan: &'a Scan<'a>,
    pattern: &'a Pattern,
    options: &'a TestOptions,
    /// The hot spots so far, each with its p.
    pub found: Vec<(Candidate, f64)>,
    /// The points and the null without them.
    points: Vec<Coord>,
    likelihood: Likelihood,
    /// The best score of each simulated pattern, and the null that those were drawn from.
    maxima: Vec<f64>,
    simulated_for: Likelihood,
    pub nsim: usize,
    /// Whether the best circle beat every simulation, and those were too few to list it.
    pub undecided: bool,
}

impl<'a> Sequence<'a> {
    pub(super) fn run(
        scan: &'a Scan<'a>,
        pattern: &'a Pattern,
        options: &'a TestOptions,
    ) -> Result<Self> {
        let usual = if scan.points.len() > LARGE {
            SIMULATIONS_FOR_LARGE
        } else {
            DEFAULT_SIMULATIONS
        };
        let mut sequence = Self {
            scan,
            pattern,
            options,
            found: Vec::new(),
            points: scan.points.clone(),
            likelihood: scan.likelihood,
            maxima: Vec::new(),
            simulated_for: scan.likelihood,
            nsim: options.nsim.unwrap_or(usual),
            undecided: false,
        };
        sequence.simulate_until_decided()?;
        while sequence.has_room() && sequence.take_next()? {}
        Ok(sequence)
    }

    fn simulate_until_decided(&mut self) -> Result<()> {
        let best = self
            .scan
            .circles
            .best(&self.points, self.likelihood, &|_| true);
        loop {
            self.simulate()?;
            let least = 1.0 / (self.nsim + 1) as f64;
            self.undecided = least >= self.options.alpha && self.p(best) <= least;
            match self
                .options
                .more_simulations(self.nsim, least, self.options.alpha)
            {
                Some(more) if self.undecided => self.nsim = more,
                _ => return Ok(()),
            }
        }
    }

    /// Makes up the number of simulations.
    fn simulate(&mut self) -> Result<()> {
        let task = self
            .pattern
            .progress
            .start("Simulating", self.nsim - self.maxima.len());
        let boxes = BoxTree::new(
            self.found
                .iter()
                .map(|(spot, _)| Bounds::of([spot.centre]).grown(1.001 * spot.radius)),
        );
        let is_taken = |p: Coord| {
            let mut is_taken = false;
            if !self.found.is_empty() {
                boxes.visit(&Bounds::of([p]), |_, spot| {
                    is_taken |= self.found[spot].0.holds(p)
                });
            }
            is_taken
        };
        let maxima = (self.maxima.len()..self.nsim)
            .into_par_iter()
            .map(|number| {
                task.advance(1)?;
                let random = &mut random(self.options.seed, Stream::Null(number));
                let points = self
                    .scan
                    .draws
                    .points(self.points.len(), &is_taken, random)?;
                Ok(self
                    .scan
                    .circles
                    .best(&points, self.likelihood, &|circle| self.is_free(circle)))
            });
        let maxima: Vec<f64> = maxima.collect::<Result<_>>()?;
        self.maxima.extend(maxima);
        self.simulated_for = self.likelihood;
        Ok(())
    }

    /// Lists the best circle that is left, if it is significant, and any after it that are beyond doubt.
    fn take_next(&mut self) -> Result<bool> {
        let searched_for = self.likelihood;
        let mut candidates = self.candidates().into_iter();
        let Some(best) = candidates.next() else {
            return Ok(false);
        };
        let highest = self.maxima.iter().copied().fold(0.0, f64::max);
        // Fewer points give lower maxima, so a score far above the old ones needs no new ones.
        if best.llr < 1.5 * highest && self.has_moved_on_from(self.simulated_for) {
            self.maxima.clear();
            self.simulate()?;
        }
        if self.p(best.llr) >= self.options.alpha {
            return Ok(false);
        }
        self.take(best, self.p(best.llr));
        // A pattern may have hundreds of strong spots, and a new search for each would be slow.
        for next in candidates.filter(|next| next.llr >= 1.5 * highest) {
            if !self.has_room() || self.has_moved_on_from(searched_for) {
                break;
            }
            if self.is_free(&next) {
                let p = self.p(self.likelihood.llr(next.observed, next.reference));
                if p >= self.options.alpha {
                    break;
                }
                self.take(next, p);
            }
        }
        Ok(true)
    }

    /// The circles that could be significant and overlap no hot spot, best first.
    fn candidates(&self) -> Vec<Candidate> {
        // The margin is for maxima that have yet to be simulated again.
        let floor = 0.7
            * quantile(
                &mut self.maxima.clone(),
                (1.0 - 2.0 * self.options.alpha).max(0.0),
            );
        let mut candidates = Vec::new();
        self.scan
            .circles
            .search(&self.points, self.likelihood, floor, &mut |candidate| {
                if self.is_free(&candidate) {
                    candidates.push(candidate);
                }
                floor
            });
        candidates.sort_by(|a, b| b.llr.total_cmp(&a.llr).then(a.radius.total_cmp(&b.radius)));
        candidates
    }

    fn take(&mut self, spot: Candidate, p: f64) {
        self.points.retain(|&p| !spot.holds(p));
        self.likelihood.n = self.points.len() as f64;
        self.likelihood.references -= spot.reference;
        self.found.push((spot, p));
    }

    fn p(&self, llr: f64) -> f64 {
        Tails::by_rank(llr, &self.maxima).upper
    }

    /// Whether a circle shares nothing with any hot spot. Of areas, it is enough that they share none.
    fn is_free(&self, circle: &Candidate) -> bool {
        self.found.iter().all(|(spot, _)| {
            let are_apart =
                norm2(circle.centre - spot.centre) > (circle.radius + spot.radius).powi(2);
            match &self.scan.draws {
                Draws::Areas(counts) if !are_apart && !self.scan.has_fewer_circles => {
                    !spot.holds(circle.centre)
                        && !counts
                            .areas
                            .centres
                            .iter()
                            .any(|&p| spot.holds(p) && circle.holds(p))
                }
                _ => are_apart,
            }
        })
    }

    fn has_room(&self) -> bool {
        let share_left = self.likelihood.references / self.scan.likelihood.references;
        self.found.len() < MOST_LISTED && self.points.len() >= 2 && share_left > LEAST_LEFT
    }

    fn has_moved_on_from(&self, earlier: Likelihood) -> bool {
        let left =
            (self.likelihood.n / earlier.n).min(self.likelihood.references / earlier.references);
        left < 1.0 - STALE
    }
}
