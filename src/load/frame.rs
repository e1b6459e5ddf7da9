//! The plane and the unit of a study.

use geo::{Coord, Polygon};
use rayon::prelude::*;

use super::dates::TimeSummary;
use super::network::PlacedNetwork;
use super::options::StudyOptions;
use super::outcome::{CrsSummary, Outcome, SCHEMA, unit_name};
use super::outline::Outline;
use super::point_layer::PointLayer;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::spelling::Spelling;
use crate::base::units::{Length, Unit};
use crate::base::warning::Warning;
use crate::crs::plane::Plane;
use crate::crs::sample::Sample;
use crate::crs::system::Crs;
use crate::crs::transform::{Transform, transform_parts, transform_points, transform_polygons};
use crate::distance::space::Space;
use crate::geometry::parts::Parts;
use crate::geometry::window::Window;

/// Where on the Earth a study is measured.
#[derive(Debug, Clone)]
pub(crate) struct Earth {
    /// The CRS of the points.
    pub source: Crs,
    pub plane: Plane,
}

#[derive(Debug, Clone)]
pub(crate) struct Frame {
    /// `None` if the points have no CRS.
    pub earth: Option<Earth>,
    /// The lines that distances are measured along, if they are.
    pub network: Option<PlacedNetwork>,
    /// The dates of the points, if they have any.
    pub time: Option<TimeSummary>,
    /// The fields that the expected counts allow for.
    pub strata: Vec<String>,
    /// That of the results, unless nothing says what the coordinates are in.
    unit: Option<Unit>,
    progress: Progress,
}

impl Frame {
    pub(crate) fn choose(
        source: Option<&Crs>,
        options: &StudyOptions,
        area: &Sample,
        targets: Option<&Sample>,
    ) -> Result<Self> {
        let forced = options
            .crs
            .as_deref()
            .map(|text| Crs::declared(text, "`crs`"))
            .transpose()?
            .flatten();
        let earth = match source {
            Some(source) => {
                let plane = Plane::choose(source, forced, area, targets)?;
                Some(Earth {
                    source: source.clone(),
                    plane,
                })
            }
            None if forced.is_some() => {
                let cause = "`crs` needs to know the CRS of the points, and they have none";
                return Err(Error::new(
                    ErrorKind::Crs,
                    cause,
                    "Declare it with `points_crs`.",
                ));
            }
            None => None,
        };
        if earth.is_some() && options.units == Unit::Pixel {
            let remedy =
                "Give a unit of length, or take the coordinates for pixels with `points_crs=none`.";
            return Err(Error::usage(
                "`units` is px, but the layers have a CRS",
                remedy,
            ));
        }
        Ok(Self {
            unit: earth
                .as_ref()
                .map(|_| options.units)
                .or(options.plain_unit()),
            earth,
            network: None,
            time: None,
            strata: Vec::new(),
            progress: options.progress.clone(),
        })
    }

    pub(crate) fn source(&self) -> Option<&Crs> {
        self.earth.as_ref().map(|earth| &earth.source)
    }

    pub(crate) fn plane(&self) -> Option<&Plane> {
        self.earth.as_ref().map(|earth| &earth.plane)
    }

    /// How distances are measured as the crow flies.
    pub(crate) fn space(&self) -> &Space {
        self.plane().map_or(&Space::Plane, |plane| &plane.space)
    }

    /// Whether it is on a globe whose chart distorts distances enough to matter.
    pub(crate) fn is_rough_chart(&self) -> bool {
        self.plane().is_some_and(Plane::is_rough_chart)
    }

    /// As [`Plane::chart_warning`].
    pub(crate) fn chart_warning(&self, work: &str) -> Option<Warning> {
        self.plane()?.chart_warning(work)
    }

    /// A buffer in units of the plane, and any caveat on it.
    pub(crate) fn buffer(
        &self,
        length: Option<Length>,
        warnings: &mut Vec<Warning>,
    ) -> Result<f64> {
        let buffer = length.map_or(Ok(0.0), |length| self.in_plane(length, "`buffer`"))?;
        if buffer == 0.0 {
            return Ok(0.0);
        }
        if self.space().world().is_some() {
            return Err(Error::window(
                "`buffer` cannot be true to the ground in a study that is wider than a hemisphere",
                "Leave it out, and buffer the window's layer in a GIS.",
            ));
        }
        warnings.extend(self.chart_warning("The buffer is drawn"));
        Ok(buffer)
    }

    /// Units of the results in one unit of the plane.
    pub(crate) fn factor(&self) -> f64 {
        let both = self.plane().zip(self.unit);
        both.map_or(1.0, |(plane, unit)| plane.metres / unit.metres())
    }

    pub(crate) fn unit_name(&self) -> String {
        unit_name(self.unit)
    }

    /// A metre in the unit of the plane, if the layers have a CRS to say what that is.
    pub(crate) fn metre(&self) -> Option<f64> {
        self.plane().map(|plane| plane.metres.recip())
    }

