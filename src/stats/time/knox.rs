//! Knox's table: the pairs of events by how far apart they are in space and in time.

use std::ops::Range;

use super::by_site::{BySite, by_date, pairs_within};
use super::close_pairs::ClosePairs;
use super::knox_lanes::Lanes;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::null::shuffled::ShuffledWithin;
use crate::null::shuffled_table::{Occurrence, ShuffledTable};
use crate::null::urn::number_of;
use crate::stats::engine::Engine;

/// With so many events to a site, it is quicker to shuffle their counts than each alone.
const CROWDED: usize = 50;

/// A table's cells, row by row.
pub(crate) type Table = Vec<u64>;
/// Gives the tables of the shuffles with some numbers.
type Shuffles<'a> = Box<dyn Fn(Range<usize>) -> Result<Vec<Table>> + 'a>;

pub(crate) struct Knox<'a> {
    pub(super) pairs: &'a ClosePairs<'a>,
    /// In the order of the events of the pairs. A `day` is a whole number of steps from the first.
    pub(super) events: Vec<Occurrence>,
    /// The ascending ends of the lags in those steps, and then one that is beyond all.
    pub(super) lags: Vec<u32>,
    pub(super) progress: &'a Progress,
    /// All the pairs that are less than each of those apart.
    below: Vec<u64>,
    total: usize,
}

impl<'a> Knox<'a> {
    /// Every lag must be above 0, and every time below 2³¹.
    pub(crate) fn new(
        pairs: &'a ClosePairs<'a>,
        events: Vec<Occurrence>,
        lags: &[u32],
        progress: &'a Progress,
    ) -> Self {
        let mut all = Vec::from_iter(events.iter().map(|event| (event.day, event.count)));
        let all = Vec::from_iter(by_date(&mut all));
        let beyond_all = all[all.len() - 1].0 + 1;
        let lags = lags.iter().map(|&lag| lag.min(beyond_all));
        let lags = Vec::from_iter(lags.chain([beyond_all]));
        Self {
            below: Vec::from_iter(lags.iter().map(|&lag| pairs_within(&all, None, lag))),
            total: number_of(&all),
            pairs,
            events,
            lags,
            progress,
        }
    }

    /// The table of the data.
    pub(crate) fn observed(&self) -> Result<Table> {
        self.table_of(&self.events)
    }

    /// Each of the `strata` lists the events whose dates are shuffled among themselves.
    pub(crate) fn shuffles(&self, engine: Engine<'a>, strata: &[Vec<u32>]) -> Result<Shuffles<'_>> {
        if self.total > self.events.len() || self.total >= CROWDED * self.pairs.events.sites.len() {
            let null = ShuffledTable::new(&self.events, strata)?;
            let table = |sample: &Vec<Occurrence>| self.table_of(sample);
            return Ok(Box::new(move |numbers| {
                engine.simulate(&null, &table, numbers)
            }));
        }
        let times = Vec::from_iter(self.events.iter().map(|event| event.day));
        let null = ShuffledWithin::new(&times, strata);
        Ok(Box::new(move |numbers| {
            engine.simulate(&null, &Lanes(self), numbers)
        }))
    }

    pub(super) fn table_of(&self, events: &[Occurrence]) -> Result<Table> {
        let by_site = BySite::of(events.iter().copied(), self.pairs.events.sites.len());
        let mut rows = vec![vec![0; self.lags.len()]; self.pairs.bands() + 1];
        // Most sites have one date. Their pairs go to the first lag that holds them, and to the longer ones at the end.
        let mut singles = rows.clone();
        self.pairs.each(self.progress, |site, other, row| {
            let (these, those) = (by_site.at(site), (site != other).then(|| by_site.at(other)));
            if let ([own], Some([other])) = (these, those) {
                // Most pairs are far apart in time, so the search starts from the longest lag.
                let gap = own.0.abs_diff(other.0);
                let passed = self.lags.iter().rposition(|&lag| lag <= gap);
                singles[row][passed.map_or(0, |lag| lag + 1)] +=
                    u64::from(own.1) * u64::from(other.1);
                return;
            }
            for (pairs, &lag) in rows[row].iter_mut().zip(&self.lags) {
                *pairs += pairs_within(these, those, lag);
            }
        })?;
        for (row, singles) in rows.iter_mut().zip(singles) {
            let mut passed = 0;
            for (pairs, more) in row.iter_mut().zip(singles) {
                passed += more;
                *pairs += passed;
            }
        }
        Ok(self.table(rows))
    }

    /// From the pairs of each band that are less than each lag apart. The last row and the last column hold the rest.
    pub(super) fn table(&self, mut rows: Vec<Vec<u64>>) -> Table {
        let rest = self.below.iter().enumerate().map(|(lag, all)| {
            let close: u64 = rows.iter().map(|row| row[lag]).sum();
            all - close
        });
        rows.push(rest.collect());
        let cells = rows.iter().flat_map(|row| {
            let before = std::iter::once(&0).chain(row);
            row.iter().zip(before).map(|(own, before)| own - before)
        });
        cells.collect()
    }
}
