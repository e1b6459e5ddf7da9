//! The scan in space and time (Kulldorff and others, 2005). A cylinder is a circle for some days, and
//! expects the circle's share of the events of those days: by its own events, or by its people.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::OnceLock;

use geo::Coord;
use rayon::prelude::*;

use super::by_site::{BySite, by_date};
use super::chords::{CHORDS, Chords};
use super::cylinder_circles::{CylinderCircles, Step};
use super::events::Events;
use super::expected::Expected;
use crate::base::registers::with_wide_registers;
use crate::geometry::planar::{greater, lesser, norm2};
use crate::null::shuffled_table::Occurrence;
use crate::stats::scan::Candidate;
use crate::stats::scan::likelihood::Likelihood;

/// Chords are made for floors that each are this many times the last, from 1 up.
const FLOOR_STEP: f64 = 1.1;
const FLOORS: usize = 200;
/// A site with more events than this has them gathered by day.
const MOST_SINGLY: usize = 64;

/// The days that have events, and today, and which periods of them may be tried.
pub(crate) struct Calendar {
    /// Ascending.
    pub days: Vec<i32>,
    /// The events before each day, and then all.
    before: Vec<u32>,
    /// The most days in a period.
    longest: i32,
    /// Whether a period must reach the last day.
    is_ongoing: bool,
}

impl Calendar {
    /// The calendar of days with these `counts`, and the position in it of each. If there is a `today`, which no
    /// event is after, every period reaches it.
    pub(crate) fn new(
        of_events: &[i32],
        counts: &[u32],
        longest: i32,
        today: Option<i32>,
    ) -> (Self, Vec<u32>) {
        let mut totals: BTreeMap<i32, u32> = today.map(|today| (today, 0)).into_iter().collect();
        for (&day, count) in of_events.iter().zip(counts) {
            *totals.entry(day).or_default() += count;
        }
        let mut calendar = Self {
            days: Vec::new(),
            before: vec![0],
            longest,
            is_ongoing: today.is_some(),
        };
        for (day, total) in totals {
            calendar
                .before
                .push(calendar.before[calendar.days.len()] + total);
            calendar.days.push(day);
        }
        let positions = of_events
            .iter()
            .map(|&day| calendar.days.partition_point(|&earlier| earlier < day) as u32)
            .collect();
        (calendar, positions)
    }

    /// The events of each day.
    pub(crate) fn totals(&self) -> Vec<usize> {
        self.before
            .windows(2)
            .map(|pair| (pair[1] - pair[0]) as usize)
            .collect()
    }

    fn allows(&self, first: usize, last: usize) -> bool {
        self.days[last] - self.days[first] < self.longest
    }

    /// The position of the first day that a period can have.
    fn earliest(&self) -> u32 {
        let last = self.days.len() - 1;
        (0..last)
            .take_while(|&first| self.is_ongoing && !self.allows(first, last))
            .count() as u32
    }

    /// The fewest and the most events that a period can have.
    fn extremes(&self) -> [f64; 2] {
        let mut extremes = [u32::MAX, 0];
        let mut first = 0;
        for last in 0..self.days.len() {
            while !self.allows(first, last) {
                first += 1;
            }
            extremes = [
                extremes[0].min(self.before[last + 1] - self.before[last]),
                extremes[1].max(self.before[last + 1] - self.before[first]),
            ];
        }
        // Today may have no event, but a period that scores has.
        extremes.map(|events| f64::from(events.max(1)))
    }
}

/// A circle, whose `reference` is its expected count, with its first and last day in the calendar.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cylinder {
    pub circle: Candidate,
    pub period: [usize; 2],
}

pub(crate) struct CylinderScan<'a> {
    sites: &'a [Coord],
    expected: Expected,
    pub calendar: Calendar,
    pub circles: CylinderCircles,
    likelihood: Likelihood,
    /// The share of the events that is before each day, and then 1.
    shares: Vec<f32>,
    /// For each floor, and for circles of up to 1, 2, 4 and so on events. They are made when first needed.
    chords: Vec<OnceLock<Vec<Chords>>>,
}

/// A score to beat, with the chords that quickly rule out circles below it.
struct Floor<'a> {
    score: f64,
    chords: Option<&'a [Chords]>,
}

