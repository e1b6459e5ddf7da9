//! A coarse grid that settles most questions about a window without looking at an edge.
//!
//! It never decides for a cell that the boundary touches, so no result depends on its resolution.

use geo::Coord;

use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::segments::{Segment, SegmentTree};

/// What is known about every location in a cell.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Cell {
    /// Inside, with this many clear cells all round before the nearest boundary cell.
    Inside(u16),
    Outside,
    /// The boundary may pass through. The next clear cell is this many columns to the right.
    Boundary(u16),
}

#[derive(Debug)]
pub(super) struct CoarseGrid {
    origin: Coord,
    side: f64,
    per_unit: f64,
    columns: usize,
    rows: usize,
    cells: Vec<Cell>,
}

impl CoarseGrid {
    /// Cells within `tolerance` of the boundary count as on it.
    pub(super) fn new(boundary: &SegmentTree, tolerance: f64) -> Self {
        let bounds = boundary.bounds().grown(tolerance);
        let wanted = (32 * boundary.iter().len()).clamp(1024, 1 << 21) as f64;
        let longest = bounds.width().max(bounds.height());
        let side = (bounds.width() * bounds.height() / wanted).sqrt();
        let side = side
            .max(longest / wanted.min(60_000.0))
            .max(16.0 * tolerance);
        // Spare cells on every side keep the outermost ones clear.
        let origin = bounds.grown(1.5 * side).min;
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|span| (span / side) as usize + 4);
        let cells = vec![Cell::Outside; columns * rows];
        let mut grid = Self {
            origin,
            side,
            per_unit: 1.0 / side,
            columns,
            rows,
            cells,
        };
        for edge in boundary.iter() {
            grid.mark(edge, tolerance + side * 1e-6);
        }
        grid.classify(boundary);
        grid.measure_clearance();
        grid
    }

    /// The column and row of `p`. Anything beyond the grid maps to its clear rim.
    fn locate(&self, p: Coord) -> (usize, usize) {
        let at = (p - self.origin) * self.per_unit;
        (
            (at.x as u32 as usize).min(self.columns - 1),
            (at.y as u32 as usize).min(self.rows - 1),
        )
    }

    fn centre(&self, column: usize, row: usize) -> Coord {
        self.origin
            + Coord {
                x: column as f64 + 0.5,
                y: row as f64 + 0.5,
            } * self.side
    }

    fn mark(&mut self, edge: &Segment, margin: f64) {
        let pieces = (norm2(edge.b - edge.a).sqrt() * self.per_unit) as usize + 1;
        let at = |piece: usize| edge.a + (edge.b - edge.a) * (piece as f64 / pieces as f64);
        for piece in 0..pieces {
            let area = Bounds::of([at(piece), at(piece + 1)]).grown(margin);
            let (left, bottom) = self.locate(area.min);
            let (right, top) = self.locate(area.max);
            for row in bottom..=top {
                self.cells[row * self.columns..][left..=right].fill(Cell::Boundary(0));
            }
        }
    }

    /// Walks each row leftwards, counting crossings only where it passes boundary cells.
    fn classify(&mut self, boundary: &SegmentTree) {
        for row in 0..self.rows {
            let mut clear = self.columns - 1;
            let mut inside = false;
            for column in (0..self.columns - 1).rev() {
                let index = row * self.columns + column;
                if self.cells[index] != Cell::Outside {
                    self.cells[index] = Cell::Boundary((clear - column) as u16);
                    continue;
                }
                if clear > column + 1 {
                    inside ^=
                        boundary.separates(self.centre(column, row), self.centre(clear, row).x);
                }
                clear = column;
                if inside {
                    self.cells[index] = Cell::Inside(u16::MAX);
                }
            }
        }
    }

    /// The two-pass chessboard distance transform.
    fn measure_clearance(&mut self) {
        let steps = [1, self.columns - 1, self.columns, self.columns + 1];
        let mut relax = |index: usize, others: [usize; 4]| {
            if let Cell::Inside(own) = self.cells[index] {
                let reach = |other: usize| match self.cells[other] {
                    Cell::Inside(clear) => clear.saturating_add(1),
                    _ => 0,
                };
                self.cells[index] = Cell::Inside(others.into_iter().map(reach).fold(own, u16::min));
            }
        };
        let interior = self.columns + 1..self.columns * (self.rows - 1) - 1;
        interior
            .clone()
            .for_each(|index| relax(index, steps.map(|step| index - step)));
        interior
            .rev()
            .for_each(|index| relax(index, steps.map(|step| index + step)));
    }

    /// Whether `p` is inside or within `tolerance` of the boundary.
    #[inline]
    pub(super) fn contains(&self, p: Coord, boundary: &SegmentTree, tolerance: f64) -> bool {
        let (column, row) = self.locate(p);
        let index = row * self.columns + column;
        match self.cells[index] {
            Cell::Inside(_) => true,
            Cell::Outside => false,
            Cell::Boundary(steps) => {
                let steps = usize::from(steps);
                let beyond = self.cells[index + steps] != Cell::Outside;
                let limit2 = tolerance * tolerance;
                beyond != boundary.separates(p, self.centre(column + steps, row).x)
                    || boundary.distance2(p, limit2) < limit2
            }
        }
    }

    /// A distance within which `p` certainly has no boundary.
    #[inline]
    pub(super) fn clearance(&self, p: Coord) -> f64 {
        let (column, row) = self.locate(p);
        match self.cells[row * self.columns + column] {
            Cell::Inside(clear) => f64::from(clear) * self.side,
            _ => 0.0,
        }
    }

    /// The lower left corner of the grid and the side of a cell.
    pub(super) fn frame(&self) -> (Coord, f64) {
        (self.origin, self.side)
    }

    /// The column and row of each cell that may hold part of the window, and whether the boundary
    /// may pass through it.
    pub(super) fn occupied(&self) -> impl Iterator<Item = (usize, usize, bool)> {
        let cells = self
            .cells
            .iter()
            .enumerate()
            .filter(|(_, cell)| **cell != Cell::Outside);
        cells.map(|(index, cell)| {
            (
                index % self.columns,
                index / self.columns,
                matches!(cell, Cell::Boundary(_)),
            )
        })
    }
}
