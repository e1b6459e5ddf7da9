//! Knox's table: the pairs of events by how far apart they are in space and in time.
//!
//! Many shuffles are counted together, each in a lane of an array that the compiler turns into vector
//! registers. So each pair is fetched once for all of them.

use std::ops::{AddAssign, Range, Sub};

use rayon::prelude::*;

use super::close_pairs::ClosePairs;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::stats::engine::{Draw, Score};

const LANES: usize = 64;
/// Two sites with more pairs between them than this are counted from their sorted times.
const MOST_ONE_BY_ONE: usize = 2000;
/// The bytes that the times of all running shuffles may take.
const MOST_BYTES: usize = 500 << 20;

/// A table's cells, row by row.
pub(crate) type Table = Vec<u64>;

/// A whole number of steps. Short ones fit twice as many in a register.
trait Time:
    Copy
    + Default
    + Ord
    + Sub<Output = Self>
    + AddAssign
    + From<bool>
    + Into<i32>
    + TryFrom<i32>
    + Send
    + Sync
{
}
impl Time for i16 {}
impl Time for i32 {}

pub(crate) struct Knox<'a> {
    pairs: &'a ClosePairs<'a>,
    /// Of each event in their order, from 0, and the ascending ends of the lags. Both are in whole steps.
    pub times: Vec<i32>,
    lags: Vec<i32>,
    progress: &'a Progress,
    /// All the pairs that are less than each lag apart, and then the number of all.
    below: Vec<u64>,
}

/// How many of the pairs in ascending `times` are less than `lag` apart.
fn pairs_within<T: Time>(times: &[T], lag: T) -> u64 {
    let mut first = 0;
    let each = times.iter().enumerate().map(|(own, &time)| {
        while time - times[first] >= lag {
            first += 1;
        }
        (own - first) as u64
    });
    each.sum()
}

fn narrowed<T: Time>(steps: &[i32]) -> Vec<T> {
    steps
        .iter()
        .map(|&step| step.try_into().unwrap_or_default())
        .collect()
}

/// Writes the times of the samples with these `numbers` into the first lanes of `times`.
fn fill_lanes<T: Time>(
    times: &mut [[T; LANES]],
    numbers: &[usize],
    draw: Draw<Vec<i32>>,
) -> Result<()> {
    // Writing a few lanes of each event at a time spares most passes over all the memory.
    for (part, numbers) in numbers.chunks(16).enumerate() {
        let samples = numbers.iter().map(|&number| Ok(narrowed(&draw(number)?)));
        let samples: Vec<Vec<T>> = samples.collect::<Result<_>>()?;
        for (event, lanes) in times.iter_mut().enumerate() {
            for (lane, sample) in lanes[16 * part..].iter_mut().zip(&samples) {
                *lane = sample[event];
            }
        }
    }
    Ok(())
}

impl Score<Vec<i32>> for Knox<'_> {
    type Value = Table;

    fn score(&self, numbers: Range<usize>, draw: Draw<Vec<i32>>) -> Result<Vec<Table>> {
        if self.times.iter().all(|&time| time < i16::MAX.into()) {
            self.tables_in::<i16>(numbers, draw)
        } else {
            self.tables_in::<i32>(numbers, draw)
        }
    }
}

impl<'a> Knox<'a> {
    /// Every lag must be above 0.
    pub(crate) fn new(
        pairs: &'a ClosePairs<'a>,
        times: Vec<i32>,
        lags: &[i32],
        progress: &'a Progress,
    ) -> Self {
        let mut sorted = times.clone();
        sorted.par_sort_unstable();
        let beyond_all = sorted[sorted.len() - 1] + 1;
        let lags: Vec<i32> = lags.iter().map(|&lag| lag.min(beyond_all)).collect();
        let below = lags
            .iter()
            .chain([&beyond_all])
            .map(|&lag| pairs_within(&sorted, lag))
            .collect();
        Self {
            pairs,
            times,
            lags,
            below,
            progress,
        }
    }

    /// The table of the data.
    pub(crate) fn observed(&self) -> Result<Table> {
        Ok(self.score(0..1, &|_| Ok(self.times.clone()))?.remove(0))
    }

