//! The files that a piece of work is to write.

use std::path::{Path, PathBuf};

use super::paths::extension;
use super::target::{Destination, Staged, Target};
use crate::base::error::{Error, Result};

/// Where to write. Start from `Outputs::default()` and set what is wanted.
///
/// A layer's extension chooses its format: `.gpkg`, `.shp`, `.geojson`, `.fgb` or `.csv`. Each file
/// is written beside its place and moved there once all are complete.
///
/// ```
/// use nearstat::{Outputs, Study, StudyOptions, TestOptions};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let mut outputs = Outputs::default();
/// outputs.output = Some(folder.path().join("nests.gpkg"));
/// outputs.links = outputs.output.clone(); // a second layer of the same GeoPackage
/// outputs.check()?;
///
/// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
/// let outcome = study.analyze(&TestOptions::default())?;
/// study.write(&outcome, &outputs)?;
/// assert!(outputs.check().is_err()); // they exist now
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Outputs {
    /// The main layer: the points with their neighbours, the simulated points or the hot spots.
    pub output: Option<PathBuf>,
    /// The name of that layer in a GeoPackage. By default the name of the file.
    pub output_layer: Option<String>,
    /// A layer with a line from each point to each of its neighbours.
    pub links: Option<PathBuf>,
    /// A layer of the zones with their results.
    pub zones_output: Option<PathBuf>,
    /// The report, an `.html` file.
    pub report: Option<PathBuf>,
    /// The curves as an `.svg` picture.
    pub plot: Option<PathBuf>,
    /// The curves as a `.csv` table.
    pub table: Option<PathBuf>,
    /// The density as a `.tif` raster.
    pub raster: Option<PathBuf>,
    /// Replace outputs that exist. In a GeoPackage that is only the one layer.
    pub overwrite: bool,
    /// What the report shows as the way to repeat the work.
    pub command: String,
}

/// One of the fields of [`Outputs`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Output {
    Layer,
    Links,
    Zones,
    Report,
    Plot,
    Table,
    Raster,
}

impl Output {
    fn option(self) -> &'static str {
        match self {
            Self::Layer => "`output`",
            Self::Links => "`links`",
            Self::Zones => "`zones_output`",
            Self::Report => "`report`",
            Self::Plot => "`plot`",
            Self::Table => "`table`",
            Self::Raster => "the raster",
        }
    }
}

/// The outputs that are set, each with its place.
pub(crate) struct OutputFiles(Vec<(Output, Target)>);

impl Outputs {
    /// Fails if an output cannot be written, or would replace another. Call it before slow work.
    pub fn check(&self) -> Result<()> {
        self.targets()?.check()
    }

    /// What would be written, for a program that keeps many pieces of work apart.
    pub fn destinations(&self) -> Result<Vec<Destination>> {
        Ok(self
            .targets()?
            .0
            .iter()
            .map(|(_, target)| target.destination())
            .collect())
    }

    /// The targets, for work that can write only the `possible` ones.
    pub(crate) fn targets_among(&self, possible: &[Output]) -> Result<OutputFiles> {
        let targets = self.targets()?;
        if let Some((output, _)) = targets
            .0
            .iter()
            .find(|(output, _)| !possible.contains(output))
        {
            let cause = format!("this result has nothing to write as {}", output.option());
            return Err(Error::usage(cause, "Leave it out."));
        }
        Ok(targets)
    }

    fn targets(&self) -> Result<OutputFiles> {
        let mut targets = OutputFiles(Vec::new());
        if let Some(path) = &self.output {
            targets.add(
                Output::Layer,
                Target::layer(path, self.output_layer.as_deref(), self.overwrite)?,
            )?;
        }
        for (output, path, suffix) in [
            (Output::Links, &self.links, "_links"),
            (Output::Zones, &self.zones_output, "_zones"),
        ] {
            let Some(path) = path else { continue };
            let target = Target::layer(path, None, self.overwrite)?
                .beside(targets.get(Output::Layer), suffix);
            targets.add(output, target)?;
        }
        for (output, path, extensions) in [
            (Output::Report, &self.report, &["html", "htm"][..]),
            (Output::Plot, &self.plot, &["svg"]),
            (Output::Table, &self.table, &["csv"]),
            (Output::Raster, &self.raster, &["tif", "tiff"]),
        ] {
            let Some(path) = path else { continue };
            check_extension(output, path, extensions)?;
            targets.add(output, Target::file(path, self.overwrite))?;
        }
        Ok(targets)
    }
}

/// A page or a picture must have its own extension, so that a slip cannot put it over a layer.
fn check_extension(output: Output, path: &Path, extensions: &[&str]) -> Result<()> {
    if extensions.contains(&extension(path).as_str()) {
        return Ok(());
    }
    let cause = format!("{} is {}", output.option(), path.display());
    Err(Error::usage(
        cause,
        format!("End the name in .{}.", extensions[0]),
    ))
}

impl OutputFiles {
    fn add(&mut self, output: Output, target: Target) -> Result<()> {
        if self
            .0
            .iter()
            .any(|(_, earlier)| earlier.destination() == target.destination())
        {
            return Err(Error::usage(
                format!("two outputs are both {}", target.label()),
                "Give each its own name.",
            ));
        }
        self.0.push((output, target));
        Ok(())
    }

    pub(crate) fn get(&self, wanted: Output) -> Option<&Target> {
        self.0
            .iter()
            .find(|(output, _)| *output == wanted)
            .map(|(_, target)| target)
    }

    pub(crate) fn has_point_layers(&self) -> bool {
        self.get(Output::Layer)
            .or(self.get(Output::Links))
            .is_some()
    }

    pub(crate) fn check(&self) -> Result<()> {
        self.0.iter().try_for_each(|(_, target)| target.check())
    }
}

impl Outputs {
    /// Writes a page as the `report`, if one is wanted. `page` gets the `command` to show.
    ///
    /// ```
    /// use nearstat::{Outputs, StudyOptions, TestOptions, TypeStudy};
    ///
    /// # let folder = tempfile::tempdir().unwrap();
    /// let study = TypeStudy::open("testdata/burglaries.csv", &StudyOptions::default(), "kind")?;
    /// let outcome = study.analyze(&TestOptions::default())?;
    /// let mut outputs = Outputs::default();
    /// outputs.report = Some(folder.path().join("kinds.html"));
    /// outputs.write_report(|command| study.report(&outcome, command))?;
    /// assert!(folder.path().join("kinds.html").exists());
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn write_report(&self, page: impl FnOnce(&str) -> Result<String>) -> Result<()> {
        if let Some(target) = self.targets_among(&[Output::Report])?.get(Output::Report) {
            Staged::commit_all(vec![target.write_bytes(page(&self.command)?)?])?;
        }
        Ok(())
    }
}
