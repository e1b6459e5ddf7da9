//! The default bandwidth, by least-squares cross-validation (Rudemo, 1982; Bowman, 1984).
//!
//! Each point is predicted from the others, and the bandwidth that does so best is taken. Rules of
//! thumb suit one broad mound, and smooth small peaks away.

use geo::Coord;

use super::surface::Surface;
use crate::base::error::Result;
use crate::null::Null;
use crate::stats::hypothesis::Expectation;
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
pub(super) fn choose(pattern: &Pattern, references: &[Coord]) -> Result<f64> {
    let _task = pattern.progress.start("Choosing a bandwidth", 0);
    let bounds = pattern.window.bounds();
    let (xs, ys): (Vec<f64>, Vec<f64>) = pattern.points().iter().map(Coord::x_y).unzip();
    let spread = Expectation::of(&xs).se.hypot(Expectation::of(&ys).se) / 2.0_f64.sqrt();
    let scott = spread * (xs.len() as f64).powf(-1.0 / 6.0);
    // Areas cannot tell a peak within one of them from a place where its people live.
    let of_areas = pattern
        .area_baseline()
        .map_or(0.0, |patches| patches.areas().spacing / 2.0);
    let least = ((bounds.width() * bounds.height()).sqrt() / MOST_ACROSS)
        .max(of_areas.min(bounds.diagonal()));

    // A control is a point of the data too, and must not help to predict itself.
    let are_controls = pattern.null() == Null::Controls;
    let pool = pattern.pool().filter(|_| are_controls);
    let references = pool.unwrap_or(references);
    let sites = Sites::of(pattern.points().to_vec());
    let mut bandwidth = scott.max(of_areas.min(bounds.diagonal()));
    let mut best = (f64::INFINITY, bandwidth);
    let mut since_best = 0;
    while bandwidth >= least && since_best < PATIENCE {
        pattern.progress.check()?;
        let nodes = Nodes::over(bounds, bandwidth / 3.0);
        let surface = Surface::new(pattern, references, nodes, bandwidth);
        let score = match pool {
            Some(pool) => error_among_controls(&surface, pool, pattern.points().len()),
            None => error(&surface, &sites, references),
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

/// Where nothing can be told, the best guess is what chance would give.
fn or_even(ratio: f64) -> f64 {
    if ratio.is_nan() { 1.0 } else { ratio }
}

/// The mean squared error of the ratio under the null, less a term that no bandwidth changes.
fn error(surface: &Surface, sites: &Sites, references: &[Coord]) -> f64 {
    let summed = references
        .iter()
        .step_by(references.len().div_ceil(MOST_SUMMED));
    let squares = mean(summed.map(|&p| or_even(surface.ratio(p)).powi(2)));
    // All the points at one place are left out together, or repeats would drive the bandwidth to 0.
    let all = sites.places.iter().zip(&sites.counts);
    let predicted =
        all.map(|(&p, &count)| f64::from(count) * or_even(surface.ratio_without(p, count, 0)));
    squares - 2.0 * predicted.sum::<f64>() / f64::from(sites.counts.iter().sum::<u32>())
}

/// The mean squared error of guessing who of the `pool` is a case, as its first `cases` are.
fn error_among_controls(surface: &Surface, pool: &[Coord], cases: usize) -> f64 {
    let all = Sites::of(pool.to_vec());
    let mut cases_at = vec![0; all.places.len()];
    for &p in &pool[..cases] {
        cases_at[all.position(p)] += 1;
    }
    let rate = cases as f64 / pool.len() as f64;
    mean(pool.iter().enumerate().map(|(position, &p)| {
        let site = all.position(p);
        let guess = rate * or_even(surface.ratio_without(p, cases_at[site], all.counts[site]));
        (f64::from(position < cases) - guess.min(1.0)).powi(2)
    }))
}
