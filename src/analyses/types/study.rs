//! A study of which types of points are each other's neighbours.

use std::fmt;
use std::path::Path;

use geo::Coord;
use serde::{Deserialize, Serialize};

use super::result::Colocation;
use super::run::of_numbered;
use crate::base::error::Result;
use crate::geometry::window::Window;
use crate::groups::label;
use crate::load::inputs::Inputs;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::outcome::Outcome;
use crate::load::zones::classify;
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::StudyArea;
use crate::stats::pattern::selection::{Coincidence, Coincident, Selection};
use crate::stats::pattern::summary::Counts;

/// The result of [`TypeStudy::analyze`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Types {
    /// The field of the types.
    pub by: String,
    /// What became of the points.
    pub points: Counts,
    /// The table and its tests.
    #[serde(flatten)]
    pub colocation: Colocation,
}

/// Points with their types, read from a file. A window, if there is one, only selects them.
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
    pub(crate) window: Option<Window>,
    selection: Selection,
    by: String,
    /// The type of each used point, as a position among the names.
    pub(crate) types: Vec<u32>,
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
            takes_counts: true,
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points.as_ref(), options, purpose)?;
        let window = match inputs.area(&points)? {
            StudyArea::Known(window) => Some(window),
            StudyArea::Estimated(_) => None,
        };
        let mut selection = Selection::all(points, inputs.frame.space())?;
        selection.counts.clone_from(&inputs.rules.counts);
        if let Some(window) = &window {
            selection.clip(window, options.outside)?;
        }
        let values = inputs
            .layers
            .points
            .by
            .as_ref()
            .map_or(&[][..], |column| &column.values);
        if options.coincident == Coincident::Merge {
            let all = classify(values.iter());
            selection.treat_coincident_within(Coincident::Merge, |row| all.of[row as usize]);
        }
        let classes = classify(selection.rows.iter().map(|&row| &values[row as usize]));
        Ok(Self {
            inputs,
            window,
            selection,
            by: by.into(),
            types: classes.of,
            names: classes.values.iter().map(label).collect(),
        })
    }

    /// As [`colocation`](crate::colocation).
    pub fn analyze(&self, options: &TestOptions) -> Result<Outcome<Types>> {
        let layers = &self.inputs.layers;
        let mut colocation = of_numbered(
            &self.selection,
            &self.types,
            &self.names,
            options,
            &self.inputs.progress,
        )?;
        let coincident = self
            .selection
            .coincident(&self.selection.neighbours(1, &self.inputs.progress)?);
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
            points,
            colocation,
        }))
    }

    pub(crate) fn points(&self) -> &[Coord] {
        self.selection.used_points()
    }
}
