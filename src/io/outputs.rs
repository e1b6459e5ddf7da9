//! The files that a piece of work is to write.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::layer::{InputFile, Layer};
use super::paths::extension;
use super::staged::Staged;
use super::target::{Destination, Target, Witness};
use super::write::memory::KeptOutput;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::error::{Error, ErrorKind, Result};
use crate::io::source::Source;

/// Where to write. Start from `Outputs::default()` and set what is wanted.
///
/// A layer's extension chooses its format: `.gpkg`, `.shp`, `.geojson`, `.fgb`, `.parquet` or
/// `.csv`. Each file is written beside its place and moved there once all are complete.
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
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct Outputs {
    /// Write the points to this layer: .gpkg, .shp, .geojson, .fgb, .parquet or .csv.
    #[cfg_attr(
        feature = "command",
        arg(short, long, value_name = "LAYER", help_heading = Set::Output)
    )]
    pub output: Option<PathBuf>,
    /// The name of that layer in a GeoPackage. By default the name of the file.
    #[cfg_attr(feature = "command", arg(long, value_name = "NAME"))]
    pub output_layer: Option<String>,
    /// Also write a line from each point to each of its neighbours. On a network it is the route.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub links: Option<PathBuf>,
    /// Write the zones with their results.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub zones_output: Option<PathBuf>,
    /// Write the points, each with the rank of its hot spot.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub points_output: Option<PathBuf>,
    /// Write the junctions of the network, ranked by the points within 20 m.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub junctions_output: Option<PathBuf>,
    /// Write the baseline's areas or points, or the network's lines, each with its relative risk and the rank of its hot spot.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub areas_output: Option<PathBuf>,
    /// Write the lines of the network as they were joined, each with the part that it is in.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub parts_output: Option<PathBuf>,
    /// Write the ends of the network that meet no line, each with its gap to another.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub loose_ends_output: Option<PathBuf>,
    /// Write a report with a map, plots and methods, as one HTML page.
    #[cfg_attr(feature = "command", arg(long, value_name = "FILE.html"))]
    pub report: Option<PathBuf>,
    /// Draw the curves in this picture.
    #[cfg_attr(feature = "command", arg(long, value_name = "FILE.svg"))]
    pub plot: Option<PathBuf>,
    /// Write the curves as a table.
    #[cfg_attr(feature = "command", arg(long, value_name = "FILE.csv"))]
    pub table: Option<PathBuf>,
    /// The density as a `.tif` raster.
    #[cfg_attr(feature = "command", arg(skip))]
    pub raster: Option<PathBuf>,
    /// Replace outputs that exist; in a GeoPackage, only the one layer.
    #[cfg_attr(feature = "command", arg(long))]
    pub overwrite: bool,
    /// What the report shows as the way to repeat the work.
    #[cfg_attr(feature = "command", arg(skip))]
    pub command: String,
    /// Takes the main layer or the raster in place of a file, whose name is then only a label.
    #[cfg_attr(feature = "command", arg(skip))]
    pub(crate) kept: Option<KeptOutput>,
    #[cfg_attr(feature = "command", arg(skip))]
    pub(crate) witness: Option<Arc<dyn Witness>>,
}

