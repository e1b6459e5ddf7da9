//! Reads when each row happened, from one field or several.

use serde::{Deserialize, Serialize};

use super::options::StudyOptions;
use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted, figure};
pub(crate) use crate::io::dates::When;
use crate::io::dates::column;
use crate::io::feature::Value;
use crate::io::layer::Layer;

/// Days that programs write for a date that is missing: those before the 20th century, 1970-01-01,
/// and those after 2100.
const NOT_BEFORE: i32 = -25_560;
const NOT_AFTER: i32 = 47_480;
const YEAR: i32 = 365;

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
    /// The latest.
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
pub(super) struct Dated {
    /// `None` for a blank and for a placeholder.
    pub times: Vec<Option<When>>,
    /// The features with lines or polygons.
    pub other_shapes: usize,
    pub warnings: Vec<Warning>,
}

/// `None` if the options name no field of dates.
pub(super) fn read(layer: &Layer, options: &StudyOptions) -> Result<Option<Dated>> {
    let Some(names) = &options.time else {
        return match options.time_format {
            Some(_) => Err(Error::usage(
                "`time_format` is that of a field, and none is named",
                "Add `time=FIELD`.",
            )),
            None => Ok(None),
        };
    };
    // A field's own name may have a comma.
    let fields = match layer.field(names, "`time`") {
        Ok(field) => vec![field],
        Err(_) => names
            .split(',')
            .map(|name| layer.field(name.trim(), "`time`"))
            .collect::<Result<_>>()?,
    };
    let rows = layer.points(
        true,
        &fields
            .iter()
            .map(|found| found.position)
            .collect::<Vec<_>>(),
    )?;
    let columns = rows
        .columns
        .into_iter()
        .map(|values| values.into_iter().map(text).collect())
        .collect();
    let place = |row: usize| format!("feature {}", rows.ids[row]);
    let mut times = combined(columns, options.time_format.as_deref(), &place)
        .map_err(|error| layer.blame(error))?;

    let blanks = times.iter().filter(|when| when.is_none()).count();
    if blanks == times.len() {
        return Err(layer.blame(Error::input(
            format!("no feature has a date in {names}"),
            "Check the field of `time`.",
        )));
    }
    let mut warnings = Vec::new();
    if blanks > 0 {
        let message = format!(
            "{}: {} without a date {} skipped. Fill in {names} to include them.",
            layer.label,
            counted(blanks, "feature"),
            agree(blanks, "was", "were")
        );
        warnings.push(Warning::new(WarningCode::FeaturesSkipped, message));
    }
    warnings.extend(leave_out_strays(&mut times, &layer.label, &place));
    Ok(Some(Dated {
        times,
        other_shapes: rows.other_shapes,
        warnings,
    }))
}

fn text(value: Value) -> String {
    match value {
        Value::Text(text) if text.trim().len() == text.len() => text,
        Value::Real(number) if number.fract() == 0.0 => format!("{number:.0}"),
        other => other.text().trim().into(),
    }
}

/// The columns are a date, or a year and a month, or those and a day; and then perhaps a time of day,
/// or an hour and a minute.
fn combined(
    mut columns: Vec<Vec<String>>,
    format: Option<&str>,
    place: &dyn Fn(usize) -> String,
) -> Result<Vec<Option<When>>> {
    let is_part = |column: &[String]| {
        column
            .iter()
            .all(|text| text.len() <= 4 || text.chars().all(char::is_alphabetic))
    };
    let (parts, between) = match columns.len() {
        all if format.is_some() => (all, " "),
        all if is_part(&columns[0])
            && (all >= 3 || columns[0].iter().all(|text| [0, 4].contains(&text.len()))) =>
        {
            (all.min(3), "/")
        }
        _ => (1, ""),
    };
    let clock = columns.split_off(parts);
    let mut times = column::read(&joined(columns, between), format, place)?;
    if !clock.is_empty() {
        for (when, seconds) in times
            .iter_mut()
            .zip(column::times_of_day(&joined(clock, ":"), place)?)
        {
            if let Some(When { day, .. }) = *when {
                *when = Some(When::at(
                    i64::from(day.number) * SECONDS_IN_A_DAY + seconds,
                    0,
                    day.is_date,
                ));
            }
        }
    }
    Ok(times)
}

