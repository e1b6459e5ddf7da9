//! Decides whether simulated patterns may read their isotropic weights from a table.

use super::plan::Plan;
use crate::base::error::Result;
use crate::base::limits;
use crate::geometry::window::share_table::ShareTable;
use crate::stats::engine::Engine;
use crate::stats::functions::ripley_k::longest_pair;
use crate::stats::hypothesis::Expectation;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::{Simulated, Simulator};
use crate::stats::summary::mean;

/// Patterns that are measured both ways, to try the table.
const TRIALS: usize = 10;
/// How far it may move a curve, as a share of the standard deviation of that by chance.
const TOLERANCE: f64 = 0.05;
/// The simulated points that must share each centre of the table, for it to pay.
const POINTS_PER_CENTRE: f64 = 4.0;

impl Pattern {
    /// A table for `nsim` simulations, if that pays and proves accurate. The data never use it.
    pub(super) fn share_table(
        &self,
        simulator: &Simulator,
        engine: &Engine,
        plan: &Plan,
    ) -> Result<Option<ShareTable>> {
        let nsim = engine.first;
        // These patterns take no part in the test.
        let trials = limits::SIMULATIONS..limits::SIMULATIONS + TRIALS;
        if !plan.needs.pairs || plan.lines.is_some() || nsim < 8 * TRIALS {
            return Ok(None);
        }
        let example = engine.draw(simulator, trials.start)?;
        if example.window.is_some() {
            return Ok(None);
        }
        let ends = plan.ends.as_ref().map_or(example.used, Vec::len);
        let intensity = ends as f64 / self.window.area();
        let reach = longest_pair(plan.r[plan.r.len() - 1], intensity, plan.needs.correlation);
        let most_centres = (nsim * example.used) as f64 / POINTS_PER_CENTRE;
        let Some(table) = ShareTable::new(&self.window, reach, most_centres) else {
            return Ok(None);
        };
        let measure = |simulated: &Simulated| {
            let exact = self.measure_simulated(plan, simulated, None)?.concat();
            let read = self
                .measure_simulated(plan, simulated, Some(&table))?
                .concat();
            Ok((exact, read))
        };
        let both = engine.simulate(simulator, &measure, trials)?;
        let is_accurate = |value: usize| {
            let exact: Vec<f64> = both.iter().map(|(exact, _)| exact[value]).collect();
            let spread = Expectation::of(&exact).se;
            let errors2 = both
                .iter()
                .map(|(exact, read)| (read[value] - exact[value]).powi(2));
            // A value that is undefined takes no part in the test.
            spread.is_nan() || mean(errors2).sqrt() <= TOLERANCE * spread
        };
        Ok((0..both[0].0.len()).all(is_accurate).then_some(table))
    }
}

#[cfg(test)]
mod tests {
    use super::super::plan::Needs;
    use super::*;
    use crate::{Function, Process, Window};

    fn has_table(window: &Window, nsim: usize, rmax: f64) -> bool {
        let points = Process::Random.simulate(window, 500, 1).unwrap();
        let pattern = Pattern::new(points, window).unwrap();
        let functions = vec![Function::L, Function::Pcf];
        let plan = Plan {
            needs: Needs::of(&functions),
            functions,
            r: (0..=64).map(|step| rmax * f64::from(step) / 64.0).collect(),
            grid: 0,
            locations: Vec::new(),
            boundaries: Vec::new(),
            targets: None,
            ends: None,
            paired: None,
            lines: None,
        };
        let simulator = pattern
            .simulator(None, crate::stats::simulation::Refit::Window)
            .unwrap();
        let engine = pattern.engine(&crate::TestOptions {
            nsim: Some(nsim),
            seed: 1,
            ..Default::default()
        });
        pattern
            .share_table(&simulator, &engine, &plan)
            .unwrap()
            .is_some()
    }

    #[test]
    fn the_table_serves_only_where_it_pays_and_is_accurate() {
        let square = Window::rectangle(0.0, 0.0, 100.0, 100.0).unwrap();
        assert!(has_table(&square, 999, 25.0));
        assert!(!has_table(&square, 19, 25.0));
        let strip = Window::rectangle(0.0, 0.0, 100.0, 0.5).unwrap();
        assert!(!has_table(&strip, 999, 25.0));
    }
}