/// One of the fields of [`Outputs`].
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Output {
    Layer,
    Links,
    Zones,
    Points,
    Junctions,
    Areas,
    Parts,
    LooseEnds,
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
            Self::Points => "`points_output`",
            Self::Junctions => "`junctions_output`",
            Self::Areas => "`areas_output`",
            Self::Parts => "`parts_output`",
            Self::LooseEnds => "`loose_ends_output`",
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

    /// Those that are given and that `combinations` has rules about.
    pub(crate) fn given(&self) -> Vec<&'static str> {
        let is_geopackage =
            |path| Source::parse(path).is_ok_and(|target| extension(target.file()) == "gpkg");
        crate::base::combinations::given([
            ("output", self.output.is_some()),
            ("geopackage", self.main_layer().is_some_and(is_geopackage)),
            ("output_layer", self.output_layer.is_some()),
            ("links", self.links.is_some()),
            ("zones_output", self.zones_output.is_some()),
            ("junctions_output", self.junctions_output.is_some()),
            ("areas_output", self.areas_output.is_some()),
            ("parts_output", self.parts_output.is_some()),
            ("loose_ends_output", self.loose_ends_output.is_some()),
        ])
    }

    /// The one that `output_layer` is about: `output`, or else the first other layer of hot spots.
    fn main_layer(&self) -> Option<&PathBuf> {
        let in_order = [
            &self.output,
            &self.points_output,
            &self.junctions_output,
            &self.areas_output,
        ];
        in_order.into_iter().flatten().next()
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
            let target = match &self.kept {
                Some(kept) => Target::in_memory(path, kept),
                None => Target::layer(path, self.output_layer.as_deref(), self.overwrite)?,
            };
            targets.add(Output::Layer, target)?;
        }
        for (output, path, suffix) in [
            (Output::Links, &self.links, "_links"),
            (Output::Zones, &self.zones_output, "_zones"),
            (Output::Points, &self.points_output, "_points"),
            (Output::Junctions, &self.junctions_output, "_junctions"),
            (Output::Areas, &self.areas_output, "_areas"),
            (Output::Parts, &self.parts_output, "_parts"),
            (Output::LooseEnds, &self.loose_ends_output, "_loose_ends"),
        ] {
            let Some(path) = path else { continue };
            let first = targets.0.first().map(|(_, target)| target);
            let name = self.output_layer.as_deref().filter(|_| first.is_none());
            let target = Target::layer(path, name, self.overwrite)?.beside(first, suffix);
            targets.add(output, target)?;
        }
        for (output, path, extensions) in [
            (Output::Report, &self.report, &["html", "htm"][..]),
            (Output::Plot, &self.plot, &["svg"]),
            (Output::Table, &self.table, &["csv"]),
            (Output::Raster, &self.raster, &["tif", "tiff"]),
        ] {
            let is_kept = output == Output::Raster && self.kept.is_some();
            let Some(path) = path.as_ref().filter(|_| !is_kept) else {
                continue;
            };
            check_extension(output, path, extensions)?;
            targets.add(output, Target::file(path, self.overwrite))?;
        }
        for (_, target) in &mut targets.0 {
            target.witness.clone_from(&self.witness);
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

    /// Fails if an output would replace one of the run's `inputs`. An `annotated` output is a copy of
    /// its layer with more fields, and so loses nothing by replacing that.
    pub(crate) fn spare(&self, inputs: &[InputFile], annotated: &[(Output, &Layer)]) -> Result<()> {
        for (output, target) in &self.0 {
            let copied = annotated.iter().find(|(copy, _)| copy == output);
            let mut replaced = inputs.iter().filter(|input| target.replaces(input));
            let is_lost = |input| copied.is_none_or(|(_, layer)| !layer.is_all_of(input));
            if let Some(input) = replaced.find(|input| is_lost(input)) {
                let layer = input.table.as_ref();
                let what = layer.map_or(input.name.clone(), |layer| format!("its layer '{layer}'"));
                let with = match copied {
                    Some(_) => "with only some of its features, or with others",
                    None => "with a result of another kind",
                };
                let error = Error::new(
                    ErrorKind::Output,
                    format!(
                        "this run reads {what}, and {} would replace it {with}",
                        output.option()
                    ),
                    "Choose another name. Only a whole layer can be annotated in place.",
                );
                return Err(error.in_file(target.label()));
            }
        }
        Ok(())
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_layers_may_share_a_geopackage_but_no_other_file() {
        let both = |name: &str| Outputs {
            output: Some(name.into()),
            links: Some(name.into()),
            ..Outputs::default()
        };
        let places = both("a.gpkg").destinations().unwrap();
        assert!(places[0] != places[1] && places[0].file() == places[1].file());
        assert!(
            both("a.shp")
                .destinations()
                .unwrap_err()
                .cause()
                .contains("two outputs")
        );
    }

    #[test]
    fn a_page_cannot_replace_a_layer_or_be_asked_of_work_that_has_none() {
        let report = |name: &str| Outputs {
            report: Some(name.into()),
            ..Outputs::default()
        };
        assert_eq!(
            report("a.shp").check().unwrap_err().remedy(),
            "End the name in .html."
        );
        assert!(report("a.html").targets_among(&[Output::Report]).is_ok());
        assert!(report("a.html").targets_among(&[Output::Layer]).is_err());
    }
}
