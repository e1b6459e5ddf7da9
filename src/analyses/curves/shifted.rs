//! The band of curves to a second layer, from shifts of the whole pattern, which keep its own clumps.

use super::plan::Plan;
use crate::base::error::Result;
use crate::base::limits;
use crate::base::random::Random;
use crate::null::shifts::Shifts;
use crate::null::{Chance, Null};
use crate::stats::engine::Engine;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::{Simulated, Simulator};
use crate::stats::summary::mean;

/// Shifts whose mean curves are the centres.
const PILOTS: usize = 50;
/// Shifts that leave no point within a guard, after which the pattern stays where it is.
const ATTEMPTS: usize = 100;

pub(super) struct ShiftedPattern<'a> {
    shifts: Shifts<'a>,
    simulator: &'a Simulator<'a>,
    /// For each function and distance, the mean by chance. `None` where curves often rest on their floor
    /// or their ceiling, since drawing them away from it would make the data stand out.
    centres: Vec<Vec<Option<f64>>>,
}

impl<'a> ShiftedPattern<'a> {
    pub(super) fn new(
        pattern: &'a Pattern,
        simulator: &'a Simulator,
        plan: &Plan,
        engine: &Engine,
    ) -> Result<Self> {
        let shifts = Shifts {
            points: pattern.points(),
            window: &pattern.window,
        };
        let mut null = Self {
            shifts,
            simulator,
            centres: Vec::new(),
        };
        let measure = |shifted: &Simulated| pattern.measure_simulated(plan, shifted, None);
        // No test draws the shifts with these numbers.
        let pilots = engine.simulate(
            &null,
            &measure,
            limits::SIMULATIONS..limits::SIMULATIONS + PILOTS,
        )?;
        let centre = |function: usize, step: usize| {
            let mut values: Vec<f64> = pilots.iter().map(|curves| curves[function][step]).collect();
            values.sort_by(f64::total_cmp);
            let is_free = values[0] > 0.0 && values[PILOTS - 2] < values[PILOTS - 1];
            is_free.then(|| mean(values.into_iter()))
        };
        let of_function = |function| {
            (0..plan.r.len())
                .map(|step| centre(function, step))
                .collect()
        };
        null.centres = (0..plan.functions.len()).map(of_function).collect();
        Ok(null)
    }

    /// A shift loses points, and the curves of fewer stray further. This draws them in by the root of the
    /// share that is left (Mrkvička and others, 2021).
    pub(super) fn corrected(
        &self,
        mut curves: Vec<Vec<f64>>,
        shifted: &Simulated,
    ) -> Vec<Vec<f64>> {
        let factor = (shifted.used as f64 / self.shifts.points.len() as f64).sqrt();
        for (value, centre) in curves
            .iter_mut()
            .flatten()
            .zip(self.centres.iter().flatten())
        {
            if let Some(centre) = centre {
                *value = centre + factor * (*value - centre);
            }
        }
        curves
    }
}

impl Chance for ShiftedPattern<'_> {
    type Sample = Simulated;

    fn kind(&self) -> Null {
        self.shifts.kind()
    }

    fn draw(&self, random: &mut Random) -> Result<Simulated> {
        for _ in 0..ATTEMPTS {
            if let Some(shifted) = self.simulator.treat(self.shifts.draw(random)?) {
                return Ok(shifted);
            }
        }
        let unmoved = self.simulator.treat(self.shifts.points.to_vec());
        Ok(unmoved.expect("the data have a point within their guard"))
    }

    fn size(&self) -> usize {
        self.shifts.points.len()
    }
}
