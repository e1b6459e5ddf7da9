//! Distances on the ellipsoid, for studies that no plane suits.
//!
//! Such a study still keeps its points and polygons in an equal-area plane, its chart. So areas,
//! containment and the drawing of random points work as ever, and only distances are measured here.

// Only a study of files knows where on the Earth it is.
#![cfg_attr(not(feature = "formats"), allow(dead_code))]

pub(crate) mod boundary;
pub(crate) mod cap;
pub(crate) mod edges;
pub(crate) mod ellipsoid;
pub(crate) mod sites;
#[cfg(all(test, feature = "formats"))]
mod tests;
pub(crate) mod tree;
pub(crate) mod vector;

use std::f64::consts::PI;
use std::sync::Arc;

use geo::Coord;

use self::cap::Cap;
use self::ellipsoid::Ellipsoid;
use self::vector::Vector;
use crate::geometry::planar::{Bounds, beside, norm2};

/// The latitude in degrees at which the cylindrical chart is true to scale.
pub(crate) const TRUE_LATITUDE: f64 = 30.0;

/// One of Lambert's equal-area projections, in metres. The formulas are in Snyder (1987).
#[derive(Debug, Clone, Copy)]
enum Chart {
    /// For at most a hemisphere.
    Azimuthal {
        /// Of the authalic latitude of its centre.
        sin: f64,
        cos: f64,
        /// The metres in one unit of x and of y, in the projection of a sphere of radius 1.
        units: Coord,
    },
    /// For anything wider. Its left and right sides are one meridian, the seam, and its top and
    /// bottom are the poles.
    Cylindrical { corner: Coord },
}

/// Cloning is cheap.
#[derive(Debug, Clone)]
pub(crate) struct Globe {
    pub ellipsoid: Arc<Ellipsoid>,
    chart: Chart,
    /// The series that leads from the authalic latitude to the true one (Karney, 2024).
    series: [f64; 3],
}

/// Twice the area between the equator and a latitude, for one radian of longitude, over a².
fn zone_area(ellipsoid: &Ellipsoid, sin_latitude: f64) -> f64 {
    let e2 = ellipsoid.eccentricity2;
    if e2 == 0.0 {
        return 2.0 * sin_latitude;
    }
    let e = e2.sqrt();
    (1.0 - e2)
        * (sin_latitude / (1.0 - e2 * sin_latitude * sin_latitude) + (e * sin_latitude).atanh() / e)
}

/// The radius of the parallel at a latitude in degrees.
fn parallel_radius(ellipsoid: &Ellipsoid, latitude: f64) -> f64 {
    let (sin, cos) = latitude.to_radians().sin_cos();
    ellipsoid.position([cos, 0.0, sin])[0]
}

impl Globe {
    /// With a chart that is centred on a latitude in degrees.
    pub(crate) fn azimuthal(ellipsoid: &Ellipsoid, latitude: f64) -> Self {
        let half = zone_area(ellipsoid, 1.0);
        let radius = ellipsoid.semi_major * (half / 2.0).sqrt();
        let sin = zone_area(ellipsoid, latitude.to_radians().sin()) / half;
        let cos = (1.0 - sin * sin).max(0.0).sqrt();
        let stretch = if latitude.abs() == 90.0 {
            1.0
        } else {
            parallel_radius(ellipsoid, latitude) / (radius * cos)
        };
        let units = Coord {
            x: radius * stretch,
            y: radius / stretch,
        };
        Self::new(ellipsoid, Chart::Azimuthal { sin, cos, units })
    }

    pub(crate) fn cylindrical(ellipsoid: &Ellipsoid) -> Self {
        let radius = parallel_radius(ellipsoid, TRUE_LATITUDE);
        let corner = Coord {
            x: PI * radius,
            y: ellipsoid.semi_major.powi(2) * zone_area(ellipsoid, 1.0) / (2.0 * radius),
        };
        Self::new(ellipsoid, Chart::Cylindrical { corner })
    }

