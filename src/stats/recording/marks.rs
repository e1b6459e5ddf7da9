//! The recording of points at the junctions of a network, or at the middles of its blocks.

use std::collections::HashSet;
use std::sync::Arc;

use geo::Coord;
use rand::RngExt;

use super::{Recording, Taken};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::geometry::planar::location_key;
use crate::null::NullModel;
use crate::stats::pattern::marks::Marks;

/// Draws after which a point is left where it is.
const ATTEMPTS: usize = 1000;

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
    use crate::geometry::window::Window;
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
