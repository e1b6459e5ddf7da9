//! `nearstat hotspots`

use clap::Args;

use super::result::{HotSpots, ScanOptions};
use crate::analyses::call::{Answer, Call};
use crate::analyses::definition::{Command, Form, Product, hidden};
use crate::base::error::Result;
use crate::base::units::Length;
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const EXAMPLES: &str = "\
Examples:
  nearstat hotspots tracts.gpkg --count cases --weight people -o spots.gpkg
  nearstat hotspots visits.csv --time date --ongoing";

/// Find where the clusters are, with a test that allows for the search (Kulldorff's scan)
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Flags {
    /// The largest share of the expected points, or of cases and controls, in one circle [default: the
    /// data choose, up to 0.5]
    #[arg(long, value_name = "SHARE")]
    max_share: Option<f64>,
    /// The largest radius of a circle
    #[arg(long, value_name = "DIST")]
    max_radius: Option<Length>,
    #[command(flatten)]
    options: ScanOptions,
}

impl Command for Flags {
    const MAIN: &[&str] = &[
        "window", "baseline", "weight", "count", "time", "output", "report",
    ];
    const ALSO_TAKES: &[&str] = &[
        "nsim",
        "seed",
        "alpha",
        "output",
        "points_output",
        "junctions_output",
        "areas_output",
        "report",
        "id_field",
    ];
    const FORMS: &[Form] = &[
        Form::of::<Outcome<HotSpots>>("hotspots"),
        Form::of::<Outcome<Groups<HotSpots>>>("groups"),
    ];
    const PRODUCT: Product = Product::Layer;

    fn adjust(parser: clap::Command) -> clap::Command {
        parser
            .mut_arg("by", |option| option.help("Scan the points of each value of this field apart, as for several diseases"))
            .mut_arg("zones", hidden)
            .mut_arg("per", hidden)
            .mut_arg("id_field", |option| {
                option.help(
                    "The field of the network, the baseline or the points that names the hot spots. By default one called name",
                )
            })
            .mut_arg("output", |option| {
                option.help("Write the hot spots as polygons to this layer")
            })
    }

    fn run(self, mut call: Call) -> Result<Answer> {
        call.study.name_field = call.study.id_field.take();
        let options = |inputs: &Inputs| -> Result<ScanOptions> {
            let in_units = |radius| inputs.frame.in_units(radius, "`max_radius`");
            Ok(ScanOptions {
                test: call.test,
                max_share: self.max_share.unwrap_or(self.options.max_share),
                chooses_size: self.max_share.is_none(),
                max_radius: self.max_radius.map(in_units).transpose()?,
                ..self.options
            })
        };
        if let Some(grouping) = call.grouping() {
            let study = GroupedStudy::open(call.points(), &call.study, grouping)?;
            let outcome = study.hot_spots(&options(&study.inputs)?)?;
            return call.answer(
                study,
                outcome,
                GroupedStudy::write_hot_spots,
                Some(GroupedStudy::hot_spots_report),
            );
        }
        let study = Study::open(call.points(), &call.study)?;
        let outcome = study.hot_spots(&options(&study.inputs)?)?;
        call.answer(
            study,
            outcome,
            Study::write_hot_spots,
            Some(Study::hot_spots_report),
        )
    }
}
