//! Reads one date as people and programs write it. jiff judges whether it is a real one.

use jiff::civil::{Date, DateTime, Weekday};
use jiff::fmt::strtime::{self, BrokenDownTime};
use jiff::fmt::temporal::Pieces;
use jiff::tz::{Offset, TimeZone};
use jiff::{Span, Timestamp};

use super::Grain;
use super::clock::{Clock, Zone, clock, seconds_of, time_of_day};

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];
const WEEKDAYS: [&str; 7] = [
    "monday",
    "tuesday",
    "wednesday",
    "thursday",
    "friday",
    "saturday",
    "sunday",
];

/// The day that a text names, which may not be a real one.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Named {
    /// The year, the month and the day.
    Sure([i32; 3]),
    /// The year, and two numbers of which either could be the month.
    Either(i32, [i32; 2]),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Spelled {
    /// For a week, a month or a year, its first day.
    pub day: Named,
    pub grain: Grain,
    pub clock: Clock,
    /// From 0 for Monday, if it is named.
    pub weekday: Option<i8>,
    /// If its year has two digits, its three parts as they were written.
    pub short: Option<[i32; 3]>,
}

impl Spelled {
    fn new(day: Named, grain: Grain) -> Self {
        Self {
            day,
            grain,
            clock: Clock::default(),
            weekday: None,
            short: None,
        }
    }

    fn on(date: Date, grain: Grain) -> Self {
        let day = [date.year().into(), date.month().into(), date.day().into()];
        Self::new(Named::Sure(day), grain)
    }

    fn at(self, clock: Clock) -> Self {
        Self {
            clock,
            grain: Grain::Second,
            ..self
        }
    }

    fn of(moment: DateTime, offset: Option<Offset>) -> Self {
        Self::on(moment.date(), Grain::Day).at(Clock {
            seconds: seconds_of(moment.time()),
            zone: offset.map_or(Zone::None, |offset| Zone::Offset(offset.seconds().into())),
        })
    }
}

