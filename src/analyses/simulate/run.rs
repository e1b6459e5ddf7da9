//! Simulates a pattern in a window that a file or a rectangle gives.

use geo::Coord;

use crate::analyses::written::{Written, commit, no_output};
use crate::base::error::{Error, Result};
use crate::base::random::DEFAULT_SEED;
use crate::base::units::{Length, Unit};
use crate::base::warning::{Warning, WarningCode};
use crate::crs::sample::Sample;
use crate::crs::system::Crs;
use crate::crs::transform::transform_points;
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::geometry::{Geometry, GeometryType, Shape, vertex};
use crate::io::layer::{InputFile, Layer};
use crate::io::outputs::{Output, Outputs};
use crate::io::write::Contents;
use crate::load::baseline::BaselineLayer;
use crate::load::frame::{Earth, Frame};
use crate::load::layers::read_window;
use crate::load::options::{StudyOptions, WindowSource};
use crate::load::outline::{Outline, rectangle_crs};
use crate::null::processes::Process;
use std::path::Path;

/// A pattern for [`simulate`](crate::simulate) to write.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Simulation {
    /// The kind of pattern.
    pub process: Process,
    /// The unit of the process's distances. By default the study's `units`.
    pub unit: Option<Unit>,
    /// The number of points.
    pub n: usize,
    /// The same seed gives the same points.
    pub seed: u64,
}

impl Simulation {
    /// `n` points with the default seed.
    pub fn new(process: Process, n: usize) -> Self {
        Self {
            process,
            unit: None,
            n,
            seed: DEFAULT_SEED,
        }
    }

    /// The process with its distances in the units of the plane.
    fn in_plane(&self, frame: &Frame) -> Result<Process> {
        let unit = self.unit;
        let convert = |distance: Option<f64>, option| {
            let length = distance.map(|value| Length { value, unit });
            length.map(|own| frame.in_plane(own, option)).transpose()
        };
        Ok(match self.process {
            Process::Clustered { clusters, spread } => {
                Process::clustered(clusters, convert(spread, "`spread`")?)
            }
            Process::Regular { min_distance } => {
                Process::regular(convert(min_distance, "`min_distance`")?)
            }
            other => other,
        })
    }
}

/// Simulated points in the window's own CRS.
pub(crate) struct SimulatedLayer {
    pub points: Vec<Coord>,
    pub crs: Option<Crs>,
    pub warnings: Vec<Warning>,
    /// The files of the window and the baseline.
    inputs: Vec<InputFile>,
}

impl SimulatedLayer {
    /// The points are made in the plane of an analysis, which is true to area.
    pub(crate) fn new(simulation: &Simulation, options: &StudyOptions) -> Result<Self> {
        crate::base::combinations::check(Some("simulate"), &options.given(Path::new(""))?)?;
        let mut baseline = BaselineLayer::read(options, None, None)?;
        if baseline.is_some() && simulation.process != Process::Random {
            return Err(Error::usage(
                "only a random pattern can follow a baseline",
                "Leave out `baseline`, or simulate random.",
            ));
        }
        let mut outline = outline(options, baseline.as_ref())?;
        if let Some(baseline) = &mut baseline {
            let own = baseline.member().crs;
            *own = own.take().or(outline.crs.clone());
            outline.crs = outline.crs.take().or(own.clone());
        }
        outline.check_and_unwrap(&[], None)?;
        let area = Sample::of_polygons(outline.polygons(), outline.crs.as_ref());
        let frame = Frame::choose(outline.crs.as_ref(), options, &area, None)?;
        let mut warnings = Vec::new();
        let window = frame.window(&outline, frame.buffer(options.buffer, &mut warnings)?)?;
        let process = simulation.in_plane(&frame)?;
        warnings.extend(window.repair_warning("window"));
        let Simulation { n, seed, .. } = *simulation;
        let mut points = match &baseline {
            Some(layer) => layer
                .in_frame(
                    &frame,
                    window.bounds(),
                    &[],
                    options.negative,
                    &mut warnings,
                )?
                .simulate(&window, n, seed)?,
            None => process.simulate_watched(&window.in_plane(), n, seed, &options.progress)?,
        };
        if let Some(Earth { source, plane }) = &frame.earth {
            transform_points(&mut points, &plane.crs, source)?;
            warnings.extend(plane.warning());
            // Random points need only areas to be true.
            if process != Process::Random {
                warnings.extend(plane.chart_warning("This pattern is made"));
            }
        } else if options.plain_unit().is_none() {
            let message = "The window has no CRS, so neither have the points. Declare one with \
                           `window_crs=EPSG:CODE`.";
            warnings.push(Warning::new(WarningCode::NoCrs, message));
        }
        let inputs = outline.layer.iter().flat_map(Layer::files);
        Ok(Self {
            inputs: inputs
                .chain(baseline.iter().flat_map(BaselineLayer::files))
                .collect(),
            points,
            crs: outline.crs,
            warnings,
        })
    }
}

fn outline(options: &StudyOptions, baseline: Option<&BaselineLayer>) -> Result<Outline> {
    if let (None, Some(baseline)) = (&options.window, baseline)
        && let Some(outline) = baseline.as_window(&[], None, &mut Vec::new())?
    {
        return Ok(outline);
    }
    if let WindowSource::Rectangle(corners) = options.window_source()? {
        return Outline::rectangle(corners, rectangle_crs(options)?);
    }
    read_window(options, None)?.ok_or_else(|| {
        Error::usage(
            "there are no points yet to estimate a window from",
            "Give `window` a polygon file or XMIN,YMIN,XMAX,YMAX.",
        )
    })
}

/// Writes a simulated pattern as `output`, in the window that the options name and in its CRS.
///
/// ```
/// use nearstat::{Outputs, Process, Simulation, StudyOptions, simulate};
///
/// # let folder = tempfile::tempdir().unwrap();
/// let mut options = StudyOptions::default();
/// options.window = Some("testdata/town.geojson".into());
/// let mut outputs = Outputs::default();
/// outputs.output = Some(folder.path().join("even.shp"));
/// let apart = Simulation::new(Process::regular(Some(100.0)), 200);
/// assert_eq!(simulate(&apart, &options, &outputs)?.features, 200);
/// # Ok::<(), nearstat::Error>(())
/// ```
pub fn simulate(
    simulation: &Simulation,
    options: &StudyOptions,
    outputs: &Outputs,
) -> Result<Written> {
    let targets = outputs.targets_among(&[Output::Layer])?;
    let target = targets.get(Output::Layer).ok_or_else(no_output)?;
    targets.check()?;
    let layer = SimulatedLayer::new(simulation, options)?;
    targets.spare(&layer.inputs, &[])?;
    let features = |visit: Visitor| {
        (1..).zip(&layer.points).try_for_each(|(id, &p)| {
            let point = Geometry::flat(Shape::Point(vertex(p)));
            visit(&mut Feature::new(id, point, vec![Value::Int(id)]))
        })
    };
    let fields = vec![Field::new("id", FieldKind::Int32)];
    let (kind, n) = (GeometryType::Point, layer.points.len());
    let contents = Contents::new(fields, layer.crs, kind, n, &options.progress, &features);
    commit(vec![target.write_layer(&contents)?], layer.warnings)
}
