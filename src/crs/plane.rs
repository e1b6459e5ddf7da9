//! Chooses the plane in which distances are measured, or the globe where no plane will do.

use geo::Coord;

use super::geodetic::Geodetic;
use super::sample::Sample;
use super::system::{Axes, Crs};
use super::transform::Transform;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::figure;
use crate::distance::globe::Globe;
use crate::distance::space::Space;

/// A plane is used while its ground scale is true to within this.
const GOOD_ENOUGH: f64 = 0.005;
/// A scale error above this is warned of.
const WORRYING: f64 = 0.01;
/// Stands for the error of a plane that cannot show a place at all.
const BOUNDLESS: f64 = 1e6;
/// A gap of fewer degrees between longitudes is no reason to move the seam of a world map.
const LEAST_GAP: f64 = 25.0;

#[derive(Debug, Clone)]
pub(crate) struct Plane {
    pub crs: Crs,
    /// Metres in one unit of the plane.
    pub metres: f64,
    /// The worst relative error of a distance in it, within the study area. `None` for a site grid.
    pub scale_error: Option<f64>,
    /// How distances are measured. If no plane is good enough it is the globe, and this is its chart.
    pub space: Space,
}

impl Plane {
    /// The plane for points in `source`, in a study `area`, that are measured to any `targets`.
    pub(crate) fn choose(
        source: &Crs,
        forced: Option<Crs>,
        area: &Sample,
        targets: Option<&Sample>,
    ) -> Result<Self> {
        let Some(ground) = Geodetic::beneath(source)? else {
            return Self::new(forced.unwrap_or_else(|| source.clone()), None);
        };
        let on_ground = |sample: &Sample| -> Result<Vec<Coord>> {
            let transform = Transform::new(sample.crs.unwrap_or(source), &ground.geographic)?;
            let mut places = transform.of(sample.places.iter().copied());
            places.retain(|place| !place.x.is_nan());
            Ok(places)
        };
        let own = on_ground(area)?;
        if own.is_empty() {
            let cause = format!(
                "the coordinates are nowhere on Earth in {}",
                area.crs.unwrap_or(source).title()
            );
            return Err(Error::new(
                ErrorKind::Crs,
                cause,
                "Declare the true CRS with `points_crs` or `window_crs`.",
            ));
        }
        let mut all = own.clone();
        all.extend(targets.map(on_ground).transpose()?.unwrap_or_default());

        let is_forced = forced.is_some();
        let given = forced.unwrap_or_else(|| source.clone());
        let error = ground.scale_error(&given, &all)?;
        if is_forced || error <= GOOD_ENOUGH {
            return Self::new(given, Some(error));
        }
        for places in [&own, &all] {
            if let Some(centre) = ground.centre(places) {
                let centred = ground.geographic.azimuthal(rounded(centre))?;
                let error = ground.scale_error(&centred, &all)?;
                if error <= GOOD_ENOUGH {
                    return Self::new(centred, Some(error));
                }
            }
        }
        let mut chart = Self::chart(&ground, &own, &all)?;
        // Such points get the whole globe, with its poles.
        if area.are_points && ground.centre(&own).is_none() {
            chart.scale_error = Some(BOUNDLESS);
        }
        Ok(chart)
    }

    /// The chart of a globe. It suits the study area, and shows `all` the layers.
    fn chart(ground: &Geodetic, area: &[Coord], all: &[Coord]) -> Result<Self> {
        let own_centre = ground.centre(area);
        let centre = own_centre
            .filter(|&centre| ground.all_face(centre, all))
            .or_else(|| ground.centre(all));
        let (crs, globe) = match centre.map(rounded) {
            Some(centre) => (
                ground.geographic.azimuthal(centre)?,
                Globe::azimuthal(&ground.ellipsoid, centre.y),
            ),
            None => {
                let globe = Globe::cylindrical(&ground.ellipsoid);
                let longitudes = area
                    .iter()
                    .map(|place| (place.x * ground.radians).to_degrees());
                let mut crs = ground
                    .geographic
                    .cylindrical(central_longitude(longitudes))?;
                crs.world_corner = globe.world().map(|world| world.max);
                (crs, globe)
            }
        };
        let error = ground.scale_error(&crs, area)?;
        Ok(Self {
            space: Space::Globe(globe),
            ..Self::new(crs, Some(error))?
        })
    }

