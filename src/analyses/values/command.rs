//! `nearstat values`

use clap::Args;

use super::result::{ValueOptions, Values};
use super::study::ValueStudy;
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::groups::results::Groups;
use crate::load::outcome::Outcome;

const EXAMPLES: &str = "\
Examples:
  nearstat values trees.gpkg --value dbh -o patches.gpkg
  nearstat values trees.csv --value height --by species --sample plot --report heights.html";

/// Test whether neighbours have like values, and whether crowded points differ
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The field of their numbers, such as a diameter or a price
    #[arg(long, value_name = "FIELD")]
    value: String,
    /// Test the points of each value of this field apart
    #[arg(long, value_name = "FIELD")]
    by: Option<String>,
    /// The distances of the mark correlation [default: as far as about 100 neighbours]
    #[arg(long, value_name = "DIST,...", value_delimiter = ',')]
    r: Vec<Length>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["value", "by", "sample", "network", "output", "report"];
    const ALSO_TAKES: &[&str] = &["nsim", "seed", "alpha", "output", "report"];
    const FORMS: &[Form] = &[
        Form::of::<Outcome<Values>>("values"),
        Form::of::<Outcome<Groups<Values>>>("value_groups"),
    ];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("window", |option| {
                option.help("Use only the points in this polygon file or rectangle")
            })
            .mut_arg("output", |option| {
                option.help("Write the points to this layer, with the high and low patches marked")
            })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = ValueStudy::open(call.points(), &call.study, &self.value, self.by.as_deref())?;
        let in_units = |r| study.inputs.frame.in_units(r, "`r`");
        let options = ValueOptions {
            r: self.r.into_iter().map(in_units).collect::<Result<_>>()?,
            test: call.test,
        };
        if self.by.is_some() {
            let outcome = study.analyze_groups(&options)?;
            return call.answer(
                study,
                outcome,
                ValueStudy::write_groups,
                Some(ValueStudy::groups_report),
            );
        }
        let outcome = study.analyze(&options)?;
        call.answer(study, outcome, ValueStudy::write, Some(ValueStudy::report))
    }
}
