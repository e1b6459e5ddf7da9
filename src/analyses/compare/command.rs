//! `nearstat compare`

use clap::Args;

use super::result::{CompareOptions, Comparison};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::groups::{GroupedStudy, Grouping};
use crate::load::outcome::Outcome;

const EXAMPLES: &str = "\
Examples:
  nearstat compare trees.csv --sample plot --by treatment --window plots.shp
  nearstat compare immune.csv --to tumour.csv --sample patient,image --by response --units um";

/// Test whether groups of plots or images differ in their pattern
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The field of the groups to compare, such as the treatment
    #[arg(long, value_name = "FIELD")]
    by: String,
    /// The largest distance [default: that of about 50 neighbours, within a fifth of a sample's width]
    #[arg(long, value_name = "DIST")]
    rmax: Option<Length>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["sample", "by", "window", "to", "report"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Comparison>>("compare")];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("sample", |option| option.required(true))
    }

    fn run(self, call: Call) -> Result<Answer> {
        let grouping = Grouping {
            by: Some(self.by),
            ..Grouping::default()
        };
        let study = GroupedStudy::open(call.points(), &call.study, &grouping)?;
        let rmax = self
            .rmax
            .map(|rmax| study.inputs.frame.in_units(rmax, "`rmax`"))
            .transpose()?;
        let outcome = study.compare(&CompareOptions {
            rmax,
            test: call.test,
        })?;
        call.answer_with_report(study, outcome, GroupedStudy::compare_report)
    }
}
