//! The counts of the data and of chance in a fine grid, and how uneven they are at each scale.
//!
//! The cells are squares of the plane, whose areas are true on the globe too. Along a network chance keeps
//! to the lines, and only the smoothing is as the crow flies.

use geo::Coord;

use super::pyramid::Level;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::window::{Estimate, Window};
use crate::null::urn::Urn;
use crate::null::{Chance, Null, Weighted, one_each};
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::population::urn;
use crate::stats::simulation::{Refit, Simulator};
use crate::stats::statistic::{Effect, Statistic};

/// The most cells where the points can be, and in the box around those. They bound the cost at any n.
const MOST_CELLS: f64 = 16_384.0;
const MOST_IN_BOX: f64 = 131_072.0;

pub(crate) struct Cells<'a> {
    /// It has the empty rim that a [`Level`] needs.
    pub grid: CellGrid,
    /// The share of the counted points that chance puts in each. A cell with none counts no point.
    pub shares: Vec<f32>,
    pub observed: Vec<f32>,
    levels: usize,
    draws: Draws<'a>,
    kind: Null,
}

/// Each with the number of points to draw.
enum Draws<'a> {
    Counts(Urn, usize),
    /// Recordings and strata act on places, so the points themselves must be simulated.
    Points(Simulator<'a>, usize),
}

impl<'a> Cells<'a> {
    /// `pattern` is the one that is tested. `None` if fewer than two of its points can be counted.
    pub(crate) fn of(pattern: &'a Pattern) -> Result<Option<Self>> {
        let (grid, levels) = lay_out(pattern);
        let weights = counted_weights(pattern, grid);
        let total: f64 = weights.iter().sum();
        let shares: Vec<f32> = weights
            .iter()
            .map(|weight| (weight / total) as f32)
            .collect();
        let observed = count(grid, &shares, pattern.selection.weighted());
        let n = sum(&observed) as usize;
        if n < 2 {
            return Ok(None);
        }
        let occupied = weights.iter().filter(|&&weight| weight > 0.0).count();
        let rounding = pattern.rounding_for(Sensitivity::Cells(occupied));
        let simulator = pattern.simulator(rounding, Refit::Never)?;
        let draws = if !simulator.needs_only_weights() {
            Draws::Points(simulator, pattern.selection.used)
        } else {
            Draws::Counts(urn(&weights, pattern.pool().is_some())?, n)
        };
        Ok(Some(Self {
            grid,
            shares,
            observed,
            levels,
            draws,
            kind: pattern.null(),
        }))
    }

    fn level(&self, values: Vec<f32>) -> Level {
        Level {
            columns: self.grid.columns,
            values,
        }
    }

    fn side(&self, level: usize) -> f64 {
        self.grid.width * 2.0_f64.powi(level as i32)
    }

    /// The square of a level that has the most [`interest`], and its centre.
    pub(super) fn most_uneven(&self, level: usize) -> (Effect, Coord) {
        let n = sum(&self.observed);
        let (observed, columns) = self.level(self.observed.clone()).squares_after(level);
        let (shares, _) = self.level(self.shares.clone()).squares_after(level);
        let side = self.side(level);
        let effect = |square: usize| Effect {
            observed: observed[square].into(),
            expected: n * f64::from(shares[square]),
            within: side,
        };
        let squares = 0..observed.len();
        let best = squares.max_by(|&a, &b| interest(&effect(a)).total_cmp(&interest(&effect(b))));
        let best = best.expect("a grid has a square");
        let steps = Coord {
            x: (best % columns) as f64,
            y: -((best / columns) as f64),
        };
        let first_corner = self.grid.top_left + Coord { x: 1.0, y: -1.0 } * self.grid.width;
        (effect(best), first_corner + steps * side)
    }
}

/// How unlikely a count is by chance. People ask where the points are, so a lack of them counts for half.
pub(super) fn interest(effect: &Effect) -> f64 {
    effect.excess().max(effect.surprise() / 2.0)
}

