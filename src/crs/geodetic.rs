//! The ellipsoid beneath a CRS, which says what is true on the ground.

use geo::Coord;

use super::system::{Axes, Crs};
use super::transform::{Transform, transform_points};
use crate::base::error::Result;
use crate::distance::globe::cap::Cap;
use crate::distance::globe::ellipsoid::Ellipsoid;
use crate::distance::globe::vector::{Vector, dot, minus, sin_cos};
use crate::geometry::planar::norm2;

/// The upward direction at a longitude and latitude in radians.
fn normal(p: Coord) -> Vector {
    let (sin_x, cos_x) = p.x.sin_cos();
    let (sin_y, cos_y) = p.y.sin_cos();
    [cos_y * cos_x, cos_y * sin_x, sin_y]
}

pub(crate) struct Geodetic {
    pub geographic: Crs,
    /// Radians in one unit of `geographic`.
    pub radians: f64,
    pub ellipsoid: Ellipsoid,
}

impl Geodetic {
    /// `None` for a site grid.
    pub(crate) fn beneath(crs: &Crs) -> Result<Option<Self>> {
        if crs.is_site_grid() {
            return Ok(None);
        }
        let geographic = crs.geographic()?;
        let (Some(ellipsoid), Axes::Geographic(degrees)) =
            (geographic.ellipsoid(), geographic.axes)
        else {
            return Ok(None);
        };
        Ok(Some(Self {
            geographic,
            radians: degrees.to_radians(),
            ellipsoid,
        }))
    }

    /// The centre, in degrees, of about the smallest cap that holds the places, unless they fit no
    /// hemisphere.
    pub(super) fn centre(&self, places: &[Coord]) -> Option<Coord> {
        let ups: Vec<Vector> = places.iter().map(|&p| normal(p * self.radians)).collect();
        let cap = Cap::around(&ups);
        let [x, y, z] = cap.centre;
        cap.fits_a_hemisphere().then(|| Coord {
            x: y.atan2(x).to_degrees(),
            y: z.atan2(x.hypot(y)).to_degrees(),
        })
    }

    /// Whether the places are all in the hemisphere about a centre in degrees.
    pub(super) fn all_face(&self, centre: Coord, places: &[Coord]) -> bool {
        let up = normal(centre * 1.0_f64.to_radians());
        places
            .iter()
            .all(|&p| dot(up, normal(p * self.radians)) > 0.0)
    }

    /// The worst relative error of a distance in `plane`, in any direction, at any of the places.
    /// Infinite if the plane cannot show one of them.
    pub(super) fn scale_error(&self, plane: &Crs, places: &[Coord]) -> Result<f64> {
        const STEP_METRES: f64 = 100.0;
        let Axes::Projected(metres) = plane.axes else {
            return Ok(f64::INFINITY);
        };
        let images = Transform::new(&self.geographic, plane)?.of(places.iter().copied());
        if images.iter().any(|image| image.x.is_nan()) {
            return Ok(f64::INFINITY);
        }
        let step = STEP_METRES / metres;
        let corners = images.iter().flat_map(|&p| {
            [
                p,
                p + Coord { x: step, y: 0.0 },
                p + Coord { x: 0.0, y: step },
            ]
        });
        let corners = Transform::new(plane, &self.geographic)?.of(corners);
        let error = |corner: &[Coord]| {
            let [origin, right, up] =
                [0, 1, 2].map(|i| self.ellipsoid.position(normal(corner[i] * self.radians)));
            let right = minus(right, origin);
            let up = minus(up, origin);
            // The axes of Tissot's ellipse are the roots of the metric tensor's eigenvalues.
            let e = dot(right, right);
            let f = dot(right, up);
            let g = dot(up, up);
            let spread = ((e - g) / 2.0).hypot(f);
            [spread, -spread]
                .map(|spread| (STEP_METRES / ((e + g) / 2.0 + spread).sqrt() - 1.0).abs())
        };
        Ok(corners.chunks(3).flat_map(error).fold(0.0, f64::max))
    }
}

/// Gives bearings from true north, or from the y axis where there is no ground.
pub(crate) struct Compass {
    ground: Option<Geodetic>,
}

impl Compass {
    pub(crate) fn new(crs: Option<&Crs>) -> Result<Self> {
        Ok(Self {
            ground: crs.map(Geodetic::beneath).transpose()?.flatten(),
        })
    }

    /// Points of `crs` in the form that [`Compass::bearing`] takes.
    pub(crate) fn places(&self, points: &[Coord], crs: Option<&Crs>) -> Result<Vec<Coord>> {
        let mut places = points.to_vec();
        if let (Some(ground), Some(crs)) = (&self.ground, crs) {
            transform_points(&mut places, crs, &ground.geographic)?;
        }
        Ok(places)
    }

    /// Degrees clockwise, from 0 up to 360. NaN between coincident places.
    pub(crate) fn bearing(&self, from: Coord, to: Coord) -> f64 {
        let degrees = match &self.ground {
            Some(ground) => ground.bearing(from * ground.radians, to * ground.radians),
            None => clockwise(to - from),
        };
        let turned = degrees + 360.0;
        if turned < 360.0 {
            turned
        } else {
            turned - 360.0
        }
    }
}

impl Geodetic {
    /// From −180° to 180°, between longitudes and latitudes in radians.
    fn bearing(&self, from: Coord, to: Coord) -> f64 {
        // Turning the Earth to put `from` on the prime meridian makes east the second axis.
        let (sin, cos) = from.y.sin_cos();
        let up = [cos, 0.0, sin];
        let (east_sin, east_cos) = sin_cos(to.x - from.x);
        let (north_sin, north_cos) = sin_cos(to.y - from.y);
        let to_sin = sin * north_cos + cos * north_sin;
        let to_cos = cos * north_cos - sin * north_sin;
        let target = self
            .ellipsoid
            .position([to_cos * east_cos, to_cos * east_sin, to_sin]);
        let chord = minus(target, self.ellipsoid.position(up));
        // Over a short way, the chord starts as the geodesic does.
        if dot(chord, chord).sqrt() > 40_000.0 {
            return self.ellipsoid.bearing(from.y.to_degrees(), target);
        }
        clockwise(Coord {
            x: chord[1],
            y: dot(chord, [-up[2], 0.0, up[0]]),
        })
    }
}

/// The degrees from the y axis to a heading, or NaN if that has no length.
fn clockwise(heading: Coord) -> f64 {
    if norm2(heading) == 0.0 {
        f64::NAN
    } else {
        heading.x.atan2(heading.y).to_degrees()
    }
}
