//! Events gathered by their site, and there by their date.

use crate::null::shuffled_table::Occurrence;

/// A date, and the events on it.
pub(super) type Run = (u32, u32);

pub(crate) struct BySite {
    pub(super) runs: Vec<Run>,
    /// The first run of each site, and then the number of all.
    pub(super) first: Vec<u32>,
}

impl BySite {
    /// From events in any order at so many `sites`. The dates of each site ascend.
    pub(crate) fn of(events: impl Iterator<Item = Occurrence> + Clone, sites: usize) -> Self {
        let mut next = vec![0; sites + 1];
        (events.clone()).for_each(|event| next[event.site as usize + 1] += 1);
        (0..sites).for_each(|site| next[site + 1] += next[site]);
        let mut sorted = vec![(0, 0); next[sites]];
        for Occurrence { site, day, count } in events {
            sorted[next[site as usize]] = (day, count);
            next[site as usize] += 1;
        }
        let mut gathered = Self {
            runs: Vec::with_capacity(sorted.len()),
            first: vec![0],
        };
        let mut start = 0;
        for &end in &next[..sites] {
            gathered.runs.extend(by_date(&mut sorted[start..end]));
            gathered.first.push(gathered.runs.len() as u32);
            start = end;
        }
        gathered
    }

    #[inline(always)]
    pub(super) fn at(&self, site: usize) -> &[Run] {
        &self.runs[self.first[site] as usize..self.first[site + 1] as usize]
    }
}

/// Sorts some runs, and gives one for each date.
pub(super) fn by_date(runs: &mut [Run]) -> impl Iterator<Item = Run> {
    runs.sort_unstable_by_key(|&(date, _)| date);
    let dates = runs.chunk_by(|a, b| a.0 == b.0);
    dates.map(|same| (same[0].0, same.iter().map(|&(_, count)| count).sum()))
}

/// The pairs that are less than `lag` apart among `these`, or between them and `those`. Dates ascend.
pub(super) fn pairs_within(these: &[Run], those: Option<&[Run]>, lag: u32) -> u64 {
    let others = those.unwrap_or(these);
    // The others from `first` up to `end` are those within the lag, and they hold so many events.
    let (mut first, mut end, mut held) = (0, 0, 0);
    let (mut pairs, mut events) = (0, 0);
    for &(date, count) in these {
        while end < others.len() && others[end].0 < date + lag {
            held += u64::from(others[end].1);
            end += 1;
        }
        while first < end && others[first].0 + lag <= date {
            held -= u64::from(others[first].1);
            first += 1;
        }
        pairs += u64::from(count) * held;
        events += u64::from(count);
    }
    // Among themselves, each event was paired with itself, and with each other twice.
    those.map_or_else(|| (pairs - events) / 2, |_| pairs)
}
