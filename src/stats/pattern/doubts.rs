//! Warnings of a baseline that is probably not the one that was meant.

use std::f64::consts::TAU;

use geo::Coord;
use rand::RngExt;

use super::Pattern;
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::some_lie;
use crate::geometry::planar::norm2;
use crate::null::Null;

/// Places on the baseline from which its spacing is measured.
pub(crate) const PROBES: usize = 200;
/// More than this share of the points must be far from the baseline for a warning.
pub(crate) const FEW: f64 = 0.02;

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
        // The moves onto a network are judged where it is read, for all the layers alike.
        if self.rules.baseline.as_ref()?.is_along_network {
            return None;
        }
        let starts = placed
            .model
            .points(PROBES, &mut random(DEFAULT_SEED, Stream::Locating))
            .ok()?;
        let limit = 2.0
            * spacing(&starts, self.window.area().sqrt(), |p| {
                placed.model.settle(p)
            });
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

    /// Points that follow a weight far better once it is multiplied by the size of its feature show that
    /// it is per unit of area or length, and no total.
    pub(super) fn density_warning(&self) -> Option<Warning> {
        /// The least gain in log likelihood, in all and for each point.
        const LEAST_GAIN: f64 = 10.0;
        const LEAST_EACH: f64 = 0.1;
        let field = self.baseline_weight()?;
        let (pieces, hits, measure) = self.pieces_and_hits()?;
        let n: f64 = hits.iter().map(|(_, count)| count).sum();
        let likelihood = |weight: fn(&Piece) -> f64| {
            let total: f64 = pieces.iter().map(weight).sum();
            let each = hits
                .iter()
                .map(|&(at, count)| count * (weight(&pieces[at]) / total).ln());
            each.sum::<f64>()
        };
        let as_density = likelihood(|piece| piece.weight * piece.whole);
        // Points that heed no weight at all also favour the large features.
        let as_given = likelihood(|piece| piece.weight);
        let is_better = as_density > likelihood(|piece| piece.inside) + LEAST_GAIN / 4.0
            && as_density > as_given + LEAST_GAIN.max(LEAST_EACH * n);
        let message = format!(
            "{field} looks like a density: the points follow it far better once it is multiplied by each feature's {measure}. A `weight` must be a total, or the result is wrong. If it is a density, make a field of \"{field}\" * ${measure} in the field calculator of QGIS, and give that."
        );
        is_better.then(|| Warning::new(WarningCode::BaselineIsDensity, message))
    }

    /// The pieces of a baseline of polygons or lines, some of the points, and what the pieces have for a size.
    fn pieces_and_hits(&self) -> Option<(Vec<Piece>, Vec<Hit>, &'static str)> {
        const SAMPLE: usize = 2000;
        let model = &self.baseline.as_ref()?.model;
        let points = self.tested().selection.weighted();
        let points = points.step_by(self.selection.used.div_ceil(SAMPLE).max(1));
        if model.kind() == Null::Lines {
            let pieces = model.stretches().iter().map(|stretch| Piece {
                weight: stretch.weight,
                inside: stretch.segment.length(),
                whole: stretch.size,
            });
            let hits = points.filter_map(|(p, count)| Some((model.stretch_at(p)?, count)));
            return Some((pieces.collect(), hits.collect(), "length"));
        }
        let patches = model
            .as_areas()
            .filter(|_| model.kind() == Null::Polygons)?;
        let (areas, wholes) = (
            patches.areas(),
            self.rules.baseline.as_ref()?.areas_of_features(),
        );
        let pieces = (0..areas.owners.len()).map(|at| Piece {
            weight: areas.shares[at],
            inside: areas.sizes[at],
            whole: wholes[areas.owners[at] as usize],
        });
        let random = &mut random(DEFAULT_SEED, Stream::Locating);
        let hits =
            points.filter_map(|(p, count)| Some((patches.locate(p, random)? as usize, count)));
        Some((pieces.collect(), hits.collect(), "area"))
    }
}

/// A part of a baseline: its weight, its size in the window, and the size of its whole feature.
struct Piece {
    weight: f64,
    inside: f64,
    whole: f64,
}

/// The position of a piece, with the points that stand at one place on it.
type Hit = (usize, f64);

/// About how far apart some lines or points are: the shortest step away from one that usually ends much
/// nearer to another. `starts` are places on them, and they lie in a region about so `wide`.
pub(crate) fn spacing(starts: &[Coord], wide: f64, nearest: impl Fn(Coord) -> Coord) -> f64 {
    let random = &mut random(DEFAULT_SEED, Stream::Process);
    let directions: Vec<Coord> = starts
        .iter()
        .map(|_| random.random_range(0.0..TAU).sin_cos().into())
        .collect();
    let widest = wide / 8.0;
    let mut step = widest / 1024.0;
    // A lone river has no spacing, and is judged by the size of the region.
    while step < widest {
        let ends = starts
            .iter()
            .zip(&directions)
            .map(|(&start, &direction)| start + direction * step);
        let near = ends
            .filter(|&end| norm2(nearest(end) - end).sqrt() < 0.3 * step)
            .count();
        if 2 * near > starts.len() {
            break;
        }
        step *= 2.0_f64.sqrt();
    }
    step
}
