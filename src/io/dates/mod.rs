//! Dates and times, which pass from reader to writer as ISO 8601 text.

pub(crate) mod column;
mod spelling;

use jiff::civil::{Date, DateTime};

use super::feature::FieldKind;
use crate::base::day::{Day, SECONDS_IN_A_DAY};

/// When an event happened.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct When {
    /// From the start of 1970 in UTC, if it has an offset, and else as it stands.
    pub seconds: i64,
    /// By its own clock.
    pub day: Day,
}

impl When {
    pub(crate) fn at(on_its_clock: i64, offset: i64, is_date: bool) -> Self {
        Self {
            seconds: on_its_clock - offset,
            day: Day {
                number: on_its_clock.div_euclid(SECONDS_IN_A_DAY) as i32,
                is_date,
            },
        }
    }
}

/// The parts of `2024-05-01T12:30:00.25+02:00`.
pub(super) struct Moment<'a> {
    /// Up to the whole seconds.
    pub start: &'a str,
    /// The digits after the point, if any.
    pub fraction: &'a str,
    pub zone: &'a str,
}

/// Whether `text` has a digit wherever `pattern` has a 0, and is the same elsewhere. Other
/// spellings of ISO 8601, such as 20240501, are more often codes than dates.
fn is_spelled(text: &str, pattern: &str) -> bool {
    let agrees = |(own, wanted): (u8, u8)| own == wanted || wanted == b'0' && own.is_ascii_digit();
    text.len() == pattern.len() && text.bytes().zip(pattern.bytes()).all(agrees)
}

impl<'a> Moment<'a> {
    /// A real date and time, to at most a millisecond.
    pub(super) fn parse(text: &'a str) -> Option<Self> {
        let (start, rest) = text.split_at_checked(19)?;
        if !is_spelled(start, "0000-00-00T00:00:00") {
            return None;
        }
        let zone = rest.trim_start_matches(|c: char| c == '.' || c.is_ascii_digit());
        let fraction = &rest[..rest.len() - zone.len()];
        let is_one_of =
            |text, patterns: [&str; 4]| patterns.iter().any(|pattern| is_spelled(text, pattern));
        let is_valid = start.parse::<DateTime>().is_ok()
            && is_one_of(fraction, ["", ".0", ".00", ".000"])
            && is_one_of(zone, ["", "Z", "+00:00", "-00:00"]);
        is_valid.then_some(Self {
            start,
            fraction: fraction.trim_start_matches('.'),
            zone,
        })
    }
}

/// Whether `text` is a date, or a date and time.
pub(super) fn temporal(text: &str) -> Option<FieldKind> {
    if is_spelled(text, "0000-00-00") {
        return text.parse::<Date>().ok().map(|_| FieldKind::Date);
    }
    Moment::parse(text).map(|_| FieldKind::DateTime)
}

/// A date or a date and time as people type them in a condition, such as `2024/5/1 12:30`.
/// Any time zone is ignored, as GDAL ignores it.
pub(super) fn parse_loosely(text: &str) -> Option<DateTime> {
    let text = text.trim().replace('/', "-").replace('T', " ");
    let (day, time) = text.split_once(' ').unwrap_or((&text, "0:0"));
    let time = time.split(['Z', '+', '-']).next()?.trim();
    ["%Y-%m-%d %H:%M:%S%.f", "%Y-%m-%d %H:%M"]
        .iter()
        .find_map(|form| DateTime::strptime(form, format!("{day} {time}")).ok())
}
