//! `nearstat density`

use clap::Args;

use super::result::{Density, DensityOptions};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat density trees.csv --window plot.shp --bandwidth 20m -o density.tif
  nearstat density cases.shp --baseline blocks.shp --weight population -o risk.tif";

/// Write a kernel surface of density or of relative risk, corrected for the edge
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The standard deviation of the kernel [default: by cross-validation]
    #[arg(long, value_name = "DIST")]
    bandwidth: Option<Length>,
    /// The side of a cell [default: a 500th of the window, or half the bandwidth]
    #[arg(long, value_name = "DIST")]
    cell: Option<Length>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["output", "window", "bandwidth", "baseline", "weight"];
    const ALSO_TAKES: &[&str] = &["output"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Density>>("density")];
    const PRODUCT: Product = Product::Raster;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("output", |option| {
            option
                .required(true)
                .value_name("FILE.tif")
                .help("Write the surface to this GeoTIFF")
        })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = Study::open(call.points(), &call.study)?;
        let in_units =
            |length: Option<Length>| length.map(|length| study.in_units(length)).transpose();
        let options = DensityOptions {
            bandwidth: in_units(self.bandwidth)?,
            cell: in_units(self.cell)?,
        };
        let outcome = study.density(&options)?;
        let write = |study: &Study, outcome: &_, outputs: &_| {
            study.write_density(outcome, outputs).map(|()| Vec::new())
        };
        call.answer(study, outcome, write, None)
    }
}
