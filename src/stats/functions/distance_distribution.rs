//! G and F: the distribution of the distance to the nearest point, from a point of the pattern
//! and from a test location. Both take the same three estimators.

use geo::Coord;

use super::kaplan_meier::{self, Observation};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::geometry::window::Window;
use crate::stats::pattern::Guard;

/// The default grid aims at this many test locations.
const WANTED_LOCATIONS: f64 = 10_000.0;

/// Distances to the nearest point, each with the distance to the boundary. The latter may be
/// given as infinite where it is beyond every r of interest.
pub(crate) struct Sample {
    pub distances: Vec<f64>,
    pub boundaries: Vec<f64>,
}

impl Sample {
    fn pairs(&self) -> impl Iterator<Item = (f64, f64)> {
        self.distances
            .iter()
            .copied()
            .zip(self.boundaries.iter().copied())
    }

    /// The share of distances up to each r.
    pub(crate) fn raw(&self, r: &[f64]) -> Vec<f64> {
        let within = Spans::of(
            r,
            self.distances
                .iter()
                .map(|&distance| (distance, f64::INFINITY)),
        );
        within
            .totals()
            .map(|count| count / self.distances.len() as f64)
            .collect()
    }

    /// That share among the locations at least r from the boundary. NaN where there are none.
    pub(crate) fn border(&self, r: &[f64]) -> Vec<f64> {
        let eligible = Spans::of(r, self.boundaries.iter().map(|&boundary| (0.0, boundary)));
        Spans::of(r, self.pairs())
            .totals()
            .zip(eligible.totals())
            .map(|(within, eligible)| within / eligible)
            .collect()
    }

    pub(crate) fn kaplan_meier(&self, r: &[f64]) -> Vec<f64> {
        kaplan_meier::curve(
            self.pairs()
                .map(|(distance, boundary)| Observation::new(distance, boundary))
                .collect(),
            r,
        )
    }
}

/// For each of a list of ascending r, the total weight of the closed intervals that hold it.
pub(crate) struct Spans<'a> {
    r: &'a [f64],
    changes: Vec<f64>,
    /// Steps in one unit of distance, were they equal.
    steps_per_unit: f64,
}

impl<'a> Spans<'a> {
    pub(crate) fn of(r: &'a [f64], intervals: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut spans = Self {
            r,
            changes: vec![0.0; r.len() + 1],
            steps_per_unit: (r.len() - 1) as f64 / r[r.len() - 1],
        };
        intervals.for_each(|(from, to)| spans.add(spans.first(from), spans.end(to), 1.0));
        spans
    }

    /// The position of the first r that is at least `from`.
    #[inline]
    pub(crate) fn first(&self, from: f64) -> usize {
        // The steps are usually equal, and then a guess saves the search.
        let guess = (from * self.steps_per_unit) as u32 as usize;
        if let Some(&[below, above]) = self.r.get(guess..guess + 2)
            && below < from
            && from <= above
        {
            return guess + 1;
        }
        if from <= self.r[0] {
            return 0;
        }
        // The pair correlation brings many pairs that are longer than the last r.
        if from > self.r[self.r.len() - 1] {
            return self.r.len();
        }
        self.r.partition_point(|&r| r < from)
    }

    /// The position after the last r that is at most `to`.
    pub(crate) fn end(&self, to: f64) -> usize {
        self.r.partition_point(|&r| r <= to)
    }

    pub(crate) fn add(&mut self, first: usize, end: usize, weight: f64) {
        if first < end {
            self.changes[first] += weight;
            self.changes[end] -= weight;
        }
    }

    /// Adds to every r from the `first` on.
    pub(crate) fn add_from(&mut self, first: usize, weight: f64) {
        self.changes[first] += weight;
    }

    /// For each distance, adds its weight to every r that is at least as long.
    pub(crate) fn add_each(&mut self, distances: &[f64], weights: impl Iterator<Item = f64>) {
        // Held apart from `self`, which the compiler would otherwise read again after each write.
        let mut changes = std::mem::take(&mut self.changes);
        for (&distance, weight) in distances.iter().zip(weights) {
            changes[self.first(distance)] += weight;
        }
        self.changes = changes;
    }

    pub(crate) fn totals(&self) -> impl Iterator<Item = f64> {
        self.changes[..self.r.len()]
            .iter()
            .scan(0.0, |total, change| {
                *total += change;
                Some(*total)
            })
    }
}

/// The distance from each location to the boundary, or infinity where it is above its own reach.
pub(crate) fn boundaries(
    window: &Window,
    locations: &[Coord],
    reaches: impl IntoIterator<Item = f64>,
) -> Vec<f64> {
    locations
        .iter()
        .zip(reaches)
        .map(|(&p, reach)| {
            window
                .measured_boundary_within(p, reach.next_up())
                .unwrap_or(f64::INFINITY)
        })
        .collect()
}

/// F's test locations: the centres of `grid` × `grid` cells over the window's bounding box that
/// are inside the window and pass the guard.
pub(crate) fn test_locations(window: &Window, guard: Option<&Guard>, grid: usize) -> Vec<Coord> {
    let bounds = window.bounds();
    let step = (bounds.max - bounds.min) / grid as f64;
    let mut locations = window.lattice(bounds.min + step / 2.0, step);
    locations.retain(|&p| guard.is_none_or(|guard| guard.admits(window, p)));
    locations
}

/// The grid that was asked for, or one that puts enough locations in the window, with its locations.
pub(crate) fn choose_grid(
    window: &Window,
    guard: Option<&Guard>,
    asked: Option<usize>,
) -> Result<(usize, Vec<Coord>)> {
    let fill = window.area() / (window.bounds().width() * window.bounds().height());
    let inside = |grid: usize| (fill * (grid as f64).powi(2)) as usize;
    let mut grid =
        asked.unwrap_or(((WANTED_LOCATIONS / fill).sqrt().ceil() as usize).min(limits::GRID));
    limits::check("`grid`", grid, limits::GRID)?;
    limits::check(
        "the number of test locations that `grid` puts in the window",
        inside(grid),
        limits::TEST_LOCATIONS,
    )?;
    let mut locations = if grid == 0 {
        Vec::new()
    } else {
        test_locations(window, guard, grid)
    };
    // A guard, or a window that falls between the grid's lines, can leave far fewer.
    while asked.is_none()
        && (locations.len() as f64) < WANTED_LOCATIONS / 4.0
        && inside(grid) < 500_000
        && 2 * grid < limits::GRID
    {
        grid = 2 * grid + 1;
        locations = test_locations(window, guard, grid);
    }
    if locations.is_empty() {
        let cause = format!(
            "a grid of {grid} × {grid} puts no test location for F inside the window and its guard"
        );
        return Err(Error::window(cause, "Use a larger `grid`."));
    }
    Ok((grid, locations))
}
