//! The surface in words, as text and as CSV.

use super::result::{Density, Peak};
use crate::base::warning::Warning;
use crate::base::words::{Readable, coordinate, count, distance, figure};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::text::{fact_lines, wrap};

impl Finding for Density {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let finding = outcome.spelling.apply(&finding(result, units));
        let [mut bandwidth, cell] =
            [result.bandwidth, result.cell].map(|length| distance(length, units, 3));
        if result.is_bandwidth_chosen {
            bandwidth += ", by least-squares cross-validation";
        }
        let [columns, rows] = [result.columns, result.rows].map(count);
        let mut facts = vec![
            Fact::new("Bandwidth", bandwidth),
            Fact::new("Cells", format!("{columns} × {rows}, each {cell} wide")),
        ];
        let medium = Medium::Terminal(digits);
        facts.extend(medium.setting(outcome, &result.points, None, &result.window));
        facts.extend(medium.baseline(&result.baseline_source, &result.baseline_weight));
        wrap("", &format!("{finding} A surface is no test; hotspots is."))
            + "\n"
            + &fact_lines(facts)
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
            ]
            .concat(),
            [as_json(outcome)],
        )
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

fn finding(result: &Density, units: &str) -> String {
    let Some(Peak { x, y, value }) = result.peak else {
        return match result.max {
            Some(_) => "No peak rests on enough points to be named. Give a larger `bandwidth`.",
            None => "No cell has a value. Give a smaller `cell`, or a larger `bandwidth`.",
        }
        .into();
    };
    let place = format!("{}, {}", coordinate(x), coordinate(y));
    if !result.null.has_baseline() {
        // The unit changes where there is less than about a thousandth of a point in its square.
        let unit = Readable::near(30.0 / value.sqrt(), units);
        return format!(
            "The density peaks at {} points per square {}, near {place}.",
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
