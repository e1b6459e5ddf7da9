//! Complete spatial randomness: independent, uniform points in a window.

use geo::Coord;
use rand::Rng;

use super::{Null, NullModel};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::geometry::window::Window;
use crate::geometry::window::cover::Cover;

/// Draws points uniformly: a random square of the window's cover, a random place in it, and
/// again if that is outside.
#[derive(Debug)]
pub(crate) struct Uniform<'a> {
    window: &'a Window,
    cover: &'a Cover,
}

impl<'a> Uniform<'a> {
    pub(crate) fn new(window: &'a Window) -> Result<Self> {
        let cover = window.cover();
        if cover.fill < 1e-3 || cover.squares.is_empty() {
            let remedy = "Check that it is the right layer, or widen it with `buffer`.";
            return Err(Error::window(
                "the window is too thin to place random points in",
                remedy,
            ));
        }
        Ok(Self { window, cover })
    }

    #[inline]
    pub(crate) fn point(&self, random: &mut Random) -> Coord {
        let fraction = |bits: u32| (f64::from(bits) + 0.5) / 4_294_967_296.0;
        loop {
            let pick = (u128::from(random.next_u64()) * self.cover.squares.len() as u128) >> 64;
            let square = self.cover.squares[pick as usize];
            let place = random.next_u64();
            let p = self.cover.at(
                square,
                fraction(place as u32),
                fraction((place >> 32) as u32),
            );
            if !square.on_boundary || self.window.contains_in_square(pick as usize, p) {
                return p;
            }
        }
    }
}

impl NullModel for Uniform<'_> {
    fn kind(&self) -> Null {
        Null::Uniform
    }

    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        Ok((0..n).map(|_| self.point(random)).collect())
    }

    fn as_uniform(&self) -> Option<&Uniform<'_>> {
        Some(self)
    }
}