    /// The distance given to `option`, in the unit of the results.
    pub(crate) fn in_units(&self, length: Length, option: &str) -> Result<f64> {
        if self.unit.is_none() && length.unit.is_some() {
            let cause =
                format!("{option} has a unit, but the layers have no CRS to say what theirs is");
            let remedy = "Give a bare number, name theirs with `units`, or declare the CRS with `points_crs`.";
            return Err(Error::new(ErrorKind::Crs, cause, remedy));
        }
        let converted = length.to(self.unit.unwrap_or_default());
        if converted.is_nan() {
            let cause = format!(
                "{option} and the coordinates cannot be compared, since a pixel has no known length"
            );
            return Err(Error::usage(cause, "Give a bare number."));
        }
        Ok(converted)
    }

    /// The same in units of the plane.
    pub(crate) fn in_plane(&self, length: Length, option: &str) -> Result<f64> {
        Ok(self.in_units(length, option)? / self.factor())
    }

    pub(crate) fn outcome<T>(&self, result: T) -> Outcome<T> {
        let mut outcome = self.planar_outcome(result);
        if let Some(name) = self.plane().and_then(Plane::ellipsoid_name) {
            outcome.crs.analysis = Some(name);
            outcome.crs.scale_error = Some(0.0);
        }
        outcome
    }

    /// The same for a result that was measured in the plane, even in a study on the globe.
    pub(crate) fn planar_outcome<T>(&self, result: T) -> Outcome<T> {
        let crs = CrsSummary {
            source: self.source().map(Crs::label),
            analysis: self.plane().map(|plane| plane.crs.label()),
            scale_error: self.plane().and_then(|plane| plane.scale_error),
        };
        Outcome {
            schema: SCHEMA,
            units: self.unit_name(),
            crs,
            result,
            network: self.network.as_ref().map(|network| network.summary.clone()),
            time: self.time.clone(),
            strata: self.strata.clone(),
            spelling: Spelling::default(),
        }
    }

    /// Projects points from `crs`, or else from the source CRS. One that has no image becomes NaN.
    pub(crate) fn project(&self, points: &mut [Coord], crs: Option<&Crs>) -> Result<()> {
        let Some(Earth { source, plane }) = &self.earth else {
            return Ok(());
        };
        transform_points(points, crs.unwrap_or(source), &plane.crs)
    }

    /// The place of each row of a layer in the plane, or NaN.
    pub(crate) fn places_of(&self, layer: &PointLayer) -> Result<Vec<Coord>> {
        let mut places = layer.originals()?.coords.clone();
        self.project(&mut places, layer.crs.as_ref())?;
        Ok(places)
    }

    /// Takes places of the plane back to the CRS of the points.
    pub(crate) fn unproject(&self, places: &mut [Coord]) -> Result<()> {
        match &self.earth {
            Some(Earth { source, plane }) => transform_points(places, &plane.crs, source),
            None => Ok(()),
        }
    }

    /// The geometry of each row of a layer, in the plane of a study area `extent` wide.
    pub(crate) fn shapes(&self, layer: &PointLayer, extent: f64) -> Result<Vec<Parts>> {
        let mut shapes = layer.shapes()?;
        if let (Some(plane), Some(crs)) = (self.plane(), &layer.crs) {
            transform_parts(&mut shapes, crs, &plane.crs, extent)
                .map_err(|error| layer.layer.blame(error))?;
        }
        Ok(shapes)
    }

    /// One window in the plane for each set of polygons of `outline`, grown by `buffer`.
    pub(crate) fn windows(
        &self,
        outline: &Outline,
        sets: Vec<Vec<Polygon>>,
        buffer: f64,
    ) -> Result<Vec<Result<Window>>> {
        let _task = self.progress.start("Dissolving the window", 0);
        let transform = match (self.plane(), &outline.crs) {
            (Some(plane), Some(crs)) => {
                Transform::new(crs, &plane.crs).map_err(|error| outline.blame(error))?
            }
            _ => Transform::default(),
        };
        let projected = sets
            .into_iter()
            .map(|polygons| transform_polygons(polygons, &transform));
        let projected: Vec<_> = projected
            .collect::<Result<_>>()
            .map_err(|error| outline.blame(error))?;
        let windows = projected.into_par_iter().map(|set| {
            self.progress.check()?;
            let window = Window::with_tolerance(&set.polygons, set.tolerance);
            self.space()
                .measure(&window.map_err(|error| outline.blame(error))?)
                .buffer(buffer)
        });
        Ok(windows.collect())
    }

    /// All of `outline`, dissolved and grown by `buffer`.
    pub(crate) fn window(&self, outline: &Outline, buffer: f64) -> Result<Window> {
        let all = outline.polygons().cloned().collect();
        self.windows(outline, vec![all], buffer)?.swap_remove(0)
    }
}
