//! `nearstat annotate`

use clap::Args;

use super::run::{AnnotateOptions, annotate};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product};
use crate::analyses::written::Written;
use crate::base::error::Result;

const EXAMPLES: &str = "\
Examples:
  nearstat annotate trees.csv -o nn.gpkg -k 3 --links links.gpkg
  nearstat annotate homes.shp --to clinics.shp --id-field name -o nearest.gpkg";

/// Write the points with the id, distance and bearing of their nearest neighbours
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    #[command(flatten)]
    options: AnnotateOptions,
}

impl Command for Flags {
    const MAIN: &[&str] = &["output", "to", "k", "id_field", "network"];
    const ALSO_TAKES: &[&str] = &[
        "output",
        "k",
        "id_field",
        "links",
        "parts_output",
        "loose_ends_output",
    ];
    const FORMS: &[Form] = &[Form::of::<Written>("written")];
    const PRODUCT: Product = Product::Layer;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser.mut_arg("output", |option| option.required(true))
    }

    fn run(self, call: Call) -> Result<Answer> {
        let options = AnnotateOptions {
            k: call.k,
            ..self.options
        };
        let written = annotate(call.points(), &call.study, &options, &call.outputs)?;
        Ok(call.plain_answer(written, |written| &mut written.warnings))
    }
}
