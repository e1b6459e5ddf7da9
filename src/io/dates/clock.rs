//! Reads a time of day, alone or after a date.

use jiff::civil::Time;

use super::{is_blank, number};
use crate::base::day::SECONDS_IN_A_DAY;
use crate::base::error::{Error, Result};

/// The hours by which each zone is ahead of UTC. Those of North America are as in RFC 5322.
const ZONES: [(&str, i64); 17] = [
    ("z", 0),
    ("utc", 0),
    ("gmt", 0),
    ("est", -5),
    ("edt", -4),
    ("cst", -6),
    ("cdt", -5),
    ("mst", -7),
    ("mdt", -6),
    ("pst", -8),
    ("pdt", -7),
    ("wet", 0),
    ("west", 1),
    ("cet", 1),
    ("cest", 2),
    ("eet", 2),
    ("eest", 3),
];

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) enum Zone {
    #[default]
    None,
    /// The seconds by which it is ahead of UTC.
    Offset(i64),
    /// An abbreviation that several places use, such as IST, padded with zeros.
    Named([u8; 5]),
}

impl Zone {
    pub(crate) fn offset(self) -> Option<i64> {
        match self {
            Self::Offset(seconds) => Some(seconds),
            Self::None | Self::Named(_) => None,
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Clock {
    /// After midnight.
    pub seconds: i64,
    pub zone: Zone,
}

/// The time at the start of a text like 2:05:30.5 pm +01:00, and the rest. The text is in lower case.
pub(super) fn clock(text: &str) -> Option<(Clock, &str)> {
    let mut rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
    let mut parts = [0; 3];
    for (at, part) in text[..text.len() - rest.len()].split(':').enumerate() {
        *parts.get_mut(at)? = part.parse().ok()?;
    }
    if let Some(fraction) = rest.strip_prefix(['.', ',']) {
        rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    if let Some((hours, after)) = half_of_day(rest.trim_start()).filter(|_| parts[0] <= 12) {
        (parts[0], rest) = (parts[0] % 12 + hours, after);
    }
    let (zone, rest) = zone(rest.trim_start())?;
    let seconds = time_of_day(parts)?;
    Some((Clock { seconds, zone }, rest))
}

/// The hours to add for the am, p.m. or p. m. that a text starts with, and the rest.
fn half_of_day(text: &str) -> Option<(i32, &str)> {
    let hours = if text.starts_with('p') { 12 } else { 0 };
    let rest = text.strip_prefix(['a', 'p'])?;
    let rest = rest.trim_start_matches(|c: char| c == '.' || c.is_whitespace());
    let rest = rest.strip_prefix('m')?;
    Some((hours, rest.strip_prefix('.').unwrap_or(rest)))
}

/// The name or the offset of a zone at the start of a text, if any, and the rest.
fn zone(text: &str) -> Option<(Zone, &str)> {
    let after_name = text.trim_start_matches(|c: char| c.is_ascii_alphabetic());
    let name = &text[..text.len() - after_name.len()];
    let (zone, rest) = match ZONES.iter().find(|(known, _)| *known == name) {
        Some((_, hours)) => (Zone::Offset(3600 * hours), after_name),
        None if (3..=5).contains(&name.len())
            && name.ends_with(['t', 'k', 'z'])
            && name != "oct" =>
        {
            let letters = std::array::from_fn(|at| name.as_bytes().get(at).copied().unwrap_or(0));
            (Zone::Named(letters), after_name)
        }
        None => (Zone::None, text),
    };
    let Some(signed) = rest.strip_prefix(['+', '-']) else {
        return Some((zone, rest));
    };
    let after = signed.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
    let digits = signed[..signed.len() - after.len()].replace(':', "");
    let number: i32 = digits.parse().ok()?;
    let size = time_of_day(if digits.len() <= 2 {
        [number, 0, 0]
    } else {
        [number / 100, number % 100, 0]
    })?;
    let offset = if rest.starts_with('-') { -size } else { size };
    // JavaScript adds the zone's full name in brackets.
    let after = after.split('(').next().unwrap_or_default();
    Some((Zone::Offset(offset), after))
}

pub(super) fn seconds_of(time: Time) -> i64 {
    time.duration_since(Time::midnight()).as_secs()
}

/// 24:00 is the end of the day.
pub(super) fn time_of_day(parts: [i32; 3]) -> Option<i64> {
    if parts == [24, 0, 0] {
        return Some(SECONDS_IN_A_DAY);
    }
    let [hour, minute, second] = parts.map(|part| i8::try_from(part).ok());
    Time::new(hour?, minute?, second?, 0).ok().map(seconds_of)
}

/// A column of times, as 14:05, 1405, an hour or a share of the day. A blank is midnight.
/// `place` names a row for an error.
pub(crate) fn read(texts: &[String], place: &dyn Fn(usize) -> String) -> Result<Vec<Clock>> {
    let largest = texts
        .iter()
        .filter_map(|text| number(text))
        .fold(0.0, f64::max);
    let seconds = |number: f64| match (number, number as i32) {
        (..0.0, _) => None,
        (share, _) if largest < 1.0 => Some((share * SECONDS_IN_A_DAY as f64).round() as i64),
        (hours, _) if largest <= 24.0 => Some((hours * 3600.0).round() as i64),
        (_, digits) if largest <= 2400.0 => time_of_day([digits / 100, digits % 100, 0]),
        (_, digits) => time_of_day([digits / 10_000, digits / 100 % 100, digits % 100]),
    };
    let one = |text: &str| match (number(text), clock(&text.to_lowercase())) {
        _ if is_blank(text) => Some(Clock::default()),
        (Some(number), _) => Some(Clock {
            seconds: seconds(number)?,
            zone: Zone::None,
        }),
        (None, Some((clock, ""))) => Some(clock),
        // A spreadsheet may put a day of its own before the time.
        _ => Some(
            super::spelling::spelled(text)
                .filter(|_| text.contains(':'))?
                .clock,
        ),
    };
    let refuse = |row: usize| {
        Error::input(
            format!("'{:.60}' is no time of day", texts[row]),
            "Write it as 14:05 or 1405, or leave it blank.",
        )
        .at(place(row))
    };
    let each = texts.iter().enumerate();
    each.map(|(row, text)| one(text).ok_or_else(|| refuse(row)))
        .collect()
}
