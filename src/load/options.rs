//! How files become a study. Each field is declared once, here, as the command's option too: its
//! comment is the help, and a heading starts a set of options that commands take together.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::network::Crossings;
use super::strays::Strays;
use super::weights::Negative;
use crate::base::combinations;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::units::{Length, Unit};
use crate::geometry::window::estimate::Estimate;
use crate::io::memory::MemoryLayer;
use crate::io::raster::memory::MemoryRaster;
use crate::io::reader::{Request, Role};
use crate::io::source::{Decimal, Source};
use crate::null::lattice::Resolution;
use crate::stats::pattern::selection::{Coincident, Outside};

/// Options for [`Study::open`](crate::Study::open). Start from `StudyOptions::default()`.
///
/// Every path of a layer may carry settings, as a [`Source`] does. They win over the options here,
/// but a subset and `filter` both apply.
#[derive(Debug, Clone, Default)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct StudyOptions {
    /// A polygon file, XMIN,YMIN,XMAX,YMAX, or an estimate from the points: bbox (as QGIS),
    /// min-rect (as ArcGIS), hull or ripley-rasson (the default).
    #[cfg_attr(
        feature = "command",
        arg(
            long,
            value_name = "AREA",
            help_heading = Set::StudyArea,
            allow_hyphen_values = true
        )
    )]
    pub window: Option<PathBuf>,
    /// The layer of the window, in a file that has several.
    #[cfg_attr(feature = "command", arg(long, value_name = "NAME"))]
    pub window_layer: Option<String>,
    /// Declare or override the window's CRS.
    #[cfg_attr(feature = "command", arg(long, value_name = "CRS"))]
    pub window_crs: Option<String>,
    /// Grow the window first; a negative distance shrinks it.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "DIST", allow_hyphen_values = true)
    )]
    pub buffer: Option<Length>,
    /// The unit of all results, and of any distance that has none of its own (as 0.5mi has). With no
    /// CRS, it names the unit of the coordinates.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "UNIT", value_enum, default_value_t)
    )]
    pub units: Unit,
    /// With no CRS, whether the coordinates are in `units` even if that is the default.
    #[cfg_attr(feature = "command", arg(skip))]
    pub names_units: bool,
    /// The projected CRS to measure in, instead of the automatic choice.
    #[cfg_attr(feature = "command", arg(long, value_name = "CRS"))]
    pub crs: Option<String>,
    /// Average only over points at least this far inside the boundary; all still serve as
    /// neighbours.
    #[cfg_attr(
        feature = "command",
        arg(
            long,
            value_name = "DIST",
            help_heading = Set::Guard,
            allow_hyphen_values = true
        )
    )]
    pub guard: Option<Length>,
    /// Average only over points in these polygons; all still serve as neighbours.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub guard_region: Option<PathBuf>,
    /// The layer of the points, in a file that has several.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "NAME", help_heading = Set::Points)
    )]
    pub layer: Option<String>,
    /// Use only the points that meet a condition in the SQL of SQLite: "year = 2024".
    #[cfg_attr(feature = "command", arg(value_name = "SQL", long = "where"))]
    pub filter: Option<String>,
    /// The field that says how many points a row stands for. With a weight and no baseline, the layer
    /// is its own baseline: cases and people in one table, of points or of polygons.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub count: Option<String>,
    /// What to do with points outside the window.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "RULE", value_enum, default_value_t)
    )]
    pub outside: Outside,
    /// What to do with points at the very same location.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "RULE", value_enum, default_value_t)
    )]
    pub coincident: Coincident,
    /// What to do with placeholders such as 0,0, and with a few points or dates far from all the rest.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "RULE", value_enum, default_value_t)
    )]
    pub strays: Strays,
    /// The step to which the coordinates were rounded, in their own unit; none if they are exact; grid
    /// if they stand for the squares of an atlas.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "STEP", default_value = "auto")
    )]
    pub resolution: Resolution,
    /// Declare or override the points' CRS, as EPSG:27700, WKT or a PROJ string; none means a plain
    /// plane.
    #[cfg_attr(feature = "command", arg(long, value_name = "CRS"))]
    pub points_crs: Option<String>,
    /// Use the centroids of lines and polygons.
    #[cfg_attr(feature = "command", arg(long))]
    pub centroids: bool,
    /// A table's column of x or longitude.
    #[cfg_attr(feature = "command", arg(long, value_name = "NAME"))]
    pub x_field: Option<String>,
    /// A table's column of y or latitude.
    #[cfg_attr(feature = "command", arg(long, value_name = "NAME"))]
    pub y_field: Option<String>,
    /// The encoding of the text, as windows-1250, if the file does not say or says it wrongly.
    #[cfg_attr(feature = "command", arg(long, value_name = "NAME"))]
    pub encoding: Option<String>,
    /// A table's decimal sign, if numbers such as 1,234 leave it in doubt.
    #[cfg_attr(feature = "command", arg(long, value_name = "SIGN"))]
    pub decimal: Option<Decimal>,
    /// Where chance would put points: polygons, lines, points or a raster. Its extent is the
    /// default window.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "LAYER", help_heading = Set::Baseline)
    )]
    pub baseline: Option<PathBuf>,
    /// The baseline's field of totals, such as population. Without it a feature weighs its area,
    /// its length or 1.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub weight: Option<String>,
    /// Allow for these fields, such as age,sex, in a baseline with a row for each area and stratum. Each
    /// area then expects what its people would have at the rates of the whole map.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub strata: Option<String>,
    /// What to do with a weight or a cell below 0, such as a census code for no data.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "RULE", value_enum, default_value_t)
    )]
    pub negative: Negative,
    /// Test the points as cases among these controls.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER"))]
    pub controls: Option<PathBuf>,
    /// The controls' field that says how many of them a row stands for.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD"))]
    pub control_count: Option<String>,
    /// Chance follows a fit to these, with commas between: rasters, polygons as FILE|field=NAME, and lines or
    /// points for the distance from them. Their common extent is the default window.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "LAYERS", value_delimiter = ',')
    )]
    pub covariates: Vec<PathBuf>,
    /// Keep any unevenness wider than this, and test only the finer pattern.
    #[cfg_attr(feature = "command", arg(long, value_name = "DIST"))]
    pub trend: Option<Length>,
    /// Measure along these lines, such as streets or rivers. Points move to the nearest place on one,
    /// and chance puts them along the lines, by length or by their weight.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "LINES", help_heading = Set::Network)
    )]
    pub network: Option<PathBuf>,
    /// Join the end of a line to any line within this distance; 0 for shared vertices only. By default 0.5 m.
    #[cfg_attr(feature = "command", arg(long, value_name = "DIST"))]
    pub join: Option<Length>,
    /// What a crossing of two lines is if they share no vertex there.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "RULE", value_enum, default_value_t)
    )]
    pub crossings: Crossings,
    /// Leave out the points that lie further than this from every line.
    #[cfg_attr(feature = "command", arg(long, value_name = "DIST"))]
    pub max_move: Option<Length>,
    /// The field of the dates. Several may be given with commas: a date and a time, a year and a week, or a year, a month and a day.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "FIELD", help_heading = Set::Time)
    )]
    pub time: Option<String>,
    /// How the dates are written, if that cannot be told from them: as %d/%m/%Y, in the codes of strftime.
    #[cfg_attr(feature = "command", arg(long, value_name = "FORMAT"))]
    pub time_format: Option<String>,
    /// The last day of the period, as 2024-05-01; later rows are left out. By default the last date of any row.
    #[cfg_attr(feature = "command", arg(long, value_name = "DATE"))]
    pub until: Option<String>,
    /// The field of an incident's id; only its first row counts in the test. By default the rows with one
    /// place and one date are one incident, unless the places are areas.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD", help_heading = Set::Incidents))]
    pub incident: Option<String>,
    /// The field that says which plot, image or survey a row is from; nothing is measured from one to
    /// another. Several nest, as patient,image. A window or another layer that has the fields is divided too.
    #[cfg_attr(feature = "command", arg(long, value_name = "FIELD", help_heading = Set::Samples))]
    pub sample: Option<String>,
    /// A second layer of points, lines or polygons to measure to; it may lie outside the window.
    #[cfg_attr(feature = "command", arg(long, value_name = "LAYER", help_heading = Set::Targets))]
    pub to: Option<PathBuf>,
    /// The field whose value names a neighbour in nn_id, instead of its feature id. With a second
    /// layer it is a field of that layer.
    #[cfg_attr(
        feature = "command",
        arg(long, value_name = "FIELD", help_heading = Set::Output)
    )]
    pub id_field: Option<String>,
    /// The field of the network, the baseline or the points that names hot spots. By default one called name.
    #[cfg_attr(feature = "command", arg(skip))]
    pub name_field: Option<String>,
    /// Follows and cancels all the work of the study.
    #[cfg_attr(feature = "command", arg(skip))]
    pub progress: Progress,
    #[cfg_attr(feature = "command", arg(skip))]
    in_memory: BTreeMap<PathBuf, Arc<MemoryLayer>>,
    #[cfg_attr(feature = "command", arg(skip))]
    pub(crate) rasters_in_memory: BTreeMap<PathBuf, Arc<MemoryRaster>>,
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
    /// From now on `name` stands for this layer wherever a file could be named, and messages call
    /// it so. Returns the name as a path. [`MemoryLayer`] has an example.
    pub fn add_layer(&mut self, name: &str, layer: MemoryLayer) -> PathBuf {
        self.in_memory.insert(name.into(), Arc::new(layer));
        name.into()
    }

    /// The layers that a study of `points` reads. One that cannot be parsed is left for it to refuse.
    #[cfg(feature = "command")]
    pub(crate) fn sources(&self, points: &Path) -> Vec<(Source, Role)> {
        let mut sources = Vec::new();
        // A batch's journal relies on this order, so a new layer goes last.
        for (path, layer, role) in [
            (Some(points), &self.layer, Role::Points),
            (self.window.as_deref(), &self.window_layer, Role::Window),
            (self.guard_region.as_deref(), &None, Role::GuardRegion),
            (self.baseline.as_deref(), &None, Role::Baseline),
            (self.controls.as_deref(), &None, Role::Controls),
            (self.to.as_deref(), &None, Role::Targets),
            (self.network.as_deref(), &None, Role::Network),
        ] {
            if let Some(Ok(mut source)) = path.map(Source::parse) {
                fall_back(&mut source.layer, layer);
                sources.push((source, role));
            }
        }
        let covariates = self.covariates.iter().flat_map(Source::parse);
        sources.extend(covariates.map(|source| (source, Role::Covariate)));
        let shapes = sources
            .iter()
            .filter_map(|(table, role)| Some((table.shapes()?, *role)));
        let shapes: Vec<_> = shapes.collect();
        [sources, shapes].concat()
    }

    /// The options that are given and that `combinations` has rules about.
    pub(crate) fn given(&self, points: &Path) -> Result<Vec<&'static str>> {
        let window = self.window_source()?;
        let has_own_count = Source::parse(points).is_ok_and(|source| source.count.is_some());
        Ok(combinations::given([
            ("window_file", matches!(window, WindowSource::File(_))),
            ("window_shape", !matches!(window, WindowSource::Estimate(_))),
            ("window_layer", self.window_layer.is_some()),
            ("window_crs", self.window_crs.is_some()),
            ("guard", self.guard.is_some()),
            ("guard_region", self.guard_region.is_some()),
            ("count", self.count.is_some() || has_own_count),
            ("merge", self.coincident == Coincident::Merge),
            ("neighbours", self.outside == Outside::Neighbours),
            ("baseline", self.baseline.is_some()),
            ("weight", self.weight.is_some()),
            ("strata", self.strata.is_some()),
            ("negative", self.negative != Negative::default()),
            ("controls", self.controls.is_some()),
            ("control_count", self.control_count.is_some()),
            ("covariates", !self.covariates.is_empty()),
            ("trend", self.trend.is_some()),
            ("network", self.network.is_some()),
            ("join", self.join.is_some()),
            ("crossings", self.crossings != Crossings::default()),
            ("max_move", self.max_move.is_some()),
            ("time", self.time.is_some()),
            ("time_format", self.time_format.is_some()),
            ("until", self.until.is_some()),
            ("sample", self.sample.is_some()),
            ("incident", self.incident.is_some()),
        ]))
    }

    /// The unit of coordinates that have no CRS, if it was named.
    pub(crate) fn plain_unit(&self) -> Option<Unit> {
        Some(self.units).filter(|&unit| self.names_units || unit != Unit::default())
    }

    pub(crate) fn strata_fields(&self) -> Vec<String> {
        fields_in(self.strata.as_deref())
    }

    pub(crate) fn sample_fields(&self) -> Vec<String> {
        fields_in(self.sample.as_deref())
    }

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
        fall_back(&mut source.count, &self.count);
        if let Some(condition) = &self.filter {
            source.narrow(condition);
        }
        let mut request = self.request(source, Role::Points)?;
        request.time = self.time.clone();
        request.time_format = self.time_format.clone();
        let controls_are_counts = self
            .for_controls()?
            .is_some_and(|controls| controls.source.count.is_some());
        request.inner_points = !self.centroids
            && request.source.count.is_some()
            && (controls_are_counts || self.is_its_own_baseline(&request.source)?);
        Ok(request)
    }

    pub(crate) fn for_controls(&self) -> Result<Option<Request>> {
        let Some(controls) = &self.controls else {
            return Ok(None);
        };
        let mut source = Source::parse(controls)?;
        fall_back(&mut source.count, &self.control_count);
        let mut request = self.request(source, Role::Controls)?;
        request.inner_points = !self.centroids && request.source.count.is_some();
        Ok(Some(request))
    }

    /// Whether the `points` have counts, and their own layer has the weights.
    pub(crate) fn is_its_own_baseline(&self, points: &Source) -> Result<bool> {
        if points.count.is_none() || self.weight.is_none() || self.controls.is_some() {
            return Ok(false);
        }
        let Some(baseline) = &self.baseline else {
            return Ok(self.network.is_none());
        };
        let baseline = Source::parse(baseline)?;
        Ok(baseline.file() == points.file()
            && (baseline.layer.is_none() || baseline.layer == points.layer))
    }

    pub(crate) fn for_window(&self, window: &Path) -> Result<Request> {
        let mut source = Source::parse(window)?;
        fall_back(&mut source.layer, &self.window_layer);
        fall_back(&mut source.crs, &self.window_crs);
        self.request(source, Role::Window)
    }

    pub(crate) fn request(&self, source: Source, role: Role) -> Result<Request> {
        let mut request = Request::new(source, role)?;
        request.centroids = self.centroids && !role.has_weights() && role != Role::Covariate;

        request.in_memory = self.in_memory.get(request.source.file()).cloned();
        request.shapes_in_memory = request
            .source
            .shapes()
            .and_then(|shapes| self.in_memory.get(shapes.file()).cloned());
        request.raster_in_memory = self.rasters_in_memory.get(request.source.file()).cloned();
        Ok(request)
    }
}

fn fields_in(list: Option<&str>) -> Vec<String> {
    let fields = list.into_iter().flat_map(|list| list.split(','));
    fields.map(|field| field.trim().into()).collect()
}

fn fall_back<T: Clone>(setting: &mut Option<T>, option: &Option<T>) {
    if setting.is_none() {
        setting.clone_from(option);
    }
}
