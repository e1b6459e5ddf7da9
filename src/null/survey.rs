//! The covariates as they are read in a fine grid over the window, and at the points.

use geo::Coord;
use rayon::prelude::*;

use super::covariate::Covariate;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{counted, figure, some_lie};
use crate::geometry::cell_grid::CellGrid;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;

/// The cells in the window: so many for each point, so that they are far finer than the points' spacing.
const CELLS_EACH: f64 = 100.0;
const LEAST_CELLS: f64 = 1e5;
const MOST_CELLS: f64 = 1e6;
/// Those in its box, most of which a scattered window leaves empty.
const MOST_IN_BOX: f64 = 4e6;

#[derive(Debug)]
pub(crate) struct Survey {
    pub grid: CellGrid,
    /// The numbers of the cells that reach into the window, ascending, and the area of each there.
    pub cells: Vec<usize>,
    pub areas: Vec<f64>,
    pub readings: Vec<Reading>,
}

/// The values of one covariate. NaN stands for no data.
#[derive(Debug)]
pub(crate) struct Reading {
    pub covariate: Covariate,
    pub in_cells: Vec<f32>,
    pub at_points: Vec<f32>,
}

impl Survey {
    pub(super) fn of(window: &Window, covariates: &[Covariate], points: &[Coord]) -> Result<Self> {
        let grid = lay_out(window, covariates, points.len());
        let part = |number| {
            let bounds = grid.bounds(number);
            let inside = window.part_of(bounds);
            let whole = bounds.width() * bounds.height();
            let place = match inside.area / whole {
                0.0 => return None,
                share if share < 0.999_999 => inside.moment / inside.area,
                _ => scattered(bounds, number),
            };
            Some((number, (inside.area, place)))
        };
        let (cells, (areas, places)): (_, (_, Vec<Coord>)) =
            (0..grid.len()).into_par_iter().filter_map(part).unzip();
        let read = |covariate: &Covariate| {
            Ok(Reading {
                covariate: covariate.clone(),
                in_cells: covariate.at(&places)?,
                at_points: covariate.at(points)?,
            })
        };
        Ok(Self {
            grid,
            cells,
            areas,
            readings: covariates.iter().map(read).collect::<Result<_>>()?,
        })
    }

    /// The position of the cell that holds a place, unless that only touches the window.
    pub(crate) fn position_at(&self, p: Coord) -> Option<usize> {
        self.cells.binary_search(&self.grid.cell_at(p)).ok()
    }

    /// Fails if a covariate is unknown at most of the points, and says where each is unknown.
    pub(super) fn gaps(&self) -> Result<Vec<Warning>> {
        let mut warnings = Vec::new();
        for own in &self.readings {
            let name = &own.covariate.name;
            let cells = own.in_cells.iter().zip(&self.areas);
            let bare = cells.filter_map(|(value, area)| value.is_nan().then_some(area));
            let share = bare.sum::<f64>() / self.areas.iter().sum::<f64>();
            let points = own.at_points.iter().filter(|value| value.is_nan()).count();
            if 2 * points > own.at_points.len() {
                let some = some_lie(points, own.at_points.len());
                return Err(Error::input(
                    format!("{some} where the covariate {name} has no data"),
                    "Check its CRS, or give a `window` that it covers.",
                ));
            }
            if points > 0 || share >= 0.001 {
                let message = format!(
                    "{name} has no data in {}% of the study area, with {}. The fit leaves that ground out, and chance puts as many points there as the data have.",
                    figure(100.0 * share, 2),
                    counted(points, "point")
                );
                warnings.push(Warning::new(WarningCode::BaselineGaps, message));
            }
        }
        Ok(warnings)
    }
}

/// A grid that is in step with the finest raster, if that is about as fine, so that its cells are read exactly.
fn lay_out(window: &Window, covariates: &[Covariate], points: usize) -> CellGrid {
    let bounds = window.bounds();
    let wanted = (CELLS_EACH * points as f64).clamp(LEAST_CELLS, MOST_CELLS);
    let side = (window.area() / wanted)
        .max(bounds.width() * bounds.height() / MOST_IN_BOX)
        .sqrt()
        .max(bounds.diagonal() / MOST_IN_BOX);
    let rasters = covariates.iter().filter_map(|covariate| covariate.cells);
    let finest = rasters.min_by(|a, b| a[1].x.total_cmp(&b[1].x));
    let Some([corner, sides]) = finest.filter(|[_, sides]| sides.x.min(sides.y) > 0.7 * side)
    else {
        return CellGrid::of_squares(bounds, side);
    };
    let [width, height] = [sides.x, sides.y].map(|own| own / (own / side).round());
    let top_left = Coord {
        x: corner.x + ((bounds.min.x - corner.x) / width).floor() * width,
        y: corner.y + ((bounds.max.y - corner.y) / height).ceil() * height,
    };
    CellGrid {
        top_left,
        width,
        height,
        columns: ((bounds.max.x - top_left.x) / width - 1e-9).ceil().max(1.0) as usize,
        rows: ((top_left.y - bounds.min.y) / height - 1e-9)
            .ceil()
            .max(1.0) as usize,
    }
}

/// Where a cell is read. At their centres, a whole column of cells would misjudge a straight border alike.
/// The two steps are the inverse of the plastic number and its square, whose multiples spread evenly.
fn scattered(cell: Bounds, number: usize) -> Coord {
    let [across, up] = [0.754_877_666_246_692_7, 0.569_840_290_998_053_3]
        .map(|step| 0.999 * ((0.5 + step * number as f64).fract() - 0.5));
    cell.centre()
        + Coord {
            x: across * cell.width(),
            y: up * cell.height(),
        }
}
