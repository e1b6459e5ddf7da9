//! The strata within which dates are shuffled (Kulldorff and others, 2005).
//!
//! A clinic that is shut at weekends, a precinct that knows only the month, and a district that starts to
//! report all tie place to time, with no repeat and no outbreak. A shuffle that keeps those ties allows for them.

use std::collections::BTreeMap;

use geo::Coord;
use serde::{Deserialize, Serialize};

use super::when::{MONTH, When, precision};
use crate::geometry::planar::Bounds;
use crate::null::urn::total_of;
use crate::stats::summary::at_rank;

/// The usual length of a block, in days.
pub(crate) const BLOCK: f64 = 56.0;
/// Blocks are made longer until they hold so many incidents, since a shuffle among a few changes little.
const LEAST_IN_BLOCK: usize = 50;
/// Weekdays are kept apart only where a block has so many different days.
const LEAST_DAYS: usize = 21;

/// How the dates were shuffled among the places.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Shuffling {
    /// The incidents among the used points. Each counts once in p and the verdict.
    pub incidents: usize,
    /// The field of their ids. Without one, the rows with one place and one date are one incident, unless
    /// the places are areas.
    pub incident_field: Option<String>,
    /// Whether each incident kept its weekday.
    pub weekdays: bool,
    /// Whether the firsts of months are heaped, and were shuffled only among themselves.
    pub firsts_of_months: bool,
    /// The length in days of the blocks that each incident stayed in, if there were several.
    pub block_days: Option<f64>,
    /// The parts of the map that each date stayed in.
    pub parts: usize,
}

impl Shuffling {
    /// For so many incidents whose dates are not shuffled.
    #[cfg(feature = "formats")]
    pub(crate) fn none(incidents: usize) -> Self {
        Self {
            incidents,
            incident_field: None,
            weekdays: false,
            firsts_of_months: false,
            block_days: None,
            parts: 1,
        }
    }
}

/// The positions of the `times` in each stratum. With a `block`, they keep to about so many days. Each stands
/// for as many incidents as its count says.
pub(crate) fn strata(
    times: &[When],
    counts: &[u32],
    block: Option<f64>,
) -> (Vec<Vec<u32>>, Shuffling) {
    let mut days: Vec<i32> = times.iter().map(|when| when.day.number).collect();
    days.sort_unstable();
    days.dedup();
    let span = f64::from(days[days.len() - 1] - days[0] + 1);
    let blocks = block.map_or(1, |block| {
        ((span / block).round() as usize)
            .min(total_of(counts) / LEAST_IN_BLOCK)
            .max(1)
    });
    let is_daily = precision(times) <= 1.0;
    let shuffling = Shuffling {
        incidents: total_of(counts),
        incident_field: None,
        weekdays: is_daily && days.len() >= LEAST_DAYS * blocks,
        firsts_of_months: is_daily && are_firsts_heaped(times, counts),
        parts: 1,
        block_days: (blocks > 1).then(|| (span / blocks as f64).round()),
    };
    let mut strata: BTreeMap<(usize, i32), Vec<u32>> = BTreeMap::new();
    for (position, when) in (0..).zip(times) {
        let block = (f64::from(when.day.number - days[0]) / span * blocks as f64) as usize;
        let kind = match when.day.number.rem_euclid(7) {
            _ if shuffling.firsts_of_months && is_first(when) => 7,
            weekday if shuffling.weekdays => weekday,
            _ => 0,
        };
        strata.entry((block, kind)).or_default().push(position);
    }
    (strata.into_values().collect(), shuffling)
}

/// Divides the `strata` further by parts of the map, each many times as wide as the `reach` of the pairs.
///
/// A district that starts to report does so in the middle of some block, and among thousands of incidents that
/// one block would be a finding. Within a part, nearly all places start together.
pub(crate) fn divide_by_place(
    strata: &mut Vec<Vec<u32>>,
    shuffling: &mut Shuffling,
    (places, counts): (&[Coord], &[u32]),
    reach: f64,
) {
    const LEAST_REACHES: f64 = 5.0;
    // A weekday's stratum then has some 14 incidents.
    let least = 2 * LEAST_IN_BLOCK * strata.len() / if shuffling.weekdays { 7 } else { 1 };
    let mut part_of = vec![0; places.len()];
    let mut open: Vec<Vec<usize>> = vec![(0..places.len()).collect()];
    shuffling.parts = 0;
    while let Some(part) = open.pop() {
        match halves(&part, (places, counts), LEAST_REACHES * reach).filter(|halves| {
            halves
                .iter()
                .all(|half| incidents_in(half, counts) >= least)
        }) {
            Some(halves) => open.extend(halves),
            None => {
                part.into_iter()
                    .for_each(|position| part_of[position] = shuffling.parts);
                shuffling.parts += 1;
            }
        }
    }
    let divided = strata.drain(..).flat_map(|mut stratum| {
        stratum.sort_by_key(|&position| part_of[position as usize]);
        Vec::from_iter(
            stratum
                .chunk_by(|&a, &b| part_of[a as usize] == part_of[b as usize])
                .map(Vec::from),
        )
    });
    *strata = divided.collect();
}

