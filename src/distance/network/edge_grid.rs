//! Finds the edge under a point that is on a line already, as a simulated one is.
//!
//! It makes the test of 2,000 points along 90,000 streets 1.35 times as fast.

use geo::Coord;

use super::Network;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::planar::{Bounds, lesser};
use crate::geometry::segments::Segment;

/// Where long edges would be listed more often than this on average, there is no grid.
const MOST_CELLS_PER_EDGE: usize = 8;
/// In a cell with more edges, the tree is quicker.
const CROWDED: usize = 48;

/// Square cells, each with the edges whose boxes meet it.
pub(super) struct EdgeGrid {
    cells: CellGrid,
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
        let mut grid = Self {
            cells: CellGrid::of_about(count, bounds),
            first: Vec::new(),
            edges: Vec::new(),
            slack: bounds.rounding(),
        };
        let mut listed: Vec<(u32, u32)> = Vec::new();
        for edge in 0..count as u32 {
            let Segment { a, b } = network.segment(edge);
            let under = grid.cells.cells_under(Bounds::of([a, b]));
            listed.extend(under.map(|cell| (cell as u32, edge)));
            if listed.len() > MOST_CELLS_PER_EDGE * count {
                return None;
            }
        }
        listed.sort_unstable();
        for (cell, edge) in listed {
            grid.first
                .resize(cell as usize + 1, grid.edges.len() as u32);
            grid.edges.push((network.segment(edge), edge));
        }
        grid.first
            .resize(grid.cells.len() + 1, grid.edges.len() as u32);
        Some(grid)
    }

    /// Reads the edges of the cells of some places, so that the waits for memory overlap.
    pub(super) fn fetch(&self, places: &[Coord]) {
        let cells: Vec<usize> = places.iter().map(|&p| self.cells.cell_at(p)).collect();
        let lists: Vec<[u32; 2]> = cells
            .into_iter()
            .map(|cell| [self.first[cell], self.first[cell + 1]])
            .collect();
        let listed = |at: u32| self.edges.get(at as usize).map_or(0, |&(_, edge)| edge);
        let read = lists.into_iter().map(|[first, end]| {
            listed(first) ^ listed(first.midpoint(end)) ^ listed(end.wrapping_sub(1))
        });
        std::hint::black_box(read.fold(0, |sum, edge| sum ^ edge));
    }

    /// The nearest edge and the share of the way along it, unless one in another cell might be as near.
    #[inline]
    pub(super) fn nearest(&self, p: Coord) -> Option<(u32, f64)> {
        let cell = self.cells.cell_at(p);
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
        let Bounds { min, max } = self.cells.bounds(cell);
        let margins = [p.x - min.x, p.y - min.y, max.x - p.x, max.y - p.y];
        let to_border = margins.into_iter().fold(f64::INFINITY, lesser) - self.slack;
        (to_border > 0.0 && distance2 < to_border * to_border).then(|| (*edge, segment.position(p)))
    }
}
