//! The layers of a study, brought into one plane.

use std::collections::HashSet;
use std::path::Path;

use geo::Coord;

use super::baseline::BaselineLayer;
use super::dates::TimeSummary;
use super::extent::coverage_warning;
use super::frame::Frame;
use super::layers::{Layers, Purpose};
use super::mismatch::Mismatch;
use super::options::{StudyOptions, WindowSource};
use super::overlap::include_the_cases;
use super::point_layer::PointLayer;
use super::rounding;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, distance};
use crate::crs::datum::guessed_shift;
use crate::crs::sample::{Sample, outline_sample, point_sample};
use crate::distance::targets::Targets;
use crate::geometry::parts::Parts;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::geometry::window::estimate::Estimate;
use crate::io::outputs::{Output, OutputFiles, Outputs};
use crate::null::baseline::Baseline;
use crate::null::rounding::Rounding;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::pattern::{Estimated, Guard, Pattern, Rules, StudyArea};

/// Where a point goes that the plane cannot show: outside any window.
const FAR_AWAY: Coord = Coord { x: 1e14, y: 1e14 };

/// Everything that a study has read, and the rules for it in the units of its plane.
pub(crate) struct Inputs {
    pub layers: Layers,
    /// The window, if there is no layer for it.
    pub estimate: Estimate,
    pub frame: Frame,
    pub rules: Rules,
    pub progress: Progress,
    rounding: Option<Rounding>,
    /// A box around the study area in the plane.
    pub bounds: Bounds,
}

impl Inputs {
    /// The inputs, and the points in the plane.
    pub(crate) fn read(
        points: &Path,
        options: &StudyOptions,
        purpose: Purpose,
    ) -> Result<(Self, Vec<Coord>)> {
        crate::base::combinations::check(None, &options.given(points)?)?;
        let (mut layers, coords) = Layers::read(points, options, purpose)?;
        let frame = choose_frame(&layers, options)?;
        layers
            .warnings
            .extend(frame.plane().and_then(|plane| plane.warning()));
        let estimate = match options.window_source()? {
            WindowSource::Estimate(estimate) => estimate,
            _ => Estimate::default(),
        };
        let rules = rules(&mut layers, &frame, options)?;
        if let Some(plane) = frame.plane() {
            let points = &layers.points;
            let mut places = layers.sample.clone();
            frame.project(&mut places, None)?;
            layers.warnings.extend(guessed_shift(
                &points.layer.label,
                points.crs.as_ref(),
                Some(&plane.crs),
                &places,
            ));
        }
        let mut inputs = Self {
            layers,
            estimate,
            frame,
            rules,
            progress: options.progress.clone(),
            rounding: None,
            bounds: Bounds::EMPTY,
        };
        let mut projected = inputs.project(coords, &inputs.layers.points)?;
        inputs.bounds = inputs.find_bounds()?;
        let Self {
            layers,
            frame,
            bounds,
            rules,
            rounding,
            ..
        } = &mut inputs;
        layers.standardise(
            frame,
            &projected,
            *bounds,
            options.window.as_ref().map(|_| rules.buffer),
        )?;
        frame.strata = options.strata_fields();
        if let Some(baseline) = &layers.baseline {
            let is_counted = baseline
                .vector()
                .is_some_and(|layer| layer.layer.count_field().is_some());
            let baseline = baseline.in_frame(
                frame,
                *bounds,
                &projected,
                options.negative,
                &mut layers.warnings,
            )?;
            if let Some(controls) = baseline.pooled_controls()
                && !is_counted
                && include_the_cases(controls, &projected, frame.space())
            {
                let error = Error::input(
                    "the controls include the cases: nearly every case has one at its very place",
                    "Leave the cases out of them, with FILE|subset=CONDITION. If the layer is everyone, ill or not, give it as the `baseline`.",
                );
                return Err(error.in_file(baseline.source.as_deref().unwrap_or_default()));
            }
            if layers.network.is_some() && baseline.is_of_areas() {
                return Err(Error::usage(
                    "a `baseline` of areas does not say where on a `network` points would be",
                    "Give the lines a field of totals as `weight`, or give `controls`.",
                ));
            }
            rules.baseline = Some(baseline);
        }
        if !layers.covariates.is_empty() {
            let each = layers.covariates.iter();
            let placed = each.map(|own| own.in_frame(frame, *bounds, &mut layers.warnings));
            rules.baseline = Some(Baseline::fitted(placed.collect::<Result<Vec<_>>>()?)?);
        }
        if let (None, Some(window), Some(baseline)) =
            (&options.window, &layers.window, &rules.baseline)
            && !layers.is_own_baseline
        {
            let warning = coverage_warning(baseline, (&window.label, *bounds), &projected);
            layers.warnings.extend(warning);
        }
        if let Some(lattice) = layers.lattice {
            *rounding = Some(rounding::in_frame(lattice, frame, *bounds, &layers.sample)?);
        }
        inputs.place_network(&mut projected, options)?;
        inputs.frame.time = TimeSummary::of(&inputs.layers.points.times);
        Ok((inputs, projected))
    }

