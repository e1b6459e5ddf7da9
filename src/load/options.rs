//! How files become a study. Each field is the command's option of the same name.

use std::path::{Path, PathBuf};

use super::strays::Strays;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::{Length, Unit};
use crate::geometry::window::estimate::Estimate;
use crate::io::reader::{Request, Role};
use crate::io::source::{Decimal, Source};
use crate::null::lattice::Resolution;
use crate::stats::pattern::selection::{Coincident, Outside};

/// Options for [`Study::open`](crate::Study::open). Start from `StudyOptions::default()`.
///
/// Every path of a layer may carry settings, as a [`Source`] does. They win over the options here,
/// but a subset and `filter` both apply.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct StudyOptions {
    /// The layer of the points, in a file that has several.
    pub layer: Option<String>,
    /// A polygon file, `XMIN,YMIN,XMAX,YMAX`, or the name of an [`Estimate`]. By default Ripley-Rasson.
    pub window: Option<PathBuf>,
    /// The layer of the window, in a file that has several.
    pub window_layer: Option<String>,
    /// Grow the window first, or shrink it if negative.
    pub buffer: Option<Length>,
    /// Average only over points at least this far inside the boundary.
    pub guard: Option<Length>,
    /// Average only over points in the polygons of this file.
    pub guard_region: Option<PathBuf>,
    /// What to do with points outside the window.
    pub outside: Outside,
    /// What to do with points at the same location.
    pub coincident: Coincident,
    /// The unit of all results.
    pub units: Unit,
    /// Overrides the CRS of the points: a code such as `EPSG:32633`, WKT, a PROJ string or `none`.
    pub points_crs: Option<String>,
    /// Overrides the CRS of the window.
    pub window_crs: Option<String>,
    /// The projected CRS to measure in, instead of the automatic choice.
    pub crs: Option<String>,
    /// A table's column of x or longitude.
    pub x_field: Option<String>,
    /// A table's column of y or latitude.
    pub y_field: Option<String>,
    /// Use the centroids of lines and polygons.
    pub centroids: bool,
    /// An SQL condition that selects points, as in ogr2ogr.
    pub filter: Option<String>,
    /// The encoding of text, where the file of points does not say or says it wrongly.
    pub encoding: Option<String>,
    /// The decimal sign of a table, where its numbers could be read either way.
    pub decimal: Option<Decimal>,
    /// The field whose value names a point in the layers that are written. By default its id.
    pub id_field: Option<String>,
    /// Follows and cancels all the work of the study.
    pub progress: Progress,
    /// What to do with placeholders and strays.
    pub strays: Strays,
    /// The step to which the points were rounded, in the unit of their own coordinates.
    pub resolution: Resolution,
    /// Polygons, lines, points or a raster that say where chance would put the points.
    pub baseline: Option<PathBuf>,
    /// The field with the total of each of the baseline's features, such as its population.
    pub weight: Option<String>,
    /// Points that, together with the data, are all those that could have been cases.
    pub controls: Option<PathBuf>,
    /// A second layer of points, lines or polygons to measure to. `id_field` then refers to it.
    pub to: Option<PathBuf>,
}

/// What the option `window` names.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum WindowSource<'a> {
    /// A way to estimate it.
    Estimate(Estimate),
    /// XMIN, YMIN, XMAX and YMAX.
    Rectangle([f64; 4]),
    /// A polygon layer.
    File(&'a Path),
}

impl<'a> WindowSource<'a> {
    /// Anything that is neither an estimate's name nor a list of numbers is a file.
    pub(crate) fn parse(window: &'a Path) -> Result<Self> {
        let text = window.to_str().unwrap_or_default();
        if let Some(estimate) = Estimate::named(text) {
            return Ok(Self::Estimate(estimate));
        }
        let numbers: Option<Vec<f64>> = text
            .split(',')
            .map(|part| {
                part.trim()
                    .parse()
                    .ok()
                    .filter(|value: &f64| value.is_finite())
            })
            .collect();
        match numbers.as_deref() {
            None | Some([_]) => Ok(Self::File(window)),
            Some(&[xmin, ymin, xmax, ymax]) => Ok(Self::Rectangle([xmin, ymin, xmax, ymax])),
            Some(numbers) => Err(Error::usage(
                format!("`window` has {} numbers", numbers.len()),
                "A rectangle is XMIN,YMIN,XMAX,YMAX.",
            )),
        }
    }
}

impl StudyOptions {
    pub(crate) fn window_source(&self) -> Result<WindowSource<'_>> {
        match &self.window {
            Some(window) => WindowSource::parse(window),
            None => Ok(WindowSource::Estimate(Estimate::default())),
        }
    }

    /// The request for the points, with the options that are about them.
    pub(crate) fn for_points(&self, points: &Path) -> Result<Request> {
        let mut source = Source::parse(points)?;
        fall_back(&mut source.layer, &self.layer);
        fall_back(&mut source.crs, &self.points_crs);
        fall_back(&mut source.x, &self.x_field);
        fall_back(&mut source.y, &self.y_field);
        fall_back(&mut source.encoding, &self.encoding);
        fall_back(&mut source.decimal, &self.decimal);
        if let Some(condition) = &self.filter {
            source.narrow(condition);
        }
        self.request(source, Role::Points)
    }

    pub(crate) fn for_window(&self, window: &Path) -> Result<Request> {
        let mut source = Source::parse(window)?;
        fall_back(&mut source.layer, &self.window_layer);
        fall_back(&mut source.crs, &self.window_crs);
        self.request(source, Role::Window)
    }

    pub(crate) fn request(&self, source: Source, role: Role) -> Result<Request> {
        let mut request = Request::new(source, role)?;
        request.centroids = self.centroids;
        Ok(request)
    }
}

fn fall_back<T: Clone>(setting: &mut Option<T>, option: &Option<T>) {
    if setting.is_none() {
        setting.clone_from(option);
    }
}
