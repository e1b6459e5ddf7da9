//! The default bandwidth, by least-squares cross-validation (Rudemo, 1982; Bowman, 1984).
//!
//! Each point is predicted from the others, and the bandwidth that does so best is taken. Rules of
//! thumb suit one broad mound, and smooth small peaks away.

use super::smoothed::Smoothed;
use super::surface::Surface;
use crate::base::error::Result;
use crate::geometry::planar::norm2;
use crate::null::{Weighted, total};
use crate::stats::pattern::Pattern;
use crate::stats::sites::Sites;
use crate::stats::smoothing::Nodes;
use crate::stats::summary::mean;

/// The window is at most this many bandwidths across, which bounds the work.
const MOST_ACROSS: f64 = 300.0;
/// The search goes on past this many bandwidths that are no better, since the score may have two dips.
const PATIENCE: usize = 4;
/// References at which the squared surface is summed.
const MOST_SUMMED: usize = 100_000;

/// Tries Scott's rule, and then ever smaller bandwidths, each 71% of the last.
pub(super) fn choose(pattern: &Pattern, from: &Smoothed) -> Result<f64> {
    let _task = pattern.progress.start("Choosing a bandwidth", 0);
    let bounds = pattern.window.bounds();
    // Areas cannot tell a peak within one of them from a place where its people live.
    let of_areas = pattern
        .area_baseline()
        .map_or(0.0, |patches| patches.areas().spacing / 2.0);
    let least = ((bounds.width() * bounds.height()).sqrt() / MOST_ACROSS)
        .max(of_areas.min(bounds.diagonal()));

    let (sites, counts) = Sites::weighing(&from.points);
    let stacks: Vec<Weighted> = sites
        .places
        .into_iter()
        .zip(counts)
        .filter(|&(_, count)| count > 0.0)
        .collect();
    let mut bandwidth = scott(&stacks).max(of_areas.min(bounds.diagonal()));
    let mut best = (f64::INFINITY, bandwidth);
    let mut since_best = 0;
    while bandwidth >= least && since_best < PATIENCE {
        pattern.progress.check()?;
        let nodes = Nodes::over(bounds, bandwidth / 3.0);
        let surface = Surface::new(pattern, from, nodes, bandwidth);
        let score = if from.share_places {
            error_at_places(&surface, from)
        } else {
            error(&surface, &stacks, &from.references)
        };
        since_best += 1;
        if score < best.0 {
            best = (score, bandwidth);
            since_best = 0;
        }
        bandwidth /= 2.0_f64.sqrt();
    }
    Ok(best.1)
}

/// More points at the same places tell nothing finer, so it is the places that are counted.
fn scott(stacks: &[Weighted]) -> f64 {
    let n = total(stacks);
    let centre = stacks
        .iter()
        .fold(geo::Coord::zero(), |sum, &(p, count)| sum + p * (count / n));
    let squares: f64 = stacks
        .iter()
        .map(|&(p, count)| count * norm2(p - centre))
        .sum();
    (squares / (n - 1.0).max(1.0) / 2.0).sqrt() * (stacks.len() as f64).powf(-1.0 / 6.0)
}

/// Where nothing can be told, the best guess is what chance would give.
fn or_even(ratio: f64) -> f64 {
    if ratio.is_nan() { 1.0 } else { ratio }
}

/// The mean squared error of the ratio under the null, less a term that no bandwidth changes.
fn error(surface: &Surface, stacks: &[Weighted], references: &[Weighted]) -> f64 {
    let summed = references
        .iter()
        .step_by(references.len().div_ceil(MOST_SUMMED));
    let squares = mean(summed.map(|&(p, _)| or_even(surface.ratio(p)).powi(2)));
    // All the points at one place are left out together, or repeats would drive the bandwidth to 0.
    let predicted = stacks
        .iter()
        .map(|&(p, count)| count * or_even(surface.ratio_without(p, count, 0.0)));
    squares - 2.0 * predicted.sum::<f64>() / total(stacks)
}

/// The same where chance has only some places. Each is then predicted without its own weight too.
fn error_at_places(surface: &Surface, from: &Smoothed) -> f64 {
    let places = from.points.iter().zip(&from.references);
    let errors = places.map(|(&(p, count), &(_, weight))| {
        let ratio = or_even(surface.ratio_without(p, count, weight));
        ratio * (ratio * weight * surface.each - 2.0 * count)
    });
    errors.sum()
}
