//! Finds each point's neighbours for a layer that shows them. No window is needed.

use std::path::Path;

use geo::Coord;

use super::annotations::Annotations;
use super::layer::stage_point_layers;
use super::search::Search;
use crate::analyses::written::{Written, commit, no_output};
use crate::base::combinations;
use crate::base::error::Result;
use crate::base::units::Length;
use crate::base::warning::{Warning, WarningCode};
use crate::io::outputs::{Output, Outputs};
use crate::load::inputs::Inputs;
use crate::load::layers::Purpose;
use crate::load::options::StudyOptions;
use crate::load::samples::{Samples, pick};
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
    /// Also count those neighbours by their values of this text field, as n_VALUE, or give the sum and the mean
    /// of this numeric one.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub tally: Option<String>,
}

impl Default for AnnotateOptions {
    fn default() -> Self {
        Self {
            k: 1,
            by: None,
            max_distance: None,
            count_within: None,
            tally: None,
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
        let shared = inputs.avoid_matching_itself()?;
        if let Some(samples) = Samples::of(&inputs.layers.points.samples) {
            return Self::in_samples(inputs, &samples, &points, (options, &shared), with_window);
        }

        let mut pattern = None;
        let mut without_window;
        let selection = if with_window {
            &pattern.insert(inputs.pattern(points)?).selection
        } else {
            without_window = Selection::all(points, &inputs.rules.space)?;
            without_window.counts.clone_from(&inputs.rules.counts);
            without_window.treat_coincident(study.coincident);
            &without_window
        };
        let mut annotations = Annotations::new(rows, options.k, with_window);
        let coincident =
            Search::new(&inputs, options, &shared)?.run(selection, &mut annotations)?;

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

impl Annotated {
    /// Each sample is selected by itself, within its own window if one is called for.
    fn in_samples(
        mut inputs: Inputs,
        samples: &Samples,
        points: &[Coord],
        (options, shared): (&AnnotateOptions, &[Option<u32>]),
        with_window: bool,
    ) -> Result<Self> {
        let mut annotations = Annotations::new(points.len(), options.k, with_window);
        let areas = with_window
            .then(|| inputs.areas_of(samples, points, false))
            .transpose()?;
        let mut selections = Vec::new();
        for (sample, rows) in samples.rows.iter().enumerate() {
            let mut own = Selection::all(pick(points, rows), &inputs.rules.space)?;
            match areas
                .as_ref()
                .map(|areas| areas[sample].clone())
                .transpose()?
            {
                Some(area) if rows.len() > 1 => {
                    let mut rules = inputs.rules_for(&area);
                    rules.counts = rules.counts.map(|all| pick(&all, rows).into());
                    let pattern = inputs
                        .pattern_under(rules, own.points, area)
                        .map_err(|error| error.at(format!("sample '{}'", samples.name(sample))))?;
                    annotations.record_places(&pattern, |row| rows[row as usize]);
                    own = pattern.selection;
                }
                _ => own.treat_coincident(inputs.rules.coincident),
            }
            selections.push(own);
        }
        let mut all = Selection::joined(&selections, &samples.rows);
        all.counts.clone_from(&inputs.rules.counts);
        let coincident = Search::new(&inputs, options, shared)?.run(&all, &mut annotations)?;
        let warnings = [
            inputs.layers.warnings.clone(),
            all.warnings(coincident, Coincidence::Neighbours),
        ]
        .concat();
        Ok(Self {
            inputs,
            annotations,
            warnings,
        })
    }
}

impl Inputs {
    /// A layer that is searched for its own points is taken as one layer. Of one that only shares some
    /// features with them, this gives the row of the points that each is.
    fn avoid_matching_itself(&mut self) -> Result<Vec<Option<u32>>> {
        let layers = &mut self.layers;
        let Some(to) = &layers.to else {
            return Ok(Vec::new());
        };
        let shared = layers.points.rows_shared_with(to)?;
        if (to.rows, &to.counts) != (layers.points.rows, &layers.points.counts)
            || !to.holds_only_points()
            || shared.contains(&None)
        {
            return Ok(shared);
        }
        layers.points.id_field = layers.to.take().and_then(|to| to.id_field);
        let message = "`to` names the points themselves, so each got its nearest other point. Leave it out for the same result.";
        layers
            .warnings
            .push(Warning::new(WarningCode::SameLayer, message));
        Ok(Vec::new())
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

    let own = combinations::given([
        ("tally", options.tally.is_some()),
        ("count_within", options.count_within.is_some()),
    ]);
    combinations::check(
        None,
        &[study.given(points.as_ref())?, outputs.given(), own].concat(),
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
