//! Points that were recorded at the marks of a network: its junctions, or the middles of its blocks.
//!
//! Crashes are reported as "Main St and 5th", and open crime data give the middle of the block. Where the
//! data are at such marks beyond chance, the same share of each simulated pattern is put there.

use std::collections::HashSet;
use std::sync::Arc;

use geo::Coord;
use rand::RngExt;

use super::{Recording, Taken};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::distance::network::runs::{Division, Runs};
use crate::distance::network::{Network, Place};
use crate::geometry::planar::{lesser, location_key};
use crate::geometry::window::Window;
use crate::null::NullModel;
use crate::stats::recording::repeats::lacks_repeats;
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
/// Draws after which a point is left where it is.
const ATTEMPTS: usize = 1000;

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
    share: f64,
}

#[derive(Debug)]
pub(crate) struct Marks {
    network: Arc<Network>,
    window: Window,
    pub habits: Vec<Habit>,
    /// Whether no two points may share a mark: because they were merged, or because the data have next to
    /// none of the repeats that chance would make, as in a list of traffic lights.
    are_distinct: bool,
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
    fn mark_of(&self, habit: &Habit, place: Place) -> Option<(Coord, f64)> {
        Some(habit.mark.of(self.network.runs(habit.division), place))
            .filter(|&(mark, _)| self.window.contains(mark))
    }

    /// The mark that a place is by, after the position of its habit.
    fn mark_near(&self, place: Place) -> Option<(usize, Coord)> {
        self.habits
            .iter()
            .enumerate()
            .find_map(|(position, habit)| {
                let (mark, gap) = self.mark_of(habit, place)?;
                (gap <= habit.tolerance).then_some((position, mark))
            })
    }
}

/// Puts the data's share of the points on marks, and keeps the others away from them.
pub(crate) struct Marked<'a> {
    pub marks: &'a Marks,
    /// It gives another place for a point that cannot be recorded so.
    pub null: Arc<dyn NullModel + 'a>,
}

impl Recording for Marked<'_> {
    fn record(&self, points: &mut Vec<Coord>, _: &mut Taken, random: &mut Random) -> Result<()> {
        let Marks {
            network,
            habits,
            are_distinct,
            ..
        } = self.marks;
        let places = network.locate_all(points);
        let n = points.len() as f64;
        // The points are in random order, so the first few can go to marks. Chance rounds their number.
        let offset: f64 = random.random();
        let mut taken = HashSet::new();
        for (position, (p, mut place)) in points.iter_mut().zip(places).enumerate() {
            let mut rank = (position as f64 + offset) / n;
            let habit = habits.iter().find(|habit| {
                rank -= habit.share;
                rank < 0.0
            });
            for _ in 0..ATTEMPTS {
                let recorded = match habit {
                    Some(habit) => self
                        .marks
                        .mark_of(habit, place)
                        .map(|(mark, _)| mark)
                        .filter(|&mark| !are_distinct || taken.insert(location_key(mark))),
                    None => self.marks.mark_near(place).is_none().then_some(*p),
                };
                if let Some(recorded) = recorded {
                    *p = recorded;
                    break;
                }
                *p = self.null.points(1, random)?[0];
                place = network.locate(*p);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};
    use crate::distance::network::tests::network;
    use crate::distance::space::Space;
    use crate::stats::simulation::Refit;
    use crate::{Baseline, Coincident, Pattern, Rules};

    /// 400 points along 21 by 21 streets that are 200 apart, of which `recorded` moves some.
    fn town(coincident: Coincident, recorded: impl Fn(usize, Coord) -> Coord) -> Pattern {
        let street = |at: u32, is_across: bool| {
            let place = move |along: u32| if is_across { (along, at) } else { (at, along) };
            (0..=20)
                .map(place)
                .map(|(x, y)| (200.0 * f64::from(x), 200.0 * f64::from(y)))
                .collect()
        };
        let streets: Vec<Vec<(f64, f64)>> = (0..=20)
            .flat_map(|at| [street(at, true), street(at, false)])
            .collect();
        let network = network(&streets, 0.0, false);
        let baseline = Baseline::along(&network, false);
        let window = Window::rectangle(-10.0, -10.0, 4010.0, 4010.0).unwrap();
        let points = baseline
            .simulate(&window, 400, 1)
            .unwrap()
            .into_iter()
            .enumerate();
        let rules = Rules {
            baseline: Some(baseline),
            space: Space::Network(network),
            coincident,
            ..Rules::default()
        };
        Pattern::with_rules(points.map(|(row, p)| recorded(row, p)), window, rules).unwrap()
    }

    fn junction(p: Coord) -> Coord {
        Coord {
            x: (p.x / 200.0).round(),
            y: (p.y / 200.0).round(),
        } * 200.0
    }

    #[test]
    fn chance_puts_the_share_of_the_data_on_junctions_even_a_few_metres_off_or_merged() {
        for coincident in [Coincident::Keep, Coincident::Merge] {
            let aside = |row: usize| Coord {
                x: (row % 7) as f64 * 0.5 - 1.5,
                y: 0.0,
            };
            let pattern = town(coincident, |row, p| {
                if row < 160 {
                    junction(p) + aside(row)
                } else {
                    p
                }
            });
            let tested = pattern.tested();
            let on_junctions =
                |points: &[Coord]| points.iter().filter(|&&p| p == junction(p)).count();
            let simulator = tested.simulator(None, Refit::Never).unwrap();
            let drawn = simulator
                .points(tested.points().len(), &mut random(2, Stream::Process))
                .unwrap();
            assert!(on_junctions(tested.points()) > 120);
            assert!(on_junctions(&drawn).abs_diff(on_junctions(tested.points())) <= 1);
        }
    }

    #[test]
    fn random_points_and_a_few_busy_junctions_are_no_habit() {
        assert!(town(Coincident::Keep, |_, p| p).marks().is_none());
        let busy = |row: usize, p| {
            if row < 100 {
                (200.0 + 400.0 * (row % 4) as f64, 400.0).into()
            } else {
                p
            }
        };
        assert!(town(Coincident::Keep, busy).marks().is_none());
    }
}
