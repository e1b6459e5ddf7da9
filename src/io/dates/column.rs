//! Reads a whole column of dates. What one cell leaves in doubt, the others must settle.

use rayon::prelude::*;

use super::When;
use super::spelling::{Named, Spelled, clock, formatted, real_date, spelled, time_of_day};
use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::error::{Error, Result};

/// The number of 1970-01-01 in a spreadsheet.
const SPREADSHEET_1970: f64 = 25_569.0;
const GIVE_FORMAT: &str =
    "Correct it, or say how the dates are written with `time_format`, as in %d/%m/%Y %H:%M.";

/// What a cell that holds only a number means.
#[derive(Clone, Copy, PartialEq)]
enum Numbers {
    /// They are written out, as 20240309 is.
    Spelled,
    Years,
    Months,
    /// So many seconds each, from a day that is so many days after 1970-01-01.
    Counted {
        seconds: f64,
        from: f64,
        are_dates: bool,
    },
}

impl Numbers {
    /// The middle one decides, so that a placeholder does not.
    fn of(mut numbers: Vec<f64>) -> Self {
        numbers.sort_unstable_by(f64::total_cmp);
        let middle = numbers.get(numbers.len() / 2).copied().unwrap_or(0.0);
        let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
        let starts_with_year = |digits: i32| {
            are_whole && (1800.0..2200.0).contains(&(middle / 10.0_f64.powi(digits - 4)))
        };
        let counted = |seconds, from| Self::Counted {
            seconds,
            from,
            are_dates: true,
        };
        let day = SECONDS_IN_A_DAY as f64;
        match middle.abs() {
            _ if starts_with_year(4) && numbers[numbers.len() / 10] >= 1800.0 => Self::Years,
            _ if starts_with_year(6) => Self::Months,
            _ if [8, 12, 14].into_iter().any(starts_with_year) => Self::Spelled,
            1e14.. => counted(1e-6, 0.0),
            1e11.. => counted(1e-3, 0.0),
            1e7.. => counted(1.0, 0.0),
            // In a spreadsheet these are the years 1954 to 2064.
            20_000.0..60_000.0 => counted(day, -SPREADSHEET_1970),
            _ => Self::Counted {
                seconds: day,
                from: 0.0,
                are_dates: false,
            },
        }
    }
}

#[derive(Clone, Copy)]
enum Cell {
    Blank,
    Known(When),
    Spelled(Spelled),
    Unknown,
}

fn is_blank(text: &str) -> bool {
    let is_zeros = text.len() >= 8 && text.bytes().all(|byte| b"0-/.: ".contains(&byte));
    is_zeros
        || [
            "", "na", "n/a", "nan", "nat", "null", "none", "-", "unknown",
        ]
        .iter()
        .any(|blank| text.eq_ignore_ascii_case(blank))
}

fn number(text: &str) -> Option<f64> {
    text.parse().ok().filter(|number: &f64| number.is_finite())
}

fn cell(text: &str, numbers: Numbers, format: Option<&str>) -> Cell {
    if is_blank(text) {
        return Cell::Blank;
    }
    let first_of = |year: f64, month: f64| Spelled {
        day: Named::Sure([year as i32, month as i32, 1]),
        seconds: 0,
        offset: 0,
    };
    let found = match (format, number(text), numbers) {
        // A spreadsheet turns the dates that it understands into ISO ones, and leaves the rest.
        (Some(format), ..) => formatted(text, format)
            .or_else(|| spelled(text).filter(|_| text.as_bytes().get(4) == Some(&b'-'))),
        (
            None,
            Some(number),
            Numbers::Counted {
                seconds,
                from,
                are_dates,
            },
        ) => {
            let instant = (number * seconds + from * SECONDS_IN_A_DAY as f64).round();
            // That is ten thousand years.
            return if instant.abs() < 3e11 {
                Cell::Known(When::at(instant as i64, 0, are_dates))
            } else {
                Cell::Unknown
            };
        }
        (None, Some(year), Numbers::Years) => Some(first_of(year, 1.0)),
        (None, Some(month), Numbers::Months) => Some(first_of(month / 100.0, month % 100.0)),
        (None, ..) => spelled(text.strip_suffix(".0").unwrap_or(text)),
    };
    found.map_or(Cell::Unknown, Cell::Spelled)
}

/// `place` names a row for an error. A blank is `None`.
pub(crate) fn read(
    texts: &[String],
    format: Option<&str>,
    place: &dyn Fn(usize) -> String,
) -> Result<Vec<Option<When>>> {
    let numbers = Numbers::of(texts.iter().filter_map(|text| number(text)).collect());
    let cells: Vec<Cell> = texts
        .par_iter()
        .map(|text| cell(text, numbers, format))
        .collect();
    let refuse = |row: usize, fault: &str, remedy: &str| {
        Error::input(format!("'{:.60}' {fault}", texts[row]), remedy).at(place(row))
    };
    if let Some(row) = cells.iter().position(|cell| matches!(cell, Cell::Unknown)) {
        return Err(refuse(row, "cannot be read as a date", GIVE_FORMAT));
    }
    let has_dates = cells.iter().any(|cell| matches!(cell, Cell::Spelled(_)));
    let is_day_first = is_day_first(&cells, texts, place)?;
    let each = cells.iter().enumerate().map(|(row, &cell)| match cell {
        Cell::Known(when) if has_dates && !when.day.is_date => {
            Err(refuse(row, "is a plain number among dates", GIVE_FORMAT))
        }
        Cell::Known(when) => Ok(Some(when)),
        Cell::Spelled(Spelled {
            day,
            seconds,
            offset,
        }) => {
            let date = real_date(match day {
                Named::Sure(day) => day,
                Named::Either(year, [day, month]) if is_day_first => [year, month, day],
                Named::Either(year, [month, day]) => [year, month, day],
            });
            let day = Day::of(date.ok_or_else(|| {
                refuse(
                    row,
                    "is no day of the calendar",
                    "Correct it, or leave it blank.",
                )
            })?);
            Ok(Some(When::at(
                i64::from(day.number) * SECONDS_IN_A_DAY + seconds,
                offset,
                true,
            )))
        }
        Cell::Blank | Cell::Unknown => Ok(None),
    });
    each.collect()
}

