//! Parts of a window where a random point may land alone, very far from any other.
//!
//! One such distance can outweigh all the rest. The mean is then far from normal, and a test of it
//! has little power.

use geo::{Area, Coord, Polygon};

use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::finder::Finder;
use crate::stats::pattern::Pattern;

/// A part that expects this many points almost never has just one.
const PEOPLED: f64 = 10.0;
/// The vertices of a small part that stand for it.
const PROBES: usize = 8;

/// The chance that a random pattern has a point alone on a remote part.
#[derive(Clone, Copy, Default)]
pub(crate) struct Risk {
    /// Far enough to move the mean by half a standard error, and by two.
    slight: f64,
    grave: f64,
}

impl Risk {
    pub(crate) fn of(pattern: &Pattern) -> Result<Self> {
        let expected = |part: &Polygon| pattern.intensity() * part.unsigned_area();
        let parts = pattern.window.polygons().iter();
        let (small, large): (Vec<&Polygon>, Vec<&Polygon>) =
            parts.partition(|part| expected(part) < PEOPLED);
        let mut risk = Self::default();
        // Under a baseline the area of a part says nothing, and the simulations must show the risk.
        if small.is_empty() || large.is_empty() || pattern.baseline.is_some() {
            return Ok(risk);
        }
        // n standard errors of the mean make about 0.26·√area, whatever n is.
        let one_error = 0.26 * pattern.window.area().sqrt();
        let least = 10.0 / pattern.intensity().sqrt();
        let shores = crate::geometry::window::places_along(large, one_error / 20.0);
        let peopled = Finder::numbered(&shores, pattern.space(), &Progress::default())?;
        for part in small {
            let ring = &part.exterior().0;
            let probes: Vec<Coord> = ring
                .iter()
                .copied()
                .step_by(ring.len().div_ceil(PROBES))
                .collect();
            let gaps = peopled.nearest_to(&probes, 1)?.distances;
            let gap = gaps.into_iter().fold(f64::INFINITY, f64::min);
            let alone = expected(part) * (-expected(part)).exp();
            if gap > least.max(one_error / 2.0) {
                risk.slight += alone;
            }
            if gap > least.max(2.0 * one_error) {
                risk.grave += alone;
            }
        }
        Ok(risk)
    }

    /// Whether a test that takes the mean for normal would raise too many false alarms.
    pub(crate) fn rules_out_formulas(self) -> bool {
        self.slight > 0.002
    }

    pub(crate) fn warning(self) -> Option<Warning> {
        if self.grave < 0.01 {
            return None;
        }
        let message = "A small part of the window lies far from the rest. One point alone there \
                       outweighs all the others, so the test can miss a real pattern. Leave that \
                       part out of the window, or test the parts apart with `zones`.";
        Some(Warning::new(WarningCode::RemotePart, message))
    }
}
