//! Dates that are shuffled among counts. In every stratum, each place and each date keeps its total.
//!
//! The cost follows the cells of the table of places by dates, or the points if those are fewer.

use std::collections::BTreeMap;
use std::iter::repeat_n;

use rand::seq::SliceRandom;

use super::shuffled::take_from;
use super::urn::{Drawn, number_of};
use super::{Chance, Null};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::base::words::count;

/// A shuffle may fill so many cells, or so many times the rows that were read.
const MOST_CELLS: usize = 20_000_000;
const MOST_TIMES: usize = 10;

/// So many events at the place and on the day with these positions.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Occurrence {
    pub site: u32,
    pub day: u32,
    pub count: u32,
}

pub(crate) struct ShuffledTable(Vec<Stratum>);

/// The events at each of its sites, and on each of its days.
struct Stratum {
    sites: Drawn,
    days: Drawn,
}

impl Stratum {
    fn cells(&self) -> usize {
        self.sites.len() * self.days.len()
    }

    /// Whether it is quicker to deal out its events one by one than to draw each cell.
    fn is_sparse(&self) -> bool {
        number_of(&self.sites) < 2 * self.cells()
    }
}

impl ShuffledTable {
    /// Each of the `strata` lists the positions of its `events`.
    pub(crate) fn new(events: &[Occurrence], strata: &[Vec<u32>]) -> Result<Self> {
        let stratum = |positions: &Vec<u32>| {
            let totals = |key: fn(Occurrence) -> u32| {
                let mut totals = BTreeMap::new();
                for event in positions.iter().map(|&position| events[position as usize]) {
                    *totals.entry(key(event)).or_default() += event.count;
                }
                Vec::from_iter(totals)
            };
            Stratum {
                sites: totals(|event| event.site),
                days: totals(|event| event.day),
            }
        };
        let null = Self(strata.iter().map(stratum).collect());
        if null.size() > MOST_CELLS.max(MOST_TIMES * events.len()) {
            let cause = format!(
                "shuffling the dates would spread {} rows over {} pairs of a place and a date",
                count(events.len()),
                count(null.size())
            );
            let remedy = "Add up the counts by week or by month, or by larger areas.";
            return Err(Error::limit(cause, remedy));
        }
        Ok(null)
    }
}

fn singly(totals: &Drawn) -> impl Iterator<Item = u32> {
    (totals.iter()).flat_map(|&(key, count)| repeat_n(key, count as usize))
}

impl Chance for ShuffledTable {
    type Sample = Vec<Occurrence>;

    fn kind(&self) -> Null {
        Null::Shuffled
    }

    fn draw(&self, random: &mut Random) -> Result<Self::Sample> {
        let mut sample = Vec::with_capacity(self.size());
        let mut add = |site, day, count| sample.push(Occurrence { site, day, count });
        for stratum @ Stratum { sites, days } in &self.0 {
            if stratum.is_sparse() {
                let mut dealt = Vec::from_iter(singly(days));
                dealt.shuffle(random);
                (singly(sites).zip(dealt)).for_each(|(site, day)| add(site, day, 1));
                continue;
            }
            let mut left = Vec::from_iter(sites.iter().map(|&(_, count)| count));
            for &(day, n) in days {
                let taken = take_from(&mut left, n as usize, random);
                let occupied = sites.iter().zip(taken).filter(|&(_, count)| count > 0);
                occupied.for_each(|(&(site, _), count)| add(site, day, count));
            }
        }
        Ok(sample)
    }

    fn size(&self) -> usize {
        let of = |own: &Stratum| match own.is_sparse() {
            true => number_of(&own.sites),
            false => own.cells(),
        };
        self.0.iter().map(of).sum()
    }
}