    fn find_bounds(&self) -> Result<Bounds> {
        if let Some(world) = self.frame.space().world() {
            return Ok(world);
        }
        let (mut area, crs, margin) = match &self.layers.window {
            Some(window) => (outline_sample(window.polygons()), window.crs.as_ref(), 0.05),
            // An estimate reaches beyond its points.
            None => (self.layers.sample.clone(), None, 0.25),
        };
        self.frame.project(&mut area, crs)?;
        let bounds = Bounds::of(area);
        Ok(bounds.grown(margin * bounds.diagonal() + self.rules.buffer.max(0.0)))
    }

    /// The second layer in the plane, if there is one.
    pub(crate) fn targets(&self) -> Result<Option<Targets>> {
        let Some(to) = &self.layers.to else {
            return Ok(None);
        };
        let (shapes, shared) = self.target_rows(to)?;
        self.targets_of(&shapes, &shared)
            .map(Some)
            .map_err(|error| to.layer.blame(error))
    }

    /// The shape of each row of the second layer, and whether that row is one of the points too.
    pub(crate) fn target_rows(&self, to: &PointLayer) -> Result<(Vec<Parts>, Vec<bool>)> {
        let points = &self.layers.points;
        let mut shared = vec![false; to.rows];
        if !points.counts_apart_from(to) {
            shared = points
                .rows_shared_with(to)?
                .iter()
                .map(Option::is_some)
                .collect();
        }
        let both = shared.iter().filter(|&&is_shared| is_shared).count();
        let can_pass_over = to.holds_only_points() && self.frame.network.is_none();
        if both > 0 && (!can_pass_over || both >= points.rows) {
            let remedy = "Leave the points out of them, with FILE|subset=CONDITION.";
            return Err(to.layer.blame(Error::input(
                "the targets include the points themselves",
                remedy,
            )));
        }
        // A point of a count has the others of that count for targets.
        (0..to.rows).for_each(|row| shared[row] &= to.count_in(row) == 1);
        Ok((self.frame.shapes(to, self.bounds.diagonal())?, shared))
    }

    /// For a statistic that counts the pairs of a point and a target one by one.
    pub(crate) fn refuse_large_counts_of_targets(&self) -> Result<()> {
        let Some(to) = self.layers.to.as_ref().filter(|to| to.counts.is_some()) else {
            return Ok(());
        };
        let [points, rows] = [to.total(), to.rows].map(count);
        Err(to.layer.blame(Error::input(
            format!("with {points} targets in {rows} rows, the pairs would show only the sizes of the counts"),
            "Leave out `count`, so that each row is one target.",
        )))
    }

    /// From some of those rows.
    pub(crate) fn targets_of(&self, shapes: &[Parts], shared: &[bool]) -> Result<Targets> {
        let own = shapes
            .iter()
            .zip(shared)
            .filter(|(_, is_shared)| **is_shared);
        let targets = Targets::from_parts(shapes, &self.rules.space)?;
        Ok(targets.sharing(own.flat_map(|(parts, _)| parts.points.iter().copied())))
    }

