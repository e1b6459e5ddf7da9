//! Chooses the headline test, and says where it is weak.

use geo::Coord;

use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::index::Index;
use crate::geometry::window::estimate::Estimate;
use crate::null::baseline::no_weight;
use crate::null::noise::Noise;
use crate::null::patches::Patches;
use crate::null::rounding::Rounding;
use crate::null::urn::{Drawn, count_at_each, number_of};
use crate::stats::areas::tango::Tango;
use crate::stats::engine::{Engine, finer_warning};
use crate::stats::hypothesis::{LARGE, Method, Test, Verdict};
use crate::stats::nearest::case_neighbours::CaseNeighbours;
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::nearest::effective_perimeter;
use crate::stats::nearest::monte_carlo::{Comparison, MeanDistance};
use crate::stats::nearest::remote_parts::Risk;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::Refit;
use crate::stats::statistic::Statistic;

pub(crate) struct Headline<'a> {
    pub pattern: &'a Pattern,
    pub rounding: Option<&'a Rounding>,
    pub engine: Engine<'a>,
}

/// The test, with the noise between areas that it allowed for, and its weaknesses.
pub(crate) struct Finest {
    pub test: Test,
    pub noise: Option<f64>,
    pub warnings: Vec<Warning>,
}

impl Headline<'_> {
    pub(crate) fn test(&self, observed: MeanDistance, indices: &ClarkEvans) -> Result<Finest> {
        let risk = Risk::of(self.pattern)?;
        let mut warnings = Vec::from_iter(risk.warning());
        if self.engine.options.nsim == Some(0) && self.pattern.baseline.is_none() {
            warnings.extend(self.formula_warning(risk));
            return Ok(Finest {
                test: self.by_formula(indices),
                noise: None,
                warnings,
            });
        }
        // Measuring a baseline's areas takes one thread, so the others can simulate meanwhile.
        let (_, test) = rayon::join(
            || self.pattern.area_baseline().map(Patches::areas),
            || self.by_simulation(observed, risk),
        );
        let mut test = test?;
        test.null = self.pattern.null();
        test.distance = self.pattern.kind_of_distance();
        let (test, noise) = self.by_what_the_baseline_knows(test, &mut warnings)?;
        warnings.extend(self.engine.options.warning_for(&test));
        Ok(Finest {
            test,
            noise,
            warnings,
        })
    }

    /// Areas know only their totals, and among controls or hosts the mean distance has little power.
    fn by_what_the_baseline_knows(
        &self,
        mut mean: Test,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Test, Option<f64>)> {
        let Self {
            pattern, engine, ..
        } = *self;
        if let Some(neighbours) = CaseNeighbours::of(pattern)? {
            return Ok((
                engine.rank_over_scales(&neighbours.null, &neighbours, mean)?,
                None,
            ));
        }
        let Some(counts) = pattern.counts_to_test(engine.options.seed)? else {
            return Ok((mean, None));
        };
        let mut is_finer = mean.verdict == Verdict::Clustered;
        if pattern.is_placed_by_area() || pattern.has_counts_at_places() {
            // One place to an area looks regular, whatever the points did.
            mean.tails.upper = 1.0;
            is_finer = false;
        }
        let noise = counts.noise(pattern.space())?;
        let spread = noise.as_ref().map(Noise::spread);
        let mut tango = Tango::new(counts, pattern);
        tango.noise = noise.filter(|noise| noise.spread() > 0.0);
        let test = match &tango.noise {
            Some(noisy) => engine.rank_over_scales(noisy, &tango, mean)?,
            None => engine.rank_over_scales(&tango.counts, &tango, mean)?,
        };
        if is_finer && test.verdict == Verdict::Random && !test.undecided {
            warnings.push(finer_warning(&format!(
                "The points are clustered (R = {:.2})",
                test.index
            )));
        }
        Ok((test, spread))
    }

    fn by_formula(&self, indices: &ClarkEvans) -> Test {
        match (indices.guard, indices.donnelly) {
            (Some(guard), _) => guard.headline(Method::Guard, &self.engine.options),
            (None, Some(donnelly)) => donnelly.headline(Method::Donnelly, &self.engine.options),
            (None, None) => indices.none.headline(Method::None, &self.engine.options),
        }
    }

    fn by_simulation(&self, observed: MeanDistance, risk: Risk) -> Result<Test> {
        let Self {
            pattern, engine, ..
        } = *self;
        let simulator = pattern.simulator(self.rounding, Refit::Scale)?;

        let comparison = Comparison {
            simulator: &simulator,
            observed,
            distances: &|simulated| pattern.among_simulated(simulated),
            engine,
        };
        if pattern.selection.counts.is_some() {
            return self.of_large_counts(&comparison);
        }
        let n = pattern.selection.used;
        if engine.options.nsim.is_none() && n > LARGE && !risk.rules_out_formulas() {
            let mut shortcut =
                effective_perimeter::test(pattern, &simulator, observed.mean, &engine.options);
            if shortcut.is_none() {
                shortcut = comparison.t_test(n)?;
            }
            if let Some(test) = shortcut.filter(|test| !observed.may_mislead(test)) {
                return Ok(test);
            }
        }
        comparison.rank_test()
    }

    /// The counts give the verdict, so their mean distance takes a test whose cost follows the rows.
    fn of_large_counts(&self, comparison: &Comparison) -> Result<Test> {
        let pattern = self.pattern;
        if !pattern.is_at_places() {
            return (comparison.z_test(pattern)?).map_or_else(|| comparison.rank_test(), Ok);
        }
        let places = (pattern.counts_to_test(self.engine.options.seed)?).ok_or_else(no_weight)?;
        // Only a point that is alone at its place has any distance to go.
        let mean = |drawn: &Drawn| {
            let all = places
                .centres
                .iter()
                .zip(count_at_each(drawn, places.centres.len()));
            let (occupied, counts): (Vec<Coord>, Vec<u32>) =
                all.filter(|&(_, count)| count > 0).unzip();
            if !counts.contains(&1) {
                return Ok(0.0);
            }
            let distances =
                Index::new(&occupied, None, pattern.space()).among_themselves(counts.len())?;
            let alone = distances
                .iter()
                .zip(counts)
                .filter(|&(_, count)| count == 1);
            Ok(alone.map(|(distance, _)| distance).sum::<f64>() / number_of(drawn) as f64)
        };
        (self.engine).rank(
            &places,
            &mean,
            Statistic::MeanDistance,
            comparison.observed.mean,
        )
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
