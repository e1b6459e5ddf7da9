//! `nearstat curves`

use clap::Args;

use super::result::{CurveOptions, Curves, Function};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::io::outputs::Output;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat curves trees.csv --window plot.gpkg --plot curves.svg
  nearstat curves crimes.shp --window town.shp --functions K,L --rmax 1km --format csv";

/// Show the pattern at every scale: G, F, J, K, L and pcf, with envelopes that are tests
#[derive(Args)]
#[command(after_help = EXAMPLES, next_help_heading = "Curves")]
pub(crate) struct Flags {
    /// The functions to compute. With a baseline, G,F,J brings L with it
    #[arg(
        long,
        value_name = "LIST",
        value_delimiter = ',',
        default_value = "G,F,J",
        ignore_case = true
    )]
    functions: Vec<Function>,
    /// The distances at which to compute them [default: equal steps from 0]
    #[arg(
        long,
        value_name = "DIST,...",
        value_delimiter = ',',
        conflicts_with = "rmax"
    )]
    r: Vec<Length>,
    /// The largest distance [default: enough to show each curve]
    #[arg(long, value_name = "DIST")]
    rmax: Option<Length>,
    /// Test F at the centres of N×N cells over the window [default: about 10,000 inside it]
    #[arg(long, value_name = "N")]
    grid: Option<usize>,
    /// Give pointwise bands, which are not tests, instead of global envelopes
    #[arg(long)]
    pointwise: bool,
}

impl Command for Flags {
    const MAIN: &[&str] = &["window", "functions", "baseline", "weight", "plot"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "plot", "table"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Curves>>("curves")];

    fn run(self, call: Call) -> Result<Answer> {
        let study = Study::open(call.points(), &call.study)?;
        let possible = [Output::Plot, Output::Table];
        study.inputs.output_files(&call.outputs, &possible, false)?;
        let r = self.r.iter().map(|&r| study.in_units(r));
        let options = CurveOptions {
            functions: self.functions,
            r: r.collect::<Result<_>>()?,
            rmax: self.rmax.map(|rmax| study.in_units(rmax)).transpose()?,
            grid: self.grid,
            pointwise: self.pointwise,
            test: call.test,
        };
        let outcome = study.curves(&options)?;
        call.answer(
            (),
            outcome,
            |(), outcome, outputs| outcome.write(outputs).map(|()| Vec::new()),
            Some(|(), outcome, _| Ok(outcome.to_svg())),
        )
    }
}
