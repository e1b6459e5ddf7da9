//! Equal cells over a box, numbered row by row from the top left.

use geo::Coord;

use super::planar::Bounds;
use super::segments::Segment;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct CellGrid {
    pub top_left: Coord,
    pub width: f64,
    pub height: f64,
    pub columns: usize,
    pub rows: usize,
}

impl CellGrid {
    pub(crate) fn dividing(bounds: Bounds, [columns, rows]: [usize; 2]) -> Self {
        Self {
            top_left: Coord {
                x: bounds.min.x,
                y: bounds.max.y,
            },
            width: bounds.width() / columns as f64,
            height: bounds.height() / rows as f64,
            columns,
            rows,
        }
    }

    /// The last column and row may reach beyond the box.
    pub(crate) fn of_squares(bounds: Bounds, side: f64) -> Self {
        // The margin keeps a side that divides the box exactly from adding a sliver.
        let cells = [bounds.width(), bounds.height()]
            .map(|length| ((length / side - 1e-9).ceil() as usize).max(1));
        Self {
            width: side,
            height: side,
            ..Self::dividing(bounds, cells)
        }
    }

    /// About so many squares, even over a box with no width or no height.
    pub(crate) fn of_about(squares: usize, bounds: Bounds) -> Self {
        let side = (bounds.width() * bounds.height() / squares as f64).sqrt();
        Self::of_squares(bounds, side.max(bounds.diagonal() / squares as f64))
    }

    pub(crate) fn len(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    /// A place on a line between cells is in the one to its right, or above it.
    fn column_and_row(&self, p: Coord) -> [usize; 2] {
        let column = ((p.x - self.top_left.x) / self.width) as usize;
        // Rounding up is a slow call of the C library on most processors.
        let down = (self.top_left.y - p.y) / self.height;
        let row = (down as usize).saturating_sub(usize::from(down as usize as f64 == down));
        [column.min(self.columns - 1), row.min(self.rows - 1)]
    }

    /// A place beyond the grid gets the nearest cell.
    pub(crate) fn cell_at(&self, p: Coord) -> usize {
        let [column, row] = self.column_and_row(p);
        row * self.columns + column
    }

    pub(crate) fn bounds(&self, cell: usize) -> Bounds {
        let corner = |column: usize, row: usize| {
            self.top_left
                + Coord {
                    x: column as f64 * self.width,
                    y: -(row as f64) * self.height,
                }
        };
        let (column, row) = (cell % self.columns, cell / self.columns);
        Bounds::of([corner(column, row), corner(column + 1, row + 1)])
    }

    pub(crate) fn corners(&self, cell: usize) -> [Coord; 4] {
        self.bounds(cell).corners()
    }

    /// The cells that a box reaches into.
    pub(crate) fn cells_under(&self, bounds: Bounds) -> impl Iterator<Item = usize> {
        let [left, bottom] = self.column_and_row(bounds.min);
        let [right, top] = self.column_and_row(bounds.max);
        (top..=bottom)
            .flat_map(move |row| (left..=right).map(move |column| row * self.columns + column))
    }

    /// The cells that a segment runs through, each with its share of the length.
    pub(crate) fn cells_along(&self, segment: Segment) -> Vec<(usize, f64)> {
        let [from, to] = [segment.a, segment.b].map(|end| self.column_and_row(end));
        let along = segment.b - segment.a;
        let lines = |axis: usize| {
            (from[axis].min(to[axis]) + 1..=from[axis].max(to[axis])).map(|line| line as f64)
        };
        let mut cuts = vec![0.0, 1.0];
        cuts.extend(
            lines(0).map(|line| (self.top_left.x + line * self.width - segment.a.x) / along.x),
        );
        cuts.extend(
            lines(1).map(|line| (self.top_left.y - line * self.height - segment.a.y) / along.y),
        );
        cuts.sort_by(f64::total_cmp);
        let parts = cuts.windows(2).map(|ends| {
            (
                self.cell_at(segment.at((ends[0] + ends[1]) / 2.0)),
                ends[1] - ends[0],
            )
        });
        parts.collect()
    }
}
