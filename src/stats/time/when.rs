//! When events happened, and how finely that is known.

use jiff::civil::Date;

use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::figure;

/// When an event happened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct When {
    /// From the start of 1970 in UTC, if it has an offset, and else as it stands.
    pub seconds: i64,
    /// By its own clock.
    pub day: Day,
}

/// The mean lengths of the calendar, in days.
pub(crate) const YEAR: f64 = 365.25;
pub(crate) const MONTH: f64 = YEAR / 12.0;

/// The greatest whole number that some numbers are all multiples apart of, or 1 if they are equal.
fn common_difference(mut numbers: impl Iterator<Item = i64>) -> i64 {
    let first = numbers.next().unwrap_or(0);
    let divisor = |mut a: i64, mut b: i64| {
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a
    };
    numbers
        .fold(0, |step, number| divisor((number - first).abs(), step))
        .max(1)
}

/// The longest step, in seconds, of which all the times are whole multiples apart.
pub(crate) fn common_step(times: &[When]) -> i64 {
    common_difference(times.iter().map(|when| when.seconds))
}

/// The step in months, if every date is on the same day of its month, or every one on the last.
fn step_in_months(times: &[When]) -> Option<i64> {
    let dates = || times.iter().map(|when| when.day.date());
    let first = dates().next()??;
    let all = |holds: &dyn Fn(Date) -> bool| dates().all(|date| date.is_some_and(holds));
    let are_months =
        all(&|date| date.day() == first.day()) || all(&|date| date == date.last_of_month());
    let months = dates()
        .flatten()
        .map(|date| 12 * i64::from(date.year()) + i64::from(date.month()));
    are_months.then(|| common_difference(months))
}

/// The days from one date to the next that there could be: 7 for weekly data, and never less than 1.
#[cfg(feature = "formats")]
pub(crate) fn step_in_days(times: &[When]) -> f64 {
    let days = || common_difference(times.iter().map(|when| when.day.number.into())) as f64;
    step_in_months(times).map_or_else(days, |months| months as f64 * MONTH)
}

/// How finely the times are known, in days. Months are of unequal length, and count as their least.
pub(crate) fn precision(times: &[When]) -> f64 {
    let step = common_step(times);
    match step_in_months(times).filter(|_| step % SECONDS_IN_A_DAY == 0) {
        Some(months) if months % 12 == 0 => 365.0,
        Some(_) => 28.0,
        None => step as f64 / SECONDS_IN_A_DAY as f64,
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
