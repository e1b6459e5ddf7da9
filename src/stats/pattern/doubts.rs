//! Warnings of a baseline that is probably not the one that was meant.

use std::f64::consts::TAU;

use geo::Coord;
use rand::RngExt;

use super::Pattern;
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::some_lie;
use crate::geometry::planar::norm2;
use crate::null::NullModel;

/// Places on the baseline from which its spacing is measured.
const PROBES: usize = 200;
/// More than this share of the points must be far from the baseline for a warning.
const FEW: f64 = 0.02;

impl Pattern {
    pub(super) fn uniform_warning(&self) -> Option<Warning> {
        let fields = &self.rules.baseline.as_ref()?.numeric_fields;
        if !self.baseline.as_ref()?.model.is_uniform() {
            return None;
        }
        let remedy = match &fields[..] {
            [] => "It has no numeric field to give as `weight`".into(),
            _ => format!(
                "To allow for their totals, give one of these fields as `weight`: {}",
                fields.join(", ")
            ),
        };
        let message = format!(
            "The baseline's polygons have no weights and fill the study area, so they change nothing. {remedy}."
        );
        Some(Warning::new(WarningCode::BaselineIsUniform, message))
    }

    pub(super) fn moved_far_warning(&self) -> Option<Warning> {
        let placed = self
            .baseline
            .as_ref()
            .filter(|placed| placed.moves.is_some_and(|moves| moves.max > 0.0))?;
        let limit = 2.0 * self.spacing(&*placed.model)?;
        let far = placed
            .lengths
            .iter()
            .filter(|&&length| length > limit)
            .count();
        (far as f64 > FEW * placed.lengths.len() as f64).then(|| {
            let message = format!(
                "{} much further from the baseline than its features are from each other. Moved onto \
                 it, such points pile up at its rim and look clustered. Give a baseline that covers \
                 the study area, or a `window` that it covers.",
                some_lie(far, placed.lengths.len())
            );
            Warning::new(WarningCode::PointsMovedFar, message)
        })
    }

    /// About how far apart the lines or points of a model are: the shortest step away from one
    /// that usually ends much nearer to another.
    fn spacing(&self, model: &dyn NullModel) -> Option<f64> {
        let random = &mut random(DEFAULT_SEED, Stream::Locating);
        let starts = model.points(PROBES, random).ok()?;
        let directions: Vec<Coord> = starts
            .iter()
            .map(|_| random.random_range(0.0..TAU).sin_cos().into())
            .collect();
        let widest = self.window.area().sqrt() / 8.0;
        let mut step = widest / 1024.0;
        // A lone river has no spacing, and is judged by the size of the window.
        while step < widest {
            let ends = starts
                .iter()
                .zip(&directions)
                .map(|(&start, &direction)| start + direction * step);
            let near = ends
                .filter(|&end| norm2(model.settle(end) - end).sqrt() < 0.3 * step)
                .count();
            if 2 * near > starts.len() {
                break;
            }
            step *= 2.0_f64.sqrt();
        }
        Some(step)
    }
}
