//! Are the points nearer to a second layer than chance would put them?

use super::closeness::Closeness;
use super::result::Nearness;
use super::shifted_targets::ShiftedTargets;
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::base::warning::Warning;
use crate::distance::targets::Targets;
use crate::stats::engine::{Engine, finer_warning};
use crate::stats::hypothesis::{
    DEFAULT_SIMULATIONS, FEWER_SIMULATIONS, LARGE, Test, TestOptions, Verdict,
};
use crate::stats::nearest::clark_evans;
use crate::stats::nearest::monte_carlo::{Comparison, MeanDistance};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::routes::require_a_route;
use crate::stats::simulation::{OnlyPoints, Refit, Simulated, Simulator};

/// The mean of more distances than this is normal, and needs no exact test.
const NORMAL_MEAN: usize = 1000;

impl Pattern {
    /// Tests whether the points are close to the targets. The targets stay where they are, and may lie
    /// outside the window.
    ///
    /// ```
    /// use nearstat::geo_types::line_string;
    /// use nearstat::{Pattern, Process, Targets, TestOptions, Verdict, Window};
    ///
    /// let road = Targets::new([line_string![(x: 0.0, y: 0.0), (x: 9.0, y: 0.0)]])?;
    /// let nests = Process::Random.simulate(&Window::rectangle(0.0, 4.0, 9.0, 9.0)?, 30, 1)?;
    /// let pattern = Pattern::new(nests, Window::rectangle(0.0, 0.0, 9.0, 9.0)?)?;
    /// assert_eq!(pattern.near(&road, &TestOptions::default())?.test.verdict, Verdict::Far);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn near(&self, targets: &Targets, options: &TestOptions) -> Result<Nearness> {
        self.near_down_to(options.alpha, targets, options)
    }

    /// The same, with enough simulations by default for p to fall below `level`.
    pub(crate) fn near_down_to(
        &self,
        level: f64,
        targets: &Targets,
        options: &TestOptions,
    ) -> Result<Nearness> {
        options.check()?;
        let n = self.selection.used_total();
        let simulated = n.min(LARGE) * options.nsim.unwrap_or(DEFAULT_SIMULATIONS);
        let targets = &targets.ready_for(self.selection.used + simulated, &self.window);
        let distances = targets.distances(self.points());
        require_a_route(distances.iter().copied(), "a target")?;
        let in_place = MeanDistance::in_pattern(self, distances.iter().copied());
        let tested = self.tested();
        let mut observed = in_place;
        if !std::ptr::eq(tested, self) {
            observed = MeanDistance::in_pattern(tested, targets.distances(tested.points()));
        }
        let rounding = self.rounding_for(Sensitivity::Mean);
        let to_targets =
            |pattern: &Simulated| Ok(targets.distances(&pattern.points[..pattern.used]));
        let simulator = tested.simulator(rounding, Refit::Never)?;
        let engine = self
            .engine(options)
            .fewer_for(n, FEWER_SIMULATIONS)
            .down_to(level);
        let mean = tested.test_mean(&Comparison {
            simulator: &simulator,
            observed,
            distances: &to_targets,
            engine,
        })?;
        let statistic = Closeness::new(tested, targets, &simulator, options.seed)?;
        let (test, shifted_p, finer) = match statistic.shifts() {
            Some(shifts) => (
                engine.rank_over_scales(&shifts, &statistic, mean)?,
                None,
                None,
            ),
            None => self.test_closeness(mean, statistic, &simulator, engine)?,
        };
        let mut test = test.meaning(Verdict::Near, Verdict::Far);
        test.null = self.null();
        test.distance = self.kind_of_distance();

        let points = self.counts()?;
        let mut warnings = self.warnings(points.coincident, rounding);
        warnings.extend(clark_evans::warnings(points.used, 0.0));
        warnings.extend(options.warning_for(&test));
        warnings.extend(finer);

        Ok(Nearness {
            to: None,
            points,
            window: self.window_summary(),
            intensity: self.only_in_areas(self.intensity()),
            distances: self.selection.summarise(distances),
            test,
            shifted_p,
            baseline: self.explained(in_place.mean, engine, rounding, Refit::Never, &to_targets)?,
            warnings,
        })
    }

    /// Against a baseline a finding must hold twice more. Clumped points are not independent, so it must hold
    /// against shifted targets, whose p is returned. And areas do not know on which side of them their people
    /// live, so it must hold with the points scattered within those, or else it is only a warning.
    fn test_closeness(
        &self,
        mean: Test,
        mut statistic: Closeness,
        simulator: &Simulator,
        engine: Engine,
    ) -> Result<(Test, Option<f64>, Option<Warning>)> {
        let null = OnlyPoints(simulator, statistic.points.len());
        let mut test = engine.rank_over_scales(&null, &statistic, mean.clone())?;
        let (mut shifted_p, mut warning) = (None, None);
        if test.p < test.alpha && self.is_clumped(test.seed)? {
            let is_near = test.leaning == Verdict::Clustered;
            let shifted =
                ShiftedTargets::new(&statistic, &self.window, simulator, is_near, test.seed)?;
            let sides = test.alternative.sides();
            let one_sided = engine
                .down_to(engine.level / sides)
                .rank_highest(&shifted, &shifted, test.alpha / sides)?
                .p;
            let p = (sides * one_sided).min(1.0);
            (test.p, _) = engine.under_both(test.p, p);
            shifted_p = Some(p);
        }
        if let Some(areas) = self.area_baseline().filter(|_| test.p < test.alpha) {
            statistic.points = areas
                .scattered_in_areas(&statistic.points, &mut random(test.seed, Stream::Locating));
            let scattered = engine.rank_over_scales(&null, &statistic, mean)?;
            let p = if scattered.leaning == test.leaning {
                scattered.p
            } else {
                1.0
            };
            let is_undone;
            (test.p, is_undone) = engine.under_both(test.p, p);
            warning = is_undone.then(|| {
                finer_warning("The points depart from chance only through where they lie")
            });
        }
        test.verdict = test.leaning.if_significant(test.p, test.alpha);
        Ok((test, shifted_p, warning))
    }

    /// Closeness gives the verdict, so the mean distance may take a quicker test than the exact one.
    fn test_mean(&self, comparison: &Comparison) -> Result<Test> {
        let n = self.selection.used;
        // Points at a few given places have a lumpy mean for much longer.
        let most_by_rank = if self.is_at_places() {
            LARGE
        } else {
            NORMAL_MEAN
        };
        let shortcut = match self.pool() {
            // Patterns as large as such counts are never simulated.
            _ if self.selection.counts.is_some() => comparison.z_test(self)?,
            _ if comparison.engine.options.nsim.is_some() || n <= most_by_rank => None,
            // Members of a pool are drawn without replacement, so their distances are not independent.
            Some(_) => comparison.t_test(n)?,
            None => comparison.z_test(self)?,
        };
        shortcut
            .filter(|test| !comparison.observed.may_mislead(test))
            .map_or_else(|| comparison.rank_test(), Ok)
    }
}
