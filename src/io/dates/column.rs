//! Reads a whole column of dates. What one cell leaves in doubt, the others must settle.

use std::collections::HashSet;

use jiff::civil::datetime;
use jiff::fmt::strtime;
use rayon::prelude::*;

use super::numbers::Numbers;
use super::spelling::{Named, Spelled, formatted, real_date, spelled, starts_with_year};
use super::{Dated, Grain, is_blank, number, temporal};
use crate::base::day::Day;
use crate::base::error::{Error, Result};

const GIVE_FORMAT: &str =
    "Correct it, or say how the dates are written with `time_format`, as in %d/%m/%Y %H:%M.";

/// How the dates of a column are written.
#[derive(Debug, Clone)]
pub(crate) struct Style {
    format: Option<String>,
    numbers: Numbers,
    /// `None` if no cell has the two before its year.
    is_day_first: Option<bool>,
}

impl Style {
    /// Dates that need no other to be understood.
    pub(crate) const PLAIN: Self = Self {
        format: None,
        numbers: Numbers::Spelled,
        is_day_first: None,
    };

    /// Fails if the `texts` could be read in two ways. One that cannot be read at all has no say.
    /// `place` names a row for an error.
    pub(crate) fn of(
        texts: &[String],
        format: Option<&str>,
        place: &dyn Fn(usize) -> String,
    ) -> Result<Self> {
        if format.is_some() {
            return Ok(Self {
                format: format.map(String::from),
                ..Self::PLAIN
            });
        }
        let mut numbers: Vec<f64> = texts.iter().filter_map(|text| number(text)).collect();
        let Some(meaning) = Numbers::of(&mut numbers) else {
            let middle = Some(numbers[numbers.len() / 2]);
            let row = texts
                .iter()
                .position(|text| number(text) == middle)
                .unwrap_or(0);
            let error = Error::input(
                format!("'{}' could be a date in more than one way", texts[row]),
                "Say which with `time_format`, as in %d%m%Y, %Y%m, %G%V for weeks, %Y%j for days of the year, or %s for seconds since 1970.",
            );
            return Err(error.at(place(row)));
        };
        let doubtful = texts
            .par_iter()
            .enumerate()
            .filter(|(_, text)| !starts_with_year(text));
        let cells: Vec<(usize, Spelled)> = doubtful
            .filter_map(|(row, text)| Some((row, spelled(text)?)))
            .collect();
        check_short_years(&cells, texts)?;
        let is_dated = !cells.is_empty() || texts.iter().any(|text| temporal(text).is_some());
        Ok(Self {
            format: None,
            numbers: if meaning == Numbers::Days && is_dated {
                Numbers::Spelled
            } else {
                meaning
            },
            is_day_first: is_day_first(&cells, texts, place)?,
        })
    }

    /// Every cell of a column. A blank is `None`.
    pub(crate) fn read_all(
        &self,
        texts: &[String],
        place: &dyn Fn(usize) -> String,
    ) -> Result<Vec<Option<Dated>>> {
        let cells: Vec<_> = texts.par_iter().map(|text| self.read(text)).collect();
        let each = cells.into_iter().enumerate();
        each.map(|(row, cell)| cell.map_err(|error| error.at(place(row))))
            .collect()
    }

