//! The curves of layers, and the files that they are written to.

use super::plot::plot_curves;
use super::result::{CurveOptions, Curves, Function};
use crate::base::error::Result;
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::render::finding::Render;
use crate::stats::rescale::multiply;

impl Study {
    /// As [`Pattern::curves`](crate::Pattern::curves), or [`Pattern::curves_to`](crate::Pattern::curves_to) if the options name a layer as `to`.
    /// Distances, given and returned, are in the unit that the options name.
    ///
    /// ```
    /// use nearstat::{CurveOptions, Study, StudyOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut options = CurveOptions::default();
    /// options.r = vec![50.0, study.in_units("0.2km".parse()?)?];
    /// options.test.nsim = Some(0);
    /// assert_eq!(study.curves(&options)?.result.r, [50.0, 200.0]);
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn curves(&self, options: &CurveOptions) -> Result<Outcome<Curves>> {
        self.inputs.refuse_large_counts_of_targets()?;
        let in_plane = options.in_plane(&self.inputs);
        let mut curves = match &self.targets {
            Some(targets) => self.pattern.curves_to(targets, &in_plane)?,
            None => self.pattern.curves(&in_plane)?,
        };
        self.inputs
            .describe((&mut curves.points, &mut curves.window, &mut curves.warnings));
        Ok(curves.in_units(&self.inputs, options))
    }
}

impl CurveOptions {
    pub(super) fn in_plane(&self, inputs: &Inputs) -> Self {
        let mut in_plane = self.clone();
        for r in in_plane.r.iter_mut().chain(&mut in_plane.rmax) {
            *r /= inputs.frame.factor();
        }
        in_plane
    }
}

impl Curves {
    /// Brings curves from the plane into the unit in which the `options` were given.
    pub(super) fn in_units(self, inputs: &Inputs, options: &CurveOptions) -> Outcome<Self> {
        let (mut curves, frame) = (self, &inputs.frame);
        let factor = frame.factor();
        curves.to = inputs.targets_label();
        curves.rescale(factor);
        // Converting there and back can change the last digit of a distance that was asked for.
        for &asked in options.r.iter().chain(&options.rmax) {
            if let Ok(step) = curves
                .r
                .binary_search_by(|r| r.total_cmp(&(asked / factor * factor)))
            {
                curves.r[step] = asked;
            }
        }
        if curves
            .curves
            .iter()
            .any(|curve| curve.function.counts_pairs())
        {
            curves
                .warnings
                .extend(frame.chart_warning("K, L and pcf are measured"));
            return frame.planar_outcome(curves);
        }
        frame.outcome(curves)
    }
}

impl Outcome<Curves> {
    /// Every curve in one SVG picture.
    pub fn to_svg(&self) -> String {
        plot_curves(&self.result, &self.units)
    }

    /// Writes the `plot` and the `table`.
    pub fn write(&self, outputs: &Outputs) -> Result<()> {
        write_plot_and_table(outputs, || self.to_svg(), self)
    }
}

pub(super) fn write_plot_and_table(
    outputs: &Outputs,
    plot: impl Fn() -> String,
    result: &impl Render,
) -> Result<()> {
    let targets = outputs.targets_among(&[Output::Plot, Output::Table])?;
    let mut staged = Vec::new();
    if let Some(target) = targets.get(Output::Plot) {
        staged.push(target.write_bytes(plot())?);
    }
    if let Some(target) = targets.get(Output::Table) {
        staged.push(target.write_bytes(result.to_csv())?);
    }
    Staged::commit_all(staged).map(drop)
}

impl Curves {
    pub(crate) fn rescale(&mut self, factor: f64) {
        self.window.rescale(factor);
        multiply(&mut self.r, factor);
        multiply(&mut self.tested_from, factor);
        for curve in &mut self.curves {
            let scale = match curve.function {
                Function::K if curve.network.is_some() => factor,
                Function::K => factor * factor,
                Function::L => factor,
                Function::G | Function::F | Function::J | Function::Pcf => 1.0,
            };
            multiply(&mut curve.theory, scale);
            for estimate in curve
                .border
                .iter_mut()
                .chain(&mut curve.isotropic)
                .chain(&mut curve.network)
            {
                multiply(estimate.iter_mut().flatten(), scale);
            }
            let Some(envelope) = &mut curve.envelope else {
                continue;
            };
            multiply(
                envelope.lo.iter_mut().chain(&mut envelope.hi).flatten(),
                scale,
            );
            multiply(envelope.mean.iter_mut().flatten(), scale);
            multiply(envelope.simulated.iter_mut().flatten(), scale);
            for departure in &mut envelope.departures {
                multiply([&mut departure.from, &mut departure.to], factor);
            }
        }
    }
}
