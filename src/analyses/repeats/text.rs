//! Near repeats in words, as text and as CSV.

use super::result::{Closeness, Repeats};
use crate::base::warning::Warning;
use crate::base::words::{Readable, counted, distance, figure};
use crate::load::dates::TimeSummary;
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;
use crate::render::facts::Fact;
use crate::render::finding::Finding;
use crate::render::prose::{self, p_equals};
use crate::render::text::{aligned, fact_lines, wrap};
use crate::stats::hypothesis::Verdict;
use crate::stats::time::when::duration;

pub(super) const LEGEND: &str = "Each figure is the pairs of incidents over those that chance would give. A star marks p below alpha for that cell alone, which some have by luck.";

/// As in "within 100 m and 7 days of an event".
fn close_to_an_event(closeness: Closeness, units: &str) -> String {
    let [near, far] = closeness.distances.map(|length| distance(length, units, 4));
    let [soon, late] = closeness.lags.map(duration);
    let time = if closeness.lags[0] == 0.0 {
        format!("within {late} of")
    } else {
        format!("{soon} to {late} after")
    };
    match closeness.distances {
        [_, 0.0] => format!("at the same place and {time} an event"),
        [0.0, _] if closeness.lags[0] == 0.0 => format!("within {far} and {late} of an event"),
        [0.0, _] => format!("within {far} and {time} an event"),
        _ => format!("from {near} to {far} away and {time} an event"),
    }
}

pub(super) fn verdict(result: &Repeats, units: &str) -> String {
    let test = &result.test;
    if test.expected == 0.0 {
        return "There is no evidence of near repeats: no two events are within the distances that were tried.".into();
    }
    let effect = format!(
        "{}, another is {} times as likely as chance would make it",
        close_to_an_event(result.strongest, units),
        figure(test.index, 2)
    );
    match test.verdict {
        Verdict::Repeats => format!("{}{}.", effect[..1].to_uppercase(), &effect[1..]),
        _ if test.undecided => {
            format!("The test could not decide, since the shuffles were too few: {effect}.")
        }
        _ => format!(
            "There is no evidence of near repeats: at the most, {effect}, which is within the normal range."
        ),
    }
}

pub(super) fn evidence(result: &Repeats) -> String {
    let test = &result.test;
    let caveat = match test.verdict {
        Verdict::Repeats => " Busy places and busy seasons are allowed for.",
        _ => "",
    };
    format!(
        "That is {} where chance would give {}. Here {} (alpha {}), from {} of the dates, which allows for the number of cells.{caveat}",
        counted(test.observed as usize, "pair"),
        figure(test.expected, 3),
        p_equals(test.p),
        test.alpha,
        counted(test.nsim, "shuffle")
    )
}

/// The names of the bands that have these ends, and of the rest.
fn band_names(ends: &[f64], number: impl Fn(f64) -> String) -> Vec<String> {
    let starts = [0.0].into_iter().chain(ends.iter().copied());
    let mut names: Vec<String> = starts
        .zip(ends)
        .map(|(start, &end)| format!("{}–{}", number(start), number(end)))
        .collect();
    names.push(format!("{}+", number(ends[ends.len() - 1])));
    names
}

/// In a stored result that has none of their own, the incidents were the rows.
pub(super) fn incident_ratios(result: &Repeats) -> &[Vec<Option<f64>>] {
    if result.incident_ratio.is_empty() {
        &result.ratio
    } else {
        &result.incident_ratio
    }
}

/// The ratios, under a heading and each after the name of its row.
pub(super) fn table(result: &Repeats, units: &str) -> Vec<Vec<String>> {
    let (per_day, time_unit) = if result.lags[0] < 1.0 {
        (24.0, "Hours")
    } else {
        (1.0, "Days")
    };
    let mut rows = vec![
        [
            vec![format!("{time_unit} apart")],
            band_names(&result.lags, |days| figure(days * per_day, 4)),
        ]
        .concat(),
    ];
    let unit = Readable::near(result.r[0], units);
    let bands = band_names(&result.r, |length| unit.number(length, 4))
        .into_iter()
        .map(|band| format!("{band} {}", unit.name));
    for ((name, ratios), ps) in ["Same place".into()]
        .into_iter()
        .chain(bands)
        .zip(incident_ratios(result))
        .zip(&result.p)
    {
        let cell = |(ratio, &p): (&Option<f64>, &f64)| match ratio {
            Some(ratio) => format!(
                "{ratio:.2}{}",
                if p < result.test.alpha { '*' } else { ' ' }
            ),
            None => "- ".into(),
        };
        rows.push(
            [name]
                .into_iter()
                .chain(ratios.iter().zip(ps).map(cell))
                .collect(),
        );
    }
    rows
}

pub(super) fn facts(outcome: &Outcome<Repeats>) -> Vec<Fact> {
    let pairs = outcome.result.observed.iter().flatten().sum::<u64>();
    let pairs = counted(pairs as usize, "pair");
    let dates = |time: &TimeSummary| format!("{} to {}, in {pairs}", time.first, time.last);
    let mut facts = vec![
        Fact::new("Points", prose::points(&outcome.result.points, None)),
        Fact::new("Dates", outcome.time.iter().map(dates).collect::<String>()),
    ];
    facts.extend(Fact::shuffling(
        outcome.result.shuffling.as_ref(),
        &outcome.result.points,
    ));
    facts.push(Fact::new("CRS", prose::crs(&outcome.crs)));
    facts
}

impl Finding for Repeats {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        [
            wrap(
                "",
                &format!("{} {}", verdict(result, units), evidence(result)),
            ),
            aligned(&table(result, units), 0),
            wrap("", LEGEND),
            fact_lines(facts(outcome)),
        ]
        .join("\n")
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let result = &outcome.result;
        let distances: Vec<f64> = [&[0.0, 0.0][..], &result.r].concat();
        let lags: Vec<f64> = [&[0.0][..], &result.lags].concat();
        let cells =
            (0..distances.len()).flat_map(|row| (0..lags.len()).map(move |column| (row, column)));
        let rows = cells.map(|(row, column)| {
            serde_json::json!({
                "r_from": distances[row],
                "r_to": distances.get(row + 1),
                "days_from": lags[column],
                "days_to": lags.get(column + 1),
                "observed": result.observed[row][column],
                "expected": result.expected[row][column],
                "ratio": result.ratio[row][column],
                "p": result.p[row][column],
                "incident_ratio": incident_ratios(result)[row][column],
            })
        });
        Sheet::of_objects(rows.collect())
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}
