//! `nearstat types`

use clap::Args;

use super::study::{TypeStudy, Types};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::load::outcome::Outcome;

const EXAMPLES: &str = "\
Examples:
  nearstat types trees.csv --by species
  nearstat types cells.csv --by type --sample image --units um --report types.html";

/// Test which types of points go together, and which keep apart
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The field of their types
    #[arg(long, value_name = "FIELD")]
    by: String,
    /// Count the pairs within this distance [default: that of about 10 neighbours]
    #[arg(long, value_name = "DIST")]
    r: Option<Length>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["by", "sample", "r", "window", "report"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Types>>("types")];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("window", |option| {
            option.help("Use only the points in this polygon file or rectangle")
        })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = TypeStudy::open(call.points(), &call.study, &self.by)?;
        let r = self
            .r
            .map(|r| study.inputs.frame.in_units(r, "`r`"))
            .transpose()?;
        let outcome = study.analyze_within(r, &call.test)?;
        call.answer_with_report(study, outcome, TypeStudy::report)
    }
}
