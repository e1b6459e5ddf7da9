//! What happened to the data on their way into the test, which must happen to each drawn pattern too.

pub(crate) mod marks;
pub(crate) mod places;
pub(crate) mod window;

use std::collections::HashSet;

use geo::Coord;

use super::simulation::Simulated;
use crate::base::error::{Error, Result};
use crate::base::random::Random;

/// The places that the earlier points of a pattern have taken.
pub(crate) type Taken = HashSet<[u64; 2]>;

/// A recording acts on the points as they are drawn, on the finished pattern, or on both.
pub(crate) trait Recording: Sync {
    /// Moves some new points, or loses them. Others are drawn in place of those that are lost.
    fn record(
        &self,
        _points: &mut Vec<Coord>,
        _taken: &mut Taken,
        _random: &mut Random,
    ) -> Result<()> {
        Ok(())
    }

    /// Gives `None` for a pattern that could not have been analysed, which is then drawn again.
    fn treat(&self, pattern: Simulated) -> Option<Simulated> {
        Some(pattern)
    }

    /// The error if it keeps losing points, so that a pattern never has all `n`.
    fn no_room(&self, _n: usize) -> Option<Error> {
        None
    }
}
