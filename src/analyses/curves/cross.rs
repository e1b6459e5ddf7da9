//! G, K and L from the points to a second layer.

use super::plan::{Needs, Plan, checked_functions, lines_of, steps};
use super::result::{CurveOptions, Curves, Function};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::distance::targets::Targets;
use crate::stats::engine::Engine;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::routes::require_a_route;
use crate::stats::simulation::Refit;
use crate::stats::summary::quantile;

impl Pattern {
    /// As [`Pattern::curves`], for the distances to targets, which stay where they are. G takes any
    /// targets, and K and L the points among them that are in the window. The default functions,
    /// G, F and J, stand for G alone. With no baseline the envelopes are from shifts of the whole pattern.
    ///
    /// ```
    /// use nearstat::geo_types::Point;
    /// use nearstat::{CurveOptions, Pattern, Process, Targets, Verdict, Window};
    ///
    /// let pump = Targets::new([Point::new(2.0, 2.0)])?;
    /// let deaths = Process::Random.simulate(&Window::rectangle(0.0, 0.0, 4.0, 4.0)?, 40, 1)?;
    /// let pattern = Pattern::new(deaths, Window::rectangle(-30.0, -30.0, 30.0, 30.0)?)?;
    /// let g = &pattern.curves_to(&pump, &CurveOptions::default())?.curves[0];
    /// assert_eq!(g.envelope.as_ref().unwrap().departures[0].verdict, Verdict::Near);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn curves_to(&self, targets: &Targets, options: &CurveOptions) -> Result<Curves> {
        self.refuse_large_counts()?;
        let pattern = self.tested();
        let mut functions = checked_functions(options, self)?;
        if options.functions == CurveOptions::default().functions
            || functions == CurveOptions::default().functions
        {
            functions = vec![Function::G];
        }
        let needs = Needs::of(&functions);
        if needs.empty_space {
            return Err(Error::usage(
                "F and J have no meaning for a second layer",
                "Name some of G, K, L and pcf.",
            ));
        }
        let mut ends = targets.points();
        if let Some(ends) = &mut ends {
            ends.retain(|&p| self.window.contains(p));
        }
        ends = ends.filter(|ends| !ends.is_empty());
        if needs.pairs && ends.is_none() {
            return Err(Error::input(
                "K, L and pcf need targets that are points in the window",
                "Use `functions=G`.",
            ));
        }

        let distances = targets.distances(pattern.points());
        require_a_route(distances.iter().copied(), "a target")?;
        let r = steps(
            options,
            needs,
            pattern.reach_for(targets, &distances, pattern.engine(&options.test))?,
        );
        let simulated = pattern.points().len() * pattern.curves_engine(options).first;
        let plan = Plan {
            functions,
            needs,
            r,
            grid: 0,
            locations: Vec::new(),
            boundaries: Vec::new(),
            targets: Some(targets.ready_for(simulated, &self.window)),
            ends,
            paired: None,
            lines: lines_of(pattern),
        };
        let data = pattern.measure_data(&plan, distances, Vec::new())?;
        let points = pattern.counts()?;
        let mut curves = pattern.compare_curves(&plan, &data, points, options)?;
        let departs = curves
            .curves
            .iter()
            .flat_map(|curve| &curve.envelope)
            .any(|envelope| !envelope.departures.is_empty());
        if departs && self.null().has_baseline() && self.is_clumped(options.test.seed)? {
            let message = "The points are clustered among themselves. These envelopes take them for independent, so their p is too small. The command near allows for that.";
            curves
                .warnings
                .push(Warning::new(WarningCode::DependentPoints, message));
        }
        Ok(curves)
    }

    /// A distance within which nearly all points find a target, in the data and by chance.
    fn reach_for(&self, targets: &Targets, observed: &[f64], engine: Engine) -> Result<f64> {
        let example = engine.draw(&self.simulator(None, Refit::Never)?, 0)?;
        let by_chance = targets.distances(&example.points[..example.used]);
        let [by_chance, observed] = [by_chance, observed.to_vec()].map(|mut distances| {
            distances.retain(|distance| !distance.is_nan());
            if distances.is_empty() {
                0.0
            } else {
                quantile(&mut distances, 0.95)
            }
        });
        let reach = by_chance.max(observed);
        Ok(reach.max(self.intensity().sqrt().recip()))
    }
}
