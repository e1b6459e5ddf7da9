//! `nearstat quadrats`

use clap::Args;

use super::result::{Cells, QuadratOptions, Quadrats};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product, only};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat quadrats trees.csv --window plot.shp --cells 5x4
  nearstat quadrats crimes.shp --baseline blocks.shp --weight people --cell 500m -o cells.gpkg";

/// Test whether the counts in the cells of a grid vary more or less than by chance
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The columns and rows of the grid, as 5x4 [default: about 10 points to a cell]
    #[arg(long, value_name = "NXxNY", value_parser = columns_and_rows, conflicts_with = "cell")]
    cells: Option<Cells>,
    /// Or the side of a square cell
    #[arg(long, value_name = "DIST")]
    cell: Option<Length>,
}

/// One number stands for both.
fn columns_and_rows(text: &str) -> Result<Cells, &'static str> {
    let (columns, rows) = text
        .split_once(['x', 'X', '×', ','])
        .unwrap_or((text, text));
    match [columns, rows].map(|number| number.trim().parse()) {
        [Ok(columns), Ok(rows)] => Ok(Cells::Across(columns, rows)),
        _ => Err("give two whole numbers, as in 5x4"),
    }
}

impl Command for Flags {
    const MAIN: &[&str] = &["window", "cells", "cell", "output", "report"];
    const ALSO_TAKES: &[&str] = &["output", "report"];
    const FORMS: &[Form] = &[Form::of::<Outcome<Quadrats>>("quadrats")];
    const PRODUCT: Product = Product::Layer;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("alternative", only(&["two-sided", "clustered", "regular"]))
            .mut_arg("output", |option| {
                option.help("Write the cells with their counts to this layer")
            })
    }

    fn run(self, call: Call) -> Result<Answer> {
        let study = Study::open(call.points(), &call.study)?;
        let cells = match self.cell {
            Some(side) => Cells::Side(study.in_units(side)?),
            None => self.cells.unwrap_or_default(),
        };
        let outcome = study.quadrats(&QuadratOptions {
            cells,
            test: call.test,
        })?;
        call.answer(
            study,
            outcome,
            Study::write_quadrats,
            Some(Study::quadrats_report),
        )
    }
}
