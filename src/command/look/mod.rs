//! `nearstat FILE` says what a file holds, and prints the commands that suit it.

mod fields;
mod suggestions;

use std::path::PathBuf;

use clap::Args;

use self::fields::{Holds, Seen};
use self::suggestions::for_raster;
use super::console::{self, Console};
use super::shell::quoted;
use crate::base::error::Result;
use crate::base::words::counted;
use crate::io::geometry::GeometryType;
use crate::io::layer::Layer;
use crate::io::raster::Raster;
use crate::io::raster::containers::is_raster;
use crate::io::reader::{Request, Role};
use crate::io::source::Source;

const MOST_COMMANDS: usize = 4;
const MOST_NAMED: usize = 8;

/// Say what a file holds, and which commands suit it
#[derive(Args)]
pub struct Look {
    file: PathBuf,
}

impl Look {
    pub fn run(self, console: &Console) -> Result<()> {
        let source = self.file.to_string_lossy().into_owned();
        // In this role any shape is read, and errors advise settings of the file, which the commands then keep.
        let request = Request::new(Source::parse(&self.file)?, Role::Targets)?;
        let (mut text, suggestions) = if is_raster(&request.source) {
            Raster::open(&request)?;
            let file = quoted(&source);
            (format!("{file} holds a raster.\n"), for_raster(&file))
        } else {
            let meter = console.meter();
            let contents = Contents::read(&Layer::open(request, &meter.progress())?, source)?;
            (contents.text(), contents.suggestions())
        };
        for (question, arguments) in suggestions.iter().take(MOST_COMMANDS) {
            text += &format!("\n{question}\n  nearstat {arguments}\n");
        }
        console::say(text)
    }
}

struct Contents {
    /// As the user gave it, and as a word of a command line.
    source: String,
    file: String,
    crs: String,
    /// The commonest kind of shape, and how many there are of it.
    shape: &'static str,
    features: usize,
    fields: Vec<Seen>,
}

impl Contents {
    fn read(layer: &Layer, source: String) -> Result<Self> {
        let mut fields = Vec::from_iter(layer.fields()?.into_iter().map(Seen::new));
        let mut shapes = [("polygon", 0), ("line", 0), ("point", 0)];
        let mut row = 0;
        layer.each_row(|feature, _, _| {
            match feature
                .geometry
                .as_ref()
                .map(|own| own.shape.kind().single())
            {
                Some(GeometryType::Polygon) => shapes[0].1 += 1,
                Some(GeometryType::LineString) => shapes[1].1 += 1,
                Some(_) => shapes[2].1 += 1,
                None => return Ok(()),
            }
            for (seen, value) in fields.iter_mut().zip(&feature.values) {
                seen.add(value, row);
            }
            row += 1;
            Ok(())
        })?;
        shapes.sort_by_key(|&(_, features)| features);
        let [.., (shape, features)] = shapes;
        let crs = layer.crs()?;
        Ok(Self {
            file: quoted(&source),
            source,
            crs: crs.map_or("with no CRS".into(), |crs| format!("in {}", crs.title())),
            shape,
            features,
            fields,
        })
    }

    fn holding(&self, what: Holds) -> impl Iterator<Item = &Seen> {
        let fields = self.fields.iter();
        fields.filter(move |field| field.holds(self.shape == "polygon") == what)
    }

    fn text(&self) -> String {
        let features = counted(self.features, self.shape);
        let mut text = format!("{} holds {features}, {}.\n", self.file, self.crs);
        for (what, heading) in [
            (Holds::Dates, "Dates"),
            (Holds::Samples, "Samples"),
            (Holds::Types, "Types"),
            (Holds::Counts, "Counts"),
            (Holds::Values, "Values"),
            (Holds::Other, "Other"),
        ] {
            let mut names = Vec::from_iter(self.holding(what).map(|field| match what {
                Holds::Samples | Holds::Types => {
                    format!("{} ({})", word(field), field.different.len())
                }
                _ => word(field),
            }));
            if names.len() > MOST_NAMED {
                let rest = names.split_off(MOST_NAMED).len();
                names.push(format!("and {rest} more"));
            }
            if !names.is_empty() {
                text += &format!("  {heading:<8} {}\n", names.join(", "));
            }
        }
        text
    }
}

/// The name of a field as a word of a command line.
fn word(field: &Seen) -> String {
    quoted(&field.name)
}
