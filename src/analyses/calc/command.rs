//! `nearstat calc`

use clap::Args;

use super::run::calculate;
use super::text::Calculated;
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, only};
use crate::base::error::Result;
use crate::base::units::{Area, Length, Unit};

const EXAMPLES: &str = "\
Examples:
  nearstat calc --n 120 --area 16km2 --mean-distance 140m
  nearstat calc --n 52 --area 900 --mean-distance 2.3 --perimeter 120 --precision 3";

/// Test from summary figures alone: a count, an area and a mean distance
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The number of points
    #[arg(long, value_name = "N")]
    n: usize,
    /// The study area, as 16km2, 40ha, 12acre or a bare number
    #[arg(long, value_name = "AREA")]
    area: Area,
    /// The mean distance to the nearest neighbour, as 140m or a bare number
    #[arg(long, value_name = "DIST")]
    mean_distance: Length,
    /// The length of the boundary, which adds Donnelly's edge correction
    #[arg(long, value_name = "DIST")]
    perimeter: Option<Length>,
    /// The unit of the results and of bare numbers [default: m, if any figure has a unit]
    #[arg(long, value_name = "UNIT")]
    units: Option<Unit>,
}

impl Command for Flags {
    const MAIN: &[&str] = &["n", "area", "mean_distance", "perimeter"];
    const ALSO_TAKES: &[&str] = &["alpha", "alternative"];
    const FORMS: &[Form] = &[Form::of::<Calculated>("calc")];

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("alternative", only(&["two-sided", "clustered", "regular"]))
    }

    fn run(self, call: Call) -> Result<Answer> {
        let unit = self.units.unwrap_or_default();
        let area = self.area.to(unit);
        let mean_distance = self.mean_distance.to(unit);
        let perimeter = self.perimeter.map(|perimeter| perimeter.to(unit));
        let result = calculate(self.n, area, mean_distance, perimeter, &call.test)?;

        let given_units = [
            self.units,
            self.area.unit,
            self.mean_distance.unit,
            self.perimeter.and_then(|perimeter| perimeter.unit),
        ];
        let has_units = given_units.iter().any(Option::is_some);
        let calculated = Calculated::new(result, has_units.then_some(unit));
        Ok(call.plain_answer(calculated, |calculated| &mut calculated.result.warnings))
    }
}
