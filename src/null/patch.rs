//! A triangle or a cell of a baseline, over which a weight is spread evenly.

use geo::Coord;
use rand::RngExt;

use crate::base::random::Random;
use crate::geometry::planar::{Bounds, cross, norm2};

/// A triangle or a parallelogram: a corner, and the two sides that start there.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Patch {
    pub corner: Coord,
    pub sides: [Coord; 2],
    pub is_triangle: bool,
    /// Weight per unit area.
    pub density: f64,
    /// The number of the feature or the cell that it is part of.
    pub owner: u32,
}

impl Patch {
    pub(crate) fn triangle([a, b, c]: [Coord; 3], density: f64) -> Self {
        Self {
            corner: a,
            sides: [b - a, c - a],
            is_triangle: true,
            density,
            owner: 0,
        }
    }

    /// A cell of a raster with its total.
    pub(crate) fn cell(corner: Coord, sides: [Coord; 2], total: f64) -> Self {
        Self {
            corner,
            sides,
            is_triangle: false,
            density: total / cross(sides[0], sides[1]).abs(),
            owner: 0,
        }
    }

    pub(crate) fn of(self, owner: usize) -> Self {
        Self {
            owner: owner as u32,
            ..self
        }
    }

    pub(super) fn corners(&self) -> Vec<Coord> {
        let mut corners = vec![
            self.corner,
            self.at(1.0, 0.0),
            self.at(1.0, 1.0),
            self.at(0.0, 1.0),
        ];
        if self.is_triangle {
            corners.remove(2);
        }
        corners
    }

    pub(crate) fn area(&self) -> f64 {
        let whole = cross(self.sides[0], self.sides[1]).abs();
        if self.is_triangle { whole / 2.0 } else { whole }
    }

    pub(crate) fn weight(&self) -> f64 {
        self.density * self.area()
    }

    pub(super) fn at(&self, first: f64, second: f64) -> Coord {
        self.corner + self.sides[0] * first + self.sides[1] * second
    }

    pub(crate) fn centre(&self) -> Coord {
        let share = if self.is_triangle { 1.0 / 3.0 } else { 0.5 };
        self.at(share, share)
    }

    pub(super) fn bounds(&self) -> Bounds {
        let far = if self.is_triangle {
            self.corner
        } else {
            self.at(1.0, 1.0)
        };
        Bounds::of([self.corner, self.at(1.0, 0.0), self.at(0.0, 1.0), far])
    }

    /// A point on its edge is in it, to within a millionth of its size.
    pub(super) fn contains(&self, p: Coord) -> bool {
        const SLACK: f64 = 1e-6;
        let [u, v] = self.sides;
        let first = cross(p - self.corner, v) / cross(u, v);
        let second = cross(u, p - self.corner) / cross(u, v);
        let reach = if self.is_triangle {
            first + second
        } else {
            first.max(second)
        };
        first.min(second) >= -SLACK && reach <= 1.0 + SLACK
    }

    pub(super) fn point(&self, random: &mut Random) -> Coord {
        let [first, second]: [f64; 2] = [random.random(), random.random()];
        if self.is_triangle && first + second > 1.0 {
            self.at(1.0 - first, 1.0 - second)
        } else {
            self.at(first, second)
        }
    }

    /// Cut across its longest side.
    pub(super) fn halves(self) -> [Self; 2] {
        if self.is_triangle {
            let [a, b, c] = [self.corner, self.at(1.0, 0.0), self.at(0.0, 1.0)];
            let mut turns = [[a, b, c], [b, c, a], [c, a, b]];
            turns.sort_by(|x, y| norm2(y[0] - y[1]).total_cmp(&norm2(x[0] - x[1])));
            let [start, end, apex] = turns[0];
            return [start, end].map(|kept| {
                Self::triangle([apex, kept, (start + end) / 2.0], self.density)
                    .of(self.owner as usize)
            });
        }
        let longer = usize::from(norm2(self.sides[1]) > norm2(self.sides[0]));
        let mut first = self;
        first.sides[longer] = self.sides[longer] / 2.0;
        [
            first,
            Self {
                corner: self.corner + first.sides[longer],
                ..first
            },
        ]
    }
}

/// Parallelograms may stand for cells as long as the cracks between them are below this share of a side.
pub(crate) const CRACK: f64 = 1e-3;
