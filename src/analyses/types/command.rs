//! `nearstat types`

use clap::Args;

use super::study::{TypeStudy, Types};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form};
use crate::base::error::Result;
use crate::load::outcome::Outcome;

const EXAMPLES: &str = "\
Examples:
  nearstat types trees.csv --by species
  nearstat types crimes.shp --by kind --window town.shp --report kinds.html";

/// Test which types of points are each other's nearest neighbours
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The field of their types
    #[arg(long, value_name = "FIELD")]
    by: String,
}

impl Command for Flags {
    const MAIN: &[&str] = &["by", "window", "report"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Types>>("types")];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("window", |option| {
            option.help("Use only the points in this polygon file or rectangle")
        })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = TypeStudy::open(call.points(), &call.study, &self.by)?;
        let outcome = study.analyze(&call.test)?;
        call.answer_with_report(study, outcome, TypeStudy::report)
    }
}
