//! For each cell of a grid, the few edges that can be the nearest to a place in it. A look-up then
//! gives the very distance that a search of the tree would.
//!
//! It makes `near` beside a shore of 200,000 vertices 1.4 times as fast.

use geo::Coord;
use rayon::prelude::*;

use super::cell_grid::CellGrid;
use super::planar::{Bounds, lesser, norm2};
use super::segments::{Segment, SegmentTree};

/// Listing a cell costs a few searches, so it must stand in for many.
const PLACES_PER_CELL: usize = 80;
const FEWEST_CELLS: usize = 100;
const MOST_CELLS: usize = 1 << 18;
/// With more edges than this in a cell, the tree is as quick.
const LONGEST_LIST: usize = 40;
/// Cells that are tried first, to see whether most would have a list.
const TRIED: usize = 100;

#[derive(Debug)]
pub(crate) struct NearbyEdges {
    area: Bounds,
    grid: CellGrid,
    /// For each cell where its list starts, and then where the last one ends. The list of a cell
    /// with too many edges is empty.
    starts: Vec<u32>,
    /// Positions in the input of the tree.
    lists: Vec<u32>,
    edges: Vec<Segment>,
}

impl NearbyEdges {
    /// For measuring about so many `places` in an `area`. `None` if that would not pay.
    pub(crate) fn new(tree: &SegmentTree, area: Bounds, places: usize) -> Option<Self> {
        let cells = (places / PLACES_PER_CELL)
            .min(MOST_CELLS)
            .min(FEWEST_CELLS * tree.iter().len());
        if cells < FEWEST_CELLS || !area.diagonal().is_normal() {
            return None;
        }
        let grid = CellGrid::of_about(cells, area);
        let margin = 1e-6 * grid.width + area.joined(&tree.bounds()).rounding();
        let list_of = |cell: usize| candidates(tree, grid.bounds(cell).grown(margin), margin);
        let tried = (0..grid.len()).step_by(grid.len().div_ceil(TRIED) | 1);
        if 2 * tried
            .clone()
            .filter(|&cell| list_of(cell).is_empty())
            .count()
            > tried.len()
        {
            return None;
        }
        let all: Vec<Vec<u32>> = (0..grid.len()).into_par_iter().map(list_of).collect();
        let mut starts = vec![0];
        let mut lists = Vec::new();
        for list in all {
            lists.extend(list);
            starts.push(lists.len() as u32);
        }
        Some(Self {
            area,
            grid,
            starts,
            lists,
            edges: tree.in_given_order(),
        })
    }

    /// The squared distance to the nearest edge, unless that must be left to the tree.
    #[inline]
    pub(crate) fn distance2(&self, p: Coord) -> Option<f64> {
        if self.area.distance2(p) != 0.0 {
            return None;
        }
        let cell = self.grid.cell_at(p);
        let list = &self.lists[self.starts[cell] as usize..self.starts[cell + 1] as usize];
        let distances2 = list
            .iter()
            .map(|&edge| self.edges[edge as usize].distance2(p));
        distances2.reduce(lesser)
    }
}

/// The edges that can be the nearest to some place in a cell, or none if they are too many.
///
/// What is further than some place on an edge from all four corners is so from the whole cell. The
/// places tried are the nearest to each corner.
fn candidates(tree: &SegmentTree, cell: Bounds, margin: f64) -> Vec<u32> {
    let corners = cell.corners();
    let rivals = corners.map(|corner| {
        let mut nearest = corner;
        tree.search(corner, f64::INFINITY, &mut |edge, _, distance2| {
            nearest = edge.nearest(corner);
            distance2
        });
        corners.map(|corner| (norm2(nearest - corner).sqrt() + margin).powi(2))
    });
    // Both hold squared distances from the corners.
    let beats =
        |own: [f64; 4], rival: &[f64; 4]| own.iter().zip(rival).any(|(own, rival)| own <= rival);
    let may_be_nearest = |own: [f64; 4]| rivals.iter().all(|rival| beats(own, rival));
    let mut list = Vec::new();
    let is_whole = tree.visit_while(
        &|bounds| may_be_nearest(corners.map(|corner| bounds.distance2(corner))),
        &mut |edge, position| {
            if may_be_nearest(corners.map(|corner| edge.distance2(corner))) {
                list.push(position as u32);
            }
            list.len() <= LONGEST_LIST
        },
    );
    if is_whole { list } else { Vec::new() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::{islands, seeded};
    use crate::{Process, Window};

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn a_list_gives_the_distance_that_the_tree_does(polygons in islands(), as_points: bool) {
            let window = Window::new(polygons).unwrap();
            let tree = SegmentTree::new(window.edges().map(|edge| if as_points { Segment::point(edge.a) } else { edge }));
            let nearby = NearbyEdges::new(&tree, window.bounds(), 30_000).unwrap();
            let mut places = Process::Random.simulate(&window.buffer(9.0).unwrap(), 2000, 1).unwrap();
            places.extend((0..nearby.grid.len()).map(|cell| nearby.grid.bounds(cell).min));
            let mut listed = 0;
            for p in places {
                if let Some(distance2) = nearby.distance2(p) {
                    prop_assert_eq!(distance2, tree.distance2(p, f64::INFINITY));
                    listed += 1;
                }
            }
            prop_assert!(listed > 1500);
        }
    }
}
