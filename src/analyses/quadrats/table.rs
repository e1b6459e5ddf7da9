//! Observed and expected counts in the cells of a grid.

use std::collections::BTreeMap;

use geo::Coord;

use crate::geometry::cell_grid::CellGrid;
use crate::geometry::window::Window;
use crate::geometry::window::overlap::Mass;
use crate::null::Weighted;
use crate::null::urn::{Drawn, count_at_each};
use crate::stats::population::Population;

/// A part of a cell whose middle is nearer than this share of the cell to one of its sides is a sliver.
const SLIVER: f64 = 0.01;

/// A grid with the weight that the null has in each cell.
pub(super) struct Weights {
    pub grid: CellGrid,
    pub cells: Vec<f64>,
    /// For each sliver, the cell that it counts as a part of.
    joined: BTreeMap<usize, usize>,
}

impl Weights {
    /// The area of each cell that is in the window.
    pub(super) fn uniform(grid: CellGrid, window: &Window) -> Self {
        let parts = window.parts_in(grid);
        Self::new(grid, parts.iter().map(|part| part.area).collect()).without_slivers(&parts)
    }

    /// From the weight that each cell has in the window.
    pub(super) fn spread(grid: CellGrid, window: &Window, cells: Vec<f64>) -> Self {
        Self::new(grid, cells).without_slivers(&window.parts_in(grid))
    }

    fn new(grid: CellGrid, cells: Vec<f64>) -> Self {
        Self {
            grid,
            cells,
            joined: BTreeMap::new(),
        }
    }

    /// A window that reaches a hair beyond a line of the grid would add a row of cells that expect next to
    /// nothing, and a degree of freedom for each. So such `parts` join the cell across that line.
    fn without_slivers(mut self, parts: &[Mass]) -> Self {
        let grid = self.grid;
        for (cell, part) in parts.iter().enumerate().take(self.cells.len()) {
            if part.area == 0.0 {
                continue;
            }
            let centre = grid.bounds(cell).centre();
            let offset = part.moment / part.area - centre;
            let step = |offset: f64, side: f64| {
                if offset.abs() > (0.5 - SLIVER) * side {
                    side.copysign(offset)
                } else {
                    0.0
                }
            };
            let across = Coord {
                x: step(offset.x, grid.width),
                y: step(offset.y, grid.height),
            };
            let home = grid.cell_at(centre + across);
            if parts[home].area > 10.0 * part.area && !self.joined.contains_key(&home) {
                self.cells[home] += std::mem::take(&mut self.cells[cell]);
                self.joined.insert(cell, home);
            }
        }
        self
    }

    fn cell_at(&self, p: Coord) -> usize {
        let mut cell = self.grid.cell_at(p);
        while let Some(&home) = self.joined.get(&cell) {
            cell = home;
        }
        cell
    }

    /// Each place counts whole in its cell.
    pub(super) fn of_places(grid: CellGrid, population: &Population) -> Self {
        let mut cells = vec![0.0; grid.len()];
        for (&place, weight) in population.sites.places.iter().zip(&population.weights) {
            cells[grid.cell_at(place)] += weight;
        }
        Self::new(grid, cells)
    }

    /// The points in each cell. One where the null has no weight is left out.
    pub(super) fn count(&self, points: impl Iterator<Item = Weighted>) -> Vec<u32> {
        // A point on the side of a cell that has no weight counts for the cell beside it.
        let nudges = [
            (0.0, 0.0),
            (-1.0, 0.0),
            (0.0, -1.0),
            (-1.0, -1.0),
            (1.0, 1.0),
        ];
        let hair = 1e-9 * self.grid.width.min(self.grid.height);
        let located = points.filter_map(|(p, count)| {
            let mut cells = nudges
                .into_iter()
                .map(|nudge| self.cell_at(p + Coord::from(nudge) * hair));
            Some((
                cells.find(|&cell| self.cells[cell] > 0.0)? as u32,
                count as u32,
            ))
        });
        count_at_each(&located.collect::<Drawn>(), self.cells.len())
    }

