//! Writes the layers, reports and pictures of a study, all of them or none.

use std::path::Path;

use super::analyze::run::Analysis;
use super::annotate::annotations::Annotations;
use super::annotate::run::{AnnotateOptions, Annotated};
use super::curves::result::Curves;
use super::simulate::run::{SimulatedLayer, Simulation};
use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::io::outputs::{Output, Outputs, Targets};
use crate::io::target::Staged;
use crate::load::inputs::Inputs;
use crate::load::options::StudyOptions;
use crate::load::outcome::{Outcome, SCHEMA, Written};
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::Render;
use crate::render::svg::plots::plot_curves;

impl Study {
    /// Writes the `output`, `links` and `report` of one of this study's analyses. Returns the
    /// warnings of their formats. [`Outputs`] has an example.
    pub fn write(&self, outcome: &Outcome<Analysis>, outputs: &Outputs) -> Result<Vec<Warning>> {
        let targets = outputs.targets_among(&[Output::Layer, Output::Links, Output::Report])?;
        let mut staged = Vec::new();
        if targets.has_point_layers() {
            let k = outcome.result.orders.len();
            let mut annotations = Annotations::new(self.inputs.layers.points.rows, k, true);
            annotations.record_neighbours(
                &self.pattern.selection,
                &*self.pattern.find_neighbours(k)?,
                |row| row,
            );
            annotations.record_places(&self.pattern, |row| row);
            staged = stage_point_layers(&self.inputs, &annotations, &targets)?;
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// The report of one of this study's analyses, as one HTML page. It shows `command` as the way
    /// to repeat the work.
    ///
    /// ```
    /// use nearstat::{Study, StudyOptions, TestOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut test = TestOptions::default();
    /// test.nsim = Some(39);
    /// let page = study.report(&study.analyze(&test)?, "cargo run")?;
    /// assert!(page.contains("<h2>Methods</h2>"));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn report(&self, outcome: &Outcome<Analysis>, command: &str) -> Result<String> {
        let supplement = self.supplement(&outcome.result)?;
        let provenance = Provenance::of(&self.inputs, command, outcome.result.test.seed)?;
        crate::analyses::analyze::report::page(self, outcome, &supplement, &provenance)
    }
}

impl GroupedStudy {
    /// As [`Study::write`], with each point's neighbours within its group, and `zones_output`.
    pub fn write(&self, outcome: &Outcome<Groups>, outputs: &Outputs) -> Result<Vec<Warning>> {
        self.check_own(outcome)?;
        let targets = outputs.targets_among(&[
            Output::Layer,
            Output::Links,
            Output::Zones,
            Output::Report,
        ])?;
        let mut staged = Vec::new();
        if targets.has_point_layers() {
            staged =
                stage_point_layers(&self.inputs, &self.annotations(&outcome.result)?, &targets)?;
        }
        if let Some(target) = targets.get(Output::Zones) {
            staged.push(crate::groups::layer::stage(self, &outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// As [`Study::report`]: the groups ranked, with a map of any zones.
    pub fn report(&self, outcome: &Outcome<Groups>, command: &str) -> Result<String> {
        self.check_own(outcome)?;
        let provenance = Provenance::of(&self.inputs, command, outcome.result.seed)?;
        crate::groups::report::page(self, outcome, &provenance)
    }

    pub(crate) fn check_own<T>(&self, outcome: &Outcome<Groups<T>>) -> Result<()> {
        if !self.gave(&outcome.result) {
            return Err(Error::usage(
                "the results are not those of this study",
                "Give what its own analysis returned.",
            ));
        }
        Ok(())
    }
}

impl Outcome<Curves> {
    /// Every curve in one SVG picture.
    pub fn to_svg(&self) -> String {
        plot_curves(self)
    }

    /// Writes the `plot` and the `table`.
    pub fn write(&self, outputs: &Outputs) -> Result<()> {
        let targets = outputs.targets_among(&[Output::Plot, Output::Table])?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Plot) {
            staged.push(target.write_bytes(self.to_svg())?);
        }
        if let Some(target) = targets.get(Output::Table) {
            staged.push(target.write_bytes(self.to_csv())?);
        }
        Staged::commit_all(staged).map(drop)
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
    let targets = outputs.targets_among(&[Output::Layer, Output::Links])?;
    if !targets.has_point_layers() {
        return Err(no_output());
    }
    targets.check()?;
    let Annotated {
        inputs,
        annotations,
        warnings,
    } = Annotated::find(points.as_ref(), study, options)?;
    commit(
        stage_point_layers(&inputs, &annotations, &targets)?,
        warnings,
    )
}

/// Writes a simulated pattern as `output`, in the window that the options name and in its CRS.
///
/// ```
/// use nearstat::{Outputs, Process, Simulation, StudyOptions, simulate};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.window = Some("testdata/town.geojson".into());
/// let mut outputs = Outputs::default();
/// outputs.output = Some(folder.path().join("even.shp"));
/// let apart = Simulation::new(Process::regular(Some(100.0)), 200);
/// assert_eq!(simulate(&apart, &options, &outputs)?.features, 200);
/// # Ok::<(), nearstat::Error>(())
/// ```
pub fn simulate(
    simulation: &Simulation,
    options: &StudyOptions,
    outputs: &Outputs,
) -> Result<Written> {
    let targets = outputs.targets_among(&[Output::Layer])?;
    let target = targets.get(Output::Layer).ok_or_else(no_output)?;
    targets.check()?;
    let layer = SimulatedLayer::new(simulation, options)?;
    let staged = super::annotate::layer::stage_simulated(&layer, target, &options.progress)?;
    commit(vec![staged], layer.warnings)
}

fn no_output() -> Error {
    Error::usage(
        "there is nowhere to write the layer",
        "Name a file with `output`.",
    )
}

fn stage_point_layers(
    inputs: &Inputs,
    annotations: &Annotations,
    targets: &Targets,
) -> Result<Vec<Staged>> {
    let writer = super::annotate::layer::Writer::new(inputs, annotations)?;
    let mut staged = Vec::new();
    if let Some(target) = targets.get(Output::Layer) {
        staged.push(writer.stage_points(target)?);
    }
    if let Some(target) = targets.get(Output::Links) {
        staged.push(writer.stage_links(target)?);
    }
    Ok(staged)
}

/// Puts at least one output in place, and describes the first.
fn commit(staged: Vec<Staged>, mut warnings: Vec<Warning>) -> Result<Written> {
    let output = staged[0].label();
    let features = staged[0].features;
    warnings.extend(Staged::commit_all(staged)?);
    Ok(Written {
        schema: SCHEMA,
        output,
        features,
        warnings,
    })
}