    /// The outputs, for work that can write only the `possible` ones, and none over an input. Its
    /// main layer is the points with more fields if it `annotates` them.
    pub(crate) fn output_files(
        &self,
        outputs: &Outputs,
        possible: &[Output],
        annotates: bool,
    ) -> Result<OutputFiles> {
        let files = outputs.targets_among(possible)?;
        let layers = &self.layers;
        let baseline = layers.baseline.as_ref().and_then(BaselineLayer::vector);
        let mut annotated = vec![(Output::Points, &layers.points.layer)];
        annotated.extend(annotates.then_some((Output::Layer, &layers.points.layer)));
        annotated.extend(
            layers
                .network
                .as_ref()
                .or(baseline)
                .map(|areas| (Output::Areas, &areas.layer)),
        );
        files.spare(&layers.files(), &annotated)?;
        Ok(files)
    }

    pub(crate) fn targets_label(&self) -> Option<String> {
        self.layers.to.as_ref().map(|to| to.layer.label.clone())
    }

    /// `None` if the window is estimated.
    pub(crate) fn window_label(&self) -> Option<String> {
        let outline = self
            .layers
            .window
            .as_ref()
            .map(|outline| outline.label.clone());
        outline.or_else(|| Some(self.frame.network.as_ref()?.summary.source.clone()))
    }

    /// Adds to a result what only the files can tell.
    pub(crate) fn describe(&self, (points, window, warnings): StudyFacts) {
        let layers = &self.layers;
        points.skipped = layers.points.skipped();
        points.read += points.skipped;
        if let Some(label) = self.window_label() {
            window.source = label;
        }
        // One file may serve twice, as a baseline that is also the window does.
        let mut said = HashSet::new();
        let once_each = layers
            .warnings
            .iter()
            .filter(|warning| said.insert(&warning.message));
        warnings.splice(..0, once_each.cloned());
    }

    /// Brings points of one of the layers into the plane.
    pub(crate) fn project(&self, mut points: Vec<Coord>, of: &PointLayer) -> Result<Vec<Coord>> {
        self.frame.project(&mut points, of.crs.as_ref())?;
        for (row, p) in points.iter_mut().enumerate().filter(|(_, p)| p.x.is_nan()) {
            if self.layers.window.is_none() {
                let error = Error::new(
                    ErrorKind::Crs,
                    "it has no place in the plane of the analysis",
                    "Correct it, or declare the true CRS with `points_crs`.",
                );
                return Err(of.layer.blame(error.at(format!("point {}", row + 1))));
            }
            *p = FAR_AWAY;
        }
        Ok(points)
    }

    /// The study area in the plane. A known one has been buffered already.
    pub(crate) fn area(&mut self, points: &[Coord]) -> Result<StudyArea> {
        let Some(outline) = &self.layers.window else {
            if self.frame.network.is_some() {
                let Bounds { min, max } = self.bounds;
                return Ok(Window::rectangle(min.x, min.y, max.x, max.y)?.into());
            }
            return Ok(self.estimate.into());
        };
        let window = self.frame.window(outline, self.rules.buffer)?;
        self.check_overlap(points, std::slice::from_ref(&window))?;
        Ok(window.into())
    }

    /// Places points in an area that [`Inputs::area`] gave, or in a zone.
    pub(crate) fn pattern_in(&self, points: Vec<Coord>, area: StudyArea) -> Result<Pattern> {
        self.pattern_under(self.rules_for(&area), points, area)
    }

    /// The rules for such an area. A known one has been buffered already.
    pub(crate) fn rules_for(&self, area: &StudyArea) -> Rules {
        let mut rules = self.rules.clone();
        if matches!(area, StudyArea::Known(_)) {
            rules.buffer = 0.0;
        }
        rules
    }

    /// Places points under rules of their own, but as part of this study.
    pub(crate) fn pattern_under(
        &self,
        rules: Rules,
        points: Vec<Coord>,
        area: StudyArea,
    ) -> Result<Pattern> {
        let mut pattern = Pattern::with_rules(points, area, rules)?.with_progress(&self.progress);
        pattern.change(|pattern| pattern.rounding.clone_from(&self.rounding));
        Ok(pattern)
    }

    /// Places all the points in the study area.
    pub(crate) fn pattern(&mut self, points: Vec<Coord>) -> Result<Pattern> {
        let area = self.area(&points)?;
        self.pattern_in(points, area)
            .map_err(|error| match error.kind() {
                ErrorKind::Usage => error,
                _ => self.layers.points.layer.blame(error),
            })
    }

