//! What the cells of a column of dates mean where they hold only a number.

use super::spelling::{Named, formatted, real_date};
use crate::base::day::SECONDS_IN_A_DAY;

/// The number of 1970-01-01 in a spreadsheet.
const SPREADSHEET_1970: f64 = 25_569.0;
/// The numbers that are tried against each way of writing a date in digits.
const SAMPLE: usize = 200;
/// Ways to write a date in digits that could be taken for a count of seconds, each with its length.
const LOOKALIKES: [(usize, &str); 10] = [
    (10, "%Y%m%d%H"),
    (10, "%y%m%d%H%M"),
    (10, "%d%m%y%H%M"),
    (10, "%m%d%y%H%M"),
    (10, "%d%m%Y%H"),
    (10, "%m%d%Y%H"),
    (12, "%d%m%Y%H%M"),
    (12, "%m%d%Y%H%M"),
    (12, "%y%m%d%H%M%S"),
    (14, "%d%m%Y%H%M%S"),
];

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Numbers {
    /// They are written out, as 2024 and 20240309 are.
    Spelled,
    /// As in 202403.
    Months,
    /// So many seconds each, from a day that is so many days after 1970-01-01.
    Counted { seconds: f64, from: f64 },
    /// Days with no calendar.
    Days,
}

impl Numbers {
    /// `None` if they could mean several things. The middle one decides, so that a placeholder does not.
    pub(super) fn of(numbers: &mut [f64]) -> Option<Self> {
        numbers.sort_unstable_by(f64::total_cmp);
        let Some(&middle) = numbers.get(numbers.len() / 2) else {
            return Some(Self::Spelled);
        };
        let [low, high] = [
            numbers[numbers.len() / 10],
            numbers[numbers.len() - 1 - numbers.len() / 10],
        ];
        let are_whole = numbers.iter().all(|number| number.fract() == 0.0);
        let fit = |digits, format| are_whole && are_dates(numbers, digits, format);
        let span_years = |per_year: f64| (low / per_year).floor() < (high / per_year).floor();
        let counted = |seconds, from| Some(Self::Counted { seconds, from });
        let spelled = [(8, "%Y%m%d"), (12, "%Y%m%d%H%M"), (14, "%Y%m%d%H%M%S")];
        match middle.abs() {
            // A fraction is of a year or of a day, and nothing tells which.
            1500.0..2200.0 if low >= 1500.0 => are_whole.then_some(Self::Spelled),
            // Within one year, 202403 could as well be a week.
            _ if fit(6, "%Y%m") && span_years(100.0) => Some(Self::Months),
            _ if spelled.iter().any(|&(digits, format)| fit(digits, format)) => Some(Self::Spelled),
            10_000.0..100_000.0 if fit(5, "%y%j") && span_years(1000.0) && !has_no_gap(numbers) => {
                None
            }
            // Up to here a spreadsheet's days of the 1960s look like R's of the 2020s.
            ..SPREADSHEET_1970 => Some(Self::Days),
            ..60_000.0 => counted(SECONDS_IN_A_DAY as f64, -SPREADSHEET_1970),
            _ if LOOKALIKES
                .iter()
                .any(|&(digits, format)| fit(digits, format)) =>
            {
                None
            }
            // These are the years from 1973 to 2100, in seconds and in their thousandths.
            1e8..4.1e9 => counted(1.0, 0.0),
            1e11..4.1e12 => counted(1e-3, 0.0),
            1e14..4.1e15 => counted(1e-6, 0.0),
            1e17..4.1e18 => counted(1e-9, 0.0),
            _ => None,
        }
    }
}

/// Whether sorted numbers run on where a year and its day, as in 21365 and 22001, would jump.
fn has_no_gap(numbers: &[f64]) -> bool {
    numbers.windows(2).all(|pair| pair[1] - pair[0] < 600.0)
}

/// Whether nearly all are likely dates in a `format` of so many `digits`. A few may be mistyped, and a
/// number has lost any zero that it started with.
fn are_dates(numbers: &[f64], digits: usize, format: &str) -> bool {
    let sample = numbers.iter().step_by(numbers.len().div_ceil(SAMPLE));
    let is_date = |number: &&f64| {
        let text = format!("{number:0digits$.0}");
        let found = formatted(&text, format).filter(|_| text.len() == digits);
        found.is_some_and(|found| match found.day {
            Named::Sure(day) => (1500..2200).contains(&day[0]) && real_date(day).is_some(),
            Named::Either(..) => false,
        })
    };
    3 * sample.clone().filter(is_date).count() >= 2 * sample.count()
}
