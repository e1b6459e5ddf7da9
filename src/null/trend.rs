//! A trend that nothing explains: each point is drawn again within its own square of a grid.
//!
//! Unevenness wider than the squares is then part of chance, and only the finer pattern is tested.

use geo::Coord;
use rayon::prelude::*;

use super::Null;
use super::redrawn::{Cell, Redrawn};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::some_lie;
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::window::Window;

const MOST_ACROSS: f64 = 1e6;

pub(super) fn within(window: &Window, side: f64, points: Vec<Coord>) -> Result<Redrawn> {
    let bounds = window.bounds();
    let width = bounds.width().max(bounds.height());
    if width / side > MOST_ACROSS {
        return Err(Error::usage(
            "`trend` is under a millionth of the study area's width",
            "Check its unit. Its squares should hold several points each.",
        ));
    }
    let grid = CellGrid::of_squares(bounds, side.min(width));
    let mut numbers: Vec<usize> = points.iter().map(|&p| grid.cell_at(p)).collect();
    numbers.par_sort_unstable();
    let squares = numbers.chunk_by(|a, b| a == b);
    let alone = squares.filter(|own| own.len() == 1).count();
    numbers.dedup();

    let cell = |(stratum, &number): (usize, &usize)| Cell {
        number,
        area: window.part_of(grid.bounds(number)).area,
        density: 1.0,
        stratum: stratum as u32,
    };
    let cells = numbers.par_iter().enumerate().map(cell).collect();
    let with_square = |&p: &Coord| {
        let square = numbers.partition_point(|&number| number < grid.cell_at(p));
        (p, square as u32)
    };
    let data = points.iter().map(with_square).collect();
    let mut null = Redrawn::new(Null::Trend, window, grid, cells, data);
    null.widest_scale = Some(side);
    if 2 * alone > points.len() {
        let message = format!(
            "{} alone in a square of the `trend`, so the test can find little. Give a larger one.",
            some_lie(alone, points.len())
        );
        null.warnings = vec![Warning::new(WarningCode::SmallSample, message)];
    }
    Ok(null)
}
