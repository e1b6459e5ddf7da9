//! Recognises a raster that was smoothed from the very points that it is to be a baseline for.
//!
//! Points stray from any true density by their sampling noise. Their own surface has that noise too, so at some
//! bandwidth the smoothed points match it far better than chance allows.

use geo::Coord;
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::base::error::{Error, Result};
use crate::geometry::planar::Bounds;
use crate::null::patch::Patch;
use crate::null::{Weighted, one_each};
use crate::stats::smoothing::Nodes;

/// Nodes along the diagonal. Both sides are smoothed over a few of them first, which hides the shape of the kernel.
const NODES: f64 = 120.0;
const FIRST_WIDTH: f64 = 1.5;
const BANDWIDTHS: usize = 48;
/// The mismatch must be below this share of the sampling noise, and so small that chance is this unlikely to give it.
const LEAST_NOISE: f64 = 0.15;
const BY_CHANCE: f64 = 1e-5;

/// Fails if the `cells` within `bounds` are a surface of the `points`.
pub(super) fn refuse(cells: &[Patch], points: &[Coord], bounds: Bounds) -> Result<()> {
    let nodes = Nodes::over(bounds, bounds.diagonal() / NODES);
    let within = |all: &mut dyn Iterator<Item = Weighted>| {
        nodes.gather(all.filter(|&(p, weight)| weight > 0.0 && bounds.distance2(p) == 0.0))
    };
    let raster = within(&mut cells.iter().map(|cell| (cell.centre(), cell.weight())));
    let filled = cells.iter().filter(|cell| cell.density > 0.0);
    let ground = within(&mut filled.map(|cell| (cell.centre(), cell.area())));
    let points = within(&mut one_each(points));

    let first = FIRST_WIDTH * nodes.spacing;
    let [raster, first_ground] = [&raster, &ground].map(|sums| nodes.spread(sums.clone(), first));
    let is_matched = |step: usize| {
        let width = first * 1.05_f64.powi(step as i32);
        let [own, ground] = [&points, &ground].map(|sums| nodes.spread(sums.clone(), width));
        // The surface may or may not have been corrected for the edge.
        let corrected = (0..raster.len()).map(|node| match first_ground[node] {
            share if share > 0.5 => raster[node] / share * ground[node],
            _ => f64::NAN,
        });
        let kernel = 4.0 * std::f64::consts::PI * width * width;
        [raster.clone(), corrected.collect()]
            .iter()
            .any(|surface| is_too_close(&own, surface, kernel, nodes.spacing))
    };
    if !(0..BANDWIDTHS).any(is_matched) {
        return Ok(());
    }
    Err(Error::input(
        "it seems to be smoothed from these very points, so it would explain any clusters away",
        "To allow for a trend that nothing explains, leave out `baseline` and give `trend=DIST`, with the width above which unevenness is kept.",
    ))
}

/// Whether the smoothed points stray much less from some multiple of a `surface` than counts in an area of
/// `kernel` would.
fn is_too_close(own: &[f64], surface: &[f64], kernel: f64, spacing: f64) -> bool {
    let pairs = || own.iter().zip(surface).filter(|(_, other)| !other.is_nan());
    let sum = |term: &dyn Fn(f64, f64) -> f64| pairs().map(|(&a, &b)| term(a, b)).sum::<f64>();
    let (total, squares) = (sum(&|a, _| a), sum(&|a, _| a * a));
    let mismatch = squares - sum(&|a, b| a * b).powi(2) / sum(&|_, b| b * b);
    // The smoothed points vary independently at about so many places.
    let places = 2.0 * total * total / squares * spacing * spacing / kernel;
    // Evenly spaced points have little noise, and match any flat raster. So the match must be of the bumps.
    let bumps = squares - total * total / sum(&|_, b| f64::from(b > 0.0));
    let share = mismatch / (total / kernel).min(bumps);
    (0.0..LEAST_NOISE).contains(&share)
        && ChiSquared::new(places).is_ok_and(|noise| noise.cdf(share * places) < BY_CHANCE)
}
