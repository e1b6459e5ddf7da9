//! The surface in words, as text and as CSV.

use super::result::{Density, Peak, Top};
use crate::base::warning::Warning;
use crate::base::words::{Readable, coordinate, count, counted, distance, figure};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::text::{fact_lines, wrap};

impl Finding for Density {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        wrap("", &finding(outcome).join(" "))
            + "\n"
            + &fact_lines(facts(outcome, Medium::Terminal(digits)))
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let keys = [
            "bandwidth",
            "cell",
            "columns",
            "rows",
            "max",
            "null",
            "units",
            "warnings",
        ];
        sheet_of(
            &[
                columns("", "", &keys),
                columns("peak_", "/peak", &["x", "y", "value"]),
                columns(
                    "top_",
                    "/top",
                    if outcome.result.top.is_some() {
                        &["share", "points", "forecast", "places"]
                    } else {
                        &[]
                    },
                ),
            ]
            .concat(),
            [as_json(outcome)],
        )
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

pub(super) fn facts(outcome: &Outcome<Density>, medium: Medium) -> Vec<Fact> {
    let Outcome { result, units, .. } = outcome;
    let [mut bandwidth, cell] =
        [result.bandwidth, result.cell].map(|length| distance(length, units, 3));
    if result.is_bandwidth_chosen {
        bandwidth += ", by least-squares cross-validation";
    }
    let [columns, rows] = [result.columns, result.rows].map(count);
    let mut facts = vec![
        Fact::new("Bandwidth", bandwidth),
        match result.pieces {
            Some(pieces) => Fact::new(
                "Pieces",
                format!("{}, each at most {cell} long", count(pieces)),
            ),
            None => Fact::new("Cells", format!("{columns} × {rows}, each {cell} wide")),
        },
    ];
    if result.fitted {
        facts.remove(0);
    }
    facts.extend(medium.setting(outcome, &result.points, None, &result.window));
    facts.extend(medium.baseline(&result.baseline_source, &result.baseline_weight));
    facts
}

/// The headline, and what a reader must know beside it.
pub(super) fn finding(outcome: &Outcome<Density>) -> [String; 2] {
    match &outcome.result.top {
        Some(top) => forecast(top),
        None => [
            outcome
                .spelling
                .apply(&peak(&outcome.result, &outcome.units)),
            match outcome.result.fitted {
                true => outcome.spelling.apply(
                    "To smooth the points and see where they stray from it, give a `bandwidth`.",
                ),
                false => "A surface is no test; hotspots is.".into(),
            },
        ],
    }
}

fn forecast(top: &Top) -> [String; 2] {
    let [forecast, held] = [top.forecast, top.points].map(|share| figure(100.0 * share, 2));
    let densest = format!(
        "The densest {}% of the study area, in {},",
        figure(100.0 * top.share, 3),
        counted(top.places, "place")
    );
    let (headline, trial) = match top.since {
        Some(day) => (
            format!("{densest} would have caught {forecast}% of the latest points."),
            format!(
                "That was tried on the {} from {day} on, with places drawn from the earlier ones alone.",
                count(top.tried)
            ),
        ),
        None => (
            format!("{densest} would catch about {forecast}% of new points."),
            "That was tried on each tenth of the points in turn, with places drawn from the rest."
                .into(),
        ),
    };
    [
        headline,
        format!(
            "{trial} The final places are drawn from all the points, and hold {held}% of them."
        ),
    ]
}

fn peak(result: &Density, units: &str) -> String {
    let Some(Peak { x, y, value }) = result.peak else {
        return match result.max {
            Some(_) => "No peak rests on enough points to be named. Give a larger `bandwidth`.",
            None => "No cell has a value. Give a smaller `cell`, or a larger `bandwidth`.",
        }
        .into();
    };
    let place = format!("{}, {}", coordinate(x), coordinate(y));
    if result.pieces.is_some() {
        // Few lines have a point to each metre or foot, so this asks for the longer unit.
        let unit = Readable::near(1e4, units);
        return format!(
            "The density peaks at {} points per {} of line, which is {} times the mean, near {place}.",
            figure(value * unit.size, 3),
            unit.name.trim_end_matches('s'),
            figure(value / result.usual(), 2)
        );
    }
    if !result.is_relative() {
        // The unit changes where there is less than about a thousandth of a point in its square.
        let unit = Readable::near(30.0 / value.sqrt(), units);
        return format!(
            "The density{} peaks at {} points per square {}, near {place}.",
            if result.fitted {
                " that the covariates predict"
            } else {
                ""
            },
            figure(value * unit.size * unit.size, 3),
            unit.name.trim_end_matches('s')
        );
    }
    let chance = result.null.words().name;
    format!(
        "The density peaks at {} times what the {chance} would give, near {place}. Cells are empty where too few points are expected to tell.",
        figure(value, 3)
    )
}