    /// As [`Inputs::pattern`]. Shuffling dates needs no area, so events that enclose none get a box.
    pub(crate) fn pattern_of_events(&mut self, points: Vec<Coord>) -> Result<Pattern> {
        let is_estimated = self.layers.window.is_none() && self.frame.network.is_none();
        if !is_estimated || points.len() < 2 || self.estimate.ring(&points).is_ok() {
            return self.pattern(points);
        }
        let bounds = Bounds::of(points.iter().copied());
        let Bounds { min, max } = bounds.grown((0.25 * bounds.diagonal()).max(1.0));
        let window = Window::rectangle(min.x, min.y, max.x, max.y)?;
        let mut pattern = self.pattern_in(points, window.into())?;
        // Any other statistic of this pattern must still warn that its window is a guess.
        pattern.estimated = Some(Estimated {
            method: Estimate::Bbox,
            window: pattern.window.clone(),
            area: pattern.window.area(),
            points: pattern.points().len(),
        });
        Ok(pattern)
    }

    /// Fails if no point is in any of the windows, and warns if a simple slip keeps most out.
    pub(crate) fn check_overlap(&mut self, points: &[Coord], windows: &[Window]) -> Result<()> {
        let Some(outline) = &self.layers.window else {
            return Ok(());
        };
        let mismatch = Mismatch {
            frame: &self.frame,
            sample: &self.layers.sample,
            outline,
        };
        if !windows
            .iter()
            .any(|window| points.iter().any(|&p| window.contains(p)))
        {
            return Err(self
                .layers
                .points
                .layer
                .blame(mismatch.error(points.len(), windows)));
        }
        if let Some(remedy) = mismatch.remedy(windows) {
            let message = format!("Most points miss the window. {remedy}");
            self.layers
                .warnings
                .push(Warning::new(WarningCode::PointsOutside, message));
        }
        Ok(())
    }
}

/// The plane suits the window, or else the points, and any second layer.
fn choose_frame(layers: &Layers, options: &StudyOptions) -> Result<Frame> {
    let crs = layers.points.crs.as_ref();
    let targets = match &layers.to {
        Some(to) if to.holds_only_points() => Some(Sample::of_points(
            point_sample(&to.originals()?.coords),
            to.crs.as_ref(),
        )),
        Some(to) if crs.is_some() => {
            Some(to.look_at_shapes(|shapes| Sample::of_shapes(shapes, to.crs.as_ref()))?)
        }
        _ => None,
    };
    match &layers.window {
        Some(window) => {
            let area = Sample::of_polygons(window.polygons(), window.crs.as_ref());
            Frame::choose(crs, options, &area, targets.as_ref())
        }
        None => {
            let area = Sample::of_points(layers.sample.clone(), crs);
            Frame::choose(crs, options, &area, targets.as_ref())
                .map_err(|error| layers.points.layer.blame(error))
        }
    }
}

fn rules(layers: &mut Layers, frame: &Frame, options: &StudyOptions) -> Result<Rules> {
    let mut rules = Rules {
        outside: options.outside,
        coincident: options.coincident,
        resolution: options.resolution,
        buffer: frame.buffer(options.buffer, &mut layers.warnings)?,
        space: frame.space().clone(),
        are_counted: layers.points.layer.count_field().is_some(),
        counts: layers.points.counts.as_deref().map(Into::into),
        ..Rules::default()
    };
    if let Some(distance) = options.guard {
        rules.guard = Some(Guard::Distance(frame.in_plane(distance, "`guard`")?));
    }
    if let Some(region) = &layers.guard_region {
        rules.guard = Some(Guard::Region(frame.window(region, 0.0)?));
    }
    if let Some(side) = options.trend {
        let mut trend = Baseline::trend(frame.in_plane(side, "`trend`")?)?;
        let side = distance(frame.in_units(side, "`trend`")?, &frame.unit_name(), 4);
        trend.source = Some(format!("the points' own counts in squares of {side}"));
        rules.baseline = Some(trend);
    }
    Ok(rules)
}

pub(crate) fn no_targets() -> Error {
    Error::usage(
        "there is no second layer to measure to",
        "Name one with `to`.",
    )
}

/// The parts of a result that the files have something to add to.
pub(crate) type StudyFacts<'a> = (&'a mut Counts, &'a mut WindowSummary, &'a mut Vec<Warning>);
