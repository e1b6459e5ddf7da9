//! A study of the values of a layer's points, and the files that it writes.

use std::fmt;
use std::path::Path;

use geo::Coord;

use super::result::{ValueOptions, Values};
use super::run::of_samples;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted};
use crate::io::feature::{Feature, Field, FieldKind, Value};
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::inputs::Inputs;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::outcome::Outcome;
use crate::load::samples::{Plot, pick};
use crate::load::weights::numbers;
use crate::stats::marks::stand::Marked;
use crate::stats::pattern::selection::{Coincidence, Selection};
use crate::stats::rescale::multiply;

/// Points with their values, read from a file. A window, if there is one, only selects them.
///
/// ```
/// use nearstat::{StudyOptions, ValueOptions, ValueStudy, Verdict};
///
/// let study = ValueStudy::open("testdata/stand.csv", &StudyOptions::default(), "dbh", None)?;
/// let result = study.analyze(&ValueOptions::default())?.result;
/// assert_eq!((result.verdict, result.crowding.verdict), (Verdict::Alike, Verdict::Smaller));
/// # Ok::<(), nearstat::Error>(())
/// ```
pub struct ValueStudy {
    pub(super) inputs: Inputs,
    pub(super) field: String,
    /// The place of each row in the plane, and its value or NaN.
    pub(super) points: Vec<Coord>,
    pub(super) values: Vec<f64>,
    pub(super) plots: Vec<Plot>,
}

impl fmt::Debug for ValueStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (f.debug_struct("ValueStudy").field("field", &self.field)).finish_non_exhaustive()
    }
}

impl ValueStudy {
    /// Reads a layer of points with their numbers in the field `value`. The field `by` is for
    /// [`ValueStudy::analyze_groups`].
    pub fn open(
        points: impl AsRef<Path>,
        options: &StudyOptions,
        value: &str,
        by: Option<&str>,
    ) -> Result<Self> {
        crate::base::combinations::check(Some("values"), &options.given(points.as_ref())?)?;
        let purpose = Purpose {
            value: Some(value),
            by,
            windowless: true,
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, purpose)?;
        let plots = inputs.plots(&points)?;
        let layer = &inputs.layers.points;
        let column = layer.value.as_ref().expect("it was asked for");
        let values = numbers(layer, column, &Vec::from_iter(0..layer.rows));
        let values = values.map_err(|error| layer.layer.blame(error))?;
        let (field, blanks) = (
            column.field.name.clone(),
            values.iter().filter(|own| own.is_nan()).count(),
        );
        if blanks > 0 {
            let message = format!(
                "{}: {} {} no {field}, and {} skipped.",
                layer.layer.label,
                counted(blanks, "point"),
                agree(blanks, "has", "have"),
                agree(blanks, "was", "were")
            );
            inputs
                .layers
                .warnings
                .push(Warning::new(WarningCode::FeaturesSkipped, message));
        }
        Ok(Self {
            inputs,
            field,
            points,
            values,
            plots,
        })
    }

    /// As [`Pattern::values`](crate::Pattern::values), of all the points. Distances are in the unit that the options name.
    pub fn analyze(&self, options: &ValueOptions) -> Result<Outcome<Values>> {
        let layers = &self.inputs.layers;
        let rows = self.plots.iter().map(|plot| plot.rows.clone()).collect();
        let mut outcome =
            (self.of_rows(rows, options.test.alpha, options)).map_err(|error| self.blame(error))?;
        let Values {
            points, warnings, ..
        } = &mut outcome.result;
        points.skipped += layers.points.skipped();
        points.read += layers.points.skipped();
        warnings.splice(..0, layers.warnings.iter().cloned());
        Ok(outcome)
    }

    fn blame(&self, error: Error) -> Error {
        match error.kind() {
            crate::base::error::ErrorKind::Usage => error,
            _ => self.inputs.layers.points.layer.blame(error),
        }
    }

