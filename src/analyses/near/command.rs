//! `nearstat near`

use clap::Args;

use super::result::Nearness;
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, only};
use crate::base::error::Result;
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat near nests.csv --to roads.shp --window reserve.shp
  nearstat near deaths.shp --to pumps.shp --baseline blocks.shp --weight population";

/// Test whether points are nearer to other points, lines or polygons than chance
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {}

impl Command for Flags {
    const MAIN: &[&str] = &["to", "window", "baseline", "weight", "report"];
    const ALSO_TAKES: &[&str] = &["report"];
    const FORMS: &[Form] = &[
        Form::of::<Outcome<Nearness>>("near"),
        Form::of::<Outcome<Groups<Nearness>>>("groups"),
    ];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("to", |option| option.required(true))
            .mut_arg("alternative", only(&["two-sided", "near", "far"]))
    }

    fn run(self, call: Call) -> Result<Answer> {
        if let Some(grouping) = call.grouping() {
            let study = GroupedStudy::open(call.points(), &call.study, grouping)?;
            let outcome = study.near(&call.test)?;
            return call.answer_with_report(study, outcome, GroupedStudy::near_report);
        }
        let study = Study::open(call.points(), &call.study)?;
        let outcome = study.near(&call.test)?;
        call.answer_with_report(study, outcome, Study::near_report)
    }
}
