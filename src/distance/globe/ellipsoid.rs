//! The shape of the Earth, and the length of the shortest way over it.

use std::f64::consts::PI;

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::vector::{Vector, dot, minus, unit};

/// Up to this chord, in metres, a circular arc is as long as the geodesic to within a millimetre.
const SHORT: f64 = 400_000.0;

/// Lengths are in metres, and a position is a place on the surface, measured from the centre.
#[derive(Debug, Clone)]
pub(crate) struct Ellipsoid {
    pub semi_major: f64,
    pub semi_minor: f64,
    pub eccentricity2: f64,
    geodesic: Geodesic,
}

impl Ellipsoid {
    pub(crate) fn new(semi_major: f64, flattening: f64) -> Self {
        Self {
            semi_major,
            semi_minor: semi_major * (1.0 - flattening),
            eccentricity2: flattening * (2.0 - flattening),
            geodesic: Geodesic::new(semi_major, flattening),
        }
    }

    /// The position at which `up` is the upward direction.
    pub(crate) fn position(&self, up: Vector) -> Vector {
        let radius = self.semi_major / (1.0 - self.eccentricity2 * up[2] * up[2]).sqrt();
        [
            radius * up[0],
            radius * up[1],
            radius * (1.0 - self.eccentricity2) * up[2],
        ]
    }

    pub(crate) fn up(&self, [x, y, z]: Vector) -> Vector {
        unit([x, y, z / (1.0 - self.eccentricity2)])
    }

    /// The position above a place just under the surface.
    pub(crate) fn lift(&self, place: Vector) -> Vector {
        let [x, y, z] = place;
        let stretch = self.semi_major / (x * x + y * y + z * z / (1.0 - self.eccentricity2)).sqrt();
        place.map(|value| value * stretch)
    }

    /// The radius of its tightest curve, which is the meridian at the equator.
    pub(crate) fn least_radius(&self) -> f64 {
        self.semi_minor * self.semi_minor / self.semi_major
    }

    /// The length of the geodesic between two positions.
    pub(crate) fn distance(&self, from: Vector, to: Vector) -> f64 {
        let chord = minus(to, from);
        let length = dot(chord, chord).sqrt();
        if length < 1.0 {
            return length;
        }
        if length > SHORT {
            let [(from_lat, from_lon), (to_lat, to_lon)] = [from, to].map(|end| self.degrees(end));
            return self.geodesic.inverse(from_lat, from_lon, to_lat, to_lon);
        }
        // The upward direction turns by the arc's angle. This is the start of the series for asin.
        let half_turn = dot(minus(self.up(to), self.up(from)), chord) / (2.0 * length);
        let square = half_turn * half_turn;
        length * (1.0 + square * (1.0 / 6.0 + square * 3.0 / 40.0))
    }

    /// The bearing at which the geodesic to a position starts from a latitude on the first axis's
    /// meridian, in degrees.
    pub(crate) fn bearing(&self, from_latitude: f64, to: Vector) -> f64 {
        let (to_lat, to_lon) = self.degrees(to);
        let (bearing, _, _): (f64, f64, f64) =
            self.geodesic.inverse(from_latitude, 0.0, to_lat, to_lon);
        bearing
    }

    /// Latitude and longitude.
    fn degrees(&self, position: Vector) -> (f64, f64) {
        let [x, y, z] = self.up(position);
        (z.atan2(x.hypot(y)).to_degrees(), y.atan2(x).to_degrees())
    }

    /// No two positions within a `distance` on the ground have a longer chord than this.
    pub(crate) fn longest_chord(&self, distance: f64) -> f64 {
        let with_slack = distance * (1.0 + 1e-9);
        if distance < 3.0 * SHORT {
            return with_slack;
        }
        // A way over the surface is no shorter than its shadow on the largest sphere inside.
        let angle = (distance / self.semi_minor).min(PI);
        let across = 2.0 * self.semi_major * (angle / 2.0).sin();
        with_slack.min(across.hypot(self.semi_major - self.semi_minor))
    }

    /// No two positions with this chord are further apart on the ground.
    pub(crate) fn longest_way(&self, chord: f64) -> f64 {
        // An arc of a fifteenth of a radian is longer than its chord by a part in 5,400.
        if chord < self.least_radius() / 15.0 {
            1.001 * chord
        } else {
            f64::INFINITY
        }
    }

    /// Any two positions with a chord up to this are within a `distance` on the ground.
    pub(crate) fn safe_chord(&self, distance: f64) -> f64 {
        let diameter = 2.0 * self.least_radius();
        diameter * (distance / diameter).min(1.0).sin() * (1.0 - 1e-9)
    }
}
