//! Are the points nearer to a second layer than chance would put them?

use super::closeness::{Closeness, ShiftedCloseness};
use super::result::Nearness;
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::targets::Targets;
use crate::null::Null;
use crate::stats::hypothesis::{
    DEFAULT_SIMULATIONS, FEWER_SIMULATIONS, LARGE, Test, TestOptions, Verdict, needs_simulations,
};
use crate::stats::nearest::clark_evans;
use crate::stats::nearest::monte_carlo::{Comparison, MeanDistance};
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::routes::require_a_route;
use crate::stats::pattern::{Pattern, only_guarded};
use crate::stats::simulation::{Simulated, Simulator};
use crate::stats::statistic::Statistic;
use crate::stats::summary::Distances;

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
        if options.nsim == Some(0) {
            return Err(needs_simulations("a test of nearness"));
        }
        let simulated =
            self.selection.used.min(LARGE) * options.nsim.unwrap_or(DEFAULT_SIMULATIONS);
        let targets = &targets.ready_for(self.selection.used + simulated, &self.window);
        let distances = targets.distances(self.points());
        require_a_route(distances.iter().copied(), "a target")?;
        let in_place = MeanDistance::of(distances.iter().copied(), self.guarded.as_deref());
        let tested = self.tested();
        let mut observed = in_place;
        if !std::ptr::eq(tested, self) {
            observed = MeanDistance::of(
                targets.distances(tested.points()),
                tested.guarded.as_deref(),
            );
        }
        let rounding = self.rounding_for(Sensitivity::Mean);
        let to_targets =
            |pattern: &Simulated| Ok(targets.distances(&pattern.points[..pattern.used]));
        let simulator = Simulator::in_fixed_window(tested, rounding, options.seed)?;
        let comparison = Comparison {
            simulator: &simulator,
            observed,
            distances: &to_targets,
            options,
        };
        let mut test = tested.test_nearness(&comparison, level)?;
        let mut finer = None;
        {
            test = if self.baseline.is_some() {
                let statistic = Closeness::new(tested, targets, simulator.null(), options.seed)?;
                tested.test_closeness(test, statistic, options, level, &mut finer)?
            } else {
                let statistic = ShiftedCloseness::new(self, targets, options.seed)?;
                test.decided_by(&statistic, self, options, level)?
            };
        }
        let mut test = test.meaning(Verdict::Near, Verdict::Far);
        test.null = self.null();
        test.distance = self.kind_of_distance();

        let points = self.counts()?;
        let mut warnings = self.warnings(points.coincident, rounding);
        warnings.extend(clark_evans::warnings(points.used, 0.0));
        warnings.extend(options.warning_for(&test));
        warnings.extend(finer);
        if test.statistic != Statistic::ShiftedCloseness {
            warnings.extend(self.dependence_warning(options.seed)?);
        }
        let uniform = || Simulator::uniform_in_fixed_window(self, rounding, options.seed);
        Ok(Nearness {
            to: None,
            points,
            window: self.window_summary(),
            intensity: self.only_in_areas(self.intensity()),
            distances: Distances::of(distances),
            test,
            baseline: self.explained(in_place.mean, uniform, &to_targets)?,
            warnings,
        })
    }

    /// A baseline of areas does not know on which side of an area its people live. So a finding must
    /// hold with the points scattered within their areas too, and else it is only a warning.
    fn test_closeness(
        &self,
        mean: Test,
        statistic: Closeness,
        options: &TestOptions,
        level: f64,
        finer: &mut Option<Warning>,
    ) -> Result<Test> {
        let mut test = mean.clone().decided_by(&statistic, self, options, level)?;
        let Some(areas) = self.area_baseline().filter(|_| test.p < options.alpha) else {
            return Ok(test);
        };
        let scattered = mean.decided_by(
            &statistic.scattered_in(areas, options.seed),
            self,
            options,
            level,
        )?;
        test.p = if scattered.leaning == test.leaning {
            test.p.max(scattered.p)
        } else {
            1.0
        };
        test.verdict = test.leaning.if_significant(test.p, test.alpha);
        if test.verdict == Verdict::Random {
            let message = "The points depart from chance only through where they lie within the baseline's areas, which these \
                           data cannot tell from where people or habitat are. To test that, give `controls` in place of the \
                           baseline, or a `baseline` of addresses.";
            *finer = Some(Warning::new(WarningCode::FinerThanBaseline, message));
        }
        Ok(test)
    }

    fn test_nearness(&self, comparison: &Comparison, level: f64) -> Result<Test> {
        let n = self.selection.used;
        // Where closeness gives the verdict, the mean needs no exact test, and that of so many is normal.
        let is_decisive = matches!(self.null(), Null::Controls | Null::Points);
        let most_by_rank = if is_decisive { LARGE } else { NORMAL_MEAN };
        if comparison.options.nsim.is_some() || n <= most_by_rank {
            return comparison.rank_test(
                comparison.options.nsim.unwrap_or(DEFAULT_SIMULATIONS),
                level,
            );
        }
        // Controls are drawn without replacement, so their distances are not independent.
        let shortcut = match self.null() {
            Null::Controls => comparison.t_test(n)?,
            _ => comparison.z_test(only_guarded(0..n, self.guarded.as_deref()).count(), n)?,
        };
        match shortcut.filter(|test| !comparison.observed.may_mislead(test)) {
            Some(test) => Ok(test),
            None => comparison.rank_test(FEWER_SIMULATIONS, level),
        }
    }
}