    fn new(ellipsoid: &Ellipsoid, chart: Chart) -> Self {
        let n = (ellipsoid.semi_major - ellipsoid.semi_minor)
            / (ellipsoid.semi_major + ellipsoid.semi_minor);
        let series = [
            n * (4.0 / 3.0 + n * (4.0 / 45.0 - n * 16.0 / 35.0)),
            n * n * (46.0 / 45.0 + n * 152.0 / 945.0),
            n * n * n * 3044.0 / 2835.0,
        ];
        Self {
            ellipsoid: Arc::new(ellipsoid.clone()),
            chart,
            series,
        }
    }

    /// The whole Earth in the chart, if that is cylindrical.
    pub(crate) fn world(&self) -> Option<Bounds> {
        match self.chart {
            Chart::Cylindrical { corner } => Some(Bounds {
                min: -corner,
                max: corner,
            }),
            Chart::Azimuthal { .. } => None,
        }
    }

    /// The same step in the chart, but taken across the seam if that is shorter.
    pub(crate) fn short_way(&self, mut step: Coord) -> Coord {
        if let Some(world) = self.world() {
            step.x = beside(0.0, step.x, world.width());
        }
        step
    }

    /// Where a place of the chart is on the ellipsoid, turned so that the chart's central meridian
    /// is the first axis. A place beyond the chart's rim is taken to be on it.
    pub(crate) fn position(&self, p: Coord) -> Vector {
        let [x, y, sin] = self.on_sphere(p);
        let cos = (x * x + y * y).sqrt();
        if cos == 0.0 {
            return self.ellipsoid.position([0.0, 0.0, sin.signum()]);
        }
        let sin2 = 2.0 * sin * cos;
        let cos2 = cos * cos - sin * sin;
        let [first, second, third] = self.series;
        let rise = sin2 * (first + 2.0 * cos2 * second + (4.0 * cos2 * cos2 - 1.0) * third);
        let (rise_sin, rise_cos) = vector::sin_cos(rise);
        let narrowing = (cos * rise_cos - sin * rise_sin) / cos;
        self.ellipsoid.position([
            x * narrowing,
            y * narrowing,
            sin * rise_cos + cos * rise_sin,
        ])
    }

    /// The direction of a place on the sphere that has the same areas as the ellipsoid.
    fn on_sphere(&self, p: Coord) -> Vector {
        match self.chart {
            Chart::Azimuthal { sin, cos, units } => {
                let flat = Coord {
                    x: p.x / units.x,
                    y: p.y / units.y,
                };
                let radius2 = norm2(flat).min(4.0);
                let Coord { x: east, y: north } = flat * (1.0 - radius2 / 4.0).sqrt();
                let up = 1.0 - radius2 / 2.0;
                [up * cos - north * sin, east, up * sin + north * cos]
            }
            Chart::Cylindrical { corner } => {
                let sin = (p.y / corner.y).clamp(-1.0, 1.0);
                // A pole is one place, whatever rounding did to the last digit.
                let cos2 = (1.0 - sin) * (1.0 + sin);
                if cos2 < 2e-15 {
                    return [0.0, 0.0, sin.signum()];
                }
                let cos = cos2.sqrt();
                // So are 180° east and west.
                if (p.x.abs() - corner.x).abs() < 1e-6 {
                    return [-cos, 0.0, sin];
                }
                let (east, forward) = (PI * p.x / corner.x).sin_cos();
                [cos * forward, cos * east, sin]
            }
        }
    }

    /// The geodesic distance between two places of the chart.
    pub(crate) fn distance(&self, from: Coord, to: Coord) -> f64 {
        self.ellipsoid
            .distance(self.position(from), self.position(to))
    }

    pub(crate) fn fits_a_hemisphere(&self, places: &[Coord]) -> bool {
        let fits = |stride: usize| {
            let directions: Vec<Vector> = places
                .iter()
                .step_by(stride)
                .map(|&p| self.on_sphere(p))
                .collect();
            Cap::around(&directions).fits_a_hemisphere()
        };
        // A sample nearly always settles it.
        fits(places.len() / 1000 + 1) && fits(1)
    }
}
