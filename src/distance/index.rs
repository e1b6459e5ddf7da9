//! Nearest-neighbour distances in a simulated pattern, by the quickest way that suits it.

use std::cell::OnceCell;

use geo::Coord;

use super::finder::Finder;
use super::plane::grid::Grid;
use super::space::Space;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::geometry::planar::norm2;

/// Above this many points a cell, the triangulation is the faster.
const CROWDED: f64 = 40.0;
/// It is also faster than this many searches through all the points.
const MOST_SCANS: usize = 200;
/// Looking at this many points is as quick as one search of the triangulation.
const FEW: usize = 500;

pub(crate) struct Index<'a> {
    points: &'a [Coord],
    grid: Option<Grid>,
    is_even: bool,
    space: &'a Space,
    finder: OnceCell<Result<Finder>>,
}

impl<'a> Index<'a> {
    /// `area_each` is the area for each point, if they are about uniform.
    pub(crate) fn new(points: &'a [Coord], area_each: Option<f64>, space: &'a Space) -> Self {
        let grid = match (space, area_each) {
            (Space::Globe(_) | Space::Network(_), _) => None,
            (Space::Plane, Some(area)) => Some(Grid::folded(points, area)),
            // Uneven points get the smallest cells that memory allows.
            (Space::Plane, None) => Some(Grid::new(points, 0.0)),
        };
        Self {
            points,
            grid: grid.filter(|grid| grid.crowding() <= CROWDED),
            is_even: area_each.is_some(),
            space,
            finder: OnceCell::new(),
        }
    }

    /// The distance from each of the first `count` points to its nearest other point.
    pub(crate) fn among_themselves(&self, count: usize) -> Result<Vec<f64>> {
        if let Some(grid) = &self.grid
            && let Some(distances) = self.complete(grid.among_themselves(count), self.points, true)
        {
            return Ok(distances);
        }
        Ok(self.finder()?.among_themselves(count, 1)?.distances)
    }

    /// The distance from each location to the nearest point.
    pub(crate) fn nearest_to(&self, locations: &[Coord]) -> Result<Vec<f64>> {
        // From a place far from uneven points, the grid looks at most of them.
        if let Some(grid) = &self.grid
            && (self.is_even || self.points.len() <= FEW)
        {
            let quick = grid.nearest_to(locations);
            if let Some(distances) = self.complete(quick, locations, false) {
                return Ok(distances);
            }
        }
        Ok(self.finder()?.nearest_to(locations, 1)?.distances)
    }

    fn finder(&self) -> Result<&Finder> {
        let made = self
            .finder
            .get_or_init(|| Finder::numbered(self.points, self.space, &Progress::default()));
        made.as_ref().map_err(Clone::clone)
    }

    /// Fills in the distances that the grid left open, if they are few.
    fn complete(
        &self,
        mut distances: Vec<f64>,
        from: &[Coord],
        themselves: bool,
    ) -> Option<Vec<f64>> {
        let open: Vec<usize> = (0..distances.len())
            .filter(|&at| distances[at].is_nan())
            .collect();
        if open.len() > MOST_SCANS {
            return None;
        }
        for at in open {
            let others = self
                .points
                .iter()
                .enumerate()
                .filter(|&(other, _)| !themselves || other != at);
            distances[at] = others
                .map(|(_, &p)| norm2(p - from[at]))
                .fold(f64::INFINITY, f64::min)
                .sqrt();
        }
        Some(distances)
    }
}
