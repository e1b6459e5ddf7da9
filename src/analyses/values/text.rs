//! The values in words, as text and as CSV.

use super::result::Values;
use crate::base::warning::Warning;
use crate::base::words::{count, counted, distance, figure};
use crate::load::outcome::Outcome;
use crate::render::csv::{Column, Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose::{self, p_equals};
use crate::render::table::heading;
use crate::render::text::{aligned, fact_lines, wrap};
use crate::stats::hypothesis::Verdict;

impl Finding for Values {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        [
            wrap("", &likeness(result, units)) + &wrap("", &outcome.spelling.apply(&more(result))),
            fact_lines(facts(outcome, Medium::Terminal(digits))),
            curve(result, units),
        ]
        .join("\n")
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        sheet_of(&value_columns(), [as_json(outcome)])
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

pub(super) fn value_columns() -> Vec<Column> {
    [
        columns("", "", &["verdict"]),
        columns("", "/test", &["p", "scale", "nsim", "seed", "alpha"]),
        columns(
            "",
            "",
            &["neighbour_correlation", "value", "mean", "samples", "units"],
        ),
        columns("crowding_", "/crowding", &["verdict", "index", "p"]),
        columns("patches_", "/patches", &["high", "low"]),
        columns(
            "points_",
            "/points",
            &["read", "used", "outside", "skipped", "coincident", "merged"],
        ),
        columns("", "", &["warnings"]),
    ]
    .concat()
}

pub(super) fn field(result: &Values) -> &str {
    result.value.as_deref().unwrap_or("value")
}

/// The verdict, with the size of the effect.
pub(super) fn likeness(result: &Values, units: &str) -> String {
    let (field, test) = (field(result), &result.test);
    let figures = match result.neighbour_correlation {
        Some(own) => format!(
            "the correlation between nearest neighbours is {own:.2} ({})",
            p_equals(test.p)
        ),
        None => p_equals(test.p),
    };
    let within = distance(test.effect.map_or(0.0, |own| own.within), units, 2);
    let plainest = match test.scale {
        Some(k @ 2.0..) => {
            format!("It is plainest among each point's {k} nearest, usually within {within}.")
        }
        _ => format!("It is plainest for the nearest one, usually within {within}."),
    };
    match result.verdict {
        Verdict::Alike => format!("Neighbours are alike in {field}: {figures}. {plainest}"),
        Verdict::Unlike => {
            format!("Neighbours are unlike in {field}, with high beside low: {figures}. {plainest}")
        }
        _ if test.undecided => format!(
            "The shuffles were too few to decide whether neighbours are alike in {field}: {figures}."
        ),
        _ => format!(
            "There is no evidence that neighbours are alike or unlike in {field}: {figures}."
        ),
    }
}

/// What crowding does, and the patches.
pub(super) fn more(result: &Values) -> String {
    let (field, crowding) = (field(result), &result.crowding);
    let p = p_equals(crowding.p);
    let mut text = match (
        crowding.verdict,
        crowding.crowded_mean.zip(crowding.other_mean),
    ) {
        (Verdict::Smaller | Verdict::Larger, Some((crowded, other))) => format!(
            "Crowded points have a {} {field}: on average {} in the half with the nearest neighbours, against {} ({p}).",
            crowding.verdict.name(),
            figure(crowded, 3),
            figure(other, 3)
        ),
        _ => format!("There is no evidence that crowded points differ ({p})."),
    };
    let (high, low) = (result.patches.high, result.patches.low);
    if high + low > 0 {
        text += &format!(
            " High patches hold {} and low ones {}; `output` marks them.",
            counted(high, "point"),
            count(low)
        );
    }
    text
}

pub(super) fn facts(outcome: &Outcome<Values>, medium: Medium) -> Vec<Fact> {
    let result = &outcome.result;
    let mut facts = vec![
        Fact::new("Points", prose::points(&result.points, None)),
        Fact::new(
            "Value",
            format!(
                "{}, with a mean of {}",
                field(result),
                figure(result.mean, 4)
            ),
        ),
    ];
    if result.points.coincident > 0 {
        facts.push(Fact::new(
            "Repeats",
            "one point, drawn at random, stands for each location in the tests",
        ));
    }
    let within = |samples| format!("{}, each measured and shuffled apart", count(samples));
    facts.extend(
        result
            .samples
            .map(|samples| Fact::new("Samples", within(samples))),
    );
    facts.extend(medium.network(outcome));
    facts.push(Fact::new(
        "Test",
        format!(
            "{}, two-sided, alpha {}",
            prose::method(&result.test),
            result.test.alpha
        ),
    ));
    facts.push(Fact::new("CRS", prose::crs(&outcome.crs)));
    facts
}

/// The mark correlation at a few of its distances.
fn curve(result: &Values, units: &str) -> String {
    const ROWS: usize = 8;
    let stride = if result.r.len() > 3 * ROWS {
        result.r.len() / ROWS
    } else {
        1
    };
    let mut rows = vec![heading(&[
        &format!("Within ({units})"),
        "Mark correlation",
        "Chance from",
        "to",
    ])];
    for step in (stride - 1..result.r.len()).step_by(stride) {
        let values = [
            &result.mark_correlation,
            &result.envelope.lo,
            &result.envelope.hi,
        ]
        .map(|curve| curve[step].map_or("-".into(), |value| format!("{value:.3}")));
        rows.push(
            [figure(result.r[step], 4)]
                .into_iter()
                .chain(values)
                .collect(),
        );
    }
    aligned(&rows, 0)
}
