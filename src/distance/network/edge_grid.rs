//! Finds the edge under a point that is on a line already, as a simulated one is.

use geo::Coord;

use super::Network;
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;

/// Where long edges would be listed more often than this on average, there is no grid.
const MOST_CELLS_PER_EDGE: usize = 8;
/// In a cell with more edges, the tree is quicker.
const CROWDED: usize = 48;

/// Square cells, each with the edges whose boxes meet it.
pub(super) struct EdgeGrid {
    corner: Coord,
    side: f64,
    columns: usize,
    rows: usize,
    /// For each cell where its edges start, and then where the last one's end.
    first: Vec<u32>,
    edges: Vec<(Segment, u32)>,
    /// More than rounding can move a coordinate.
    slack: f64,
}

impl EdgeGrid {
    pub(super) fn new(network: &Network) -> Option<Self> {
        let bounds = network.bounds();
        let count = network.edges.len();
        let side = (bounds.width() * bounds.height() / count as f64)
            .sqrt()
            .max(bounds.diagonal() / count as f64);
        let mut grid = Self {
            corner: bounds.min,
            side,
            columns: (bounds.width() / side) as usize + 1,
            rows: (bounds.height() / side) as usize + 1,
            first: Vec::new(),
            edges: Vec::new(),
            slack: bounds.rounding(),
        };
        let mut listed: Vec<(u32, u32)> = Vec::new();
        for edge in 0..count as u32 {
            let Segment { a, b } = network.segment(edge);
            let Bounds { min, max } = Bounds::of([a, b]);
            let ([left, bottom], [right, top]) = (grid.cell(min), grid.cell(max));
            if listed.len() + (right - left + 1) * (top - bottom + 1) > MOST_CELLS_PER_EDGE * count
            {
                return None;
            }
            for row in bottom..=top {
                listed.extend(
                    (left..=right).map(|column| ((row * grid.columns + column) as u32, edge)),
                );
            }
        }
        listed.sort_unstable();
        for (cell, edge) in listed {
            grid.first
                .resize(cell as usize + 1, grid.edges.len() as u32);
            grid.edges.push((network.segment(edge), edge));
        }
        grid.first
            .resize(grid.columns * grid.rows + 1, grid.edges.len() as u32);
        Some(grid)
    }

    #[inline]
    fn cell(&self, p: Coord) -> [usize; 2] {
        let Coord { x, y } = (p - self.corner) / self.side;
        [
            (x as usize).min(self.columns - 1),
            (y as usize).min(self.rows - 1),
        ]
    }

    /// The nearest edge and the share of the way along it, unless one in another cell might be as near.
    #[inline]
    pub(super) fn nearest(&self, p: Coord) -> Option<(u32, f64)> {
        let [column, row] = self.cell(p);
        let cell = row * self.columns + column;
        let edges = &self.edges[self.first[cell] as usize..self.first[cell + 1] as usize];
        if edges.len() > CROWDED {
            return None;
        }
        // They ascend, so a tie goes to the earlier edge.
        let mut best = (f64::INFINITY, edges.first()?);
        for listed in edges {
            let distance2 = listed.0.distance2(p);
            if distance2 < best.0 {
                best = (distance2, listed);
            }
        }
        let (distance2, (segment, edge)) = best;
        let Coord { x, y } = p
            - self.corner
            - Coord {
                x: column as f64,
                y: row as f64,
            } * self.side;
        let to_border = x.min(y).min(self.side - x).min(self.side - y) - self.slack;
        (to_border > 0.0 && distance2 < to_border * to_border).then(|| (*edge, segment.position(p)))
    }
}
