//! `nearstat analyze`

use clap::Args;

use super::groups::Groups;
use super::result::Analysis;
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, only};
use crate::base::error::Result;
use crate::groups::GroupedStudy;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat analyze crimes.shp --window town.shp
  nearstat analyze crimes.shp --baseline blocks.shp --weight population";

/// Test whether points are clustered, random or evenly spaced (Clark-Evans)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {}

impl Command for Flags {
    const MAIN: &[&str] = &[
        "window",
        "baseline",
        "weight",
        "covariates",
        "network",
        "output",
        "report",
    ];
    const ALSO_TAKES: &[&str] = &["output", "k", "id_field", "links", "report", "zones_output"];
    const FORMS: &[Form] = &[
        Form::of::<Outcome<Analysis>>("analyze"),
        Form::of::<Outcome<Groups<Analysis>>>("groups"),
    ];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("alternative", only(&["two-sided", "clustered", "regular"]))
    }

    fn run(self, call: Call) -> Result<Answer> {
        if let Some(grouping) = call.grouping() {
            let study = GroupedStudy::open(call.points(), &call.study, grouping)?;
            let outcome = study.analyze_orders(call.k, &call.test)?;
            return call.answer(
                study,
                outcome,
                GroupedStudy::write,
                Some(GroupedStudy::report),
            );
        }
        let study = Study::open(call.points(), &call.study)?;
        let outcome = study.analyze_orders(call.k, &call.test)?;
        call.answer(study, outcome, Study::write, Some(Study::report))
    }
}
