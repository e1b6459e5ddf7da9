//! Points that were recorded at the marks of a network: its junctions, or the middles of its blocks.
//!
//! Crashes are reported as "Main St and 5th", and open crime data give the middle of the block. Where the
//! data are at such marks beyond chance, the same share of each simulated pattern is put there.

use std::collections::HashSet;
use std::sync::Arc;

use geo::Coord;

use crate::distance::network::runs::{Division, Runs};
use crate::distance::network::{Network, Place};
use crate::geometry::planar::{lesser, location_key};
use crate::geometry::window::Window;
use crate::stats::pattern::repeats::lacks_repeats;
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::sites::Sites;

/// How near to a mark a point may be, in metres, since it may have been geocoded on another street file.
/// One is tried only if chance would put no more than [`MOST_BY_CHANCE`] of the points so near.
const TOLERANCES: [f64; 5] = [0.1, 0.5, 2.0, 5.0, 10.0];
const MOST_BY_CHANCE: f64 = 0.15;
/// A heap is judged against the lines out to this many tolerances, and must be this many times as dense as they
/// are. A smooth rise is no heap: points that are moved from within a block crowd its middle a little.
const BESIDE: f64 = 3.0;
const TIMES_BESIDE: f64 = 2.0;
/// Chance reaches this log likelihood ratio in fewer than one of a thousand patterns.
const BEYOND_CHANCE: f64 = 7.0;
/// A few busy junctions are hot spots, and no way of recording. So no mark counts for more than the next
/// after so many.
const BUSIEST: usize = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Mark {
    Junction,
    Middle,
}

/// One kind of mark that the data keep to.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Habit {
    pub mark: Mark,
    division: Division,
    tolerance: f64,
    /// The points that are at such a mark, and their share of all.
    pub points: usize,
    pub share: f64,
}

#[derive(Debug)]
pub(crate) struct Marks {
    pub network: Arc<Network>,
    window: Window,
    pub habits: Vec<Habit>,
    /// Whether no two points may share a mark: because they were merged, or because the data have next to
    /// none of the repeats that chance would make, as in a list of traffic lights.
    pub are_distinct: bool,
}

impl Mark {
    /// The mark of this kind that a place belongs to, and the route to it.
    fn of(self, runs: &Runs, place: Place) -> (Coord, f64) {
        match (self, runs.at(place)) {
            (Self::Middle, (run, along)) => (run.middle, (along - run.length / 2.0).abs()),
            (Self::Junction, (run, along)) if along <= run.length / 2.0 => (run.ends[0], along),
            (Self::Junction, (run, along)) => (run.ends[1], run.length - along),
        }
    }

    /// The way of finding such marks that explains the most of the `places`, if any does beyond chance.
    fn habit(self, network: &Network, places: &[Place]) -> Option<Habit> {
        let mut best = (BEYOND_CHANCE, None);
        for division in [Division::Blocks, Division::Lines] {
            let runs = network.runs(division);
            let marks: Vec<(Coord, f64)> =
                places.iter().map(|&place| self.of(runs, place)).collect();
            let length_within = |gap: f64| {
                runs.runs
                    .iter()
                    .map(|run| lesser(run.length, 2.0 * gap))
                    .sum::<f64>()
            };
            for tolerance in TOLERANCES.map(|metres| metres * network.metre) {
                let inner = length_within(tolerance);
                if inner > MOST_BY_CHANCE * network.length() {
                    break;
                }
                let heaped = heaped(
                    marks
                        .iter()
                        .filter(|&&(_, gap)| gap <= tolerance)
                        .map(|&(mark, _)| mark),
                );
                let beside = marks
                    .iter()
                    .filter(|&&(_, gap)| gap > tolerance && gap <= BESIDE * tolerance)
                    .count();
                let likelihood = Likelihood {
                    n: f64::from(heaped) + beside as f64,
                    references: (TIMES_BESIDE - 1.0) * inner + length_within(BESIDE * tolerance),
                    is_pooled: false,
                };
                let llr = likelihood.llr(heaped, TIMES_BESIDE * inner);
                if llr > best.0 {
                    best = (
                        llr,
                        Some(Habit {
                            mark: self,
                            division,
                            tolerance,
                            points: 0,
                            share: 0.0,
                        }),
                    );
                }
            }
        }
        best.1
    }
}