/// A row is blank if any of its parts is.
fn joined(columns: Vec<Vec<String>>, between: &str) -> Vec<String> {
    let all = columns.into_iter().reduce(|so_far, next| {
        let pairs = so_far.into_iter().zip(next);
        pairs
            .map(|(first, second)| {
                if first.is_empty() || second.is_empty() {
                    String::new()
                } else {
                    first + between + &second
                }
            })
            .collect()
    });
    all.unwrap_or_default()
}

/// A usual placeholder goes if it is years beyond the other dates, however many there are. Any other
/// date goes only if it is one of a few that are many times the span of the rest beyond those.
fn leave_out_strays(
    times: &mut [Option<When>],
    label: &str,
    place: &dyn Fn(usize) -> String,
) -> Option<Warning> {
    let is_usual = |day: Day| {
        day.is_date && (day.number == 0 || !(NOT_BEFORE..=NOT_AFTER).contains(&day.number))
    };
    let mut days: Vec<i32> = times
        .iter()
        .flatten()
        .filter(|when| !is_usual(when.day))
        .map(|when| when.day.number)
        .collect();
    days.sort_unstable();
    let few = days.len().div_ceil(40).min(days.len().checked_sub(1)? / 10);
    let [first, last] = [days[few], days[days.len() - 1 - few]];
    let is_stray = |day: Day| {
        let beyond = (first - day.number).max(day.number - last);
        beyond
            > if is_usual(day) {
                (last - first).max(2 * YEAR)
            } else {
                5 * (last - first).max(YEAR)
            }
    };
    let strays: Vec<usize> = (0..times.len())
        .filter(|&row| times[row].is_some_and(|when| is_stray(when.day)))
        .collect();
    let example = times[*strays.first()?]?.day;
    strays.iter().for_each(|&row| times[row] = None);
    let message = format!(
        "{label}: {} far from all the rest, as {example} in {}, and {} left out. Correct or blank such placeholders.",
        counted(strays.len(), "date") + agree(strays.len(), " lies", " lie"),
        place(strays[0]),
        agree(strays.len(), "was", "were")
    );
    Some(Warning::new(WarningCode::StrayDates, message))
}

/// The longest step, in seconds, of which all the times are whole multiples apart.
pub(crate) fn common_step(times: &[When]) -> i64 {
    let divisor = |mut a: i64, mut b: i64| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    times
        .iter()
        .fold(0, |step, when| {
            divisor((when.seconds - times[0].seconds).abs(), step)
        })
        .max(1)
}

/// How finely the times are known, in days. Months are of unequal length, and count as their least.
pub(crate) fn precision(times: &[When]) -> f64 {
    let step = common_step(times);
    let dates = || times.iter().map(|when| when.day.date());
    let are_months = step % SECONDS_IN_A_DAY == 0
        && dates().all(|date| date.is_some_and(|date| date.day() == 1));
    match are_months {
        true if dates().flatten().all(|date| date.month() == 1) => 365.0,
        true => 28.0,
        false => step as f64 / SECONDS_IN_A_DAY as f64,
    }
}

/// As in "7 days" or "36 hours".
pub(crate) fn duration(days: f64) -> String {
    let (number, unit) = if days.fract() == 0.0 || days >= 3.0 {
        (days, "day")
    } else {
        (24.0 * days, "hour")
    };
    format!(
        "{} {unit}{}",
        figure(number, 4),
        if number == 1.0 { "" } else { "s" }
    )
}

/// Warns if the times are known less finely than the `shortest` duration that `option` asks about.
pub(crate) fn coarse_warning(times: &[When], shortest: f64, option: &str) -> Option<Warning> {
    let step = precision(times);
    let message = format!(
        "The dates are at least {} apart, which is coarser than the {} of {option}. Events with one date may really be that far apart. Give longer ones, or finer dates.",
        duration(step),
        duration(shortest)
    );
    (step > shortest * (1.0 + 1e-9)).then(|| Warning::new(WarningCode::CoarseDates, message))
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