    fn new(crs: Crs, scale_error: Option<f64>) -> Result<Self> {
        match crs.axes {
            Axes::Projected(metres) | Axes::Local(metres) => Ok(Self {
                crs,
                metres,
                scale_error: scale_error.map(|error| error.min(BOUNDLESS)),
                space: Space::Plane,
            }),
            Axes::Geographic(_) => Err(Error::usage(
                format!(
                    "`crs` {} is in degrees, which are not distances",
                    crs.label()
                ),
                "Name a projected CRS, or leave `crs` out for an automatic choice.",
            )),
        }
    }

    /// Where distances are measured, if that is on the globe.
    pub(crate) fn ellipsoid_name(&self) -> Option<String> {
        let base = self.crs.base.as_deref().filter(|_| self.is_chart())?;
        Some(format!("geodesics on the ellipsoid of {}", base.name))
    }

    /// Warns if the plane in which every distance is measured distorts them.
    pub(crate) fn warning(&self) -> Option<Warning> {
        let message = format!(
            "Distances in the plane of the analysis are off by {} in parts of the study area. \
             Leave out `crs` for true distances.",
            self.worrying_error().filter(|_| !self.is_chart())?
        );
        Some(Warning::new(WarningCode::ScaleError, message))
    }

    /// The same for the work of a study on the globe that stays in its chart, as "K and L".
    pub(crate) fn chart_warning(&self, work: &str) -> Option<Warning> {
        let message = format!(
            "{work} in a plane, where areas are true but distances are off by {} in parts of the \
             study area. For true ones, analyse smaller regions apart.",
            self.worrying_error().filter(|_| self.is_chart())?
        );
        Some(Warning::new(WarningCode::ScaleError, message))
    }

    fn is_chart(&self) -> bool {
        !self.space.is_to_scale()
    }

    pub(crate) fn is_rough_chart(&self) -> bool {
        self.is_chart() && self.worrying_error().is_some()
    }

    fn worrying_error(&self) -> Option<String> {
        self.scale_error
            .filter(|&error| error > WORRYING)
            .map(in_words)
    }
}

/// A scale error, as "up to 3.1%". Towards the rim of a world map it has no bound.
pub(crate) fn in_words(error: f64) -> String {
    if error > 10.0 {
        "more than 1,000%".into()
    } else {
        format!("up to {}%", figure(100.0 * error, 2))
    }
}

/// A centre in degrees that makes a name which can be typed again.
fn rounded(centre: Coord) -> Coord {
    // Next to a pole, the polar form of the projection is the more precise.
    if centre.y.abs() > 89.5 {
        return Coord {
            x: 0.0,
            y: 90.0_f64.copysign(centre.y),
        };
    }
    // Adding 0 turns -0 into 0.
    let round = |degrees: f64| (degrees * 100.0).round() / 100.0 + 0.0;
    Coord {
        x: round(centre.x),
        y: round(centre.y),
    }
}

/// The longitude opposite the widest gap between some, so that a world map is cut there.
fn central_longitude(longitudes: impl Iterator<Item = f64>) -> f64 {
    let mut longitudes: Vec<f64> = longitudes
        .map(|degrees| degrees.rem_euclid(360.0))
        .collect();
    longitudes.sort_by(f64::total_cmp);
    longitudes.push(longitudes[0] + 360.0);
    let gaps = longitudes
        .windows(2)
        .map(|pair| (pair[1] - pair[0], (pair[0] + pair[1]) / 2.0));
    match gaps.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((gap, seam)) if gap >= LEAST_GAP => (seam.rem_euclid(360.0) - 180.0).round() + 0.0,
        _ => 0.0,
    }
}
