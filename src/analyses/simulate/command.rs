//! `nearstat simulate`

use clap::{Args, ValueEnum};

use super::run::{Simulation, simulate};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product, hidden};
use crate::analyses::written::Written;
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::null::processes::Process;

const EXAMPLES: &str = "\
Examples:
  nearstat simulate random --n 500 --window town.shp -o random.gpkg
  nearstat simulate clustered --n 500 --clusters 12 --spread 80m --window town.shp -o hot.shp";

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Arrangement {
    /// Independent points, uniform on the ground
    Random,
    /// Normal clusters around random centres, some outside the window (Thomas)
    Clustered,
    /// Random points that keep a distance from one another (sequential inhibition)
    Regular,
    /// A hexagonal lattice
    Hexagonal,
}

/// Write a random, clustered, regular or hexagonal pattern in any window
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The kind of pattern
    #[arg(value_enum)]
    kind: Arrangement,
    /// The number of points
    #[arg(long, value_name = "N")]
    n: usize,
    /// Clustered: the mean number of clusters in the window [default: √n]
    #[arg(long, value_name = "N")]
    clusters: Option<usize>,
    /// Clustered: the standard deviation about a centre [default: 0.1·√(area/clusters)]
    #[arg(long, value_name = "DIST")]
    spread: Option<Length>,
    /// Regular: the least distance between points [default: 0.65·√(area/n)]
    #[arg(long, value_name = "DIST")]
    min_distance: Option<Length>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["n", "window", "output"];
    const ALSO_TAKES: &[&str] = &["seed", "output"];
    const FORMS: &[Form] = &[Form::of::<Written>("written")];
    const PRODUCT: Product = Product::Layer;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("output", |option| option.required(true))
            .mut_arg("window", |option| {
                option
                    .required_unless_present_any(["baseline", "covariates"])
                    .help("A polygon file, or XMIN,YMIN,XMAX,YMAX")
            })
            .mut_arg("controls", hidden)
            .mut_arg("covariates", hidden)
            .mut_arg("trend", hidden)
            .mut_arg("seed", |option| {
                option
                    .help_heading(None)
                    .help("The seed; the same one gives the same points")
            })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let has_cluster_options = self.clusters.is_some() || self.spread.is_some();
        if has_cluster_options && self.kind != Arrangement::Clustered
            || self.min_distance.is_some() && self.kind != Arrangement::Regular
        {
            return Err(Error::usage(
                "an option does not apply to this pattern",
                "`clusters` and `spread` are for clustered, and `min_distance` is for regular.",
            ));
        }
        let length = self.spread.or(self.min_distance);
        let distance = length.map(|length| length.value);
        let process = match self.kind {
            Arrangement::Random => Process::Random,
            Arrangement::Clustered => Process::clustered(self.clusters, distance),
            Arrangement::Regular => Process::regular(distance),
            Arrangement::Hexagonal => Process::Hexagonal,
        };
        let mut simulation = Simulation::new(process, self.n);
        simulation.unit = length.and_then(|length| length.unit);
        simulation.seed = call.test.seed;
        let written = simulate(&simulation, &call.study, &call.outputs)?;
        Ok(call.plain_answer(written, |written| &mut written.warnings))
    }
}