/// One order holds for the whole column, and only a number above 12 can show which.
fn is_day_first(cells: &[Cell], texts: &[String], place: &dyn Fn(usize) -> String) -> Result<bool> {
    let first_where = |holds: fn([i32; 2]) -> bool| {
        cells.iter().position(|cell| matches!(cell, Cell::Spelled(Spelled { day: Named::Either(_, both), .. }) if holds(*both)))
    };
    let day_first = first_where(|[first, second]| first > 12 && second <= 12);
    let month_first = first_where(|[first, second]| second > 12 && first <= 12);
    match (
        day_first,
        month_first,
        first_where(|[first, second]| first != second),
    ) {
        (Some(one), Some(other), _) => Err(Error::input(
            format!(
                "'{}' has its day first, but '{}' in {} has its month first",
                texts[one],
                texts[other],
                place(other)
            ),
            "Write them all alike. If one is a slip, `time_format` will find every such row.",
        )
        .at(place(one))),
        (None, None, Some(row)) => Err(Error::input(
            format!(
                "no date shows whether the day or the month comes first, as in '{}'",
                texts[row]
            ),
            "Say which with `time_format`, as in %d/%m/%Y or %m/%d/%Y.",
        )),
        _ => Ok(day_first.is_some()),
    }
}

/// The seconds after midnight in a column of times, as 14:05, 1405, an hour or a share of the day.
pub(crate) fn times_of_day(texts: &[String], place: &dyn Fn(usize) -> String) -> Result<Vec<i64>> {
    let largest = texts
        .iter()
        .filter_map(|text| number(text))
        .fold(0.0, f64::max);
    let seconds = |text: &str| match number(text) {
        _ if is_blank(text) => Some(0),
        Some(..0.0) => None,
        Some(share) if largest < 1.0 => Some((share * SECONDS_IN_A_DAY as f64).round() as i64),
        Some(hours) if largest <= 24.0 => Some((hours * 3600.0).round() as i64),
        Some(digits) if largest <= 2400.0 => {
            time_of_day([digits as i32 / 100, digits as i32 % 100, 0])
        }
        Some(digits) => time_of_day([
            digits as i32 / 10_000,
            digits as i32 / 100 % 100,
            digits as i32 % 100,
        ]),
        // A spreadsheet may put a day of its own before the time.
        None => match clock(&text.to_lowercase()) {
            Some((seconds, offset, "")) => Some(seconds - offset),
            _ => Some(spelled(text).filter(|_| text.contains(':'))?.seconds),
        },
    };
    let refuse = |row: usize| {
        Error::input(
            format!("'{:.60}' is no time of day", texts[row]),
            "Write it as 14:05 or 1405, or leave it blank.",
        )
        .at(place(row))
    };
    texts
        .iter()
        .enumerate()
        .map(|(row, text)| seconds(text).ok_or_else(|| refuse(row)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn days(texts: &[&str], format: Option<&str>) -> Result<Vec<String>> {
        let texts: Vec<String> = texts.iter().map(ToString::to_string).collect();
        let found = read(&texts, format, &|row| format!("row {row}"))?;
        Ok(found
            .into_iter()
            .flatten()
            .map(|when| when.day.to_string())
            .collect())
    }

    #[test]
    fn a_column_settles_what_a_cell_leaves_open() {
        for texts in [
            &["3/4/2022", "13/4/2022", ""][..],
            &["4/23/22 0:00", "2022-04-13"],
            &["20220403", "20220413"],
            &["44654", "44664.5"],
            &["1648944000", "1649808000"],
            &["1648944000000", "1649808000000.0", "NA"],
        ] {
            assert_eq!(days(texts, None).unwrap()[1], "2022-04-13", "{texts:?}");
        }
        assert_eq!(
            days(&["3/4/2022", "13/4/2022"], None).unwrap()[0],
            "2022-04-03"
        );
        assert_eq!(days(&["5", "300"], None).unwrap(), ["day 5", "day 300"]);
        assert_eq!(
            days(&["201801", "201911"], None).unwrap(),
            ["2018-01-01", "2019-11-01"]
        );
        assert_eq!(days(&["Jan-18"], Some("%b-%y")).unwrap(), ["2018-01-01"]);
    }

    #[test]
    fn it_never_guesses() {
        for (texts, part) in [
            (&["3/4/2022", "5/6/2022"][..], "day or the month"),
            (&["13/4/2022", "4/13/2022"], "row 1"),
            (&["2023-02-29"], "no day of the calendar"),
            (&["2023-02-28", "7"], "plain number"),
        ] {
            assert!(
                days(texts, None).unwrap_err().cause().contains(part),
                "{texts:?}"
            );
        }
    }
}
