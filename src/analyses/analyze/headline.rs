//! Chooses the headline test, and says where it is weak.

use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::window::estimate::Estimate;
use crate::null::as_recorded::Rounding;
use crate::null::patches::Patches;
use crate::stats::areas::tango::Tango;
use crate::stats::hypothesis::{
    DEFAULT_SIMULATIONS, FEWER_SIMULATIONS, LARGE, Method, Test, TestOptions, Verdict,
    needs_simulations,
};
use crate::stats::nearest::case_neighbours::CaseNeighbours;
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::nearest::effective_perimeter;
use crate::stats::nearest::monte_carlo::{Comparison, MeanDistance, to_nearest_neighbour};
use crate::stats::nearest::remote_parts::Risk;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::Simulator;

pub(crate) struct Headline<'a> {
    pub pattern: &'a Pattern,
    pub rounding: Option<&'a Rounding>,
    pub options: &'a TestOptions,
    /// p must be able to fall below this: alpha, or less among many tests.
    pub level: f64,
}

impl Headline<'_> {
    pub(crate) fn test(
        &self,
        observed: MeanDistance,
        indices: &ClarkEvans,
    ) -> Result<(Test, Vec<Warning>)> {
        let risk = Risk::of(self.pattern)?;
        let mut warnings = Vec::from_iter(risk.warning());
        if self.options.nsim == Some(0) {
            if self.pattern.baseline.is_some() {
                return Err(needs_simulations("a baseline or a network"));
            }
            warnings.extend(self.formula_warning(risk));
            return Ok((self.by_formula(indices), warnings));
        }
        // Measuring a baseline's areas takes one thread, so the others can simulate meanwhile.
        let (_, test) = rayon::join(
            || self.pattern.area_baseline().map(Patches::areas),
            || self.by_simulation(observed, risk),
        );
        let mut test = test?;
        test.null = self.pattern.null();
        test.distance = self.pattern.kind_of_distance();
        let test = self.by_what_the_baseline_knows(test, &mut warnings)?;
        warnings.extend(self.options.warning_for(&test));
        Ok((test, warnings))
    }

    /// Areas know only their totals, and among controls or hosts the mean distance has little power.
    fn by_what_the_baseline_knows(
        &self,
        mut mean: Test,
        warnings: &mut Vec<Warning>,
    ) -> Result<Test> {
        let Self {
            pattern,
            options,
            level,
            ..
        } = *self;
        if let Some(neighbours) = CaseNeighbours::of(pattern)? {
            return mean.decided_by(&neighbours, pattern, options, level);
        }
        let Some(counts) = pattern.area_counts(options.seed)? else {
            return Ok(mean);
        };
        let mut is_finer = mean.verdict == Verdict::Clustered;
        if pattern.is_placed_by_area() {
            // One place to an area looks regular, whatever the points did.
            mean.tails.upper = 1.0;
            is_finer = false;
        }
        let test = mean.decided_by(&Tango::new(counts, pattern), pattern, options, level)?;
        if is_finer && test.verdict == Verdict::Random && !test.undecided {
            let message = format!(
                "Within the baseline's areas the points are clustered (R = {:.2}), which these data \
                 cannot tell from where people or habitat are. To test that, give `controls` in place \
                 of the baseline, or a `baseline` of addresses.",
                test.index
            );
            warnings.push(Warning::new(WarningCode::FinerThanBaseline, message));
        }
        Ok(test)
    }

    fn by_formula(&self, indices: &ClarkEvans) -> Test {
        match (indices.guard, indices.donnelly) {
            (Some(guard), _) => guard.headline(Method::Guard, self.options),
            (None, Some(donnelly)) => donnelly.headline(Method::Donnelly, self.options),
            (None, None) => indices.none.headline(Method::None, self.options),
        }
    }

    fn by_simulation(&self, observed: MeanDistance, risk: Risk) -> Result<Test> {
        let Self {
            pattern, options, ..
        } = *self;
        let simulator = Simulator::new(pattern, self.rounding, options.seed)?;

        let comparison = Comparison {
            simulator: &simulator,
            observed,
            distances: &to_nearest_neighbour,
            options,
        };
        let n = pattern.selection.used;
        if options.nsim.is_some() || n <= LARGE {
            return comparison.rank_test(options.nsim.unwrap_or(DEFAULT_SIMULATIONS), self.level);
        }
        if !risk.rules_out_formulas() {
            let mut shortcut =
                effective_perimeter::test(pattern, simulator.null(), observed.mean, options);
            if shortcut.is_none() {
                shortcut = comparison.t_test(n)?;
            }
            if let Some(test) = shortcut.filter(|test| !observed.may_mislead(test)) {
                return Ok(test);
            }
        }
        comparison.rank_test(FEWER_SIMULATIONS, self.level)
    }

    fn formula_warning(&self, risk: Risk) -> Option<Warning> {
        let pattern = self.pattern;
        let window = &pattern.window;
        let estimate = pattern.estimated.as_ref().map(|how| how.method);
        let reason = if pattern.guarded.is_some() {
            "takes the number of guarded points for fixed, which it is not"
        } else if pattern.selection.points.len() > pattern.selection.used {
            "corrects for an edge that the neighbours outside have made up for"
        } else if estimate
            .is_some_and(|method| method != Estimate::RipleyRasson || pattern.rules.buffer != 0.0)
        {
            "does not know that this window was fitted to the points"
        } else if self.rounding.is_some() {
            "does not know that the coordinates are rounded"
        } else if risk.rules_out_formulas() {
            "does not allow for a point alone on a remote part"
        } else if window.perimeter() > 15.0 * window.area().sqrt() {
            // At this ratio the edge term is about three standard errors, so an error in it can decide.
            "was fitted on rectangles, not on a window this thin or ragged"
        } else {
            return None;
        };
        let message = format!(
            "The formula behind this verdict {reason}, so it raises too many false alarms. Leave \
             out `nsim=0` for a test that holds."
        );
        Some(Warning::new(WarningCode::ApproximateTest, message))
    }
}
