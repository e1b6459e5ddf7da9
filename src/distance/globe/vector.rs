//! Places in space, and boxes around them.

use crate::geometry::planar::{greater, lesser};

/// x, y and z. The last runs along the Earth's axis.
pub(crate) type Vector = [f64; 3];

pub(crate) fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// The square of the straight distance, which runs through the Earth.
pub(crate) fn chord2(a: Vector, b: Vector) -> f64 {
    let chord = minus(a, b);
    dot(chord, chord)
}

/// The place that is a `share` of the way from `a` to `b`.
pub(crate) fn between(a: Vector, b: Vector, share: f64) -> Vector {
    std::array::from_fn(|axis| a[axis] + (b[axis] - a[axis]) * share)
}

pub(crate) fn unit(a: Vector) -> Vector {
    let shrink = dot(a, a).sqrt().recip();
    a.map(|value| value * shrink)
}

/// The sine and the cosine. For an angle of a few thousandths, short series give every digit.
#[inline]
pub(crate) fn sin_cos(angle: f64) -> (f64, f64) {
    if angle.abs() > 0.005 {
        return angle.sin_cos();
    }
    let square = angle * angle;
    (
        angle * (1.0 - square * (1.0 / 6.0 - square * (1.0 / 120.0))),
        1.0 - square * (0.5 - square * (1.0 / 24.0)),
    )
}

/// An axis-parallel box.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cuboid {
    pub min: Vector,
    pub max: Vector,
}

impl Cuboid {
    pub(crate) const EMPTY: Self = Self {
        min: [f64::INFINITY; 3],
        max: [f64::NEG_INFINITY; 3],
    };

    pub(crate) fn at(place: Vector) -> Self {
        Self {
            min: place,
            max: place,
        }
    }

    pub(crate) fn joined(self, other: Self) -> Self {
        Self {
            min: std::array::from_fn(|axis| lesser(self.min[axis], other.min[axis])),
            max: std::array::from_fn(|axis| greater(self.max[axis], other.max[axis])),
        }
    }

    pub(crate) fn grown(self, margin: f64) -> Self {
        Self {
            min: self.min.map(|value| value - margin),
            max: self.max.map(|value| value + margin),
        }
    }

    pub(crate) fn longest_axis(&self) -> usize {
        let sides = minus(self.max, self.min);
        let longer = usize::from(sides[1] > sides[0]);
        if sides[2] > sides[longer] { 2 } else { longer }
    }

    /// The squared distance to its nearest place.
    #[inline]
    pub(crate) fn gap2(&self, p: Vector) -> f64 {
        self.gap2_to(Self::at(p))
    }

    #[inline]
    pub(crate) fn gap2_to(&self, other: Self) -> f64 {
        let gap = std::array::from_fn(|axis| {
            let beyond = greater(
                self.min[axis] - other.max[axis],
                other.min[axis] - self.max[axis],
            );
            greater(0.0, beyond)
        });
        dot(gap, gap)
    }

    /// The squared distance to its furthest corner.
    pub(crate) fn reach2(&self, p: Vector) -> f64 {
        let reach =
            std::array::from_fn(|axis| (p[axis] - self.min[axis]).max(self.max[axis] - p[axis]));
        dot(reach, reach)
    }
}
