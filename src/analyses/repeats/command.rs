//! `nearstat repeats`

use clap::Args;

use super::result::{RepeatOptions, Repeats};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::load::dates::parse_days;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat repeats burglaries.csv --time date
  nearstat repeats crimes.shp --time date,hour --r 100,200,400 --lags 2d,7d,2w -o chains.gpkg";

/// Test whether one event is followed by others nearby (Knox; near repeats)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The distances at which the bands end [default: four that suit the points]
    #[arg(long, value_name = "DIST,...", value_delimiter = ',')]
    r: Vec<Length>,
    /// The lags at which the bands of time end, as 36h, 7d or 2w [default: four weeks, if the dates suit]
    #[arg(long, value_name = "DURATION,...", value_delimiter = ',', value_parser = parse_days)]
    lags: Vec<f64>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["time", "r", "lags", "output", "report"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "output", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Repeats>>("repeats")];
    const PRODUCT: Product = Product::Layer;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("time", |option| option.required(true))
            .mut_arg("window", |option| {
                option.help("Use only the points in this polygon file or rectangle")
            })
            .mut_arg("output", |option| {
                option
                    .help("Write the events to this layer, each with its close ones and its chain")
            })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = Study::open(call.points(), &call.study)?;
        let r = self
            .r
            .iter()
            .map(|&r| study.in_units(r))
            .collect::<Result<_>>()?;
        let outcome = study.repeats(&RepeatOptions {
            r,
            lags: self.lags,
            test: call.test,
        })?;
        call.answer(
            study,
            outcome,
            Study::write_repeats,
            Some(Study::repeats_report),
        )
    }
}
