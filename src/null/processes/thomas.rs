//! The Thomas cluster process, conditioned on the number of points.

use std::collections::BTreeSet;

use geo::Coord;
use rand::RngExt;
use rand_distr::StandardNormal;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::random::Random;
use crate::geometry::window::Window;
use crate::geometry::window::cover::Square;

/// Parents further outside than this many standard deviations send in almost no offspring.
const REACH: f64 = 4.0;

/// `clusters` parents fall in the window on average, and more at the same density around it, so
/// that the edge is no emptier than the middle.
pub(super) fn points(
    window: &Window,
    n: usize,
    clusters: usize,
    spread: f64,
    random: &mut Random,
) -> Result<Vec<Coord>> {
    let parents = parents(
        window,
        clusters as f64 / window.area(),
        REACH * spread,
        random,
    )?;
    let mut points = Vec::with_capacity(n);
    let mut misses = 0;
    while points.len() < n {
        let offset = Coord {
            x: random.sample(StandardNormal),
            y: random.sample(StandardNormal),
        };
        let p = parents[random.random_range(0..parents.len() as u64) as usize] + offset * spread;
        if window.contains(p) {
            points.push(p);
        } else {
            misses += 1;
        }
        if misses > 100_000 * (points.len() + 10) {
            return Err(Error::window(
                "no cluster reaches into the window",
                "Use more `clusters`, or another `seed`.",
            ));
        }
    }
    Ok(points)
}

/// Uniform points in the cells of a grid that hold everything within `reach` of the window.
fn parents(window: &Window, density: f64, reach: f64, random: &mut Random) -> Result<Vec<Coord>> {
    let cover = window.cover();
    let span = (reach / cover.side).ceil().min(f64::from(u32::MAX)) as i64;
    let cell = |square: &Square| {
        (
            i64::from(square.column) / span,
            i64::from(square.row) / span,
        )
    };
    let near =
        |(column, row): (i64, i64)| (0..9).map(move |at| (column + at % 3 - 1, row + at / 3 - 1));
    let occupied: BTreeSet<_> = cover.squares.iter().map(cell).collect();
    let cells: Vec<_> = occupied
        .into_iter()
        .flat_map(near)
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let side = span as f64 * cover.side;
    let count = (density * cells.len() as f64 * side * side).ceil();
    if count > (limits::SIMULATED_POINTS as f64).min(1e4 * density * window.area()) {
        return Err(Error::limit(
            "the clusters are too many, or far wider than the window",
            "Use a smaller `spread` or fewer `clusters`.",
        ));
    }
    let parent = |_| {
        let (column, row) = cells[random.random_range(0..cells.len() as u64) as usize];
        cover.origin
            + Coord {
                x: column as f64 + random.random::<f64>(),
                y: row as f64 + random.random::<f64>(),
            } * side
    };
    Ok((0..count as usize).map(parent).collect())
}
