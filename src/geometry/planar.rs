//! Vector arithmetic and boxes in the plane.

use geo::Coord;
use geo::kernels::{Kernel, Orientation, RobustKernel};

pub(crate) fn dot(a: Coord, b: Coord) -> f64 {
    a.x * b.x + a.y * b.y
}

pub(crate) fn cross(a: Coord, b: Coord) -> f64 {
    a.x * b.y - a.y * b.x
}

pub(crate) fn norm2(a: Coord) -> f64 {
    dot(a, a)
}

/// As `f64::min`, without the time that it spends on NaN. If `b` is NaN, the result is `a`.
#[inline]
pub(crate) fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if b < a { b } else { a }
}

/// As [`lesser`], for `f64::max`.
#[inline]
pub(crate) fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if b > a { b } else { a }
}

/// `x`, moved by whole turns to be as near as it can to `other`.
pub(crate) fn beside(other: f64, x: f64, turn: f64) -> f64 {
    x - turn * ((x - other) / turn).round()
}

/// The same for two points exactly when they are at one location. Adding 0 turns -0 into 0.
pub(crate) fn location_key(p: Coord) -> [u64; 2] {
    [(p.x + 0.0).to_bits(), (p.y + 0.0).to_bits()]
}

/// Whether `c` is strictly left of the line from `a` to `b`. The predicate is exact.
pub(crate) fn is_left(a: Coord, b: Coord, c: Coord) -> bool {
    RobustKernel::orient2d(a, b, c) == Orientation::CounterClockwise
}

/// An axis-parallel box which, unlike `geo::Rect`, can be empty.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Bounds {
    pub min: Coord,
    pub max: Coord,
}

impl Bounds {
    pub(crate) const EMPTY: Self = Self {
        min: Coord {
            x: f64::INFINITY,
            y: f64::INFINITY,
        },
        max: Coord {
            x: f64::NEG_INFINITY,
            y: f64::NEG_INFINITY,
        },
    };
    pub(crate) const PLANE: Self = Self {
        min: Self::EMPTY.max,
        max: Self::EMPTY.min,
    };

    pub(crate) fn of(points: impl IntoIterator<Item = Coord>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, p| Self {
            min: Coord {
                x: lesser(all.min.x, p.x),
                y: lesser(all.min.y, p.y),
            },
            max: Coord {
                x: greater(all.max.x, p.x),
                y: greater(all.max.y, p.y),
            },
        })
    }

    pub(crate) fn joined(&self, other: &Self) -> Self {
        Self {
            min: Self::of([self.min, other.min]).min,
            max: Self::of([self.max, other.max]).max,
        }
    }

    /// The box that both cover. Its width or height is negative if they do not meet.
    pub(crate) fn shared_with(&self, other: &Self) -> Self {
        Self {
            min: (self.min.x.max(other.min.x), self.min.y.max(other.min.y)).into(),
            max: (self.max.x.min(other.max.x), self.max.y.min(other.max.y)).into(),
        }
    }

    pub(crate) fn grown(&self, margin: f64) -> Self {
        let margin = Coord {
            x: margin,
            y: margin,
        };
        Self {
            min: self.min - margin,
            max: self.max + margin,
        }
    }

    /// The corners of so many `cells` by as many that fill it, row by row.
    #[cfg(feature = "formats")]
    pub(crate) fn mesh(&self, cells: usize) -> Vec<Coord> {
        let step = (self.max - self.min) / cells as f64;
        let mut nodes = Vec::new();
        for row in 0..=cells {
            for column in 0..=cells {
                nodes.push(
                    self.min
                        + Coord {
                            x: step.x * column as f64,
                            y: step.y * row as f64,
                        },
                );
            }
        }
        nodes
    }

    pub(crate) fn width(&self) -> f64 {
        self.max.x - self.min.x
    }

    pub(crate) fn height(&self) -> f64 {
        self.max.y - self.min.y
    }

    pub(crate) fn diagonal(&self) -> f64 {
        self.width().hypot(self.height())
    }

    /// Counter-clockwise from the lower left.
    pub(crate) fn corners(&self) -> [Coord; 4] {
        let Self { min, max } = *self;
        [
            min,
            Coord { x: max.x, y: min.y },
            max,
            Coord { x: min.x, y: max.y },
        ]
    }

    pub(crate) fn centre(&self) -> Coord {
        (self.min + self.max) / 2.0
    }

    /// The rounding error to expect in a coordinate computed inside the box.
    pub(crate) fn rounding(&self) -> f64 {
        let largest = [self.min.x, self.min.y, self.max.x, self.max.y].map(f64::abs);
        largest.into_iter().fold(0.0, f64::max) * 8.0 * f64::EPSILON
    }

    pub(crate) fn meets(&self, other: &Self) -> bool {
        self.min.x <= other.max.x
            && other.min.x <= self.max.x
            && self.min.y <= other.max.y
            && other.min.y <= self.max.y
    }

    pub(crate) fn distance2(&self, p: Coord) -> f64 {
        let gap = |below: f64, above: f64| greater(0.0, greater(above, below));
        norm2(Coord {
            x: gap(self.min.x - p.x, p.x - self.max.x),
            y: gap(self.min.y - p.y, p.y - self.max.y),
        })
    }

    /// The squared distance from `p` to the furthest corner.
    pub(crate) fn furthest2(&self, p: Coord) -> f64 {
        norm2(Coord {
            x: greater(p.x - self.min.x, self.max.x - p.x),
            y: greater(p.y - self.min.y, self.max.y - p.y),
        })
    }

    /// The box as a key of an R-tree.
    pub(crate) fn rectangle(&self) -> rstar::primitives::Rectangle<[f64; 2]> {
        rstar::primitives::Rectangle::from_corners(self.min.into(), self.max.into())
    }
}
