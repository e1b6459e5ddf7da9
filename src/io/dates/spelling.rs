//! Reads one date as people and programs write it. jiff judges whether it is a real one.

use jiff::civil::{Date, Time};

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
    pub day: Named,
    /// Seconds after midnight, and those by which its clock is ahead of UTC.
    pub seconds: i64,
    pub offset: i64,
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

pub(super) fn spelled(text: &str) -> Option<Spelled> {
    let text = text.to_lowercase();
    let Some(colon) = text.find(':') else {
        return compact(&text).or_else(|| {
            Some(Spelled {
                day: day(&text)?,
                seconds: 0,
                offset: 0,
            })
        });
    };
    let before = text[..colon].trim_end_matches(|c: char| c.is_ascii_digit());
    let (seconds, offset, after) = clock(&text[before.len()..])?;
    // Some programs put the year after the time.
    let day = day(&format!(
        "{} {after}",
        before.trim_end().trim_end_matches("at")
    ))?;
    Some(Spelled {
        day,
        seconds,
        offset,
    })
}

/// As in 20240309, 202403091405 and 20240309T140500Z.
fn compact(text: &str) -> Option<Spelled> {
    let digits = text.trim_end_matches('z').replacen(['t', ' '], "", 1);
    if !is_digits(&digits) || ![8, 12, 14].contains(&digits.len()) {
        return None;
    }
    let part = |from: usize, to: usize| {
        digits
            .get(from..to)
            .map_or(Some(0), |part| part.parse::<i32>().ok())
    };
    let seconds = time_of_day([part(8, 10)?, part(10, 12)?, part(12, 14)?])?;
    Some(Spelled {
        day: Named::Sure([part(0, 4)?, part(4, 6)?, part(6, 8)?]),
        seconds,
        offset: 0,
    })
}

fn day(text: &str) -> Option<Named> {
    let is_short_for = |word: &str, name: &&str| word.len() >= 3 && name.starts_with(word);
    let mut month = None;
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
        } else if let Some(position) = MONTHS.iter().position(|month| is_short_for(name, month)) {
            // As in 09MAR2024.
            numbers.extend(word.split(name).filter(|part| !part.is_empty()));
            month = Some(position as i32 + 1);
        } else if !WEEKDAYS.iter().any(|name| is_short_for(word, name)) {
            return None;
        }
    }
    let lengths: Vec<usize> = numbers.iter().map(|number| number.len()).collect();
    let numbers: Vec<i32> = numbers
        .iter()
        .map(|number| number.parse().ok())
        .collect::<Option<_>>()?;
    // As in POSIX, a year of two digits is one from 1969 to 2068.
    let year = |last: i32| {
        if last >= 100 {
            last
        } else if last >= 69 {
            1900 + last
        } else {
            2000 + last
        }
    };
    Some(match (month, &lengths[..], &numbers[..]) {
        (Some(month), [4], &[year]) => Named::Sure([year, month, 1]),
        (Some(month), [4, 1 | 2], &[year, day]) => Named::Sure([year, month, day]),
        (Some(month), [1 | 2, 2 | 4], &[day, last]) => Named::Sure([year(last), month, day]),
        (None, [8], &[all]) => Named::Sure([all / 10_000, all / 100 % 100, all % 100]),
        (None, [4, 1 | 2], &[year, month]) | (None, [1 | 2, 4], &[month, year]) => {
            Named::Sure([year, month, 1])
        }
        (None, [4, 1 | 2, 1 | 2], &[year, month, day]) => Named::Sure([year, month, day]),
        (None, [1 | 2, 1 | 2, 4], &[first, second, year]) => Named::Either(year, [first, second]),
        (None, [1 | 2, 1 | 2, 2], &[first, second, last]) => {
            Named::Either(year(last), [first, second])
        }
        _ => return None,
    })
}

