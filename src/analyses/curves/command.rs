//! `nearstat curves`

use clap::Args;

use super::groups::CurveGroups;
use super::result::{CurveOptions, Curves, Function};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, hidden};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::groups::GroupedStudy;
use crate::io::outputs::Output;
use crate::load::inputs::Inputs;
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
    const FORMS: &[Form] = &[
        Form::of::<Outcome<Curves>>("curves"),
        Form::of::<Outcome<CurveGroups>>("curve_groups"),
    ];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("per", hidden)
    }

    fn run(self, call: Call) -> Result<Answer> {
        if let Some(grouping) = call.grouping() {
            let study = GroupedStudy::open(call.points(), &call.study, grouping)?;
            let outcome = study.curves(&self.options(&study.inputs, &call)?)?;
            return call.answer(
                (),
                outcome,
                |(), outcome, outputs| outcome.write(outputs).map(|()| Vec::new()),
                Some(|(), outcome, _| Ok(outcome.to_svg())),
            );
        }
        let study = Study::open(call.points(), &call.study)?;
        let outcome = study.curves(&self.options(&study.inputs, &call)?)?;
        call.answer(
            (),
            outcome,
            |(), outcome, outputs| outcome.write(outputs).map(|()| Vec::new()),
            Some(|(), outcome, _| Ok(outcome.to_svg())),
        )
    }
}

impl Flags {
    /// It also checks the outputs, before the slow work.
    fn options(self, inputs: &Inputs, call: &Call) -> Result<CurveOptions> {
        inputs.output_files(&call.outputs, &[Output::Plot, Output::Table], false)?;
        let in_units = |length| inputs.frame.in_units(length, "a distance");
        Ok(CurveOptions {
            functions: self.functions,
            r: self.r.into_iter().map(in_units).collect::<Result<_>>()?,
            rmax: self.rmax.map(in_units).transpose()?,
            grid: self.grid,
            pointwise: self.pointwise,
            test: call.test,
        })
    }
}
