//! The second null of `near` with a baseline: the targets shifted at random over the points and the baseline alike.
//!
//! The first null draws each point alone, so a clump that happens to lie by a target looks like many
//! findings. A shift keeps the clumps. The score is the closeness of the points beyond that of the baseline.

use geo::Coord;

use super::closeness::Closeness;
use crate::base::error::Result;
use crate::base::random::{Random, Stream, random};
use crate::geometry::window::Window;
use crate::null::shifts::random_shift;
use crate::null::{Chance, Null};
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::simulation::{Simulator, thin};
use crate::stats::statistic::{Effect, Statistic};

const MOST_POINTS: usize = 5000;
/// Simulated points that stand for the baseline: so many for each of the data, and at least the second.
const REFERENCES_EACH: usize = 4;
const LEAST_REFERENCES: usize = 4000;
/// Targets where nobody lives can have no excess, so they would be easy to beat. A shift is drawn again, a
/// few times, if it leaves them under this share of the baseline's closeness.
const LEAST_SHARE: f64 = 0.25;
const ATTEMPTS: usize = 20;

/// At each scale, the summed closeness of the data, and what the baseline would give them.
type Sums = Vec<[f64; 2]>;

pub(super) struct ShiftedTargets<'a> {
    closeness: &'a Closeness<'a>,
    window: &'a Window,
    points: Vec<Coord>,
    references: Vec<Coord>,
    /// 1 to test for nearness, and −1 for avoidance.
    sign: f64,
    unshifted: Sums,
}

impl<'a> ShiftedTargets<'a> {
    pub(super) fn new(
        closeness: &'a Closeness,
        window: &'a Window,
        simulator: &Simulator,
        is_near: bool,
        seed: u64,
    ) -> Result<Self> {
        let points = thin(
            &closeness.points,
            closeness.points.len().min(MOST_POINTS),
            seed,
        );
        let patterns = REFERENCES_EACH.max(LEAST_REFERENCES.div_ceil(points.len()));
        let draw =
            |number| simulator.points(points.len(), &mut random(seed, Stream::Reference(number)));
        let references = (0..patterns)
            .map(draw)
            .collect::<Result<Vec<_>>>()?
            .concat();
        let mut null = Self {
            closeness,
            window,
            points,
            references,
            sign: if is_near { 1.0 } else { -1.0 },
            unshifted: Vec::new(),
        };
        null.unshifted = null.sums(Coord::zero());
        Ok(null)
    }

    /// Moving all the points is moving the targets the other way, and lets those keep their index.
    fn sums(&self, shift: Coord) -> Sums {
        let [own, by_chance] = [&self.points, &self.references].map(|points| {
            let moved = points.iter().map(|&p| p + shift);
            self.closeness
                .totals(&Vec::from_iter(moved.filter(|&p| self.window.contains(p))))
                .0
        });
        let each = self.points.len() as f64 / self.references.len() as f64;
        own.into_iter()
            .zip(by_chance)
            .map(|(own, by_chance)| [own, each * by_chance])
            .collect()
    }
}

impl Chance for ShiftedTargets<'_> {
    type Sample = Sums;

    fn kind(&self) -> Null {
        Null::Uniform
    }

    fn draw(&self, random: &mut Random) -> Result<Sums> {
        let widest = |sums: &Sums| sums[sums.len() - 1][1];
        let mut sums = Vec::new();
        for _ in 0..ATTEMPTS {
            sums = self.sums(random_shift(self.window, random)?);
            if widest(&sums) >= LEAST_SHARE * widest(&self.unshifted) {
                break;
            }
        }
        Ok(sums)
    }
}

impl ScaledStatistic for ShiftedTargets<'_> {
    type Sample = Sums;

    fn name(&self) -> Statistic {
        Statistic::ShiftedCloseness
    }

    fn scales(&self) -> Vec<f64> {
        self.closeness.scales()
    }

    fn data(&self) -> &Sums {
        &self.unshifted
    }

    /// The root of a count varies about as much in a busy place as in a quiet one.
    fn values(&self, sums: &Sums) -> Vec<f64> {
        sums.iter()
            .map(|[own, by_chance]| self.sign * ((own + 0.2).sqrt() - (by_chance + 0.2).sqrt()))
            .collect()
    }

    fn effect(&self, position: usize) -> Effect {
        self.closeness.effect(position)
    }
}