    /// Of some `rows` of each plot. By default there are enough shuffles for p to fall below `level`.
    pub(super) fn of_rows(
        &self,
        mut rows: Vec<Vec<u32>>,
        level: f64,
        options: &ValueOptions,
    ) -> Result<Outcome<Values>> {
        let Inputs {
            rules,
            frame,
            progress,
            ..
        } = &self.inputs;
        let given: usize = rows.iter().map(Vec::len).sum();
        let (mut selections, mut samples) = (Vec::new(), Vec::new());
        for (rows, plot) in rows.iter_mut().zip(&self.plots) {
            rows.retain(|&row| !self.values[row as usize].is_nan());
            let mut selection = Selection::all(pick(&self.points, rows), &rules.space)?;
            if let Some(window) = &plot.window {
                selection.clip(window, rules.outside)?;
            }
            selection.treat_coincident(rules.coincident);
            let used = selection.used_points().iter().zip(&selection.rows);
            samples.push(Vec::from_iter(used.map(|(&place, &own)| {
                let row = rows[own as usize];
                Marked {
                    place,
                    value: self.values[row as usize],
                    row,
                }
            })));
            selections.push(selection);
        }
        let selection = Selection::joined(&selections, &rows);
        let mut counts = selection.counts(0);
        (counts.skipped, counts.read) = (given - counts.read, given);
        let filled = samples.iter().filter(|own| !own.is_empty()).count();

        let mut in_plane = options.clone();
        multiply(&mut in_plane.r, frame.factor().recip());
        let mut result = of_samples(samples, counts, (&rules.space, progress), level, &in_plane)?;
        multiply(&mut result.r, frame.factor());
        multiply(
            result.test.effect.iter_mut().map(|own| &mut own.within),
            frame.factor(),
        );
        result.value = Some(self.field.clone());
        result.samples = self.plots[0].name.as_ref().map(|_| filled);
        result
            .warnings
            .splice(..0, selection.warnings(0, Coincidence::Meant));
        Ok(frame.outcome(result))
    }

    /// Writes the points with their patches as `output`, and the `report`. Returns the warnings of the formats.
    pub fn write(&self, outcome: &Outcome<Values>, outputs: &Outputs) -> Result<Vec<Warning>> {
        self.write_all(&[&outcome.result], outputs, |command| {
            self.report(outcome, command)
        })
    }

    pub(super) fn write_all(
        &self,
        results: &[&Values],
        outputs: &Outputs,
        page: impl FnOnce(&str) -> Result<String>,
    ) -> Result<Vec<Warning>> {
        let targets = self
            .inputs
            .output_files(outputs, &[Output::Layer, Output::Report], true)?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Layer) {
            let mut of_rows = vec![None; self.points.len()];
            for result in results {
                for own in &result.surroundings {
                    let slot = of_rows
                        .get_mut(own.row)
                        .ok_or_else(crate::groups::not_its_results)?;
                    *slot = Some((own, result.test.alpha));
                }
            }
            let add = |feature: &mut Feature, row: Option<usize>| {
                let Some((own, alpha)) = row.and_then(|row| of_rows[row]) else {
                    return;
                };
                let patch = (own.p_adjusted < alpha)
                    .then(|| Value::Text(if own.is_high { "high" } else { "low" }.into()));
                feature.values.push(patch.unwrap_or(Value::Null));
                feature
                    .values
                    .extend([own.p_adjusted, own.neighbour_mean].map(Value::number));
            };
            let fields = [
                ("patch", FieldKind::Text),
                ("patch_p", FieldKind::Real),
                ("near_mean", FieldKind::Real),
            ];
            let fields = fields.map(|(name, kind)| Field::new(name, kind)).into();
            staged.push(self.inputs.layers.points.stage_extended(
                fields,
                &add,
                target,
                &self.inputs.progress,
            )?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(page(&outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }
}
