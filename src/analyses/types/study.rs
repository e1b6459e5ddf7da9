//! A study of which types of points are each other's neighbours.

use std::fmt;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::result::Colocation;
use super::run::of_samples;
use super::shuffles::Typed;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::groups::label;
use crate::io::feature::Value;
use crate::load::inputs::Inputs;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::outcome::Outcome;
use crate::load::samples::pick;
use crate::load::zones::classify;
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::selection::{Coincidence, Coincident, Selection};
use crate::stats::pattern::summary::Counts;
use crate::stats::sites::Sites;

/// The result of [`TypeStudy::analyze`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Types {
    /// The field of the types.
    pub by: String,
    /// The number of samples, within which all is measured and shuffled, if there are any.
    #[serde(default)]
    pub samples: Option<usize>,
    /// What became of the points.
    pub points: Counts,
    /// The table and its tests.
    #[serde(flatten)]
    pub colocation: Colocation,
}

/// Points with their types, read from a file. A window, if there is one, selects them and bounds their shifts.
///
/// ```
/// use nearstat::{StudyOptions, TestOptions, TypeStudy, Verdict};
///
/// let study = TypeStudy::open("testdata/burglaries.csv", &StudyOptions::default(), "kind")?;
/// let result = study.analyze(&TestOptions::default())?.result;
/// assert_eq!(result.colocation.test.verdict, Verdict::Segregated);
/// # Ok::<(), nearstat::Error>(())
/// ```
pub struct TypeStudy {
    pub(crate) inputs: Inputs,
    selection: Selection,
    by: String,
    /// One for all the points, unless they are in samples. Those then have names.
    pub(crate) samples: Vec<Typed>,
    pub(crate) sample_names: Vec<String>,
    names: Vec<String>,
}

impl fmt::Debug for TypeStudy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TypeStudy")
            .field("types", &self.names)
            .finish_non_exhaustive()
    }
}

impl TypeStudy {
    /// Reads a layer of points whose field `by` gives their types.
    pub fn open(points: impl AsRef<Path>, options: &StudyOptions, by: &str) -> Result<Self> {
        crate::base::combinations::check(Some("types"), &options.given(points.as_ref())?)?;
        let purpose = Purpose {
            by: Some(by),
            windowless: true,
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, purpose)?;
        let plots = inputs.plots(&points)?;
        let sample_names = plots.iter().flat_map(|plot| plot.name.clone()).collect();
        let (rows, windows): (Vec<_>, Vec<_>) = plots
            .into_iter()
            .map(|plot| (plot.rows, plot.window))
            .unzip();
        let layer = &inputs.layers.points;
        let values = layer.by.as_ref().map_or(&[][..], |column| &column.values);
        refuse_measurements(values, by).map_err(|error| layer.layer.blame(error))?;

        let mut selections = Vec::new();
        for (rows, window) in rows.iter().zip(&windows) {
            let mut selection = Selection::all(pick(&points, rows), inputs.frame.space())?;
            if let Some(window) = &window {
                selection.clip(window, options.outside)?;
            }
            if options.coincident == Coincident::Merge {
                let all = classify(rows.iter().map(|&row| &values[row as usize]));
                selection.treat_coincident_within(Coincident::Merge, |row| all.of[row as usize]);
            }
            selections.push(selection);
        }
        let mut selection = Selection::joined(&selections, &rows);
        selection.counts.clone_from(&inputs.rules.counts);
        let classes = classify(selection.rows.iter().map(|&row| &values[row as usize]));
        let mut typed = selection.weighted().zip(classes.of);
        let sample = |(own, window): (&Selection, _)| {
            let (points, types) = typed.by_ref().take(own.used).unzip();
            Typed {
                points,
                types,
                window,
            }
        };
        let samples = selections.iter().zip(windows).map(sample).collect();
        drop(typed);
        Ok(Self {
            inputs,
            selection,
            by: by.into(),
            samples,
            sample_names,
            names: classes.values.iter().map(label).collect(),
        })
    }

    /// As [`colocation`](crate::colocation).
    pub fn analyze(&self, options: &TestOptions) -> Result<Outcome<Types>> {
        self.analyze_within(None, options)
    }

    /// The same, with the associations from the pairs within a distance `r`, in the unit that the options name.
    pub fn analyze_within(&self, r: Option<f64>, options: &TestOptions) -> Result<Outcome<Types>> {
        if r.is_some_and(|r| !(r > 0.0 && r <= limits::COORDINATE)) {
            return Err(Error::usage(
                "`r` is not a distance above 0",
                "Give the distance within which types count as together.",
            ));
        }
        let Inputs {
            layers,
            frame,
            progress,
            ..
        } = &self.inputs;
        let within = (r.map(|r| r / frame.factor()), frame.space());
        let mut colocation = of_samples(&self.samples, &self.names, within, options, progress)?;
        for own in colocation
            .pairs
            .iter_mut()
            .flat_map(|pair| &mut pair.association)
        {
            own.radius = r.unwrap_or(own.radius * frame.factor());
        }
        colocation
            .warnings
            .extend(frame.chart_warning("Associations are measured"));
        let repeats = |sample: &Typed| Sites::of(sample.places()).repeats();
        let coincident = self.samples.iter().map(repeats).sum();
        // Those that merging has left are of different types, and advice to merge them would not help.
        // Nor would it for counts.
        let rules = &self.inputs.rules;
        let mergeable = if rules.coincident == Coincident::Merge || rules.are_counted {
            0
        } else {
            coincident
        };
        let mut points = self.selection.counts(coincident);
        points.skipped = layers.points.skipped();
        points.read += points.skipped;
        colocation.warnings.splice(
            ..0,
            [
                layers.warnings.clone(),
                self.selection.warnings(mergeable, Coincidence::Neighbours),
            ]
            .concat(),
        );
        Ok(self.inputs.frame.outcome(Types {
            by: self.by.clone(),
            samples: Some(self.sample_names.len()).filter(|&samples| samples > 0),
            points,
            colocation,
        }))
    }
}

fn refuse_measurements(values: &[Value], field: &str) -> Result<()> {
    match values
        .iter()
        .find(|value| matches!(value, Value::Real(number) if number.fract() != 0.0))
    {
        Some(example) => Err(Error::input(
            format!(
                "the field {field} holds measured values, such as {}, and not types",
                label(example)
            ),
            "Test them with the command values, or put them into a few classes, in a field of text or whole numbers.",
        )),
        None => Ok(()),
    }
}
