//! The surface in words, as text and as CSV.

use super::result::Density;
use crate::base::warning::Warning;
use crate::base::words::{Readable, count, distance, figure};
use crate::load::outcome::Outcome;
use crate::null::Null;
use crate::render::csv::{as_json, columns, csv_table};
use crate::render::finding::Finding;
use crate::render::text::{baseline_line, setting, wrap};

impl Finding for Density {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let finding = match result.max {
            Some(max) if result.null == Null::Uniform => {
                // The unit changes where there is less than about a thousandth of a point in its square.
                let unit = Readable::near(30.0 / max.sqrt(), units);
                format!(
                    "The density peaks at {} points per square {}.",
                    figure(max * unit.size * unit.size, 3),
                    unit.name.trim_end_matches('s')
                )
            }
            Some(max) => format!(
                "The density peaks at {} times what the baseline would give. Cells are empty where \
             too few points are expected to tell.",
                figure(max, 3)
            ),
            None => outcome
                .spelling
                .apply("No cell has a value. Give a smaller `cell`, or a larger `bandwidth`."),
        };
        let [bandwidth, cell] =
            [result.bandwidth, result.cell].map(|length| distance(length, units, 3));
        [
            wrap("", &format!("{finding} A surface is no test; hotspots is.")) + "\n",
            wrap("Bandwidth  ", &bandwidth),
            wrap(
                "Cells      ",
                &format!(
                    "{} × {}, each {cell} wide",
                    count(result.columns),
                    count(result.rows)
                ),
            ),
            setting(outcome, &result.points, None, &result.window, digits),
            baseline_line(&result.baseline_source, &result.baseline_weight),
        ]
        .concat()
    }

    fn csv(outcome: &Outcome<Self>) -> String {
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
        csv_table(&columns("", "", &keys), [as_json(outcome)])
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}
