//! The report of `repeats`.

use super::result::Repeats;
use super::text;
use crate::base::error::Result;
use crate::base::words::{counted, distance};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::html::brief::Content;
use crate::render::html::figures::Figure;
use crate::render::html::methods::{fates, shuffles, software};
use crate::render::prose::p_equals;
use crate::render::svg::canvas::{Canvas, Map, Scale};
use crate::render::svg::map::dot_size;
use crate::render::svg::{VERMILION, escape, picture};
use crate::render::table::Table;
use crate::stats::time::chains::Links;
use crate::stats::time::when::duration;

const MOST_DOTS: usize = 20_000;
const ALONE: &str = "#9a9a9a";
/// Ratios, and the colour of a significant cell from each up.
const SHADES: [(f64, &str); 4] = [
    (1.0, "#fee6a8"),
    (1.25, "#fdbf6f"),
    (2.0, "#f58c4b"),
    (4.0, "#ef6a4a"),
];

impl Study {
    /// As [`Study::report`]: the shaded table, and a map of the chains.
    pub fn repeats_report(&self, outcome: &Outcome<Repeats>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let links = &self.chains(result)?;
        let content = Content {
            verdict: text::verdict(result, units),
            evidence: text::evidence(result),
            facts: text::facts(outcome),
            warnings: &result.warnings,
            maps: vec![map(
                self,
                result,
                links,
                Scale::of(&self.inputs.frame, units),
            )],
            heading: "Pairs by distance and time",
            table: Table::default(),
            figures: vec![shaded_table(result, units)],
            methods: methods(self, outcome),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.test.seed)?,
            units,
        )
    }
}

fn map(study: &Study, result: &Repeats, links: &[Links], scale: Scale) -> Map {
    let pattern = &study.pattern;
    let mut canvas = Canvas::over(pattern);
    canvas.border();
    let stride = links.len().div_ceil(MOST_DOTS);
    for (is_linked, colour, label) in [
        (false, ALONE, "An event alone"),
        (true, VERMILION, "An event in a chain"),
    ] {
        let own = pattern
            .points()
            .iter()
            .zip(links)
            .step_by(stride)
            .filter(|(_, links)| (links.chain > 0) == is_linked);
        canvas.dots(
            own.map(|(&p, _)| p),
            colour,
            dot_size(links.len()) * if is_linked { 1.0 } else { 0.6 },
        );
        canvas.dot_key(colour, label);
    }
    let reach = match result.strongest.distances[1] {
        0.0 => "at the same place".into(),
        reach => format!("within {}", distance(reach, scale.units, 4)),
    };
    let mut caption = format!(
        "A chain links events that are {reach} and less than {} apart. Chance makes chains too, where events are many.",
        duration(result.strongest.lags[1])
    );
    if stride > 1 {
        caption += &format!(" One event in {stride} is shown.");
    }
    canvas.finish(scale, "the events and their chains", caption)
}

fn shaded_table(result: &Repeats, units: &str) -> Figure {
    const NAMES: f64 = 110.0;
    const CELL: [f64; 2] = [62.0, 32.0];
    let rows = text::table(result, units);
    let mut body = String::new();
    for (row, cells) in rows.iter().enumerate() {
        let top = CELL[1] * row as f64;
        body += &format!(
            "<text x=\"0\" y=\"{}\">{}</text>",
            top + 21.0,
            escape(&cells[0])
        );
        for (column, cell) in cells[1..].iter().enumerate() {
            let left = NAMES + CELL[0] * column as f64;
            if let Some(row) = row.checked_sub(1) {
                let ratio = text::incident_ratios(result)[row][column]
                    .filter(|_| result.p[row][column] < result.test.alpha);
                let shade = SHADES
                    .iter()
                    .rfind(|&&(least, _)| ratio >= Some(least))
                    .map_or("#f4f4f4", |&(_, colour)| colour);
                body += &format!(
                    "<path d=\"M{left} {top}h{}v{}H{left}z\" fill=\"{shade}\" stroke=\"white\" stroke-width=\"2\"/>",
                    CELL[0], CELL[1]
                );
            }
            body += &format!(
                "<text x=\"{}\" y=\"{}\" text-anchor=\"middle\">{}</text>\n",
                left + CELL[0] / 2.0,
                top + 21.0,
                escape(cell)
            );
        }
    }
    let width = NAMES + CELL[0] * (rows[0].len() - 1) as f64;
    Figure {
        svg: picture(
            width,
            CELL[1] * rows.len() as f64,
            &text::verdict(result, units),
            &body,
        ),
        caption: format!("{} Those cells are shaded by their ratio.", text::LEGEND),
    }
}

/// The paragraph to paste into a paper.
fn methods(study: &Study, outcome: &Outcome<Repeats>) -> String {
    let result = &outcome.result;
    let mut sentences = vec![
        format!(
            "Near repeats among {} were assessed with the test of Knox (1964), in bands of distance up to {} and of time up to {}.",
            counted(result.points.used, "event"),
            distance(result.r[result.r.len() - 1], &outcome.units, 4),
            duration(result.lags[result.lags.len() - 1])
        ),
        software(&study.inputs),
    ];
    sentences.extend(fates(&study.inputs, &result.points));
    sentences.push(format!(
        "The strongest excess of pairs, in one cell or within one distance and lag (finer ones than the first included), was compared with the strongest in each of {} of the dates (seed {}): {}.",
        counted(result.test.nsim, "shuffle"),
        result.test.seed,
        p_equals(result.test.p)
    ));
    sentences.extend(shuffles(result.shuffling.as_ref(), &result.points));
    sentences.join(" ")
}
