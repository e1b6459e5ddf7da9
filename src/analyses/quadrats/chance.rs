//! The χ² of the data and of simulated patterns, counted alike.

use super::result::Cells;
use super::run::grid_in;
use super::table::Weights;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::geometry::cell_grid::CellGrid;
use crate::null::urn::{Picks, count_at_each};
use crate::null::{Chance, Null, one_each};
use crate::stats::hypothesis::{Test, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::population::{Population, urn};
use crate::stats::simulation::{Refit, Simulated, Simulator};
use crate::stats::statistic::Statistic;

/// Simulations of a large pattern whose every point must be drawn.
const FEWER_SIMULATIONS: usize = 199;

pub(super) struct Comparison<'a> {
    pattern: &'a Pattern,
    /// Under a baseline of areas, each of them counts whole in the cell of its centre. Where in an
    /// area its people are is unknown, so no share of it could be expected in another cell.
    pub weights: Weights,
    pub observed: Vec<u32>,
    /// The size of the noise between areas, if it was estimated.
    pub noise: Option<f64>,
    draws: Draws<'a>,
}

enum Draws<'a> {
    Counts(Picks),
    /// Noise acts on areas, and rounding and merging on points, so those must be simulated and then counted.
    Places(Box<Population<'a>>),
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
        let (population, noise) = pattern.noisy_population(seed)?;
        let (weights, observed);
        if let Some(population) = &population {
            weights = Weights::of_places(grid, population);
            observed = weights.count_sites(population, &population.observed);
        } else {
            weights = spread_weights(pattern, grid);
            observed = weights.count(pattern.selection.weighted());
        }
        let picks = |without_replacement| -> Result<Draws> {
            Ok(Draws::Counts(Picks {
                urn: urn(&weights.cells, without_replacement)?,
                n: observed.iter().map(|&count| count as usize).sum(),
                kind: pattern.null(),
            }))
        };
        let rounding = || pattern.rounding_for(Sensitivity::Mean);
        let is_refitted = pattern.estimated.is_some()
            && pattern.baseline.is_none()
            && pattern.selection.counts.is_none();
        let draws = match population {
            Some(population) if population.needs_only_weights() => {
                picks(population.without_replacement)?
            }
            Some(population) => Draws::Places(Box::new(population)),
            None if is_refitted => {
                let cells = if cells == Cells::Auto {
                    Cells::Across(grid.columns, grid.rows)
                } else {
                    cells
                };
                Draws::PointsInOwnWindow(pattern.simulator(rounding(), Refit::Window)?, cells)
            }
            None => match pattern.simulator(rounding(), Refit::Never)? {
                simulator if simulator.needs_only_weights() => picks(false)?,
                simulator => Draws::Points(simulator),
            },
        };
        Ok(Self {
            pattern,
            weights,
            observed,
            noise,
            draws,
        })
    }

    pub(super) fn rank(&self, options: &TestOptions) -> Result<Test> {
        // A simulation of counts costs only as much as the cells do, however many the points.
        let drawn = if matches!(self.draws, Draws::Counts(_)) {
            0
        } else {
            self.pattern.selection.used
        };
        let engine = self
            .pattern
            .engine(options)
            .fewer_for(drawn, FEWER_SIMULATIONS);
        let observed = self.weights.chi_square(&self.observed);
        engine.rank(
            self,
            &|&chi_square: &f64| Ok(chi_square),
            Statistic::QuadratCounts,
            observed,
        )
    }
}

impl Chance for Comparison<'_> {
    /// A sample's χ², since a pattern with its own window has its own cells too.
    type Sample = f64;

    fn kind(&self) -> Null {
        self.pattern.null()
    }

    fn draw(&self, random: &mut Random) -> Result<f64> {
        let weights = &self.weights;
        let of_points = |weights: &Weights, simulated: &Simulated| {
            weights.chi_square(&weights.count(one_each(&simulated.points[..simulated.used])))
        };
        Ok(match &self.draws {
            Draws::Counts(picks) => {
                weights.chi_square(&count_at_each(&picks.draw(random)?, weights.cells.len()))
            }
            Draws::Places(population) => {
                let drawn = population.draw(random)?;
                let correction = population
                    .noise()
                    .map_or(1.0, |noise| noise.correction(&drawn));
                correction * weights.chi_square(&weights.count_sites(population, &drawn))
            }
            Draws::Points(simulator) => of_points(weights, &simulator.draw(random)?),
            Draws::PointsInOwnWindow(simulator, cells) => {
                let simulated = simulator.draw(random)?;
                let window = simulated.window.as_ref().unwrap_or(&self.pattern.window);
                let cells = match *cells {
                    Cells::Side(side) => Cells::Side(side / simulated.scale),
                    across => across,
                };
                let own = Weights::uniform(grid_in(window, cells, simulated.used), window);
                // Its window may reach into a few cells more or fewer, each of which adds 1 to χ².
                let more_cells =
                    own.degrees_of_freedom() as f64 - weights.degrees_of_freedom() as f64;
                (of_points(&own, &simulated) - more_cells).max(0.0)
            }
        })
    }

    fn size(&self) -> usize {
        self.pattern.selection.used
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