/// The seconds after midnight and the offset of a text that starts like 2:05:30.5 pm +01:00, and the
/// rest of it. The text is in lower case.
pub(super) fn clock(text: &str) -> Option<(i64, i64, &str)> {
    let mut rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
    let mut parts = [0; 3];
    for (at, part) in text[..text.len() - rest.len()].split(':').enumerate() {
        *parts.get_mut(at)? = part.parse().ok()?;
    }
    if let Some(fraction) = rest.strip_prefix(['.', ',']) {
        rest = fraction.trim_start_matches(|c: char| c.is_ascii_digit());
    }
    for (half, hours) in [("am", 0), ("a.m.", 0), ("pm", 12), ("p.m.", 12)] {
        if let Some(after) = rest
            .trim_start()
            .strip_prefix(half)
            .filter(|_| parts[0] <= 12)
        {
            (parts[0], rest) = (parts[0] % 12 + hours, after);
        }
    }
    rest = rest.trim_start();
    rest = ["z", "utc", "gmt"]
        .iter()
        .find_map(|zone| rest.strip_prefix(zone))
        .unwrap_or(rest);
    let mut offset = 0;
    if let Some(signed) = rest.strip_prefix(['+', '-']) {
        let after = signed.trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
        let digits = signed[..signed.len() - after.len()].replace(':', "");
        let number: i32 = digits.parse().ok()?;
        let size = time_of_day(if digits.len() <= 2 {
            [number, 0, 0]
        } else {
            [number / 100, number % 100, 0]
        })?;
        (offset, rest) = (if rest.starts_with('-') { -size } else { size }, after);
    }
    Some((time_of_day(parts)?, offset, rest))
}

/// 24:00 is the end of the day.
pub(super) fn time_of_day([hour, minute, second]: [i32; 3]) -> Option<i64> {
    if [hour, minute, second] != [24, 0, 0] {
        Time::new(
            hour.try_into().ok()?,
            minute.try_into().ok()?,
            second.try_into().ok()?,
            0,
        )
        .ok()?;
    }
    Some(i64::from(3600 * hour + 60 * minute + second))
}

/// The same by a `strftime` format, in which a missing month or day is the first.
pub(super) fn formatted(text: &str, format: &str) -> Option<Spelled> {
    let parts = jiff::fmt::strtime::parse(format, text).ok()?;
    let day = match parts.to_date() {
        Ok(date) => [date.year().into(), date.month().into(), date.day().into()],
        Err(_) => [
            parts.year()?.into(),
            parts.month().unwrap_or(1).into(),
            parts.day().unwrap_or(1).into(),
        ],
    };
    let time = parts.to_time().ok()?;
    Some(Spelled {
        day: Named::Sure(day),
        seconds: time_of_day([time.hour(), time.minute(), time.second()].map(i32::from))?,
        offset: parts.offset().map_or(0, |offset| offset.seconds().into()),
    })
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
            "4 March 2022 at 2:05 p.m.",
            "Fri, 04 Mar 2022 09:05:00 -0500",
            "Fri Mar 4 14:05:00 UTC 2022",
            "March 4th, 2022 2:05PM",
            "04MAR22 14:05",
            "20220304T1405",
            "20220304140500",
        ] {
            let found = spelled(text).unwrap_or_else(|| panic!("{text}"));
            assert_eq!(
                (found.day, found.seconds - found.offset),
                (Named::Sure([2022, 3, 4]), 50_700),
                "{text}"
            );
        }
        assert_eq!(
            spelled("3/4/22 0:00").unwrap().day,
            Named::Either(2022, [3, 4])
        );
        assert_eq!(spelled("2018-01").unwrap().day, Named::Sure([2018, 1, 1]));
        assert_eq!(spelled("1/2/2022 12:30 AM").unwrap().seconds, 1800);
        for text in [
            "Jan-18",
            "2022-03-04 25:00",
            "2022-03-04 14:05 EST",
            "soon",
            "3/4",
            ":",
            "é:é",
        ] {
            assert_eq!(spelled(text), None, "{text}");
        }
    }
}
