//! `nearstat FILE` says what a file holds, and prints the commands that suit it.

mod fields;

use std::path::PathBuf;

use clap::Args;

use self::fields::{Holds, Seen};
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

/// A question, and the arguments that answer it.
type Suggestion = (&'static str, String);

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

fn for_raster(file: &str) -> Vec<Suggestion> {
    vec![
        (
            "If it is height, slope or soil: does it explain where points are?",
            format!("analyze POINTS --covariates {file}"),
        ),
        (
            "If it counts people: are points more clustered than they are?",
            format!("analyze POINTS --baseline {file}"),
        ),
    ]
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

    /// The most telling first.
    fn suggestions(&self) -> Vec<Suggestion> {
        let file = &self.file;
        match (self.shape, self.holding(Holds::Samples).next()) {
            _ if self.features == 0 => Vec::new(),
            ("polygon", _) => self.for_polygons(),
            ("line", _) => vec![
                (
                    "Are points clustered along these lines?",
                    format!("analyze POINTS --network {file}"),
                ),
                (
                    "On which stretches?",
                    format!("hotspots POINTS --network {file}"),
                ),
                (
                    "Are points nearer to these lines than chance?",
                    format!("near POINTS --to {file}"),
                ),
            ],
            (_, Some(samples)) => self.for_samples(samples),
            (_, None) => self.for_points(),
        }
    }

    /// The scan of a table, if it seems to have cases and people. Those are the smallest count and the largest.
    fn of_cases(&self) -> Option<Suggestion> {
        let counts = self.by_sum();
        let [cases, .., people] = &counts[..] else {
            return None;
        };
        let arguments = format!("hotspots {} --count {cases} --weight {people}", self.file);
        Some(("Where are there more cases than people explain?", arguments))
    }

    fn by_sum(&self) -> Vec<String> {
        let mut counts = Vec::from_iter(self.holding(Holds::Counts));
        counts.sort_by(|a, b| a.sum.total_cmp(&b.sum));
        counts.into_iter().map(word).collect()
    }

    fn for_polygons(&self) -> Vec<Suggestion> {
        let file = &self.file;
        let mut all = Vec::from_iter(self.of_cases());
        all.push((
            "Are points clustered in this area?",
            format!("analyze POINTS --window {file}"),
        ));
        all.extend(self.by_sum().last().map(|people| {
            (
                "More than its people explain?",
                format!("analyze POINTS --baseline {file} --weight {people}"),
            )
        }));
        all.extend(self.holding(Holds::Types).next().map(|kind| {
            let layer = quoted(&format!("{}|field={}", self.source, kind.name));
            (
                "Do they favour one type of ground?",
                format!("analyze POINTS --covariates {layer}"),
            )
        }));
        all.push((
            "Where are their clusters?",
            format!("hotspots POINTS --window {file}"),
        ));
        all
    }

    fn for_samples(&self, samples: &Seen) -> Vec<Suggestion> {
        let points = format!("{} --sample {}", self.file, word(samples));
        let (groups, types): (Vec<_>, Vec<_>) = self
            .holding(Holds::Types)
            .partition(|field| field.follows(samples));
        let mut all = vec![(CLUSTERED, format!("analyze {points}"))];
        all.extend(groups.first().map(|group| {
            (
                "Do the groups differ in their pattern?",
                format!("compare {points} --by {}", word(group)),
            )
        }));
        all.extend(self.of_marks(&points, types.first().copied()));
        all.push((
            "At what distances?",
            format!("curves {points} --functions L"),
        ));
        all
    }

    fn for_points(&self) -> Vec<Suggestion> {
        let file = &self.file;
        if let Some(count) = self.by_sum().first() {
            let mut all = Vec::from_iter(self.of_cases());
            all.push((
                "Where are the counts densest?",
                format!("density {file} --count {count} -o density.tif"),
            ));
            all.push((
                "Are neighbours alike in their counts?",
                format!("values {file} --value {count}"),
            ));
            all.push((
                "Are the places themselves clustered?",
                format!("analyze {file}"),
            ));
            return all;
        }
        let mut all = vec![(CLUSTERED, format!("analyze {file}"))];
        all.push((
            "Where are the clusters?",
            format!("hotspots {file} --report spots.html"),
        ));
        all.extend(self.holding(Holds::Dates).next().map(|dates| {
            (
                "Is one event followed by others nearby?",
                format!("repeats {file} --time {}", word(dates)),
            )
        }));
        all.extend(self.of_marks(file, self.holding(Holds::Types).next()));
        all.push((
            "At what distances?",
            format!("curves {file} --plot curves.svg"),
        ));
        all
    }

    fn of_marks(&self, points: &str, types: Option<&Seen>) -> impl Iterator<Item = Suggestion> {
        let values = self.holding(Holds::Values).next();
        let types = types.map(|field| {
            (
                "Which types go together?",
                format!("types {points} --by {}", word(field)),
            )
        });
        let values = values.map(|field| {
            (
                "Are neighbours alike?",
                format!("values {points} --value {}", word(field)),
            )
        });
        types.into_iter().chain(values)
    }
}

const CLUSTERED: &str =
    "Clustered, random or evenly spaced? Add --window AREA if you have its outline.";

/// The name of a field as a word of a command line.
fn word(field: &Seen) -> String {
    quoted(&field.name)
}
