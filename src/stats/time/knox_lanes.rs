//! Knox's tables of many shuffles at once, each in a lane of an array that the compiler turns into vector
//! registers. Each pair is then fetched once for all of them, which makes `repeats` many times as fast.

use std::ops::{AddAssign, Range, Sub};

use rayon::prelude::*;

use super::by_site::{Run, by_date, pairs_within};
use super::knox::{Knox, Table};
use crate::base::error::Result;
use crate::base::registers::with_wide_registers;
use crate::stats::engine::{Draw, Score};

const LANES: usize = 64;
/// Two sites with more pairs than this for each of their events are counted from their sorted times.
const MOST_ONE_BY_ONE: usize = 50;
/// The bytes that the times of all running shuffles may take.
const MOST_BYTES: usize = 500 << 20;

/// A whole number of steps. Short ones fit twice as many in a register.
trait Time:
    Copy
    + Default
    + Ord
    + Sub<Output = Self>
    + AddAssign
    + From<bool>
    + Into<i32>
    + TryFrom<u32>
    + Send
    + Sync
{
}
impl Time for i16 {}
impl Time for i32 {}

/// For events that each have a count of 1.
pub(super) struct Lanes<'a>(pub &'a Knox<'a>);

fn narrowed<T: Time>(steps: &[u32]) -> Vec<T> {
    steps
        .iter()
        .map(|&step| step.try_into().unwrap_or_default())
        .collect()
}

/// Writes the times of the samples with these `numbers` into the first lanes of `times`.
fn fill_lanes<T: Time>(
    times: &mut [[T; LANES]],
    numbers: &[usize],
    draw: Draw<Vec<u32>>,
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

impl Score<Vec<u32>> for Lanes<'_> {
    type Value = Table;

    fn score(&self, numbers: Range<usize>, draw: Draw<Vec<u32>>) -> Result<Vec<Table>> {
        if self.0.lags.iter().all(|&lag| i16::try_from(lag).is_ok()) {
            self.tables_in::<i16>(numbers, draw)
        } else {
            self.tables_in::<i32>(numbers, draw)
        }
    }
}

impl Lanes<'_> {
    fn tables_in<T: Time>(
        &self,
        numbers: Range<usize>,
        draw: Draw<Vec<u32>>,
    ) -> Result<Vec<Table>> {
        let (numbers, events) = (Vec::from_iter(numbers), self.0.events.len());
        let fit_in_memory = MOST_BYTES / (events * size_of::<[T; LANES]>());
        let workers = fit_in_memory.clamp(1, rayon::current_num_threads());
        let share = numbers.len().div_ceil(workers * LANES).max(1) * LANES;
        let counted = numbers.par_chunks(share).map(|numbers| {
            // A worker keeps its array, since the system must clear every page of a new one.
            let mut times = vec![[T::default(); LANES]; events];
            let mut tables = Vec::new();
            for numbers in numbers.chunks(LANES) {
                fill_lanes(&mut times, numbers, draw)?;
                tables.extend(with_wide_registers(
                    #[inline(always)]
                    || self.count(&times, numbers.len()),
                )?);
            }
            Ok(tables)
        });
        Ok(counted.collect::<Result<Vec<_>>>()?.concat())
    }

    /// The tables of the first so many `lanes`.
    #[inline(always)]
    fn count<T: Time>(&self, times: &[[T; LANES]], lanes: usize) -> Result<Vec<Table>> {
        let Knox {
            pairs, progress, ..
        } = *self.0;
        // Every pair is within the last lag, so that needs no lanes.
        let lags = narrowed(&self.0.lags[..self.0.lags.len() - 1]);
        let mut rows: Vec<Row<T>> = (0..=pairs.bands()).map(|_| Row::new(&lags)).collect();
        pairs.each(
            progress,
            #[inline(always)]
            |site, other, row| {
                let [these, those] = [site, other].map(|site| &times[pairs.events.at(site)]);
                if these.len() * those.len() > MOST_ONE_BY_ONE * (these.len() + those.len()) {
                    return rows[row].add_crowd(
                        these,
                        Some(those).filter(|_| site != other),
                        lanes,
                    );
                }
                for (own, first) in these.iter().enumerate() {
                    for second in if site == other { &those[..own] } else { those } {
                        rows[row].add(first, second);
                    }
                }
            },
        )?;
        rows.iter_mut().for_each(Row::carry);
        let table = |lane: usize| {
            let of_row = |row: &Row<T>| {
                let totals = row.totals.iter().map(|lanes| lanes[lane]);
                totals.chain([row.pairs]).collect()
            };
            self.0.table(rows.iter().map(of_row).collect())
        };
        Ok((0..lanes).map(table).collect())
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

    #[inline(always)]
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

    /// Adds the pairs among `these`, or between them and `those`, in the first so many `lanes`.
    fn add_crowd(&mut self, these: &[[T; LANES]], those: Option<&[[T; LANES]]>, lanes: usize) {
        self.pairs += those.map_or(these.len() * (these.len() - 1) / 2, |those| {
            these.len() * those.len()
        }) as u64;
        for lane in 0..lanes {
            let runs = |events: &[[T; LANES]]| -> Vec<Run> {
                let each = events.iter().map(|lanes| (lanes[lane].into() as u32, 1));
                by_date(&mut Vec::from_iter(each)).collect()
            };
            let (own, others) = (runs(these), those.map(runs));
            for (totals, &lag) in self.totals.iter_mut().zip(self.lags) {
                totals[lane] += pairs_within(&own, others.as_deref(), lag.into() as u32);
            }
        }
    }
}
