//! The whole pattern shifted at random, which keeps its own clumps (Mrkvička and others, 2021).

use geo::Coord;

use super::uniform::Uniform;
use super::{Chance, Null};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::geometry::planar::norm2;
use crate::geometry::window::Window;

/// Tries at a shift before the pattern is left where it is, which can only make p larger.
const ATTEMPTS: usize = 100_000;

pub(crate) struct Shifts<'a> {
    pub points: &'a [Coord],
    pub window: &'a Window,
}

impl Chance for Shifts<'_> {
    /// The points that the shift leaves in the window.
    type Sample = Vec<Coord>;

    fn kind(&self) -> Null {
        Null::Uniform
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<Coord>> {
        for _ in 0..ATTEMPTS {
            let shift = random_shift(self.window, random)?;
            let moved = self.points.iter().map(|&p| p + shift);
            let inside: Vec<Coord> = moved.filter(|&p| self.window.contains(p)).collect();
            if !inside.is_empty() {
                return Ok(inside);
            }
        }
        Ok(self.points.to_vec())
    }
}

/// Only the shift, for a statistic that moves its own points.
pub(crate) struct Shift<'a>(pub &'a Window);

impl Chance for Shift<'_> {
    type Sample = Coord;

    fn kind(&self) -> Null {
        Null::Uniform
    }

    fn draw(&self, random: &mut Random) -> Result<Coord> {
        random_shift(self.0, random)
    }
}

/// A shift of up to half the root of the window's area.
pub(crate) fn random_shift(window: &Window, random: &mut Random) -> Result<Coord> {
    let anywhere = Uniform::new(window)?;
    // The step between two places of the window follows its shape, so that even a strip or
    // an archipelago keeps some of its points.
    let mut steps = (0..ATTEMPTS).map(|_| anywhere.point(random) - anywhere.point(random));
    Ok(steps
        .find(|&step| norm2(step) <= window.area() / 4.0)
        .unwrap_or_default())
}
