//! `nearstat density`

use clap::{ArgMatches, Args};

use super::result::{Density, DensityOptions};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product};
use crate::base::error::{Error, Result};
use crate::base::units::Length;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat density trees.csv --window plot.shp --bandwidth 20m -o density.tif
  nearstat density robberies.csv --window city.shp --top 2% --time date -o patrol.gpkg";

/// Map the density or the relative risk, in an area or along lines, and find the densest places
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The standard deviation of the kernel [default: by cross-validation; with covariates none, for the fitted surface]
    #[arg(long, value_name = "DIST")]
    bandwidth: Option<Length>,
    /// The side of a cell, or the longest piece of line [default: a 500th of the window, or half the bandwidth]
    #[arg(long, value_name = "DIST")]
    cell: Option<Length>,
    /// Write the densest share of the study area, such as 2%, as ranked polygons, and forecast how many new
    /// points they would catch
    #[arg(long, value_name = "SHARE", value_parser = parse_share)]
    top: Option<Share>,
}

#[derive(Clone, Copy)]
struct Share(f64);

/// A bare 2 may mean 2%, and is refused with any other share that is not below 1.
fn parse_share(text: &str) -> Result<Share, &'static str> {
    let (number, whole) = text
        .trim()
        .strip_suffix('%')
        .map_or((text, 1.0), |number| (number, 100.0));
    let share = number
        .trim()
        .parse::<f64>()
        .map(|number| number / whole)
        .ok();
    share
        .filter(|&share| share > 0.0 && share < 1.0)
        .map(Share)
        .ok_or("give a share between 0 and 100%, as 2% or 0.02")
}

impl Command for Flags {
    const MAIN: &[&str] = &[
        "output",
        "window",
        "bandwidth",
        "top",
        "baseline",
        "weight",
        "report",
    ];
    const ALSO_TAKES: &[&str] = &["output", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Density>>("density")];
    const PRODUCT: Product = Product::Raster;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("output", |option| {
            option
                .value_name("FILE")
                .help("Write the surface to this GeoTIFF, or the densest places or the pieces of a network to this layer")
        })
    }

    fn writes_raster(own: &ArgMatches, call: &Call) -> bool {
        !own.contains_id("top") && call.study.network.is_none()
    }

    fn run(self, call: Call) -> Result<Answer> {
        let is_layer = self.top.is_some() || call.study.network.is_some();
        if !is_layer && call.outputs.raster.is_none() && call.outputs.report.is_none() {
            return Err(Error::usage(
                "there is nowhere to write the surface",
                "Name a .tif file with `output`, or a page with `report`.",
            ));
        }
        let study = Study::open(call.points(), &call.study)?;
        let in_units =
            |length: Option<Length>| length.map(|length| study.in_units(length)).transpose();
        let options = DensityOptions {
            bandwidth: in_units(self.bandwidth)?,
            cell: in_units(self.cell)?,
            top: self.top.map(|Share(share)| share),
        };
        let outcome = study.density(&options)?;
        let write = |study: &Study, outcome: &_, outputs: &_| match is_layer {
            true => study.write_density_layer(outcome, outputs),
            false => study.write_density(outcome, outputs).map(|()| Vec::new()),
        };
        call.answer(study, outcome, write, Some(Study::density_report))
    }
}
