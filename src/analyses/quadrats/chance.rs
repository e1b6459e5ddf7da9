//! The χ² of the data and of simulated patterns, counted alike.

use std::ops::Range;

use rayon::prelude::*;

use super::result::Cells;
use super::run::grid_in;
use super::table::Weights;
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::geometry::cell_grid::CellGrid;
use crate::null::one_each;
use crate::null::urn::{Urn, count_at_each};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::population::{Population, urn};
use crate::stats::simulation::{Simulated, Simulator};

pub(super) struct Comparison<'a> {
    pattern: &'a Pattern,
    seed: u64,
    /// Under a baseline of areas, each of them counts whole in the cell of its centre. Where in an
    /// area its people are is unknown, so no share of it could be expected in another cell.
    pub weights: Weights,
    pub observed: Vec<u32>,
    draws: Draws<'a>,
}

enum Draws<'a> {
    Counts(Urn),
    /// Rounding and merging act on points, so those must be simulated and then counted.
    Places(Population<'a>),
    Points(Simulator<'a>),
    /// An estimate hugs its points, so each pattern gets its own, and a grid like the data's over it.
    PointsInOwnWindow(Simulator<'a>, Cells),
}

impl<'a> Comparison<'a> {
    /// `pattern` is the one that is tested. `cells` is what gave the `grid`.
    pub(super) fn new(
        pattern: &'a Pattern,
        grid: CellGrid,
        cells: Cells,
        seed: u64,
    ) -> Result<Self> {
        if let Some(population) = pattern.population(seed)? {
            let weights = Weights::of_places(grid, &population);
            let observed = weights.count_sites(&population, &population.observed);
            let draws = if population.needs_only_weights() {
                Draws::Counts(urn(&weights.cells, population.without_replacement)?)
            } else {
                Draws::Places(population)
            };
            return Ok(Self {
                pattern,
                seed,
                weights,
                observed,
                draws,
            });
        }
        let weights = spread_weights(pattern, grid);
        let observed = weights.count(pattern.selection.weighted());
        let rounding = pattern.rounding_for(Sensitivity::Mean);
        let is_refitted = pattern.estimated.is_some()
            && pattern.baseline.is_none()
            && pattern.selection.counts.is_none();
        let draws = if is_refitted {
            let cells = if cells == Cells::Auto {
                Cells::Across(grid.columns, grid.rows)
            } else {
                cells
            };
            Draws::PointsInOwnWindow(
                Simulator::new(pattern, rounding, seed)?.with_windows(),
                cells,
            )
        } else if rounding.is_some() {
            Draws::Points(Simulator::in_fixed_window(pattern, rounding, seed)?)
        } else {
            Draws::Counts(urn(&weights.cells, false)?)
        };
        Ok(Self {
            pattern,
            seed,
            weights,
            observed,
            draws,
        })
    }

    /// Whether a simulation costs as much as its points do, and not just its cells.
    pub(super) fn draws_points(&self) -> bool {
        !matches!(self.draws, Draws::Counts(_))
    }

    /// The χ² of each simulated pattern with these numbers.
    pub(super) fn simulate(&self, numbers: Range<usize>) -> Result<Vec<f64>> {
        let Self {
            weights, pattern, ..
        } = self;
        let count = |weights: &Weights, simulated: &Simulated| {
            weights.count(one_each(&simulated.points[..simulated.used]))
        };
        let n = self.observed.iter().map(|&count| count as usize).sum();
        let stream = |number| random(self.seed, Stream::Null(number));
        let each = |counts: &(dyn Fn(usize) -> Result<Vec<u32>> + Sync)| {
            let task = pattern.progress.start("Simulating", numbers.len());
            let statistics = numbers.clone().into_par_iter().map(|number| {
                task.advance(1)?;
                Ok(weights.chi_square(&counts(number)?))
            });
            statistics.collect()
        };
        match &self.draws {
            Draws::Counts(urn) => each(&|number| {
                Ok(count_at_each(
                    &urn.draw(n, &mut stream(number)),
                    weights.cells.len(),
                ))
            }),
            Draws::Places(population) => each(&|number| {
                Ok(weights.count_sites(population, &population.draw(n, &mut stream(number))?))
            }),
            Draws::Points(simulator) => simulator.run(numbers.clone(), |simulated| {
                Ok(weights.chi_square(&count(weights, simulated)))
            }),
            Draws::PointsInOwnWindow(simulator, cells) => {
                simulator.run(numbers.clone(), |simulated| {
                    let window = simulated.window.as_ref().unwrap_or(&pattern.window);
                    let cells = match *cells {
                        Cells::Side(side) => Cells::Side(side / simulated.scale),
                        across => across,
                    };
                    let own = Weights::uniform(grid_in(window, cells, simulated.used), window);
                    // Its window may reach into a few cells more or fewer, each of which adds 1 to χ².
                    let more_cells =
                        own.degrees_of_freedom() as f64 - weights.degrees_of_freedom() as f64;
                    Ok((own.chi_square(&count(&own, simulated)) - more_cells).max(0.0))
                })
            }
        }
    }
}

/// The weight of each cell, where that of a polygon or a line is spread evenly over it.
pub(super) fn spread_weights(pattern: &Pattern, grid: CellGrid) -> Weights {
    match &pattern.baseline {
        Some(baseline) => {
            Weights::spread(grid, &pattern.window, baseline.model.weight_in_cells(&grid))
        }
        None => Weights::uniform(grid, &pattern.window),
    }
}