    fn tables_in<T: Time>(
        &self,
        numbers: Range<usize>,
        draw: Draw<Vec<i32>>,
    ) -> Result<Vec<Table>> {
        let numbers: Vec<usize> = numbers.collect();
        let fit_in_memory = MOST_BYTES / (self.times.len() * size_of::<[T; LANES]>());
        let workers = fit_in_memory.clamp(1, rayon::current_num_threads());
        let share = numbers.len().div_ceil(workers * LANES).max(1) * LANES;
        let counted = numbers.par_chunks(share).map(|numbers| {
            // A worker keeps its array, since the system must clear every page of a new one.
            let mut times = vec![[T::default(); LANES]; self.times.len()];
            let mut tables = Vec::new();
            for numbers in numbers.chunks(LANES) {
                fill_lanes(&mut times, numbers, draw)?;
                tables.extend(self.count(&times, numbers.len()));
                self.progress.check()?;
            }
            Ok(tables)
        });
        Ok(counted.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The tables of the first so many `lanes`.
    fn count<T: Time>(&self, times: &[[T; LANES]], lanes: usize) -> Vec<Table> {
        let lags = narrowed(&self.lags);
        let mut rows: Vec<Row<T>> = (0..=self.pairs.bands()).map(|_| Row::new(&lags)).collect();
        let events = self.pairs.events;
        let mut is_cancelled = false;
        self.pairs.each(|site, other, row| {
            is_cancelled |= site == other && site % 1024 == 0 && self.progress.check().is_err();
            if is_cancelled {
                return;
            }
            let [these, those] = [site, other].map(|site| &times[events.at(site)]);
            if these.len() * those.len() > MOST_ONE_BY_ONE {
                return rows[row].add_crowd(these, Some(those).filter(|_| site != other));
            }
            for (own, first) in these.iter().enumerate() {
                for second in if site == other { &those[..own] } else { those } {
                    rows[row].add(first, second);
                }
            }
        });
        rows.iter_mut().for_each(Row::carry);
        (0..lanes).map(|lane| self.table(&rows, lane)).collect()
    }

    /// The last row and the last column hold the rest.
    fn table<T>(&self, rows: &[Row<T>], lane: usize) -> Table {
        let mut rest = self.below.clone();
        let mut below: Vec<Vec<u64>> = Vec::new();
        for row in rows {
            below.push(
                row.totals
                    .iter()
                    .map(|lanes| lanes[lane])
                    .chain([row.pairs])
                    .collect(),
            );
            rest.iter_mut()
                .zip(&below[below.len() - 1])
                .for_each(|(rest, own)| *rest = rest.saturating_sub(*own));
        }
        below.push(rest);
        let cells = below.iter().flat_map(|row| {
            (0..row.len()).map(|column| {
                row[column].saturating_sub(if column == 0 { 0 } else { row[column - 1] })
            })
        });
        cells.collect()
    }
}

/// For one band of distance, the pairs that are less than each lag apart, in each shuffle.
struct Row<'a, T> {
    lags: &'a [T],
    pairs: u64,
    totals: Vec<[u64; LANES]>,
    /// Counts of the latest pairs, which are carried into the totals before they can overflow.
    latest: Vec<[T; LANES]>,
    room: i16,
}

impl<'a, T: Time> Row<'a, T> {
    fn new(lags: &'a [T]) -> Self {
        Self {
            lags,
            pairs: 0,
            totals: vec![[0; LANES]; lags.len()],
            latest: vec![[T::default(); LANES]; lags.len()],
            room: i16::MAX,
        }
    }

    #[inline]
    fn add(&mut self, first: &[T; LANES], second: &[T; LANES]) {
        let mut gaps = [T::default(); LANES];
        for lane in 0..LANES {
            gaps[lane] = (first[lane] - second[lane]).max(second[lane] - first[lane]);
        }
        for (counts, &lag) in self.latest.iter_mut().zip(self.lags) {
            for lane in 0..LANES {
                counts[lane] += T::from(gaps[lane] < lag);
            }
        }
        self.pairs += 1;
        self.room -= 1;
        if self.room == 0 {
            self.carry();
        }
    }

    fn carry(&mut self) {
        for (total, count) in self
            .totals
            .iter_mut()
            .flatten()
            .zip(self.latest.iter_mut().flatten())
        {
            *total += std::mem::take(count).into() as u64;
        }
        self.room = i16::MAX;
    }

    /// Adds the pairs among `these`, or between them and `those`: the pairs of both less those of each.
    fn add_crowd(&mut self, these: &[[T; LANES]], those: Option<&[[T; LANES]]>) {
        self.pairs += those.map_or(these.len() * (these.len() - 1) / 2, |those| {
            these.len() * those.len()
        }) as u64;
        for lane in 0..LANES {
            let [mut own, mut others] = [these, those.unwrap_or_default()]
                .map(|events| events.iter().map(|lanes| lanes[lane]).collect::<Vec<T>>());
            own.sort_unstable();
            others.sort_unstable();
            let mut both = [&own[..], &others].concat();
            both.sort();
            for (totals, &lag) in self.totals.iter_mut().zip(self.lags) {
                let within_each = if those.is_some() {
                    pairs_within(&own, lag) + pairs_within(&others, lag)
                } else {
                    0
                };
                totals[lane] += pairs_within(&both, lag) - within_each;
            }
        }
    }
}
