//! The few edges near each square of a cover, which make random points cheap in a thin window.
//!
//! They make the test of 2,000 points in a window of 5,000 vertices 1.35 times as fast.

use std::ops::Range;

use geo::Coord;

use super::Window;
use super::cover::{Cover, Square};
use crate::geometry::planar::{Bounds, cross};
use crate::geometry::segments::Segment;

/// With more edges than this, the window's own index is the faster.
const MOST_EDGES: usize = 12;

#[derive(Debug)]
pub(super) struct SquareEdges {
    /// For each square of the cover. `None` where the window's own index must answer.
    squares: Vec<Option<Simple>>,
    edges: Vec<Segment>,
}

/// A square that few edges pass through.
#[derive(Debug)]
struct Simple {
    centre_is_inside: bool,
    edges: Range<u32>,
}

impl SquareEdges {
    fn new(window: &Window, cover: &Cover) -> Self {
        let mut all = Self {
            squares: Vec::with_capacity(cover.squares.len()),
            edges: Vec::new(),
        };
        for &square in &cover.squares {
            let simple = all.add_edges(window, cover, square);
            all.squares.push(simple);
        }
        all
    }

    /// Adds the edges near a square, unless they are many or its centre is too near one to judge by.
    fn add_edges(&mut self, window: &Window, cover: &Cover, square: Square) -> Option<Simple> {
        let centre = cover.at(square, 0.5, 0.5);
        let margin = cover.side * 1e-3 + window.0.tolerance;
        if !square.on_boundary || window.boundary_within(centre, margin).is_some() {
            return None;
        }
        let start = self.edges.len();
        window
            .0
            .boundary
            .visit(&Bounds::of([centre]).grown(cover.side), &mut |edge, _| {
                // A little more than the square of half the diagonal.
                if edge.distance2(centre) <= 0.51 * cover.side * cover.side {
                    self.edges.push(*edge);
                }
            });
        if self.edges.len() - start > MOST_EDGES {
            self.edges.truncate(start);
            return None;
        }
        Some(Simple {
            centre_is_inside: window.contains(centre),
            edges: start as u32..self.edges.len() as u32,
        })
    }
}

impl Window {
    /// Whether `p`, in the cover's square at `position`, is inside: as its centre is, unless the way
    /// there crosses the boundary. It may differ from [`Window::contains`] only on the boundary.
    #[inline]
    pub(crate) fn contains_in_square(&self, position: usize, p: Coord) -> bool {
        let cover = self.cover();
        let square_edges = self
            .0
            .square_edges
            .get_or_init(|| SquareEdges::new(self, cover));
        let Some(Simple {
            centre_is_inside,
            edges,
        }) = &square_edges.squares[position]
        else {
            return self.contains(p);
        };
        let centre = cover.at(cover.squares[position], 0.5, 0.5);
        let mut inside = *centre_is_inside;
        for edge in &square_edges.edges[edges.start as usize..edges.end as usize] {
            inside ^= separates(centre, p, edge.a, edge.b) & separates(edge.a, edge.b, centre, p);
        }
        inside
    }
}

/// Whether `a` and `b` are on different sides of the line through `from` and `to`.
#[inline]
fn separates(from: Coord, to: Coord, a: Coord, b: Coord) -> bool {
    (cross(to - from, a - from) > 0.0) != (cross(to - from, b - from) > 0.0)
}
