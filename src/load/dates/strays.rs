//! Finds the dates that are no part of the period: placeholders, and slips.

use crate::base::day::Day;
use crate::stats::time::when::When;

const YEAR: i32 = 365;
/// What spreadsheets, databases and clocks give for a date that is missing.
const PLACEHOLDERS: [(i16, i8, i8); 12] = [
    (1753, 1, 1),
    (1800, 1, 1),
    (1899, 12, 30),
    (1899, 12, 31),
    (1900, 1, 1),
    (1901, 1, 1),
    (1904, 1, 1),
    (1960, 1, 1),
    (1969, 12, 31),
    (1970, 1, 1),
    (2099, 12, 31),
    (2100, 1, 1),
];

fn is_placeholder(day: Day) -> bool {
    day.date().is_some_and(|date| {
        !(1000..2200).contains(&date.year())
            || PLACEHOLDERS.contains(&(date.year(), date.month(), date.day()))
    })
}

/// The rows of those dates. A placeholder goes if it is years beyond the other dates, however many there
/// are. Any other date goes only if it is one of a few that are many times the span of the rest beyond those.
pub(super) fn far_from_the_rest(times: &[Option<When>]) -> Vec<usize> {
    let days = times.iter().flatten().map(|when| when.day);
    let mut days: Vec<i32> = days
        .filter(|&day| !is_placeholder(day))
        .map(|day| day.number)
        .collect();
    if days.is_empty() {
        return Vec::new();
    }
    days.sort_unstable();
    let few = days.len().div_ceil(40).min((days.len() - 1) / 10);
    let [first, last] = [days[few], days[days.len() - 1 - few]];
    let is_stray = |day: Day| {
        let beyond = (first - day.number).max(day.number - last);
        beyond > 5 * (last - first).max(YEAR)
            || beyond > (last - first).max(2 * YEAR) && is_placeholder(day)
    };
    (0..times.len())
        .filter(|&row| times[row].is_some_and(|when| is_stray(when.day)))
        .collect()
}

/// If the last few of the rows' `days` stand far beyond the rest: one of their rows, and the day before them.
pub(super) fn lone_end(days: &[Option<Day>]) -> Option<(usize, Day)> {
    /// So many of the gaps between days show which are usual.
    const GAPS: std::ops::RangeInclusive<usize> = 5..=50;
    const MOST_ROWS: usize = 3;
    /// A long weekend is no gap.
    const LEAST_GAP: i32 = 5;
    let mut sorted: Vec<Day> = days.iter().flatten().copied().collect();
    sorted.sort_unstable();
    let few = MOST_ROWS.max(sorted.len() / 200);
    let first_of_few = *sorted.get(sorted.len().checked_sub(few + 1)?)?;
    sorted.dedup();
    let gaps: Vec<i32> = sorted
        .windows(2)
        .map(|pair| pair[1].number - pair[0].number)
        .collect();
    let is_wide = |&at: &usize| {
        let usual = &gaps[at.saturating_sub(*GAPS.end())..at];
        GAPS.contains(&usual.len())
            && gaps[at] >= LEAST_GAP
            && usual.iter().all(|&gap| gaps[at] > 3 * gap)
    };
    let before = (sorted.partition_point(|&day| day < first_of_few)..gaps.len()).find(is_wide)?;
    let row = days.iter().position(|day| day.as_ref() == sorted.last())?;
    Some((row, sorted[before]))
}

#[cfg(test)]
mod tests {
    use jiff::civil::date;

    use super::*;

    fn every(step: usize, year: i16, days: i32) -> Vec<Day> {
        let first = Day::of(date(year, 1, 1));
        let numbers = (first.number..first.number + days).step_by(step);
        numbers.map(|number| Day { number, ..first }).collect()
    }

    #[test]
    fn old_dates_are_no_placeholders_but_among_new_ones() {
        let strays = |days: Vec<Day>| {
            let times: Vec<_> = days
                .into_iter()
                .map(|day| Some(When { seconds: 0, day }))
                .collect();
            far_from_the_rest(&times)
        };
        assert_eq!(strays(every(1, 1860, 45 * 365)), [0; 0]);
        assert_eq!(
            strays([every(1, 1900, 1).repeat(3), every(30, 2020, 120)].concat()),
            [0, 1, 2]
        );
    }

    #[test]
    fn a_last_day_is_lone_only_beyond_the_usual_gaps() {
        let lone = |step, beyond| {
            let mut days = every(step, 2024, 70);
            let last = days[days.len() - 1];
            days.push(Day {
                number: last.number + beyond,
                ..last
            });
            lone_end(&days.into_iter().map(Some).collect::<Vec<_>>()).map(|(row, _)| row)
        };
        assert_eq!(
            [lone(1, 28), lone(1, 3), lone(7, 14), lone(7, 70)],
            [Some(70), None, None, Some(10)]
        );
    }
}
