//! The smallest cap of a sphere that holds some directions. Working with directions makes the
//! antimeridian and the poles ordinary.

use super::vector::{Vector, between, dot, unit};

/// A cap with a radius of this many degrees or more counts as wider than a hemisphere.
const WIDEST: f64 = 89.0;

pub(crate) struct Cap {
    pub centre: Vector,
    /// In degrees.
    pub radius: f64,
}

impl Cap {
    /// About the smallest one, found by ever shorter steps towards the furthest direction.
    pub(crate) fn around(directions: &[Vector]) -> Self {
        let furthest = |from: Vector| {
            let all = directions.iter().copied();
            all.min_by(|&a, &b| dot(a, from).total_cmp(&dot(b, from)))
                .unwrap_or(from)
        };
        let mut centre = directions.first().copied().unwrap_or([1.0, 0.0, 0.0]);
        for step in 2..200 {
            centre = between(centre, furthest(centre), f64::from(step).recip());
        }
        if dot(centre, centre) == 0.0 {
            return Self {
                centre: [1.0, 0.0, 0.0],
                radius: 180.0,
            };
        }
        let centre = unit(centre);
        let radius = dot(centre, furthest(centre))
            .clamp(-1.0, 1.0)
            .acos()
            .to_degrees();
        Self { centre, radius }
    }

    pub(crate) fn fits_a_hemisphere(&self) -> bool {
        self.radius < WIDEST
    }
}
