//! Knox's (1964) test of close pairs, in the bands of a near-repeat table.

use std::ops::Range;

use super::bands;
use super::result::{Closeness, RepeatOptions, Repeats};
use crate::base::day::{Day, SECONDS_IN_A_DAY};
use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::null::Null;
use crate::null::shuffled::Shuffled;
use crate::stats::hypothesis::{
    Alternative, Expectation, Method, Tails, Test, TestOptions, Verdict,
};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::selection::Coincidence;
use crate::stats::statistic::Statistic;
use crate::stats::time::close_pairs::ClosePairs;
use crate::stats::time::events::Events;
use crate::stats::time::knox::{Knox, Table};
use crate::stats::time::when::{When, coarse_warning, common_step};

/// More pairs of places than this would take hours.
const MOST_PAIRS: usize = 2_000_000_000;

/// Some rows and columns of a table.
type Block = [Range<usize>; 2];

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
        self.repeats_at(&times, options, 1.0)
    }

    /// The same from the time of each used point. `factor` turns the unit of the plane into that of the
    /// options and the result.
    pub(super) fn repeats_at(
        &self,
        times: &[When],
        options: &RepeatOptions,
        factor: f64,
    ) -> Result<Repeats> {
        options.test.check()?;
        self.check_for("repeats")?;
        let events = Events::of(self.points());
        let r = bands::distances(&options.r, self, &events, factor)?;
        let lags = bands::lags(&options.lags, times)?;
        let pairs = self.close_pairs(&events, &r, factor)?;
        let (steps, lag_steps) = in_whole_steps(&events.arranged(times), &lags);
        let knox = Knox::new(&pairs, steps, &lag_steps, &self.progress);

        let one_sided = TestOptions {
            alternative: Alternative::Clustered,
            ..options.test
        };
        let engine = self.engine(&one_sided);
        let mut tables = vec![knox.observed()?];
        let (test, [rows, columns]) = engine.until_decided(|numbers| {
            engine.simulate_into(&Shuffled(&knox.times), &knox, numbers, &mut tables)?;
            let (test, strongest) = Judged::new(&tables, lags.len() + 1).test(&one_sided);
            let (test, floor) = test.with_floor();
            Ok(((test, strongest), floor))
        })?;
        let judged = Judged::new(&tables, lags.len() + 1);

        // Row 0 is the same place, and the first band starts there too.
        let distances: Vec<f64> = [0.0, 0.0].into_iter().chain(r.iter().copied()).collect();
        let days: Vec<f64> = [0.0].into_iter().chain(lags.iter().copied()).collect();
        let narrowest = days
            .windows(2)
            .map(|band| band[1] - band[0])
            .fold(f64::INFINITY, f64::min);
        let mut result = Repeats {
            points: self.counts()?,
            observed: judged.each_cell(|cell| tables[0][cell]),
            expected: judged.each_cell(|cell| judged.expected[cell]),
            ratio: judged.each_cell(|cell| {
                Some(tables[0][cell] as f64 / judged.expected[cell])
                    .filter(|ratio| ratio.is_finite())
            }),
            p: judged.each_cell(|cell| {
                tables
                    .iter()
                    .filter(|table| table[cell] >= tables[0][cell])
                    .count() as f64
                    / tables.len() as f64
            }),
            strongest: Closeness {
                distances: [distances[rows.start], distances[rows.end]],
                lags: [days[columns.start], days[columns.end]],
            },
            warnings: self.selection.warnings(0, Coincidence::AreMeant),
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

/// The times from 0, and the lags, in the longest step that loses nothing. Only a span of over 68 years
/// in single seconds must be made coarser.
fn in_whole_steps(times: &[When], lags: &[f64]) -> (Vec<i32>, Vec<i32>) {
    let seconds = times.iter().map(|when| when.seconds);
    let [first, last] =
        [seconds.clone().min(), seconds.clone().max()].map(Option::unwrap_or_default);
    let step = common_step(times).max((last - first) / i64::from(i32::MAX - 1) + 1);
    let lag = |days: &f64| {
        ((days * SECONDS_IN_A_DAY as f64).round() / step as f64)
            .ceil()
            .max(1.0) as i32
    };
    (
        seconds
            .map(|seconds| ((seconds - first) / step) as i32)
            .collect(),
        lags.iter().map(lag).collect(),
    )
}

/// The data's table, followed by those of the shuffles.
struct Judged<'a> {
    tables: &'a [Table],
    columns: usize,
    expected: Vec<f64>,
}

impl<'a> Judged<'a> {
    fn new(tables: &'a [Table], columns: usize) -> Self {
        let own = &tables[0];
        let all = own.iter().sum::<u64>() as f64;
        let expected = |cell: usize| {
            let row: u64 = own[cell - cell % columns..][..columns].iter().sum();
            let column: u64 = own[cell % columns..].iter().step_by(columns).sum();
            row as f64 * column as f64 / all
        };
        Self {
            tables,
            columns,
            expected: (0..own.len()).map(expected).collect(),
        }
    }

    fn each_cell<T>(&self, value: impl Fn(usize) -> T) -> Vec<Vec<T>> {
        let rows = (0..self.expected.len()).step_by(self.columns);
        rows.map(|first| (first..first + self.columns).map(&value).collect())
            .collect()
    }

    fn sum(&self, [rows, columns]: &Block, value: impl Fn(usize) -> f64) -> f64 {
        rows.clone()
            .flat_map(|row| {
                columns
                    .clone()
                    .map(move |column| row * self.columns + column)
            })
            .map(value)
            .sum()
    }

    /// The strongest excess of the data is ranked among the strongest of each shuffle. The blocks tried
    /// are all the pairs within each distance and lag, and each cell alone, but for those of the rest.
    fn test(&self, options: &TestOptions) -> (Test, Block) {
        let cells = (0..self.expected.len() / self.columns - 1)
            .flat_map(|row| (0..self.columns - 1).map(move |column| (row, column)));
        let corners = cells
            .clone()
            .map(|(row, column)| [0..row + 1, 0..column + 1]);
        let blocks: Vec<Block> = corners
            .chain(cells.map(|(row, column)| [row..row + 1, column..column + 1]))
            .collect();
        let expected: Vec<f64> = blocks
            .iter()
            .map(|block| self.sum(block, |cell| self.expected[cell]))
            .collect();
        let strongest = |table: &Table| {
            // With no excess anywhere, the block to speak of is the first that could have had one.
            let mut best = (
                expected
                    .iter()
                    .position(|&expected| expected > 0.0)
                    .unwrap_or(0),
                0.0,
            );
            for (position, (block, &expected)) in blocks.iter().zip(&expected).enumerate() {
                let observed = self.sum(block, |cell| table[cell] as f64);
                // This is Poisson's log likelihood ratio, which does not overrate a single pair as a z-score would.
                let score = if observed > expected {
                    observed * (observed / expected).ln() - (observed - expected)
                } else {
                    0.0
                };
                if score > best.1 {
                    best = (position, score);
                }
            }
            best
        };
        let (position, score) = strongest(&self.tables[0]);
        let block = blocks[position].clone();
        let highest: Vec<f64> = self.tables[1..]
            .iter()
            .map(|table| strongest(table).1)
            .collect();
        let counts: Vec<f64> = self
            .tables
            .iter()
            .map(|table| self.sum(&block, |cell| table[cell] as f64))
            .collect();
        let null = Expectation {
            mean: expected[position],
            ..Expectation::of(&counts[1..])
        };
        let tails = Tails {
            lower: Tails::by_rank(score, &highest).upper,
            upper: 1.0,
        };
        let test = Test::new(Method::MonteCarlo, counts[0], null, tails, options)
            .of(Null::Shuffled, Statistic::ClosePairs)
            .with_simulations(counts[1..].into());
        (test.meaning(Verdict::Repeats, Verdict::Random), block)
    }
}