/// The finest grid, and how often its cells double on the way to about a fifth of the window's width.
fn lay_out(pattern: &Pattern) -> (CellGrid, usize) {
    let n = pattern.selection.used;
    let bounds = pattern.window.bounds();
    let crowded = pattern
        .baseline
        .as_ref()
        .and_then(|placed| placed.model.effective_area(n));
    let area = crowded.map_or(pattern.window.area(), |area| {
        area.min(pattern.window.area())
    });
    let width = bounds.width().max(bounds.height());
    let side = (area / MOST_CELLS.min(4.0 * n as f64))
        .max(bounds.width() * bounds.height() / MOST_IN_BOX)
        .sqrt()
        .max(width / MOST_CELLS);
    // The odd offset keeps straight streets, and places on the window's rim, off the lines of the grid.
    let mut grid = CellGrid::of_squares(bounds.grown(1.237 * side), side);
    grid.rows += 1;
    let widest = (width / 5.0).min(pattern.widest_scale() / 2.0);
    (grid, 1 + (widest / side).log2().round().max(0.0) as usize)
}

/// The null's weight in each cell, or 0 in one whose points are not to be counted.
fn counted_weights(pattern: &Pattern, grid: CellGrid) -> Vec<f64> {
    let mut weights = vec![0.0; grid.len()];
    match pattern
        .baseline
        .as_ref()
        .map(|placed| (&placed.model, placed.model.places()))
    {
        Some((_, Some(places))) => places
            .into_iter()
            .for_each(|(p, weight)| weights[grid.cell_at(p)] += weight),
        Some((model, None)) => weights = model.weight_in_cells(&grid),
        None => {
            weights = pattern
                .window
                .parts_in(grid)
                .iter()
                .map(|part| part.area)
                .collect()
        }
    }
    // An estimated window has an empty rim by its very making. Within their hull, though, random points are
    // as random as in a known window.
    let hull = (pattern.estimated.is_some() && !pattern.is_at_places()).then(|| {
        Estimate::Hull
            .ring(pattern.points())
            .and_then(Window::convex)
            .ok()
    });
    let is_in_hull = |cell| match &hull {
        Some(Some(hull)) => grid
            .corners(cell)
            .into_iter()
            .all(|corner| hull.contains(corner)),
        Some(None) => false,
        None => true,
    };
    for (cell, weight) in weights
        .iter_mut()
        .enumerate()
        .filter(|(_, weight)| **weight > 0.0)
    {
        if !is_in_hull(cell) || !pattern.admits(grid.bounds(cell).centre()) {
            *weight = 0.0;
        }
    }
    weights
}

fn count(grid: CellGrid, shares: &[f32], points: impl Iterator<Item = Weighted>) -> Vec<f32> {
    let mut counts = vec![0.0; shares.len()];
    for (p, count) in points {
        let cell = grid.cell_at(p);
        if shares[cell] > 0.0 {
            counts[cell] += count as f32;
        }
    }
    counts
}

fn sum(counts: &[f32]) -> f64 {
    let (eights, rest) = counts.as_chunks::<8>();
    let mut sums = [0.0_f32; 8];
    for eight in eights {
        sums.iter_mut()
            .zip(eight)
            .for_each(|(sum, count)| *sum += count);
    }
    sums.iter().chain(rest).copied().map(f64::from).sum()
}

impl Chance for Cells<'_> {
    /// The points in each cell.
    type Sample = Vec<f32>;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<f32>> {
        match &self.draws {
            Draws::Counts(urn, n) => {
                let mut counts = vec![0.0; self.shares.len()];
                for (cell, count) in urn.draw(*n, random) {
                    counts[cell as usize] += count as f32;
                }
                Ok(counts)
            }
            Draws::Points(simulator, n) => Ok(count(
                self.grid,
                &self.shares,
                one_each(&simulator.points(*n, random)?),
            )),
        }
    }

    fn size(&self) -> usize {
        match self.draws {
            Draws::Counts(..) => 0,
            Draws::Points(_, n) => n,
        }
    }
}

impl ScaledStatistic for Cells<'_> {
    type Sample = Vec<f32>;

    fn name(&self) -> Statistic {
        Statistic::CellCounts
    }

    fn scales(&self) -> Vec<f64> {
        (0..self.levels).map(|level| self.side(level)).collect()
    }

    fn data(&self) -> &Vec<f32> {
        &self.observed
    }

    fn values(&self, counts: &Vec<f32>) -> Vec<f64> {
        let n = sum(counts);
        let excesses = counts
            .iter()
            .zip(&self.shares)
            .map(|(count, share)| count - n as f32 * share);
        let totals = self.level(excesses.collect()).unevenness(self.levels);
        // A sum of few squares is skewed, so the widest scale would win most ranks by chance alone. Its
        // cube root is nearly normal.
        totals
            .into_iter()
            .map(|total| (total / n.max(1.0)).cbrt())
            .collect()
    }

    fn effect(&self, position: usize) -> Effect {
        self.most_uneven(position).0
    }
}
