//! The whole Clark-Evans analysis of a pattern, and the choice of its headline test.

use rayon::prelude::*;

use super::headline::{Finest, Headline};
use super::result::{Analysis, Order};
use crate::base::error::Result;
use crate::distance::neighbours::Neighbours;
use crate::stats::functions::kaplan_meier::{self, Observation};
use crate::stats::hypothesis::{Alternative, FEWER_SIMULATIONS, TestOptions, Verdict};
use crate::stats::nearest::clark_evans::{self, ClarkEvans, ZTest};
use crate::stats::nearest::monte_carlo::MeanDistance;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::routes::require_a_route;
use crate::stats::pattern::{Pattern, only_guarded};
use crate::stats::simulation::Refit;
use crate::stats::summary::{mean, mean_of_counts};
use crate::stats::wider::Wider;

impl Pattern {
    /// Measures the Clark-Evans index, and tests the pattern at its finest scale and at wider ones.
    /// The [crate documentation](crate) has an example.
    pub fn analyze(&self, options: &TestOptions) -> Result<Analysis> {
        self.analyze_orders(1, options)
    }

    /// As [`Pattern::analyze`], with the index of each neighbour order from 1 to `k` as well.
    pub fn analyze_orders(&self, k: usize, options: &TestOptions) -> Result<Analysis> {
        self.analyze_down_to(options.alpha, k, options)
    }

    /// The same, with enough simulations by default for p to fall below `level`.
    pub(crate) fn analyze_down_to(
        &self,
        level: f64,
        k: usize,
        options: &TestOptions,
    ) -> Result<Analysis> {
        options.check()?;
        if self.guarded.is_some() || !self.tested().is_tested_by_counts() {
            self.refuse_large_counts()?;
        }
        let neighbours = &*self.find_neighbours(k)?;
        require_a_route(neighbours.order(1), "another")?;
        let intensity = self.only_in_areas(self.intensity());
        let summarise = || {
            let distances = self.selection.summarise(neighbours.order(1).collect());
            let observed = MeanDistance::in_pattern(self, neighbours.order(1));
            let points = self.selection.counts(self.selection.coincident(neighbours));
            (
                distances,
                observed,
                points,
                self.rounding_for(Sensitivity::Mean),
            )
        };
        let ((distances, observed, points, rounding), cdf) =
            rayon::join(summarise, || self.censored_mean(neighbours));
        let clark_evans = self.clark_evans(neighbours, distances.mean, cdf, options.alternative);
        let order = |k: usize| {
            let all = self.selection.counted(neighbours.order(k));
            let observed = mean_of_counts(all.filter(|(distance, _)| !distance.is_nan()));
            let expected = clark_evans::expected_order(k, intensity);
            Order {
                k,
                observed,
                expected,
                index: observed / expected,
            }
        };
        let engine = self
            .engine(options)
            .fewer_for(points.used, FEWER_SIMULATIONS)
            .down_to(level);
        let mut baseline = None;
        let mut tested = observed;
        if self.baseline.is_some() {
            baseline = self.explained(
                observed.mean,
                engine,
                rounding,
                Refit::Scale,
                &|simulated| self.among_simulated(simulated),
            )?;
            let moved = self.tested();
            tested = MeanDistance::in_pattern(moved, moved.find_neighbours(1)?.order(1));
        }
        let headline = Headline {
            pattern: self.tested(),
            rounding,
            engine,
        };
        let Finest {
            test,
            noise,
            warnings: weaknesses,
        } = headline.test(tested, &clark_evans)?;

        let wider = self.wider(engine)?;
        let is_uneven = |wider: &Option<Wider>| wider.as_ref().is_some_and(Wider::is_clustered);
        let mut verdict = test.verdict.with_wider(is_uneven(&wider));
        // The wider test is the quicker, and most clustered patterns need no other.
        let holds = |merged: &Self| {
            Ok(is_uneven(&merged.wider(engine)?)
                || merged
                    .analyze_down_to(level, 1, options)?
                    .verdict
                    .has_clusters())
        };
        if verdict.has_clusters() && self.rests_on_repeats(rounding, holds)? {
            verdict = Verdict::Repeated;
        }

        let mut warnings = self.warnings(points.coincident, rounding);
        let averaged = clark_evans
            .guard
            .and_then(|guard| guard.n)
            .unwrap_or(points.used);
        warnings.extend(clark_evans::warnings(averaged, clark_evans.none.index));
        warnings.extend(weaknesses);
        if let Some(wider) = wider
            .as_ref()
            .filter(|wider| wider.undecided && !test.undecided)
        {
            let wider_options = TestOptions {
                alpha: wider.alpha,
                ..*options
            };
            warnings.extend(wider_options.one_sided_warning(wider.nsim, true));
        }
        if test.is_by_mean_distance() {
            warnings.extend(self.shared_places_warning(&points));
        }
        let orders = (1..=neighbours.k).map(order).collect();
        Ok(Analysis {
            points,
            window: self.window_summary(),
            intensity,
            distances,
            clark_evans,
            orders,
            test,
            warnings,
            baseline,
            noise,
            wider,
            verdict,
            covariates: self.covariate_effects(engine)?,
        })
    }

    fn censored_mean(&self, neighbours: &Neighbours) -> Option<f64> {
        if self.is_on_network() {
            return None;
        }
        let points = self
            .points()
            .par_iter()
            .zip(neighbours.distances.par_chunks(neighbours.k));
        let observations = points.map(|(&p, distances)| {
            let boundary = self.window.measured_boundary_within(p, distances[0]);
            Observation::new(distances[0], boundary.unwrap_or(f64::INFINITY))
        });
        // The further points of a count are all at distance 0.
        let copies = self.selection.used_total() - self.selection.used;
        kaplan_meier::mean(observations.collect(), copies)
    }

    fn clark_evans(
        &self,
        neighbours: &Neighbours,
        observed: f64,
        cdf: Option<f64>,
        alternative: Alternative,
    ) -> ClarkEvans {
        if self.is_on_network() {
            return ClarkEvans::absent();
        }
        let n = self.selection.used_total();
        let unbounded = |observed, m| {
            ZTest::new(
                observed,
                clark_evans::uncorrected(m, self.intensity()),
                alternative,
            )
        };
        let donnelly = clark_evans::donnelly(n, self.window.area(), self.window.perimeter());
        let guard = |guarded: &[bool]| {
            let m = guarded.iter().filter(|&&admitted| admitted).count();
            ZTest {
                n: Some(m),
                ..unbounded(mean(only_guarded(neighbours.order(1), Some(guarded))), m)
            }
        };
        ClarkEvans {
            none: unbounded(observed, n),
            donnelly: Some(ZTest::new(observed, donnelly, alternative)),
            cdf: cdf.map(|observed| unbounded(observed, n)),
            guard: self.guarded.as_deref().map(guard),
            cdf_is_sound: self.has_room_for_cdf(),
        }
    }

    /// The Kaplan-Meier estimate sees no distance beyond that to the boundary. So a fair share of
    /// the points must be further from it than most neighbours would be by chance.
    fn has_room_for_cdf(&self) -> bool {
        const SAMPLE: usize = 1000;
        // 95% of the distances between random points are shorter than this.
        let reach = 0.98 / self.intensity().sqrt();
        let sample = self
            .points()
            .iter()
            .step_by(self.selection.used.div_ceil(SAMPLE));
        let inner = sample
            .clone()
            .filter(|&&p| self.window.measured_boundary_within(p, reach).is_none());
        5 * inner.count() >= sample.count()
    }
}