    /// A blank is `None`.
    pub(crate) fn read(&self, text: &str) -> Result<Option<Dated>> {
        if is_blank(text) || text == "0" && self.numbers == Numbers::Spelled {
            return Ok(None);
        }
        let refuse = |fault: &str, remedy| Error::input(format!("'{text:.60}' {fault}"), remedy);
        let unreadable = || refuse("cannot be read as a date", GIVE_FORMAT);
        let digits = text.strip_suffix(".0").unwrap_or(text);
        let found = match (&self.format, number(text), self.numbers) {
            (Some(format), ..) => return self.read_formatted(digits, format).map(Some),
            (None, Some(days), Numbers::Days) => {
                return Dated::of_days(days).map(Some).ok_or_else(unreadable);
            }
            (None, Some(count), Numbers::Counted { seconds, from }) => {
                return Dated::counted(count * seconds, from)
                    .map(Some)
                    .ok_or_else(unreadable);
            }
            (None, Some(_), Numbers::Months) => formatted(digits, "%Y%m"),
            (None, Some(_), Numbers::Spelled) if digits.len() < 4 || digits.contains('.') => {
                return Err(refuse("is a plain number among dates", GIVE_FORMAT));
            }
            (None, ..) => spelled(digits),
        };
        let found = found.ok_or_else(unreadable)?;
        let day = match (found.day, self.is_day_first) {
            (Named::Sure(day), _) => day,
            (Named::Either(year, [day, month]), Some(true)) => [year, month, day],
            (Named::Either(year, [month, day]), Some(false)) => [year, month, day],
            (Named::Either(..), None) => return Err(unreadable()),
        };
        let remedy = match found.grain {
            Grain::Month => {
                "If it is a week, say so with `time_format`, as in %G-%V. Else correct it."
            }
            _ => "Correct it, or leave it blank.",
        };
        let date = real_date(day).ok_or_else(|| refuse("is no day of the calendar", remedy))?;
        if found
            .weekday
            .is_some_and(|named| named != date.weekday().to_monday_zero_offset())
        {
            return Err(refuse(
                &format!("has the wrong weekday for {date}"),
                GIVE_FORMAT,
            ));
        }
        Ok(Some(Dated {
            day: Day::of(date),
            clock: found.clock,
            grain: found.grain,
        }))
    }

    /// A cell, or a date with its year first, as a condition may have beside any column.
    pub(crate) fn read_any(&self, text: &str) -> Option<Dated> {
        // Among counted days, a bare 2024 is still a year.
        let styles = match self.format {
            Some(_) => [self, &Self::PLAIN],
            None => [&Self::PLAIN, self],
        };
        styles
            .into_iter()
            .find_map(|style| style.read(text).ok().flatten())
    }

    pub(crate) fn has_calendar(&self) -> bool {
        self.numbers != Numbers::Days
    }

    fn read_formatted(&self, text: &str, format: &str) -> Result<Dated> {
        let found =
            formatted(&with_zeros(text, format), format).and_then(|found| match found.day {
                Named::Sure(day) => Some(Dated {
                    day: Day::of(real_date(day)?),
                    clock: found.clock,
                    grain: found.grain,
                }),
                Named::Either(..) => None,
            });
        // A spreadsheet turns the dates that it understands into ISO ones, and leaves the rest.
        let is_iso = temporal(text).is_some() && !format.starts_with("%Y-%d");
        found
            .or_else(|| Self::PLAIN.read(text).ok().flatten().filter(|_| is_iso))
            .ok_or_else(|| {
                Error::input(
                    format!("'{text:.60}' is no date in the form {format}"),
                    "Correct it, or `time_format`.",
                )
            })
    }
}

/// A column of numbers has lost the zeros that its dates started with.
fn with_zeros(text: &str, format: &str) -> String {
    let may_start_with_zero = ["%d", "%m", "%y"]
        .iter()
        .any(|start| format.starts_with(start));
    if !may_start_with_zero || number(text).is_none() {
        return text.into();
    }
    let sample = strtime::format(format, datetime(2011, 11, 11, 11, 11, 11, 0)).unwrap_or_default();
    format!("{text:0>0$}", sample.len())
}

/// A year of two digits comes last, and is from 1969 to 2068, unless the column makes that unlikely.
fn check_short_years(cells: &[(usize, Spelled)], texts: &[String]) -> Result<()> {
    let short: Vec<(usize, [i32; 3])> = cells
        .iter()
        .filter_map(|(row, cell)| Some((*row, cell.short?)))
        .collect();
    let distinct = |at: usize| {
        short
            .iter()
            .map(|(_, parts)| parts[at])
            .collect::<HashSet<_>>()
            .len()
    };
    let could_start_with_year = |&(_, [year, month, day]): &(usize, [i32; 3])| {
        real_date([2000 + year, month, day]).is_some()
    };
    if distinct(0) < distinct(2) && short.iter().all(could_start_with_year) {
        return Err(Error::input(
            format!(
                "the year could come first or last in dates such as '{}'",
                texts[short[0].0]
            ),
            "Say which with `time_format`, as in %y/%m/%d or %d/%m/%y.",
        ));
    }
    match short.iter().find(|(_, [.., year])| (50..69).contains(year)) {
        Some((row, [.., year])) => Err(Error::input(
            format!("'{}' could be in 19{year} or in 20{year}", texts[*row]),
            "Write the years with four digits. With %y in `time_format`, they are from 1969 to 2068.",
        )),
        None => Ok(()),
    }
}

