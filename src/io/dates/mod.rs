//! Dates and times. They pass from reader to writer as ISO 8601 text, and are read from a column
//! as people and programs write them.

pub(crate) mod clock;
pub(crate) mod column;
mod numbers;
mod spelling;

use std::cmp::Ordering;

use jiff::civil::{Date, DateTime, Time};
use jiff::fmt::temporal::DateTimeParser;
use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};

use self::clock::Clock;
use super::feature::{FieldKind, Value};
use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::error::{Error, Result};
use crate::stats::time::when::When;

/// How finely a date is known, from the least.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Grain {
    /// From one date to another.
    Range,
    Year,
    Month,
    Week,
    Day,
    Second,
}

/// What a cell says.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Dated {
    /// The first that it could be.
    pub day: Day,
    pub clock: Clock,
    pub grain: Grain,
}

impl Dated {
    /// So many `seconds` after a day that is `from` days after 1970-01-01.
    fn counted(seconds: f64, from: f64) -> Option<Self> {
        /// About ten thousand years.
        const FURTHEST: f64 = 2.5e11;
        let instant = (seconds + from * SECONDS_IN_A_DAY as f64).round();
        let instant = (instant.abs() < FURTHEST).then_some(instant as i64)?;
        Some(Self {
            day: Day {
                number: instant.div_euclid(SECONDS_IN_A_DAY) as i32,
                is_date: true,
            },
            clock: Clock {
                seconds: instant.rem_euclid(SECONDS_IN_A_DAY),
                ..Clock::default()
            },
            grain: Grain::Second,
        })
    }

    /// Days with no calendar.
    fn of_days(days: f64) -> Option<Self> {
        let mut dated = Self::counted(days * SECONDS_IN_A_DAY as f64, 0.0)?;
        dated.day.is_date = false;
        Some(dated)
    }

    /// The seconds since the start of 1970 on its own clock.
    fn on_its_clock(self) -> i64 {
        i64::from(self.day.number) * SECONDS_IN_A_DAY + self.clock.seconds
    }

    /// Compares two dates as finely as both are known, so that every time of a day equals that day.
    pub(super) fn compare(self, other: Self) -> Ordering {
        let grain = self.grain.min(other.grain);
        let are_instants = [self, other]
            .iter()
            .all(|dated| dated.clock.zone.offset().is_some());
        let key = |dated: Self| {
            let When { seconds, day } = dated.when();
            match (grain, day.date()) {
                (Grain::Second, _) if are_instants => seconds,
                (Grain::Second, _) => dated.on_its_clock(),
                (Grain::Year, Some(date)) => date.year().into(),
                (Grain::Month, Some(date)) => 12 * i64::from(date.year()) + i64::from(date.month()),
                // 1970 began on a Thursday.
                (Grain::Week, _) => (day.number + 3).div_euclid(7).into(),
                _ => day.number.into(),
            }
        };
        key(self).cmp(&key(other))
    }

    /// In ISO 8601, by its own clock.
    pub(super) fn iso_8601(self) -> String {
        let seconds = self.on_its_clock().rem_euclid(SECONDS_IN_A_DAY);
        match self.grain {
            Grain::Second => format!(
                "{}T{}",
                self.when().day,
                Time::midnight() + SignedDuration::from_secs(seconds)
            ),
            _ => self.day.to_string(),
        }
    }

    pub(crate) fn when(self) -> When {
        When {
            seconds: self.on_its_clock() - self.clock.zone.offset().unwrap_or(0),
            day: Day {
                number: self.on_its_clock().div_euclid(SECONDS_IN_A_DAY) as i32,
                ..self.day
            },
        }
    }
}

/// Whether a cell says that there is no date.
pub(crate) fn is_blank(text: &str) -> bool {
    const BLANKS: [&str; 13] = [
        "", "na", "n/a", "#n/a", "nan", "nat", "null", "<null>", "(null)", "\\n", "none", "-",
        "unknown",
    ];
    let is_zeros = text.len() >= 8 && text.bytes().all(|byte| b"0-/.: ".contains(&byte));
    is_zeros || BLANKS.iter().any(|blank| text.eq_ignore_ascii_case(blank))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

/// A value as the text that a date is read from.
pub(crate) fn as_text(value: &Value) -> String {
    match value {
        Value::Real(number) if number.fract() == 0.0 => format!("{number:.0}"),
        other => other.text().trim().into(),
    }
}

/// Rewrites a time in UTC as it is by the clock of a zone, so that its day is the local one.
pub(crate) fn put_on_clock(time: &mut Value, zone: &TimeZone) {
    if let Value::Text(text) = time
        && let Ok(instant) = text.parse::<Timestamp>()
    {
        *text = instant
            .display_with_offset(zone.to_offset(instant))
            .to_string();
    }
}

/// `None` for UTC.
pub(crate) fn zone_named(name: &str) -> Result<Option<TimeZone>> {
    if ["UTC", "Etc/UTC", "Z", "+00:00"].contains(&name) {
        return Ok(None);
    }
    DateTimeParser::new()
        .parse_time_zone(name)
        .map(Some)
        .map_err(|error| {
            let cause = format!("its time zone '{name:.60}' is unknown");
            Error::input(cause, "Export it again with a zone such as Europe/Paris.")
                .caused_by(error)
        })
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

/// Whether a text is written as a date, with any order of day and month. Bare digits are more often codes.
pub(crate) fn looks_like_date(text: &str) -> bool {
    number(text).is_none() && spelling::spelled(text).is_some()
}
