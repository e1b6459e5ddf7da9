//! Reads when each row happened, from one field or several.

mod fields;
mod strays;

use serde::{Deserialize, Serialize};

use self::fields::Texts;
use super::counts::Fate;
use super::options::StudyOptions;
use super::strays::Strays;
use crate::base::day::Day;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted};
use crate::io::dates::clock::Zone;
use crate::io::dates::column::Style;
use crate::io::dates::{Dated, Grain, as_text};
use crate::io::feature::Value;
use crate::io::layer::{FoundField, Layer};
use crate::stats::time::when::When;

/// The dates of the points.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "time")
)]
#[non_exhaustive]
pub struct TimeSummary {
    /// The earliest.
    #[cfg_attr(feature = "command", schemars(with = "String"))]
    pub first: Day,
    /// The latest. In a scan for ongoing hot spots it is the last day of the period, which may have no point.
    #[cfg_attr(feature = "command", schemars(with = "String"))]
    pub last: Day,
}

impl TimeSummary {
    pub(crate) fn of(times: &[When]) -> Option<Self> {
        let days = times.iter().map(|when| when.day);
        Some(Self {
            first: days.clone().min()?,
            last: days.max()?,
        })
    }
}

/// The dates of a layer's located features, in order.
pub(super) struct Dates {
    /// `None` for a row that is left out.
    pub times: Vec<Option<When>>,
    /// The rows that come after `until`. They are no part of the layer, and so do not count as skipped.
    later: Vec<usize>,
    /// The last day of the period, or why that is in doubt.
    pub end: Result<Day>,
    pub warnings: Vec<Warning>,
}

impl Dates {
    pub(super) fn fates(&self) -> Vec<Fate> {
        let fate = |when: &Option<When>| when.map_or(Fate::Skipped, |_| Fate::Used);
        let mut fates: Vec<Fate> = self.times.iter().map(fate).collect();
        self.later
            .iter()
            .for_each(|&row| fates[row] = Fate::Unwanted);
        fates
    }
}

/// The fields that the options name for the dates, which may be none.
pub(super) fn find_fields(layer: &Layer, options: &StudyOptions) -> Result<Vec<FoundField>> {
    let Some(names) = &options.time else {
        return Ok(Vec::new());
    };
    // A field's own name may have a comma.
    match layer.field(names, "`time`") {
        Ok(field) => Ok(vec![field]),
        Err(_) => names
            .split(',')
            .map(|name| layer.field(name.trim(), "`time`"))
            .collect(),
    }
}

/// Reads the `columns` of the fields that were `found`, whose rows have these `ids`.
pub(super) fn read(
    layer: &Layer,
    found: &[FoundField],
    columns: Vec<Vec<Value>>,
    ids: &[i64],
    options: &StudyOptions,
) -> Result<Dates> {
    let names = options.time.as_deref().unwrap_or_default();
    let place = |row: usize| format!("feature {}", ids[row]);
    let texts = found.iter().zip(columns).map(|(found, values)| Texts {
        name: found.field.name.clone(),
        cells: values.iter().map(as_text).collect(),
    });
    let format = options.time_format.as_deref();
    let mut cells = fields::read(texts.collect(), format, layer.date_style(), &place)
        .map_err(|error| layer.blame(error))?;

    let mut warnings = Vec::new();
    let mut tell = |code, number: usize, noun: &str, rest: String| {
        let message = format!("{}: {} {rest}", layer.label, counted(number, noun));
        warnings.push(Warning::new(code, message));
    };
    let blanks = cells.iter().filter(|cell| cell.is_none()).count();
    if blanks > 0 {
        let were = agree(blanks, "was", "were");
        let rest = format!("without a date {were} skipped. Fill in {names} to include them.");
        tell(WarningCode::FeaturesSkipped, blanks, "feature", rest);
    }
    if let rows @ [first, ..] = &less_finely_dated(&cells)[..] {
        let rest = format!(
            "{} dated less finely than the rest, as {} is, and {} left out. On the first day of a month or a year, such dates would look like an outbreak.",
            agree(rows.len(), "is", "are"),
            place(*first),
            agree(rows.len(), "was", "were")
        );
        tell(WarningCode::FeaturesSkipped, rows.len(), "feature", rest);
        rows.iter().for_each(|&row| cells[row] = None);
    }
    let mut times = as_times(cells);
    if let rows @ [first, ..] = &strays::far_from_the_rest(&times)[..]
        && let (Some(example), Strays::Drop) = (times[*first], options.strays)
    {
        let rest = format!(
            "{} far from all the rest, as {} in {}, and {} left out. Correct or blank such placeholders, or use `strays=keep`.",
            agree(rows.len(), "lies", "lie"),
            example.day,
            place(*first),
            agree(rows.len(), "was", "were")
        );
        tell(WarningCode::StrayDates, rows.len(), "date", rest);
        rows.iter().for_each(|&row| times[row] = None);
    }

    let days: Vec<Option<Day>> = times.iter().map(|when| Some(when.as_ref()?.day)).collect();
    let Some(&last) = days.iter().flatten().max() else {
        let cause = format!("no feature has a date in {names}");
        return Err(layer.blame(Error::input(cause, "Check the field of `time`.")));
    };
    let until = options
        .until
        .as_deref()
        .map(|text| last_day(text, last))
        .transpose()?;
    let is_later = |&row: &usize| until.is_some() && days[row] > until;
    let later: Vec<usize> = (0..days.len()).filter(is_later).collect();
    later.iter().for_each(|&row| times[row] = None);
    if times.iter().all(Option::is_none) {
        return Err(layer.blame(Error::input(
            "all its dates are after `until`",
            "Give a later one.",
        )));
    }
    let end = match (until, strays::lone_end(&days)) {
        (None, Some((row, before))) => Err(layer.blame(
            Error::input(
                format!("its last date, {last}, stands far beyond the rest, which end on {before}"),
                "Correct it, or say which day is today with `until=DATE`.",
            )
            .at(place(row)),
        )),
        _ => Ok(until.unwrap_or(last)),
    };
    Ok(Dates {
        times,
        later,
        end,
        warnings,
    })
}