/// One order holds for the whole column, and only a number above 12 can show which.
fn is_day_first(
    cells: &[(usize, Spelled)],
    texts: &[String],
    place: &dyn Fn(usize) -> String,
) -> Result<Option<bool>> {
    let first_where = |holds: fn([i32; 2]) -> bool| {
        let is_such = |cell: &Spelled| matches!(cell.day, Named::Either(_, both) if holds(both));
        cells
            .iter()
            .find(|(_, cell)| is_such(cell))
            .map(|&(row, _)| row)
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
        _ => Ok(first_where(|_| true).map(|_| day_first.is_some())),
    }
}

#[cfg(test)]
mod tests {
    use jiff::ToSpan;
    use jiff::civil::date;

    use super::*;

    fn days(texts: &[impl ToString], format: Option<&str>) -> Result<Vec<String>> {
        let texts: Vec<String> = texts.iter().map(ToString::to_string).collect();
        let place = |row| format!("row {row}");
        let found = Style::of(&texts, format, &place)?.read_all(&texts, &place)?;
        Ok(found
            .into_iter()
            .flatten()
            .map(|dated| dated.when().day.to_string())
            .collect())
    }

    #[test]
    fn a_column_settles_what_a_cell_leaves_open() {
        for texts in [
            &["3/4/2022", "13/4/2022", ""][..],
            &["4/23/22 0:00", "2022-04-13", "<Null>"],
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
    }

    #[test]
    fn it_never_guesses() {
        for (texts, part) in [
            (&["3/4/2022", "5/6/2022"][..], "day or the month"),
            (&["13/4/2022", "4/13/2022"], "row 1"),
            (&["2023-02-29"], "no day of the calendar"),
            (&["2023-02-28", "7"], "plain number"),
            (&["Mon 4 Mar 2022"], "weekday"),
            (&["21/04/01", "21/05/17"], "first or last"),
            (&["13/04/65", "14/05/71"], "1965"),
            (&["2021.2534", "2021.7"], "more than one way"),
            (&["202101", "202112"], "more than one way"),
        ] {
            assert!(
                days(texts, None).unwrap_err().cause().contains(part),
                "{texts:?}"
            );
        }
        assert!(days(&["2021-05", "2021-13"], Some("%Y-%m-%d")).is_err());
    }

    #[test]
    fn digits_are_read_rightly_or_refused_until_their_format_is_given() {
        let start = date(2021, 4, 1).at(0, 0, 0, 0);
        let moments: Vec<_> = start.series(4007.minutes()).take(120).collect();
        let right: Vec<String> = moments
            .iter()
            .map(|moment| moment.date().to_string())
            .collect();
        for format in [
            "%d%m%Y",
            "%m%d%Y",
            "%y%m%d",
            "%d%m%y",
            "%Y%j",
            "%y%j",
            "%Y%m%d%H",
            "%y%m%d%H%M",
            "%d%m%Y%H%M",
            "%m%d%Y%H%M%S",
        ] {
            let spell = |moment: &jiff::civil::DateTime| moment.strftime(format).to_string();
            let numbers: Vec<u64> = moments
                .iter()
                .map(|moment| spell(moment).parse().unwrap())
                .collect();
            let error = days(&numbers, None).expect_err(format);
            assert!(error.remedy().contains("`time_format`"), "{format}");
            assert_eq!(
                days(&numbers, Some(format)).as_ref(),
                Ok(&right),
                "{format}"
            );
        }
    }
}