/// How many points are at some `marks`, which come once for each, where the busiest count for no more than the next.
fn heaped(marks: impl Iterator<Item = Coord>) -> u32 {
    let mut counts = Sites::of(marks.collect()).counts;
    counts.sort_unstable_by(|a, b| b.cmp(a));
    let most = counts.get(BUSIEST).copied().unwrap_or(0);
    counts.iter().map(|&count| count.min(most)).sum()
}

impl Marks {
    /// Finds the habits of some `points` on the lines, and moves those that are by a mark onto it.
    /// They got there by these `moves`. `merges` says that those which then share a place will be merged.
    pub(crate) fn settle(
        network: &Arc<Network>,
        window: &Window,
        points: &mut [Coord],
        moves: &[f64],
        merges: bool,
    ) -> Option<Self> {
        let places = network.locate_all(points);
        // Points from far beyond a dead end or a corner pile up on it, but were not recorded there.
        let widest = TOLERANCES[TOLERANCES.len() - 1] * network.metre;
        let stayed = places
            .iter()
            .zip(moves)
            .filter(|&(_, &moved)| moved <= widest);
        let stayed: Vec<Place> = stayed.map(|(&place, _)| place).collect();
        let habits = [
            Mark::Junction.habit(network, &stayed),
            Mark::Middle.habit(network, &places),
        ];
        let mut marks = Self {
            network: Arc::clone(network),
            window: window.clone(),
            habits: habits.into_iter().flatten().collect(),
            are_distinct: merges,
        };
        if marks.habits.is_empty() {
            return None;
        }
        let mut taken = HashSet::new();
        let (mut n, mut repeats) = (0, 0);
        for (p, place) in points.iter_mut().zip(places) {
            let near = marks.mark_near(place);
            *p = near.map_or(*p, |(_, mark)| mark);
            let is_new = taken.insert(location_key(*p));
            if is_new || !merges {
                n += 1;
                if let Some((habit, _)) = near {
                    marks.habits[habit].points += 1;
                    repeats += usize::from(!is_new);
                }
            }
        }
        let mut by_chance = 0.0;
        for habit in &mut marks.habits {
            habit.share = habit.points as f64 / f64::from(n);
            let runs = network.runs(habit.division);
            let all = if habit.mark == Mark::Junction {
                runs.ends.max(1)
            } else {
                runs.runs.len()
            } as f64;
            by_chance += habit.points as f64 + all * (-(habit.points as f64) / all).exp_m1();
        }
        marks.are_distinct |= lacks_repeats(repeats as f64, by_chance);
        Some(marks)
    }

    /// The marks at which a point that falls at `p` may be recorded, each with the chance of that.
    pub(crate) fn shares_at(&self, p: Coord) -> impl Iterator<Item = (Coord, f64)> {
        let place = self.network.locate(p);
        self.habits
            .iter()
            .filter_map(move |habit| Some((self.mark_of(habit, place)?.0, habit.share)))
    }

    /// The mark of a habit that a place belongs to, with the route to it, unless that is outside the window.
    pub(crate) fn mark_of(&self, habit: &Habit, place: Place) -> Option<(Coord, f64)> {
        Some(habit.mark.of(self.network.runs(habit.division), place))
            .filter(|&(mark, _)| self.window.contains(mark))
    }

    /// The mark that a place is by, after the position of its habit.
    pub(crate) fn mark_near(&self, place: Place) -> Option<(usize, Coord)> {
        self.habits
            .iter()
            .enumerate()
            .find_map(|(position, habit)| {
                let (mark, gap) = self.mark_of(habit, place)?;
                (gap <= habit.tolerance).then_some((position, mark))
            })
    }
}
