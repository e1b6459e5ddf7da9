//! Computes the distance functions of the data and of the same simulated patterns.

use std::cell::LazyCell;
use std::f64::consts::PI;

use super::enclose::{Enclosing, enclose};
use super::measured::{Measured, Subject};
use super::plan::{Needs, Plan, checked_functions, lines_of};
use super::result::{Curve, CurveOptions, Curves, Estimator, Function};
use super::shifted::ShiftedPattern;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::random::{Stream, random};
use crate::geometry::window::share_table::ShareTable;
use crate::stats::engine::{Engine, finer_warning};
use crate::stats::functions::distance_distribution::{
    Sample, boundaries, choose_grid, test_locations,
};
use crate::stats::functions::envelope::defined;
use crate::stats::hypothesis::least_p;
use crate::stats::nearest::clark_evans;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::routes::require_a_route;
use crate::stats::pattern::summary::Counts;
use crate::stats::simulation::{Refit, Simulated, Simulator};

/// Simulations for a large pattern, unless a number is given.
pub(super) const FEWER_SIMULATIONS: usize = 99;
/// The points in the largest circle of K and L.
const USUAL_REACH: f64 = 100.0;

impl Pattern {
    /// Computes G, F, J, K, L or the pair correlation with their edge corrections, and tests each with an envelope.
    ///
    /// ```
    /// use nearstat::{CurveOptions, Function, Pattern, Process, Verdict, Window};
    ///
    /// let wood = Window::rectangle(0.0, 0.0, 100.0, 100.0)?;
    /// let trees = Process::clustered(None, None).simulate(&wood, 100, 1)?;
    /// let mut options = CurveOptions::default();
    /// options.functions = vec![Function::L];
    /// options.test.nsim = Some(99);
    /// let curves = Pattern::new(trees, &wood)?.curves(&options)?;
    /// let envelope = curves.curves[0].envelope.as_ref().unwrap();
    /// assert_eq!(envelope.departures[0].verdict, Verdict::Clustered);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn curves(&self, options: &CurveOptions) -> Result<Curves> {
        self.curves_as_far_as(USUAL_REACH, options)
    }

    /// The same, where by default K and L go as far as a circle that holds `reach` points.
    pub(crate) fn curves_as_far_as(&self, reach: f64, options: &CurveOptions) -> Result<Curves> {
        self.refuse_counts_in_areas()?;
        let mut curves = self.tested().curves_as_it_stands(reach, options)?;
        self.discount_repeats(&mut curves, reach, options)?;
        Ok(curves)
    }

    fn curves_as_it_stands(&self, reach: f64, options: &CurveOptions) -> Result<Curves> {
        let mut functions = checked_functions(options, self)?;
        let mut needs = Needs::of(&functions);
        let (grid, locations) = if needs.empty_space {
            choose_grid(&self.window, self.rules.guard.as_ref(), options.grid)?
        } else {
            (0, Vec::new())
        };
        let selection = &self.selection;
        let finder = selection.finder(&self.progress)?;
        let neighbours = finder.among_themselves(selection.used, 1)?;
        let empty_space = finder.nearest_to(&locations, 1)?.distances;
        drop(finder);
        let points = selection.counts(selection.coincident(&neighbours));

        require_a_route(neighbours.order(1), "another")?;
        let mut r = if self.is_on_network() {
            self.distances_along(options, needs, reach)?
        } else {
            self.distances(options, needs, reach, &neighbours.distances, &empty_space)
        };
        let mut paired = None;
        if self.adds_wide_l(&functions, options) {
            functions.push(Function::L);
            needs.pairs = true;
            self.widen(&mut r, options);
            paired = self.sample_for_pairs(r[r.len() - 1], options.test.seed);
        }
        let boundaries = boundaries(&self.window, &locations, std::iter::repeat(r[r.len() - 1]));
        let plan = Plan {
            functions,
            needs,
            r,
            grid,
            locations,
            boundaries,
            targets: None,
            ends: None,
            paired,
            lines: lines_of(self),
        };
        let data = self.measure_data(&plan, neighbours.distances, empty_space)?;
        self.compare_curves(&plan, &data, points, options)
    }

    /// Sets the curves of the `data` against those of simulated patterns.
    pub(crate) fn compare_curves(
        &self,
        plan: &Plan,
        data: &Measured,
        points: Counts,
        options: &CurveOptions,
    ) -> Result<Curves> {
        let values = plan.r.len() * plan.functions.len();
        let engine = self
            .curves_engine(options)
            .at_most(limits::ENVELOPE_VALUES / values);
        let mut nsim = engine.first;
        limits::check(
            "`nsim` times the values of all curves",
            nsim.saturating_mul(values),
            limits::ENVELOPE_VALUES,
        )?;
        let rounding = self.rounding_for(Sensitivity::ClosestPairs);
        let mut curves: Vec<Curve> = plan
            .functions
            .iter()
            .map(|&function| self.curve(function, plan, data))
            .collect();
        if nsim > 0 {
            let refit = if plan.targets.is_some() {
                Refit::Never
            } else {
                Refit::Window
            };
            nsim = self.add_envelopes(
                &mut curves,
                &self.simulator(rounding, refit)?,
                &engine,
                plan,
                options,
            )?;
        }
        let mut warnings = self.warnings(points.coincident, rounding);
        warnings.extend(clark_evans::warnings(points.used, 0.0));
        if plan.targets.is_none() {
            warnings.extend(self.shared_places_warning(&points));
        }
        if curves
            .iter()
            .flat_map(|curve| &curve.envelope)
            .any(|envelope| envelope.is_finer_than_areas)
        {
            warnings.push(finer_warning(
                "A curve leaves its band only through where the points lie",
            ));
        }
        let undecided = curves.iter().any(Curve::is_undecided);
        if nsim > 0 && !options.pointwise {
            warnings.extend(options.test.one_sided_warning(nsim, undecided));
        }
        Ok(Curves {
            points,
            window: self.window_summary(),
            nsim,
            seed: options.test.seed,
            alpha: options.test.alpha,
            grid: plan.needs.empty_space.then_some(plan.grid),
            test_locations: plan.needs.empty_space.then_some(plan.locations.len()),
            r: plan.r.clone(),
            to: plan.targets.as_ref().map(|_| "targets".into()),
            curves,
            warnings,
            null: self.null(),
            baseline_source: self.baseline_source(),
            baseline_weight: self.baseline_weight(),
            tested_from: self.tested_from(plan),
            paired: plan.paired.as_ref().map(Vec::len),
        })
    }

    /// A baseline of areas knows nothing of distances below their size.
    fn tested_from(&self, plan: &Plan) -> Option<f64> {
        Some(
            self.area_baseline()
                .filter(|_| plan.targets.is_none())?
                .areas()
                .spacing,
        )
    }

    pub(super) fn curves_engine(&self, options: &CurveOptions) -> Engine<'_> {
        self.engine(&options.test)
            .fewer_for(self.selection.used, FEWER_SIMULATIONS)
    }

    pub(crate) fn measure_data(
        &self,
        plan: &Plan,
        neighbours: Vec<f64>,
        empty_space: Vec<f64>,
    ) -> Result<Measured<'_>> {
        let subject = Subject {
            points: self.points(),
            guarded: self.guarded.as_deref(),
            window: &self.window,
            scale: 1.0,
            is_simulated: false,
        };
        let mut measured = Measured::new(subject, plan);
        if plan.needs.neighbours {
            measured.add_neighbours(neighbours);
        }
        if plan.needs.empty_space {
            measured.add_empty_space(Sample {
                distances: empty_space,
                boundaries: plan.boundaries.clone(),
            });
        }
        if plan.needs.pairs {
            measured.add_pairs(plan, None, &self.progress)?;
        }
        Ok(measured)
    }

    /// Returns how many simulations were made.
    fn add_envelopes(
        &self,
        curves: &mut [Curve],
        simulator: &Simulator,
        engine: &Engine,
        plan: &Plan,
        options: &CurveOptions,
    ) -> Result<usize> {
        let scattered = self.scattered_curves(simulator, plan, options)?;
        let table = self.share_table(simulator, engine, plan)?;
        let is_shifted = plan.targets.is_some() && !self.null().has_baseline();
        let shifted = is_shifted
            .then(|| ShiftedPattern::new(self, simulator, plan, engine))
            .transpose()?;
        let measure =
            |simulated: &Simulated| self.measure_simulated(plan, simulated, table.as_ref());
        let enclosing = Enclosing {
            r: &plan.r,
            has_targets: plan.targets.is_some(),
            tested_from: self.tested_from(plan),
            engine,
            pointwise: options.pointwise,
        };
        engine.until_decided(|numbers| {
            let nsim = numbers.end;
            let mut patterns = match &shifted {
                Some(null) => {
                    let corrected = |own: &Simulated| Ok(null.corrected(measure(own)?, own));
                    engine.simulate(null, &corrected, numbers)?
                }
                None => engine.simulate(simulator, &measure, numbers)?,
            };
            for (position, curve) in curves.iter_mut().enumerate() {
                let mut simulated = curve
                    .envelope
                    .take()
                    .map_or(Vec::new(), |earlier| earlier.simulated);
                simulated.extend(
                    patterns
                        .iter_mut()
                        .map(|pattern| std::mem::take(&mut pattern[position])),
                );
                let estimator = curve.function.tested_estimator(plan.lines.is_some());
                curve.envelope = Some(enclose(
                    curve,
                    estimator,
                    simulated,
                    scattered.get(position).cloned(),
                    &enclosing,
                ));
            }
            Ok((
                nsim,
                curves
                    .iter()
                    .any(Curve::is_undecided)
                    .then_some(least_p(nsim)),
            ))
        })
    }

    /// Under a baseline of areas, the curves that the data would have if only their areas were known.
    /// Crowding within areas also changes the pairs between them, so leaving out short distances
    /// is not enough.
    fn scattered_curves(
        &self,
        simulator: &Simulator,
        plan: &Plan,
        options: &CurveOptions,
    ) -> Result<Vec<Vec<f64>>> {
        let Some(patches) = self
            .area_baseline()
            .filter(|_| self.tested_from(plan).is_some())
        else {
            return Ok(Vec::new());
        };
        let random = &mut random(options.test.seed, Stream::Locating);
        match simulator.treat(patches.scattered_in_areas(self.points(), random)) {
            Some(scattered) => self.measure_simulated(plan, &scattered, None),
            None => Ok(Vec::new()),
        }
    }

    pub(super) fn measure_simulated(
        &self,
        plan: &Plan,
        simulated: &Simulated,
        table: Option<&ShareTable>,
    ) -> Result<Vec<Vec<f64>>> {
        let subject = Subject {
            points: &simulated.points[..simulated.used],
            guarded: simulated.guarded.as_deref(),
            window: simulated.window.as_ref().unwrap_or(&self.window),
            scale: simulated.scale,
            is_simulated: true,
        };
        let mut measured = Measured::new(subject, plan);
        let index = LazyCell::new(|| simulated.index());
        if plan.needs.neighbours {
            measured.add_neighbours(match &plan.targets {
                Some(targets) => targets.distances(&simulated.points[..simulated.used]),
                None => index.among_themselves(simulated.used)?,
            });
        }
        if plan.needs.empty_space {
            let sample = match &simulated.window {
                Some(own) => {
                    let locations = test_locations(own, self.rules.guard.as_ref(), plan.grid);
                    measured.sample(own, &locations, index.nearest_to(&locations)?)
                }
                None => Sample {
                    distances: index.nearest_to(&plan.locations)?,
                    boundaries: plan.boundaries.clone(),
                },
            };
            measured.add_empty_space(sample);
        }
        if plan.needs.pairs {
            measured.add_pairs(plan, table, &self.progress)?;
        }
        Ok(plan
            .functions
            .iter()
            .map(|&function| measured.tested(function))
            .collect())
    }

    /// One function of the data, as yet without an envelope.
    fn curve(&self, function: Function, plan: &Plan, data: &Measured) -> Curve {
        let intensity = match (&plan.targets, &plan.ends) {
            (None, _) => self.intensity(),
            (Some(_), Some(ends)) => ends.len() as f64 / self.window.area(),
            // There is no formula for lines and polygons.
            (Some(_), None) => f64::NAN,
        };
        let values = |estimator| data.values(function, estimator).map(defined);
        Curve {
            function,
            theory: plan
                .r
                .iter()
                .map(|&r| match function {
                    Function::K if self.is_on_network() => r,
                    _ => self.only_in_areas(theory(function, intensity, r)),
                })
                .collect(),
            raw: values(Estimator::Raw),
            border: values(Estimator::Border),
            km: values(Estimator::Km),
            isotropic: values(Estimator::Isotropic),
            network: values(Estimator::Network),
            envelope: None,
        }
    }
}

fn theory(function: Function, intensity: f64, r: f64) -> f64 {
    match function {
        Function::G | Function::F => -(-intensity * PI * r * r).exp_m1(),
        Function::J | Function::Pcf => 1.0,
        Function::K => PI * r * r,
        Function::L => r,
    }
}