/// The events of a circle by day, with a bit for each day that has any. Those that no period can
/// hold go to a spare day after the last word of bits, and count only in the total.
struct Tally {
    counts: Vec<u32>,
    occupied: Vec<u64>,
    total: u32,
}

impl Tally {
    fn new(days: usize) -> Self {
        Self {
            counts: vec![0; Self::spare_day(days) as usize + 1],
            occupied: vec![0; days.div_ceil(64) + 1],
            total: 0,
        }
    }

    fn spare_day(days: usize) -> u32 {
        days.next_multiple_of(64) as u32
    }

    #[inline(always)]
    fn add(&mut self, day: u32, count: u32) {
        self.counts[day as usize] += count;
        self.occupied[day as usize / 64] |= 1 << (day % 64);
        self.total += count;
    }

    /// Visits each day that has events, in order, with their number.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize, u32)) {
        for (word, &(mut bits)) in self.occupied[..self.occupied.len() - 1].iter().enumerate() {
            while bits != 0 {
                let day = 64 * word + bits.trailing_zeros() as usize;
                visit(day, self.counts[day]);
                bits &= bits - 1;
            }
        }
    }

    #[inline(always)]
    fn clear(&mut self) {
        // To clear a whole word's days is quicker than to find those that have events.
        for (bits, counts) in self.occupied.iter_mut().zip(self.counts.chunks_mut(64)) {
            if std::mem::take(bits) != 0 {
                counts.fill(0);
            }
        }
        self.total = 0;
    }
}

impl<'a> CylinderScan<'a> {
    pub(crate) fn new(
        sites: &'a [Coord],
        expected: Expected,
        calendar: Calendar,
        circles: CylinderCircles,
    ) -> Self {
        let n = f64::from(calendar.before[calendar.days.len()]);
        Self {
            sites,
            expected,
            shares: calendar
                .before
                .iter()
                .map(|&before| (f64::from(before) / n) as f32)
                .collect(),
            calendar,
            circles,
            likelihood: Likelihood {
                n,
                references: n,
                is_pooled: false,
            },
            chords: (0..FLOORS).map(|_| OnceLock::new()).collect(),
        }
    }

    /// Those of the highest floor that is not above `score`. `None` if that is below them all.
    fn chords_below(&self, score: f64) -> Option<&[Chords]> {
        let level = (score >= 1.0).then(|| (score.log(FLOOR_STEP) as usize).min(FLOORS - 1))?;
        let n = self.likelihood.n;
        let chords = self.chords[level].get_or_init(|| {
            let [fewest, most] = self.calendar.extremes();
            let for_size = |size: f64| {
                Chords::new(
                    [size / 2.0 * fewest / n, size.min(n) * most / n],
                    n,
                    FLOOR_STEP.powi(level as i32) * (1.0 - 1e-9),
                )
            };
            (0..=n.log2().ceil() as i32)
                .map(|doublings| for_size(2.0_f64.powi(doublings)))
                .collect()
        });
        Some(chords)
    }

    /// The best cylinder, if any has an excess.
    pub(crate) fn best(&self, events: &BySite) -> Option<Cylinder> {
        self.ever_better(events).last()
    }

    /// The best score, or else the first that is `enough`.
    pub(crate) fn best_score(&self, events: &BySite, enough: f64) -> f64 {
        let mut best = 0.0;
        for better in self.ever_better(events) {
            best = better.circle.llr;
            if best >= enough {
                break;
            }
        }
        best
    }

    /// The best cylinder about each centre in turn that beats all those before.
    fn ever_better(&self, events: &BySite) -> impl Iterator<Item = Cylinder> {
        let (mut tally, mut floor) = (Tally::new(self.calendar.days.len()), self.floor(0.0));
        let centres = self.circles.steps.iter().enumerate();
        centres.filter_map(move |(own, steps)| {
            self.best_about(own, steps, events, &mut tally, &mut floor)
        })
    }

