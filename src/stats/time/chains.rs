//! For each event, the close ones before and after it, and the chain that those link it into.

use super::close_pairs::ClosePairs;
use crate::base::error::Result;
use crate::base::progress::Progress;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Links {
    pub earlier: u32,
    pub later: u32,
    /// Chains are numbered from 1 in the order of their first events. A lone event has 0.
    pub chain: u32,
    pub chain_size: u32,
}

/// The `times`, the `counts` and the result are in the order of the points given. Two events are close if they
/// are one of the `pairs` and less than `lag` apart. Of two at one time, the earlier point counts as first.
/// A point with a count has the links of the first of its events.
pub(crate) fn links(
    pairs: &ClosePairs,
    (times, counts): (&[i64], &[u32]),
    lag: i64,
    progress: &Progress,
) -> Result<Vec<Links>> {
    let events = pairs.events;
    let mut sorted: Vec<(i64, u32)> = events
        .order
        .iter()
        .map(|&point| (times[point as usize], point))
        .collect();
    for site in 0..events.sites.len() {
        sorted[events.at(site)].sort_unstable();
    }
    let mut passed = vec![0];
    for (position, &(_, point)) in sorted.iter().enumerate() {
        passed.push(passed[position] + counts[point as usize]);
    }
    let alone = |&count: &u32| Links {
        later: count - 1,
        ..Links::default()
    };
    let mut links = Vec::from_iter(counts.iter().map(alone));
    let mut leaders: Vec<u32> = (0..times.len() as u32).collect();
    let mut count_among = |site: usize, other: usize| {
        let (others, passed) = (&sorted[events.at(other)], &passed[events.at(other).start..]);
        for &own @ (time, point) in &sorted[events.at(site)] {
            let earlier = others.partition_point(|other| other.0 <= time - lag)
                ..others.partition_point(|&other| other < own);
            let later = others.partition_point(|&other| other <= own)
                ..others.partition_point(|other| other.0 < time + lag);
            links[point as usize].earlier += passed[earlier.end] - passed[earlier.start];
            links[point as usize].later += passed[later.end] - passed[later.start];
            // The earlier ones of a site are close to each other, so one link joins them all.
            if let Some(&(_, before)) = others[earlier].last() {
                let [own, other] = [point, before].map(|point| leader(&mut leaders, point));
                leaders[own as usize] = other;
            }
        }
    };
    pairs.each(progress, |site, other, _| {
        count_among(site, other);
        if site != other {
            count_among(other, site);
        }
    })?;

    let mut sizes = vec![0; times.len()];
    for point in 0..times.len() as u32 {
        sizes[leader(&mut leaders, point) as usize] += counts[point as usize];
    }
    let mut numbers = vec![0; times.len()];
    let mut chains = 0;
    sorted.sort_unstable();
    for (_, point) in sorted {
        let leader = leader(&mut leaders, point) as usize;
        if sizes[leader] > 1 && numbers[leader] == 0 {
            chains += 1;
            numbers[leader] = chains;
        }
        (
            links[point as usize].chain,
            links[point as usize].chain_size,
        ) = (numbers[leader], sizes[leader]);
    }
    Ok(links)
}

/// The one event that stands for a chain. The way to it is halved each time it is walked.
fn leader(leaders: &mut [u32], mut point: u32) -> u32 {
    while leaders[point as usize] != point {
        leaders[point as usize] = leaders[leaders[point as usize] as usize];
        point = leaders[point as usize];
    }
    point
}