/// A day without a time is as fine as one with it, since spreadsheets leave out a time at midnight.
fn less_finely_dated(cells: &[Option<Dated>]) -> Vec<usize> {
    let finest = cells.iter().flatten().map(|dated| dated.grain).max();
    let needed = finest.map_or(Grain::Day, |grain| grain.clamp(Grain::Year, Grain::Day));
    let is_coarse = |&row: &usize| cells[row].is_some_and(|dated| dated.grain < needed);
    (0..cells.len()).filter(is_coarse).collect()
}

fn as_times(mut cells: Vec<Option<Dated>>) -> Vec<Option<When>> {
    // Dates that all have one time of day are whole days apart, even across a change to summer time.
    let mut clocks = cells.iter().flatten().map(|dated| dated.clock.seconds);
    let first = clocks.next();
    if clocks.all(|seconds| Some(seconds) == first) {
        cells
            .iter_mut()
            .flatten()
            .for_each(|dated| dated.clock.zone = Zone::None);
    }
    cells
        .into_iter()
        .map(|cell| cell.map(Dated::when))
        .collect()
}

/// The day that `until` names, for dates like `sample`.
fn last_day(text: &str, sample: Day) -> Result<Day> {
    let day = match text.trim().parse() {
        Ok(number) if !sample.is_date => Some(Day { number, ..sample }),
        _ => Style::PLAIN
            .read(text.trim())
            .ok()
            .flatten()
            .filter(|dated| dated.grain >= Grain::Day && sample.is_date)
            .map(|dated| dated.day),
    };
    let remedy = if sample.is_date {
        "Write a day with its year first, as 2024-05-01."
    } else {
        "Give the number of a day, as the field of `time` does."
    };
    day.ok_or_else(|| Error::usage(format!("`until` is '{text:.60}'"), remedy))
}

/// Reads 36h, 7d or 2w as days. A bare number is in days.
#[cfg(feature = "command")]
pub(crate) fn parse_days(text: &str) -> Result<f64, &'static str> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let per_day = match text.trim()[number.len()..].to_lowercase().as_str() {
        "min" => Some(1440.0),
        "h" | "hours" => Some(24.0),
        "" | "d" | "days" => Some(1.0),
        "w" | "weeks" => Some(1.0 / 7.0),
        _ => None,
    };
    let days = number
        .trim()
        .parse::<f64>()
        .ok()
        .zip(per_day)
        .map(|(number, per_day)| (1e9 * number / per_day).round() / 1e9);
    days.ok_or("write it as 36h, 7d or 2w")
}

pub(crate) fn no_time() -> Error {
    Error::usage("the points have no dates", "Name their field with `time`.")
}
