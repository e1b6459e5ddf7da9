//! Observed and expected counts in the cells of a grid.

use geo::Coord;
use rayon::prelude::*;

use crate::geometry::cell_grid::CellGrid;
use crate::geometry::window::Window;
use crate::null::Weighted;
use crate::null::urn::{Drawn, count_at_each};
use crate::stats::population::Population;

/// A grid with the weight that the null has in each cell.
pub(super) struct Weights {
    pub grid: CellGrid,
    pub cells: Vec<f64>,
}

impl Weights {
    /// The area of each cell that is in the window.
    pub(super) fn uniform(grid: CellGrid, window: &Window) -> Self {
        let area = |cell| Some(window.overlap(&grid.corners(cell)).area);
        // What is less than this is only rounding.
        let least = 1e-9 * window.area().min(grid.width * grid.height);
        let cells = (0..grid.len())
            .into_par_iter()
            .map(|cell| area(cell).filter(|&area| area > least).unwrap_or(0.0));
        Self {
            grid,
            cells: cells.collect(),
        }
    }

    /// Each place counts whole in its cell.
    pub(super) fn of_places(grid: CellGrid, population: &Population) -> Self {
        let mut cells = vec![0.0; grid.len()];
        for (&place, weight) in population.sites.places.iter().zip(&population.weights) {
            cells[grid.cell_at(place)] += weight;
        }
        Self { grid, cells }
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
                .map(|nudge| self.grid.cell_at(p + Coord::from(nudge) * hair));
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
                nulls.push((Weights { grid, cells: model.weight_in_cells(&grid) }, points));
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
