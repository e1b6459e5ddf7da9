//! Each point drawn again within its own stratum: a square of a trend, or a class of habitat.
//!
//! These nulls are learned from the data. Keeping the data's count in each stratum makes the test exact
//! however many strata there are, where drawing from estimated densities would make chance too lumpy.

use geo::Coord;
use rand::RngExt;
use rand_distr::weighted::WeightedAliasIndex;

use super::fitted::Fit;
use super::{Null, NullModel, lottery, pick};
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::warning::Warning;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::window::Window;

/// Tries at a place in the window before a point is left where it is.
const ATTEMPTS: usize = 2000;

/// A cell of the grid that reaches into the window.
#[derive(Debug, Clone, Copy)]
pub(super) struct Cell {
    pub number: usize,
    /// That of its part in the window.
    pub area: f64,
    /// Only its ratio to those of the same stratum matters.
    pub density: f64,
    pub stratum: u32,
}

#[derive(Debug)]
struct Stratum {
    /// The numbers of its cells.
    cells: Vec<usize>,
    /// `None` if none of them has weight.
    lottery: Option<WeightedAliasIndex<f64>>,
}

#[derive(Debug)]
pub(super) struct Redrawn {
    kind: Null,
    window: Window,
    grid: CellGrid,
    /// In the order of their numbers, with densities that add up to the data's points.
    cells: Vec<Cell>,
    strata: Vec<Stratum>,
    /// Each point of the data, with its stratum.
    data: Vec<(Coord, u32)>,
    pub fit: Option<Fit>,
    pub widest_scale: Option<f64>,
    pub warnings: Vec<Warning>,
}

impl Redrawn {
    /// The `cells` are in the order of their numbers.
    pub(super) fn new(
        kind: Null,
        window: &Window,
        grid: CellGrid,
        mut cells: Vec<Cell>,
        data: Vec<(Coord, u32)>,
    ) -> Self {
        let all = (cells.iter().map(|cell| cell.stratum)).chain(data.iter().map(|own| own.1));
        let count = all.max().map_or(0, |last| last as usize + 1);
        let mut points = vec![0.0; count];
        for &(_, stratum) in &data {
            points[stratum as usize] += 1.0;
        }
        cells.retain(|cell| points[cell.stratum as usize] * cell.area * cell.density > 0.0);
        let mut members = vec![(Vec::new(), Vec::new()); count];
        for cell in &cells {
            let (numbers, weights) = &mut members[cell.stratum as usize];
            numbers.push(cell.number);
            weights.push(cell.area * cell.density);
        }
        let totals: Vec<f64> = members.iter().map(|own| own.1.iter().sum()).collect();
        for cell in &mut cells {
            cell.density *= points[cell.stratum as usize] / totals[cell.stratum as usize];
        }
        let strata = members.into_iter().map(|(cells, weights)| Stratum {
            cells,
            lottery: lottery(weights),
        });
        Self {
            kind,
            window: window.clone(),
            grid,
            cells,
            strata: strata.collect(),
            data,
            fit: None,
            widest_scale: None,
            warnings: Vec::new(),
        }
    }

    fn again(&self, (p, stratum): (Coord, u32), random: &mut Random) -> Coord {
        let Stratum { cells, lottery } = &self.strata[stratum as usize];
        let Some(lottery) = lottery else { return p };
        let cell = self.grid.bounds(cells[random.sample(lottery)]);
        let anywhere = |_| Coord {
            x: cell.min.x + random.random::<f64>() * self.grid.width,
            y: cell.min.y + random.random::<f64>() * self.grid.height,
        };
        let mut places = (0..ATTEMPTS).map(anywhere);
        places.find(|&p| self.window.contains(p)).unwrap_or(p)
    }
}

impl NullModel for Redrawn {
    fn kind(&self) -> Null {
        self.kind
    }

    /// Fewer points than the data have stand for a random sample of them.
    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        let rest = pick(&self.data, n % self.data.len(), random);
        let whole = self.data.iter().cycle().take(n - rest.len());
        Ok((whole.chain(&rest))
            .map(|&own| self.again(own, random))
            .collect())
    }

    fn is_independent(&self) -> bool {
        false
    }

    fn widest_scale(&self) -> Option<f64> {
        self.widest_scale
    }

    fn as_fit(&self) -> Option<&Fit> {
        self.fit.as_ref()
    }

    fn density(&self, p: Coord) -> Option<f64> {
        let number = self.grid.cell_at(p);
        let found = self.cells.binary_search_by_key(&number, |cell| cell.number);
        Some(found.map_or(0.0, |at| self.cells[at].density))
    }

    fn weight_in_cells(&self, grid: &CellGrid) -> Vec<f64> {
        let mut weights = vec![0.0; grid.len()];
        for cell in &self.cells {
            let own = self.grid.bounds(cell.number);
            let is_whole = cell.area >= 0.999_999 * self.grid.width * self.grid.height;
            for other in grid.cells_under(own) {
                let shared = own.shared_with(&grid.bounds(other));
                let mut area = shared.width().max(0.0) * shared.height().max(0.0);
                if !is_whole && area > 0.0 {
                    area = self.window.part_of(shared).area;
                }
                // What is less than this is only rounding.
                if area > 1e-9 * cell.area.min(grid.width * grid.height) {
                    weights[other] += cell.density * area;
                }
            }
        }
        weights
    }

    fn effective_area(&self, _n: usize) -> Option<f64> {
        let crowding = |cell: &Cell| cell.area * cell.density * cell.density;
        let all: f64 = self.cells.iter().map(crowding).sum();
        Some(((self.data.len() as f64).powi(2) / all).min(self.window.area()))
    }

    fn warnings(&self) -> Vec<Warning> {
        self.warnings.clone()
    }
}