pub(super) fn real_date([year, month, day]: [i32; 3]) -> Option<Date> {
    Date::new(
        year.try_into().ok()?,
        month.try_into().ok()?,
        day.try_into().ok()?,
    )
    .ok()
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

pub(super) fn starts_with_year(text: &str) -> bool {
    text.get(..4).is_some_and(is_digits)
}

pub(super) fn spelled(text: &str) -> Option<Spelled> {
    iso_8601(text)
        .or_else(|| range(text))
        .or_else(|| informal(&text.to_lowercase()))
}

fn iso_8601(text: &str) -> Option<Spelled> {
    let Ok(pieces) = Pieces::parse(text) else {
        let forms = ["%G-W%V", "%GW%V", "%G-W%V-%u", "%GW%V%u"];
        // The day of the year has three digits, and so is never taken for a month.
        let ordinal = (text.len() == 8).then_some("%Y-%j");
        let mut forms = forms
            .into_iter()
            .chain(ordinal)
            .filter(|_| starts_with_year(text));
        return forms.find_map(|form| formatted(text, form));
    };
    let Some(time) = pieces.time() else {
        return Some(Spelled::on(pieces.date(), Grain::Day));
    };
    let moment = pieces.date().to_datetime(time);
    Some(
        match (pieces.to_time_zone().ok()?, pieces.to_numeric_offset()) {
            (None, offset) => Spelled::of(moment, offset),
            (Some(zone), Some(offset)) => in_zone(offset.to_timestamp(moment).ok()?, &zone),
            (Some(zone), None) => in_zone(zone.to_timestamp(moment).ok()?, &zone),
        },
    )
}

fn in_zone(instant: Timestamp, zone: &TimeZone) -> Spelled {
    Spelled::of(zone.to_datetime(instant), Some(zone.to_offset(instant)))
}

/// As in 2021-04-03/2021-04-05, 2021-04-03/05 and 2020/2021. One within a day is that day.
fn range(text: &str) -> Option<Spelled> {
    let (start, end) = text.split_once('/').filter(|_| starts_with_year(text))?;
    let are_years = start.len() == 4 && end.len() == 4;
    if end.contains('/') || !(start.contains('-') || are_years) {
        return None;
    }
    let first = spelled(start)?;
    let is_one_day = match spelled(end) {
        Some(last) => last.day == first.day,
        None => {
            first.grain == Grain::Second
                && clock(&end.to_lowercase()).is_some()
                && end.contains(':')
        }
    };
    let grain = if is_one_day {
        first.grain
    } else {
        Grain::Range
    };
    Some(Spelled { grain, ..first })
}

/// The text is in lower case.
fn informal(text: &str) -> Option<Spelled> {
    let Some(colon) = text.find(':') else {
        return compact(text)
            .or_else(|| day(text))
            .or_else(|| informal(&with_colons(text)?));
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    // A camera writes 2024:03:09 14:05:00.
    if before.is_empty() && colon == 4 {
        return informal(&text.replacen(':', "-", 2));
    }
    // SAS writes 09MAR2024:14:05:00, and a web server 09/Mar/2024:14:05:00.
    let last_word = before.rsplit(' ').next().unwrap_or_default();
    if MONTHS.iter().any(|month| {
        last_word
            .trim_end_matches(['/', '-'])
            .ends_with(&month[..3])
    }) {
        return informal(&text.replacen(':', " ", 1));
    }
    let (clock, after) = clock(&text[before.len()..])?;
    // Some programs put the year after the time.
    let day = day(&format!(
        "{} {after}",
        before.trim_end().trim_end_matches(" at")
    ))?;
    (day.grain == Grain::Day).then(|| day.at(clock))
}

/// Oracle and some countries write a time as 02.05.00.
fn with_colons(text: &str) -> Option<String> {
    let is_time = |word: &&str| word.contains('.') && word.split('.').all(is_digits);
    let time = text.split(' ').skip(1).filter(is_time).last()?;
    let (before, after) = text.rsplit_once(time)?;
    Some(format!("{before}{}{after}", time.replacen('.', ":", 2)))
}

/// As in 202403091405 and 20240309 140500.
fn compact(text: &str) -> Option<Spelled> {
    let digits = text.replacen(' ', "", 1);
    if !is_digits(&digits) || ![12, 14].contains(&digits.len()) {
        return None;
    }
    let part = |from: usize| {
        digits
            .get(from..from + 2)
            .map_or(Some(0), |part| part.parse().ok())
    };
    Some(day(&digits[..8])?.at(Clock {
        seconds: time_of_day([part(8)?, part(10)?, part(12)?])?,
        zone: Zone::None,
    }))
}

fn day(text: &str) -> Option<Spelled> {
    let position_in = |names: &[&str], word: &str| {
        names
            .iter()
            .position(|name| word.len() >= 3 && name.starts_with(word))
    };
    let mut month = None;
    let mut weekday = None;
    let mut numbers = Vec::new();
    for word in text
        .split(|c: char| !c.is_alphanumeric())
        .filter(|word| !["", "of"].contains(word))
    {
        // The T of ISO 8601 follows the day, as the ending of 4th does.
        let number = ["t", "st", "nd", "rd", "th"]
            .iter()
            .filter_map(|ending| word.strip_suffix(ending))
            .find(|rest| is_digits(rest))
            .unwrap_or(word);
        let name = word.trim_matches(|c: char| c.is_ascii_digit());
        if is_digits(number) {
            numbers.push(number);
        } else if let (Some(position), None) = (position_in(&MONTHS, name), month) {
            // As in 09MAR2024.
            numbers.extend(word.split(name).filter(|part| !part.is_empty()));
            month = Some(position as i32 + 1);
        } else {
            weekday = Some(position_in(&WEEKDAYS, word)? as i8);
        }
    }
    Some(Spelled {
        weekday,
        ..of_numbers(month, &numbers)?
    })
}

/// Tells the parts of a date by their lengths. `month` is one that was named.
fn of_numbers(month: Option<i32>, numbers: &[&str]) -> Option<Spelled> {
    let lengths: Vec<usize> = numbers.iter().map(|number| number.len()).collect();
    let numbers: Vec<i32> = numbers
        .iter()
        .map(|number| number.parse().ok())
        .collect::<Option<_>>()?;
    // As in POSIX, a year of two digits is one from 1969 to 2068.
    let century = |last: i32| if last >= 69 { 1900 } else { 2000 };
    let sure = |parts, grain| Spelled::new(Named::Sure(parts), grain);
    let either = |year, parts| Spelled::new(Named::Either(year, parts), Grain::Day);
    Some(match (month, &lengths[..], &numbers[..]) {
        (None, [4], &[year]) => sure([year, 1, 1], Grain::Year),
        (Some(month), [4], &[year])
        | (None, [4, 1 | 2], &[year, month])
        | (None, [1 | 2, 4], &[month, year]) => sure([year, month, 1], Grain::Month),
        (Some(month), [4, 1 | 2], &[year, day])
        | (Some(month), [1 | 2, 4], &[day, year])
        | (None, [4, 1 | 2, 1 | 2], &[year, month, day]) => sure([year, month, day], Grain::Day),
        (None, [8], &[all]) => sure([all / 10_000, all / 100 % 100, all % 100], Grain::Day),
        (None, [1 | 2, 1 | 2, 4], &[first, second, year]) => either(year, [first, second]),
        (Some(month), [1 | 2, 2], &[day, last]) => Spelled {
            short: Some([day, month, last]),
            ..sure([century(last) + last, month, day], Grain::Day)
        },
        (None, [1 | 2, 1 | 2, 2], &[first, second, last]) => Spelled {
            short: Some([first, second, last]),
            ..either(century(last) + last, [first, second])
        },
        _ => return None,
    })
}

/// The same by a `strftime` format. A week, a month or a year stands for its first day.
pub(super) fn formatted(text: &str, format: &str) -> Option<Spelled> {
    let mut parts = strtime::parse(format, text).ok()?;
    if let Some(instant) = parts.timestamp() {
        return Some(in_zone(instant, &TimeZone::UTC));
    }
    let weeks = [
        parts.iso_week(),
        parts.monday_based_week(),
        parts.sunday_based_week(),
    ];
    let has_day = parts.day().is_some() || parts.day_of_year().is_some();
    if parts.iso_week().is_some() && parts.iso_week_year().is_none() && !has_day {
        parts.set_iso_week_year(parts.year()).ok()?;
    }
    let is_week = weeks.iter().any(Option::is_some);
    if is_week && !has_day && parts.weekday().is_none() {
        return Some(Spelled::on(start_of_week(parts)?, Grain::Week));
    }
    if !has_day && !is_week && parts.hour().is_none() {
        let grain = parts.month().map_or(Grain::Year, |_| Grain::Month);
        let first = Date::new(parts.year()?, parts.month().unwrap_or(1), 1);
        return Some(Spelled::on(first.ok()?, grain));
    }
    if parts.hour().is_none() {
        return Some(Spelled::on(parts.to_date().ok()?, Grain::Day));
    }
    Some(Spelled::of(parts.to_datetime().ok()?, parts.offset()))
}

fn start_of_week(mut parts: BrokenDownTime) -> Option<Date> {
    // The days before the first Monday or Sunday are week 0, which starts in the year before.
    let is_week_0 = [parts.monday_based_week(), parts.sunday_based_week()].contains(&Some(0));
    let first_day = match parts.sunday_based_week() {
        Some(week) => parts
            .set_sunday_based_week(Some(week.max(1)))
            .map(|()| Weekday::Sunday),
        None => parts
            .set_monday_based_week(parts.monday_based_week().map(|week| week.max(1)))
            .map(|()| Weekday::Monday),
    };
    parts.set_weekday(first_day.ok());
    let back = Span::new().weeks(i32::from(is_week_0));
    parts.to_date().ok()?.checked_sub(back).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_usual_spellings_name_one_moment() {
        for text in [
            "2022-03-04T14:05:00Z",
            "2022/3/4 14:05",
            "2022-03-04 15:05:00.25+01",
            "2022-03-04T15:05[Europe/Paris]",
            "+002022-03-04T14:05:00,5",
            "2022-03-04T14:05/15:30",
            "4 March 2022 at 2:05 p.m.",
            "4 Mar 2022 2:05:00\u{a0}p.\u{a0}m.",
            "Fri, 04 Mar 2022 09:05:00 -0500",
            "Fri Mar 4 14:05:00 UTC 2022",
            "Fri Mar 04 2022 15:05:00 GMT+0100 (Central European Standard Time)",
            "2022/03/04 09:05 AM EST",
            "March 4th, 2022 2:05PM",
            "04MAR22 14:05",
            "04MAR2022:14:05:00",
            "04/Mar/2022:14:05:00 +0000",
            "04-MAR-22 02.05.00.000000000 PM",
            "2022:03:04 14:05:00",
            "20220304T1405",
            "20220304140500",
        ] {
            let found = spelled(text).unwrap_or_else(|| panic!("{text}"));
            let in_utc = found.clock.seconds - found.clock.zone.offset().unwrap_or(0);
            assert_eq!(
                (found.day, in_utc),
                (Named::Sure([2022, 3, 4]), 50_700),
                "{text}"
            );
        }
        assert_eq!(
            spelled("3/4/22 0:00").unwrap().day,
            Named::Either(2022, [3, 4])
        );
        assert_eq!(spelled("1/2/2022 12:30 AM").unwrap().clock.seconds, 1800);
        for text in [
            "Jan-18",
            "2022-03-04 25:00",
            "2022-03 14:05",
            "2021-W53",
            "soon",
            "3/4",
            ":",
            "é:é",
        ] {
            assert_eq!(spelled(text), None, "{text}");
        }
    }

    #[test]
    fn a_period_stands_for_its_first_day() {
        let read = |text, format: Option<&str>| {
            let found = format.map_or_else(|| spelled(text), |format| formatted(text, format));
            found.map(|found| (found.day, found.grain))
        };
        for (text, format, day, grain) in [
            ("2018", None, [2018, 1, 1], Grain::Year),
            ("2018-02", None, [2018, 2, 1], Grain::Month),
            ("2021-W02", None, [2021, 1, 11], Grain::Week),
            ("2020-W53-5", None, [2021, 1, 1], Grain::Day),
            ("2021-032", None, [2021, 2, 1], Grain::Day),
            ("2021-04-03/05", None, [2021, 4, 3], Grain::Range),
            ("2021-04-03/2021-04-03", None, [2021, 4, 3], Grain::Day),
            ("2020/2021", None, [2020, 1, 1], Grain::Range),
            ("2021-36", Some("%Y-%W"), [2021, 9, 6], Grain::Week),
            ("2021-00", Some("%Y-%W"), [2020, 12, 28], Grain::Week),
            ("2021-01", Some("%Y-%U"), [2021, 1, 3], Grain::Week),
            ("202102", Some("%Y%V"), [2021, 1, 11], Grain::Week),
            ("Jan-18", Some("%b-%y"), [2018, 1, 1], Grain::Month),
        ] {
            assert_eq!(
                read(text, format),
                Some((Named::Sure(day), grain)),
                "{text}"
            );
        }
        for (text, format) in [
            ("2021366", "%Y%j"),
            ("2021-04", "%Y-%d"),
            ("30.2.2021", "%d.%m.%Y"),
        ] {
            assert_eq!(read(text, Some(format)), None, "{text}");
        }
    }
}
