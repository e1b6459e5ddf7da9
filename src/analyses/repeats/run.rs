//! Knox's (1964) test of close pairs, in the bands of a near-repeat table.

use super::bands;
use super::judged::{Block, Sums, judge};
use super::result::{Closeness, RepeatOptions, Repeats};
use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::stats::hypothesis::{Alternative, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::selection::Coincidence;
use crate::stats::time::close_pairs::ClosePairs;
use crate::stats::time::dated::Dated;
use crate::stats::time::events::Events;
use crate::stats::time::knox::{Knox, Table};
use crate::stats::time::strata::{BLOCK, Shuffling, divide_by_place, strata};
use crate::stats::time::when::{When, coarse_warning, common_step};

/// More pairs of places than this would take hours.
const MOST_PAIRS: usize = 2_000_000_000;

impl Pattern {
    /// Tests whether events that are close in space are also close in time. `days` has the time of
    /// each point that was given, in days from any start.
    ///
    /// ```
    /// use nearstat::{Pattern, Process, RepeatOptions, Verdict, Window};
    ///
    /// let town = Window::rectangle(0.0, 0.0, 5000.0, 5000.0)?;
    /// // Each of 40 homes is burgled again two days later.
    /// let homes = Process::Random.simulate(&town, 40, 1)?.repeat(2);
    /// let days: Vec<f64> = (0..80).map(|row| f64::from(row % 40 * 9 + row / 40 * 2)).collect();
    /// let found = Pattern::new(homes, town)?.repeats(&days, &RepeatOptions::default())?;
    /// assert_eq!((found.test.verdict, found.observed[0][0]), (Verdict::Repeats, 40));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn repeats(&self, days: &[f64], options: &RepeatOptions) -> Result<Repeats> {
        let when = |row: usize| {
            let days = days.get(row).filter(|days| days.abs() < 1e9)?;
            let seconds = (days * SECONDS_IN_A_DAY as f64).round() as i64;
            Some(When {
                seconds,
                day: Day {
                    number: days.floor() as i32,
                    is_date: false,
                },
            })
        };
        let times: Option<Vec<When>> = self.rows().into_iter().map(when).collect();
        let times = times.ok_or_else(|| {
            Error::input(
                "some point has no time",
                "Give a number of days for each point.",
            )
        })?;
        self.repeats_at(&Dated { times, named: None }, options, 1.0)
    }

    /// The same from the dates of the used points. `factor` turns the unit of the plane into that of the
    /// options and the result.
    pub(super) fn repeats_at(
        &self,
        dated: &Dated,
        options: &RepeatOptions,
        factor: f64,
    ) -> Result<Repeats> {
        options.test.check()?;
        self.check_for("repeats")?;
        let times = &dated.times;
        let rows = Events::of(self.points());
        let r = bands::distances(&options.r, self, &rows, factor)?;
        let lags = bands::lags(&options.lags, times)?;
        let (fine_r, fine_lags) = bands::finer(&r, &lags, times);
        let one_sided = TestOptions {
            alternative: Alternative::Clustered,
            ..options.test
        };

        let incidents = dated.incidents(self, &rows, lags[0] < 1.0)?;
        let merged = (!incidents.are_rows()).then(|| Events::of(&incidents.pick(self.points())));
        let events = merged.as_ref().unwrap_or(&rows);
        let own_times = events.arranged(&incidents.pick(times));
        let counts = self.selection.used_counts();
        let own_counts = events.arranged(&incidents.pick(&counts));
        // A block must be long beside the lags, or a shuffle within it would keep the very pairs that are sought.
        let (mut strata, mut shuffling) = strata(
            &own_times,
            &own_counts,
            Some(BLOCK.max(2.0 * lags[lags.len() - 1])),
        );
        let places = events.arranged(&incidents.pick(self.points()));
        divide_by_place(
            &mut strata,
            &mut shuffling,
            (&places, &own_counts),
            r[r.len() - 1] / factor,
        );
        let pairs = self.close_pairs(events, &fine_r, factor)?;
        let knox = self.knox(&pairs, &own_times, &own_counts, &fine_lags);
        let sums = |table: Table| Sums::of(&table, fine_lags.len() + 1);
        let mut tables = vec![sums(knox.observed()?)];
        let cells = tables[0].cells([fine_r.len() - r.len(), fine_lags.len() - lags.len()]);
        let engine = self.engine(&one_sided);
        let shuffles = knox.shuffles(engine, &strata)?;
        let (test, [near, soon]) = engine.until_decided(|numbers| {
            tables.extend(shuffles(numbers)?.into_iter().map(sums));
            let (test, strongest) = judge(&tables, &cells, &one_sided);
            let (test, floor) = test.with_floor();
            Ok(((test, strongest), floor))
        })?;

        let of_incidents = &tables[0];
        let mut all_rows = None;
        if merged.is_some() {
            let pairs = self.close_pairs(&rows, &fine_r, factor)?;
            all_rows = Some(sums(
                self.knox(
                    &pairs,
                    &rows.arranged(times),
                    &rows.arranged(&counts),
                    &fine_lags,
                )
                .observed()?,
            ));
        }
        let as_given = all_rows.as_ref().unwrap_or(of_incidents);
        // Row 0 is the same place, and the first band starts there too.
        let distances = [&[0.0, 0.0], &fine_r[..]].concat();
        let days = [&[0.0], &fine_lags[..]].concat();
        let narrowest = [&[0.0], &lags[..]]
            .concat()
            .windows(2)
            .map(|band| band[1] - band[0])
            .fold(f64::INFINITY, f64::min);
        let mut result = Repeats {
            points: self.counts()?,
            observed: each_cell(&cells, |cell| as_given.observed(cell)),
            expected: each_cell(&cells, |cell| as_given.expected(cell)),
            ratio: each_cell(&cells, |cell| as_given.ratio(cell)),
            incident_ratio: each_cell(&cells, |cell| of_incidents.ratio(cell)),
            p: each_cell(&cells, |cell| {
                let as_many = tables
                    .iter()
                    .filter(|table| table.observed(cell) >= of_incidents.observed(cell));
                as_many.count() as f64 / tables.len() as f64
            }),
            strongest: Closeness {
                distances: [distances[near.start], distances[near.end]],
                lags: [days[soon.start], days[soon.end]],
            },
            shuffling: Some(Shuffling {
                incident_field: dated.field(),
                ..shuffling
            }),
            warnings: self.selection.warnings(0, Coincidence::Meant),
            r,
            lags,
            test,
        };
        result
            .warnings
            .extend(coarse_warning(times, narrowest, "`lags`"));
        result.warnings.extend(one_sided.warning_for(&result.test));
        Ok(result)
    }

    /// The `times` and the `counts` are in the order of the events of the `pairs`.
    fn knox<'a>(
        &'a self,
        pairs: &'a ClosePairs,
        times: &[When],
        counts: &[u32],
        lags: &[f64],
    ) -> Knox<'a> {
        let (steps, lag_steps) = in_whole_steps(times, lags);
        Knox::new(
            pairs,
            pairs.events.occurrences(&steps, counts),
            &lag_steps,
            &self.progress,
        )
    }

    /// `r` is in the unit of the results.
    pub(super) fn close_pairs<'a>(
        &self,
        events: &'a Events,
        r: &[f64],
        factor: f64,
    ) -> Result<ClosePairs<'a>> {
        let _task = self.progress.start("Finding close pairs", 0);
        let ends: Vec<f64> = r.iter().map(|r| r / factor).collect();
        let pairs = ClosePairs::new(events, &ends, self.space());
        if pairs.estimate > MOST_PAIRS {
            let cause = format!(
                "about {} million pairs are within the last distance, above the limit of 2 billion",
                count(pairs.estimate / 1_000_000)
            );
            return Err(Error::limit(cause, "Give a shorter `r`."));
        }
        Ok(pairs)
    }
}

fn each_cell<T>(cells: &[Vec<Block>], value: impl Fn(&Block) -> T) -> Vec<Vec<T>> {
    cells
        .iter()
        .map(|row| row.iter().map(&value).collect())
        .collect()
}

/// The times from 0, and the lags, in the longest step that loses nothing. Only a span of over 68 years
/// in single seconds must be made coarser.
fn in_whole_steps(times: &[When], lags: &[f64]) -> (Vec<u32>, Vec<u32>) {
    let seconds = times.iter().map(|when| when.seconds);
    let [first, last] =
        [seconds.clone().min(), seconds.clone().max()].map(Option::unwrap_or_default);
    let step = common_step(times).max((last - first) / i64::from(i32::MAX - 1) + 1);
    let lag = |days: &f64| {
        ((days * SECONDS_IN_A_DAY as f64).round() / step as f64)
            .ceil()
            .max(1.0) as u32
    };
    (
        seconds
            .map(|seconds| ((seconds - first) / step) as u32)
            .collect(),
        lags.iter().map(lag).collect(),
    )
}