    pub(super) fn count_sites(&self, population: &Population, drawn: &Drawn) -> Vec<u32> {
        self.count(
            drawn
                .iter()
                .map(|&(site, count)| (population.sites.places[site as usize], count.into())),
        )
    }

    /// Each cell that has weight, with its observed and its expected count.
    pub(super) fn compare<'a>(
        &'a self,
        counts: &'a [u32],
    ) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
        let n: f64 = counts.iter().copied().map(f64::from).sum();
        let each = n / self.cells.iter().sum::<f64>();
        let weighted = self
            .cells
            .iter()
            .enumerate()
            .filter(|&(_, &weight)| weight > 0.0);
        weighted.map(move |(cell, weight)| (cell, counts[cell].into(), each * weight))
    }

    pub(super) fn chi_square(&self, counts: &[u32]) -> f64 {
        self.compare(counts)
            .map(|(_, observed, expected)| (observed - expected).powi(2) / expected)
            .sum()
    }

    pub(super) fn degrees_of_freedom(&self) -> usize {
        self.cells
            .iter()
            .filter(|&&weight| weight > 0.0)
            .count()
            .saturating_sub(1)
    }
}

#[cfg(test)]
mod tests {
    use geo::{LineString, Polygon, Rect};
    use proptest::prelude::*;

    use super::*;
    use crate::base::random::{Stream, random};
    use crate::geometry::window::tests::{islands, seeded};
    use crate::null::one_each;
    use crate::{Baseline, Process};

    #[test]
    fn a_sliver_counts_with_its_neighbour() {
        let window = Window::rectangle(0.0, 0.0, 60.05, 60.05).unwrap();
        let weights = Weights::uniform(CellGrid::of_squares(window.bounds(), 10.0), &window);
        assert_eq!(weights.degrees_of_freedom(), 35);
        assert!((weights.cells.iter().sum::<f64>() - window.area()).abs() < 1e-6);
        let counts = weights.count(one_each(&[(60.02, 0.02).into()]));
        assert_eq!(counts[5 * 7 + 5], 1);
    }

    proptest! {
        #![proptest_config(seeded(8))]

        #[test]
        fn expected_counts_are_those_of_many_simulated_points(polygons in islands(), columns in 2..7_usize, rows in 1..6_usize) {
            let window = Window::new(polygons).unwrap();
            let grid = CellGrid::dividing(window.bounds(), [columns, rows]);
            let triangle = Polygon::new(vec![(-900.0, -900.0), (900.0, -600.0), (0.0, 900.0)].into(), Vec::new());
            let blocks = [(triangle, Some(5000.0)), (Rect::new((-30.0, -200.0), (20.0, 200.0)).to_polygon(), Some(300.0))];
            let streets = (-30..30).map(|at| (LineString::from(vec![(-300.0, 9.0 * f64::from(at)), (300.0, 9.0 * f64::from(at) + 70.0)]), Some(f64::from(at + 31))));
            let mut nulls = vec![(Weights::uniform(grid, &window), Process::Random.simulate(&window, 100_000, 1).unwrap())];
            for baseline in [Baseline::new(blocks), Baseline::new(streets)] {
                let model = baseline.unwrap().within(&window, std::iter::empty(), false).unwrap();
                let points = model.points(100_000, &mut random(1, Stream::Process)).unwrap();
                nulls.push((Weights::spread(grid, &window, model.weight_in_cells(&grid)), points));
            }
            for (weights, points) in nulls {
                let counts = weights.count(one_each(&points));
                prop_assert_eq!(counts.iter().sum::<u32>(), 100_000);
                for (_, observed, expected) in weights.compare(&counts) {
                    prop_assert!((observed - expected).abs() < 4.5 * expected.sqrt() + 2.0, "{observed} for {expected}");
                }
            }
        }
    }
}
