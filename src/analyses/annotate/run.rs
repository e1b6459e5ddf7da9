//! Finds each point's neighbours for a layer that shows them. No window is needed.

use std::path::Path;

use super::annotations::Annotations;
use super::layer::stage_point_layers;
use super::search::Search;
use crate::analyses::written::{Written, commit, no_output};
use crate::base::combinations;
use crate::base::error::Result;
use crate::base::units::Length;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::counted;
use crate::io::outputs::{Output, Outputs};
use crate::load::inputs::Inputs;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::stats::pattern::selection::{Coincidence, Selection};

/// Which neighbours [`annotate`](crate::annotate) finds. Start from `AnnotateOptions::default()`.
#[derive(Debug, Clone)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct AnnotateOptions {
    /// The neighbours of orders 1 to `k`. By default 1.
    #[cfg_attr(feature = "command", arg(skip))]
    pub k: usize,
    /// Find the neighbours only among those with the same value of this field.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub by: Option<String>,
    /// Leave the fields null where the neighbour is further than this.
    #[cfg_attr(feature = "command", arg(long, value_name = "DIST"))]
    pub max_distance: Option<Length>,
    /// Also count the neighbours within this distance, as n_within.
    #[cfg_attr(feature = "command", arg(long, value_name = "DIST"))]
    pub count_within: Option<Length>,
}

impl Default for AnnotateOptions {
    fn default() -> Self {
        Self {
            k: 1,
            by: None,
            max_distance: None,
            count_within: None,
        }
    }
}

/// The layers that were read, with what was found for each point.
pub(crate) struct Annotated {
    pub inputs: Inputs,
    pub annotations: Annotations,
    pub warnings: Vec<Warning>,
}

impl Annotated {
    /// It uses a window only if the options call for one.
    pub(crate) fn find(
        points: &Path,
        study: &StudyOptions,
        options: &AnnotateOptions,
    ) -> Result<Self> {
        let with_window = study.window.is_some()
            || study.guard.is_some()
            || study.guard_region.is_some()
            || study.buffer.is_some_and(|buffer| buffer.value != 0.0);
        let purpose = Purpose {
            will_write: true,
            windowless: !with_window,
            by: options.by.as_deref(),
            divides_targets: true,
            ..Purpose::default()
        };
        let (mut inputs, points) = Inputs::read(points, study, purpose)?;
        let rows = points.len();
        inputs.avoid_matching_itself()?;

        let mut pattern = None;
        let mut without_window;
        let selection = if with_window {
            &pattern.insert(inputs.pattern(points)?).selection
        } else {
            without_window = Selection::all(points, &inputs.rules.space)?;
            without_window.treat_coincident(study.coincident);
            &without_window
        };
        let mut annotations = Annotations::new(rows, options.k, with_window);
        let coincident = Search::new(&inputs, selection, options)?.run(&mut annotations)?;

        let mut own_warnings = selection.warnings(coincident, Coincidence::Neighbours);
        if let Some(pattern) = &pattern {
            annotations.record_places(pattern, |row| row);
            own_warnings = pattern.warnings(coincident, None);
        }
        let warnings = [inputs.layers.warnings.clone(), own_warnings].concat();
        Ok(Self {
            inputs,
            annotations,
            warnings,
        })
    }
}

impl Inputs {
    /// A layer that is searched for its own points is taken as one layer. One that only shares some
    /// features with them is warned of.
    fn avoid_matching_itself(&mut self) -> Result<()> {
        let layers = &mut self.layers;
        let Some(to) = &layers.to else { return Ok(()) };
        let message = match layers.points.features_shared_with(to)? {
            0 => return Ok(()),
            shared if shared == to.rows && shared == layers.points.rows => {
                layers.points.id_field = layers.to.take().and_then(|to| to.id_field);
                "`to` names the points themselves, so each got its nearest other point. Leave it \
                 out for the same result."
                    .into()
            }
            shared => format!(
                "`to` shares {} with the points, and each of those is its own neighbour. Exclude \
                 them with FILE|subset=CONDITION.",
                counted(shared, "feature")
            ),
        };
        layers
            .warnings
            .push(Warning::new(WarningCode::SameLayer, message));
        Ok(())
    }
}

/// Writes the points with their nearest neighbours as `output`, and lines to them as `links`.
///
/// ```
/// use nearstat::{AnnotateOptions, Outputs, StudyOptions, annotate};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let mut study = StudyOptions::default();
/// study.to = Some("testdata/lightning.csv".into());
/// let mut outputs = Outputs::default();
/// outputs.output = Some(folder.path().join("nearest.gpkg"));
/// let written = annotate("testdata/nests.csv", &study, &AnnotateOptions::default(), &outputs)?;
/// assert_eq!(written.features, 185);
/// # Ok::<(), nearstat::Error>(())
/// ```
pub fn annotate(
    points: impl AsRef<Path>,
    study: &StudyOptions,
    options: &AnnotateOptions,
    outputs: &Outputs,
) -> Result<Written> {
    let targets = outputs.targets_among(&[
        Output::Layer,
        Output::Links,
        Output::Parts,
        Output::LooseEnds,
    ])?;
    if !targets.has_point_layers() {
        return Err(no_output());
    }

    combinations::check(
        None,
        &[study.given(points.as_ref())?, outputs.given()].concat(),
    )?;
    targets.check()?;
    let Annotated {
        inputs,
        annotations,
        warnings,
    } = Annotated::find(points.as_ref(), study, options)?;
    let annotated = (Output::Layer, &inputs.layers.points.layer);
    targets.spare(&inputs.layers.files(), &[annotated])?;
    let mut staged = stage_point_layers(&inputs, &annotations, &targets)?;
    staged.extend(super::network_layers::stage(&inputs, &targets)?);
    commit(staged, warnings)
}
