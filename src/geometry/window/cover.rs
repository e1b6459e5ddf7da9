//! Equal squares that cover a window closely, however thin or scattered it is.

use geo::Coord;

use super::Window;

/// Squares are split until the window fills this share of them, or they become too many.
const WANTED_FILL: f64 = 0.4;
const MOST_SQUARES: usize = 1 << 19;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Square {
    pub column: u32,
    pub row: u32,
    /// Whether part of the square may be outside the window.
    pub on_boundary: bool,
}

#[derive(Debug)]
pub(crate) struct Cover {
    pub origin: Coord,
    pub side: f64,
    pub squares: Vec<Square>,
    /// The share of the squares' area that is inside the window.
    pub fill: f64,
}

impl Cover {
    pub(super) fn new(window: &Window) -> Self {
        let coarse_grid = &window.0.coarse_grid;
        let (origin, side) = coarse_grid.frame();
        let square = |(column, row, on_boundary)| Square {
            column: column as u32,
            row: row as u32,
            on_boundary,
        };
        let mut cover = Self {
            origin,
            side,
            squares: coarse_grid.occupied().map(square).collect(),
            fill: 0.0,
        };
        loop {
            cover.fill = window.area() / (cover.squares.len() as f64 * cover.side * cover.side);
            let finest = cover.side < window.bounds().diagonal() * 1e-8;
            if cover.fill >= WANTED_FILL || cover.squares.len() > MOST_SQUARES || finest {
                return cover;
            }
            cover.split(window);
        }
    }

    fn split(&mut self, window: &Window) {
        self.side /= 2.0;
        let half_diagonal = self.side * 0.7072;
        for parent in std::mem::take(&mut self.squares) {
            for (right, up) in [(0, 0), (1, 0), (0, 1), (1, 1)] {
                let mut child = Square {
                    column: 2 * parent.column + right,
                    row: 2 * parent.row + up,
                    ..parent
                };
                let centre = self.at(child, 0.5, 0.5);
                child.on_boundary &= window.boundary_within(centre, half_diagonal).is_some();
                if child.on_boundary || window.contains(centre) {
                    self.squares.push(child);
                }
            }
        }
    }

    /// The location that is the given fractions of the way across and up a square.
    #[inline]
    pub(crate) fn at(&self, square: Square, across: f64, up: f64) -> Coord {
        self.origin
            + Coord {
                x: f64::from(square.column) + across,
                y: f64::from(square.row) + up,
            } * self.side
    }
}

impl Window {
    /// The points `origin + (i·step.x, j·step.y)` that are inside. The time goes with their
    /// number, not with the window's extent.
    pub(crate) fn lattice(&self, origin: Coord, step: Coord) -> Vec<Coord> {
        let cover = self.cover();
        let first_from = |corner: Coord| {
            let at = corner - origin;
            ((at.x / step.x).ceil() as i64, (at.y / step.y).ceil() as i64)
        };
        let mut points = Vec::new();
        for &square in &cover.squares {
            let low = first_from(cover.at(square, 0.0, 0.0));
            let high = first_from(cover.at(square, 1.0, 1.0));
            for row in low.1..high.1 {
                let line = (low.0..high.0).map(|column| {
                    origin
                        + Coord {
                            x: column as f64 * step.x,
                            y: row as f64 * step.y,
                        }
                });
                points.extend(line.filter(|&p| !square.on_boundary || self.contains(p)));
            }
        }
        points
    }
}