/// Cuts a `part` of the `places` across its longer side, unless that is under twice the `least` width. The
/// incidents of one place stay together, whatever the order of their rows.
fn halves(
    part: &[usize],
    (places, counts): (&[Coord], &[u32]),
    least: f64,
) -> Option<[Vec<usize>; 2]> {
    let bounds = Bounds::of(part.iter().map(|&position| places[position]));
    if bounds.width().max(bounds.height()) < 2.0 * least {
        return None;
    }
    let along = |position: usize| {
        if bounds.width() > bounds.height() {
            places[position].x
        } else {
            places[position].y
        }
    };
    let mut all = Vec::from_iter(
        part.iter()
            .map(|&position| (along(position), counts[position])),
    );
    let middle = at_rank(&mut all, incidents_in(part, counts) / 2);
    Some(
        part.iter()
            .partition(|&&position| along(position) < middle)
            .into(),
    )
}

fn incidents_in(part: &[usize], counts: &[u32]) -> usize {
    part.iter().map(|&position| counts[position] as usize).sum()
}

fn is_first(when: &When) -> bool {
    when.day.date().is_some_and(|date| date.day() == 1)
}

/// Whether the firsts of months have far more than their share. The busiest does not count, since that
/// alone may be an outbreak.
fn are_firsts_heaped(times: &[When], counts: &[u32]) -> bool {
    let mut firsts: BTreeMap<i32, usize> = BTreeMap::new();
    for (when, &count) in times.iter().zip(counts).filter(|(when, _)| is_first(when)) {
        *firsts.entry(when.day.number).or_default() += count as usize;
    }
    let busiest = firsts.values().copied().max().unwrap_or(0);
    let expected = (total_of(counts) - busiest) as f64 / MONTH;
    (firsts.values().sum::<usize>() - busiest) as f64 > 1.1 * expected + 3.0 * expected.sqrt()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::day::{Day, SECONDS_IN_A_DAY};

    fn dated(days: impl Iterator<Item = i32>) -> Vec<When> {
        let when = |number| When {
            seconds: i64::from(number) * SECONDS_IN_A_DAY,
            day: Day {
                number,
                is_date: true,
            },
        };
        days.map(when).collect()
    }

    fn strata(times: &[When], block: Option<f64>) -> (Vec<Vec<u32>>, Shuffling) {
        super::strata(times, &vec![1; times.len()], block)
    }

    #[test]
    fn a_busy_year_is_shuffled_within_weekdays_and_blocks() {
        let times = dated((0..364).chain(0..364));
        let (strata, shuffling) = strata(&times, Some(BLOCK));
        assert_eq!(
            (
                strata.len(),
                shuffling.block_days,
                shuffling.firsts_of_months
            ),
            (49, Some(52.0), false)
        );
        for stratum in strata {
            let days: Vec<i32> = stratum
                .iter()
                .map(|&row| times[row as usize].day.number)
                .collect();
            assert!(
                days.iter()
                    .all(|day| (day - days[0]) % 7 == 0 && (day - days[0]).abs() < 52)
            );
        }
    }

    #[test]
    fn few_or_coarse_dates_keep_room_to_be_shuffled() {
        for times in [
            dated((0..400).map(|row| row % 10)),
            dated((0..60).map(|row| row % 15 * 29)),
        ] {
            assert_eq!(strata(&times, Some(BLOCK)).0.len(), 1);
        }
    }

    #[test]
    fn many_incidents_are_divided_by_place_only_while_the_parts_are_wide() {
        let times = dated((0..6000).map(|row| row % 364));
        let places: Vec<Coord> = (0..6000)
            .map(|row| (f64::from(row % 100), f64::from(row / 100)).into())
            .collect();
        for (reach, parts) in [(0.1, 8), (7.0, 2), (20.0, 1)] {
            let (mut strata, mut shuffling) = strata(&times, Some(BLOCK));
            divide_by_place(&mut strata, &mut shuffling, (&places, &[1; 6000]), reach);
            assert_eq!((shuffling.parts, strata.concat().len()), (parts, 6000));
        }
    }

    #[test]
    fn firsts_are_heaped_only_if_several_are() {
        let with = |more: &[i32]| {
            strata(&dated((0..364).chain(more.iter().copied())), None)
                .1
                .firsts_of_months
        };
        assert!(with(&[0, 31, 59, 90, 120].repeat(6)));
        assert!(!with(&[31; 30]));
    }
}