    /// The cylinders that score above `least` and whose circles overlap no better one, best first.
    ///
    /// Each centre waits in a queue with its best cylinder. An overlap can only lower that, so a centre
    /// is searched again only when it comes to the front.
    pub(crate) fn apart(&self, events: &BySite, least: f64) -> impl Iterator<Item = Cylinder> {
        let new_tally = || Tally::new(self.calendar.days.len());
        let search = move |own: usize, reach: usize, tally: &mut Tally| {
            let steps = &self.circles.steps[own][..reach];
            let best = self.best_about(own, steps, events, tally, &mut self.floor(least))?;
            // The bits of positive numbers are in their order. Of equal scores the first centre wins.
            Some(((best.circle.llr.to_bits(), Reverse(own)), best))
        };
        let mut queue: BTreeMap<_, _> = (self.circles.steps.par_iter().enumerate())
            .map_init(new_tally, |tally, (own, steps)| {
                search(own, steps.len(), tally)
            })
            .flatten()
            .collect();
        let (mut tally, mut taken) = (new_tally(), Vec::<Candidate>::new());
        std::iter::from_fn(move || {
            while let Some(((_, Reverse(own)), best)) = queue.pop_last() {
                let centre = self.sites[own];
                let is_free = |radius| taken.iter().all(|spot| spot.is_apart_from(centre, radius));
                if is_free(best.circle.radius) {
                    taken.push(best.circle);
                    return Some(best);
                }
                let reach = self.circles.steps[own]
                    .partition_point(|step| is_free(self.radius(own, step.site)));
                queue.extend(search(own, reach, &mut tally));
            }
            None
        })
    }

    fn radius(&self, centre: usize, rim: u32) -> f64 {
        norm2(self.sites[rim as usize] - self.sites[centre]).sqrt()
    }

    fn floor(&self, score: f64) -> Floor<'_> {
        Floor {
            score,
            chords: self.chords_below(score),
        }
    }

    /// The best cylinder about the site `own`, if it scores above the `floor`, which then rises to it.
    fn best_about<'s>(
        &'s self,
        own: usize,
        steps: &[Step],
        events: &BySite,
        tally: &mut Tally,
        floor: &mut Floor<'s>,
    ) -> Option<Cylinder> {
        with_wide_registers(
            #[inline(always)]
            || self.walk(own, steps, events, tally, floor),
        )
    }

    #[inline(always)]
    fn walk<'s>(
        &'s self,
        own: usize,
        steps: &[Step],
        events: &BySite,
        tally: &mut Tally,
        floor: &mut Floor<'s>,
    ) -> Option<Cylinder> {
        let mut best = None;
        // No circle with at most this many events can beat the best. One event is no cluster.
        let mut ruled_out = 1;
        let mut least = 0.0;
        // Where shares change, what the first so many sites expect before each day.
        let (mut before, mut summed) = (Vec::new(), 0);
        for (held, &Step { site, is_tried }) in (1..).zip(steps) {
            events
                .at(site as usize)
                .iter()
                .for_each(|&(day, count)| tally.add(day, count));
            least += self.expected.least[site as usize];
            if !is_tried || tally.total <= ruled_out {
                continue;
            }
            // The smallest chords are for circles that expect half an event or more.
            let margin = match floor.chords {
                Some(chords) if least >= 0.5 => self.margin(tally, least, chords),
                _ => -1.0,
            };
            if margin >= 0.0 {
                // Each further event adds at most 1 to a count, and lowers no expected one.
                ruled_out = tally.total + margin as u32;
                continue;
            }
            if let Some(of_sites) = &self.expected.before {
                before.resize(self.calendar.before.len(), 0.0);
                for step in &steps[std::mem::replace(&mut summed, held)..held] {
                    before
                        .iter_mut()
                        .zip(&of_sites[step.site as usize])
                        .for_each(|(sum, more)| *sum += more);
                }
            }
            let expected = |first: usize, end: usize| match before[..] {
                [] => {
                    least * f64::from(self.calendar.before[end] - self.calendar.before[first])
                        / self.likelihood.n
                }
                _ => before[end] - before[first],
            };
            if let Some((mut circle, period)) = self.best_period(tally, expected, floor.score) {
                circle.centre = self.sites[own];
                circle.radius = self.radius(own, site);
                best = Some(Cylinder { circle, period });
                *floor = self.floor(circle.llr);
            }
        }
        tally.clear();
        best
    }

    /// Where a day is tallied.
    fn slot(&self) -> impl Fn(u32) -> u32 + use<> {
        let (earliest, spare) = (
            self.calendar.earliest(),
            Tally::spare_day(self.calendar.days.len()),
        );
        move |day| if day < earliest { spare } else { day }
    }

    /// From events in any order.
    pub(crate) fn occurring(&self, events: &[Occurrence]) -> BySite {
        let slot = self.slot();
        let slotted = |event: &Occurrence| Occurrence {
            day: slot(event.day),
            ..*event
        };
        BySite::of(events.iter().map(slotted), self.sites.len())
    }

    /// From single `events` at its sites, and the position of each in the calendar. Dates need not ascend here.
    pub(crate) fn dated(&self, events: &Events, days: &[u32]) -> BySite {
        let (mut runs, mut first) = (Vec::with_capacity(days.len()), vec![0]);
        let slot = self.slot();
        for site in 0..events.sites.len() {
            let own = days[events.at(site)].iter().map(|&day| (slot(day), 1));
            if own.len() <= MOST_SINGLY {
                runs.extend(own);
            } else {
                runs.extend(by_date(&mut Vec::from_iter(own)));
            }
            first.push(runs.len() as u32);
        }
        BySite { runs, first }
    }

    /// By how many events every period of a circle stays below the chords, if it `expects` so many in all.
    #[inline(always)]
    fn margin(&self, tally: &Tally, expects: f64, chords: &[Chords]) -> f32 {
        let size = (expects.ceil() as u32).next_power_of_two().trailing_zeros();
        let Chords { starts, slopes } = chords[size as usize];
        let slopes = slopes.map(|slope| slope * expects as f32);
        // A sum in single precision would lose events among millions.
        let (mut events, mut passed) = (0, 0.0);
        // A period in which the circle has no event yet may gain some too, so none is below 0.
        let (mut lowest, mut highest) = ([f32::MAX; CHORDS], [0.0; CHORDS]);
        let shares = &self.shares[..];
        tally.each(
            #[inline(always)]
            |day, count| {
                let (end, start, before) = (shares[day + 1], shares[day], passed);
                events += count as i32;
                passed = events as f32;
                for chord in 0..CHORDS {
                    lowest[chord] = lesser(lowest[chord], before - slopes[chord] * start);
                    highest[chord] =
                        greater(highest[chord], passed - slopes[chord] * end - lowest[chord]);
                }
            },
        );
        if self.calendar.is_ongoing {
            highest =
                std::array::from_fn(|chord| greater(passed - slopes[chord] - lowest[chord], 0.0));
        }
        // Sums lose digits in proportion to their size.
        let margins: [f32; CHORDS] =
            std::array::from_fn(|chord| starts[chord] - highest[chord] - 1e-6 * slopes[chord]);
        margins.into_iter().fold(f32::MAX, lesser)
    }

    /// The best period of a circle, if that scores above `floor`. It starts and ends on days on which the
    /// circle has events, since any other day only raises what is expected.
    /// It has `expected` so many from one day up to another.
    fn best_period(
        &self,
        tally: &Tally,
        expected: impl Fn(usize, usize) -> f64,
        mut floor: f64,
    ) -> Option<(Candidate, [usize; 2])> {
        let calendar = &self.calendar;
        let mut days = Vec::new();
        tally.each(|day, count| days.push((day, count)));
        let last_day = calendar.days.len() - 1;
        if calendar.is_ongoing && tally.counts[last_day] == 0 {
            days.push((last_day, 0));
        }
        let mut best = None;
        for (end, &(last, _)) in days
            .iter()
            .enumerate()
            .filter(|&(_, &(last, _))| !calendar.is_ongoing || last == last_day)
        {
            let mut observed = 0;
            for &(first, count) in days[..=end]
                .iter()
                .rev()
                .take_while(|&&(first, _)| calendar.allows(first, last))
            {
                observed += count;
                let reference = expected(first, last + 1);
                if observed >= 2
                    && let Some(llr) = self.likelihood.above(floor, observed, reference)
                {
                    floor = llr;
                    let circle = Candidate {
                        centre: Coord::zero(),
                        radius: 0.0,
                        observed,
                        reference,
                        llr,
                        places: [0, 0],
                    };
                    best = Some((circle, [first, last]));
                }
            }
        }
        best
    }
}
