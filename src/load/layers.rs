//! Reads the layers of a study and settles their coordinate systems.

use std::path::Path;

use geo::{Coord, Intersects};

use super::baseline::BaselineLayer;
use super::covariates::{self, CovariateLayer};
use super::far_rows::Vicinity;
use super::labels::similar_labels;
use super::options::{StudyOptions, WindowSource};
use super::outline::{Outline, rectangle_crs};
use super::people::{People, rescaled_warning};
use super::point_layer::{Column, Extras, PointLayer, what_is_lost};
use super::rounding::check_step;
use super::samples::{Samples, read_unfiltered, strays_of_each};
use super::shared_crs::{self, Member};
use super::strays::{Strays, placeholders};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::agree;
use crate::crs::datum::guessed_shift;
use crate::crs::sample::point_sample;
use crate::crs::system::Crs;
use crate::io::layer::{InputFile, Layer};
use crate::io::raster::Raster;
use crate::io::reader::Role;
use crate::io::source::Source;
use crate::null::lattice::{Lattice, Resolution};

/// What one kind of study reads beyond what its options name.
#[derive(Clone, Copy, Default)]
pub(crate) struct Purpose<'a> {
    /// Whether a layer is sure to be written from the points.
    pub will_write: bool,
    /// Whether the work needs no window, so that none is estimated.
    pub windowless: bool,
    /// The field that groups the points.
    pub by: Option<&'a str>,
    /// The field of their values.
    pub value: Option<&'a str>,
    /// The field that divides the window.
    pub zones: Option<&'a str>,
    /// Whether the targets have the field `by` too.
    pub divides_targets: bool,
    /// Whether the targets and the controls are read with that field, if they have it.
    pub may_divide_others: bool,
}

pub(crate) struct Layers {
    pub points: PointLayer,
    pub to: Option<PointLayer>,
    pub window: Option<Outline>,
    pub guard_region: Option<Outline>,
    pub baseline: Option<BaselineLayer>,
    pub covariates: Vec<CovariateLayer>,
    /// Whether the baseline is the rows of the points again, with their weights.
    pub is_own_baseline: bool,
    /// Its weights by stratum, date and group, if its rows have those.
    pub people: Option<People>,
    pub network: Option<PointLayer>,
    /// With samples and a condition but no window, all their rows, in the CRS of the points.
    pub(super) unfiltered: Option<(Samples, Vec<Coord>)>,
    /// The field that was asked for to name hot spots.
    pub name_field: Option<String>,
    /// Some of the points, in their own CRS.
    pub(crate) sample: Vec<Coord>,
    /// The step of their coordinates there.
    pub(crate) lattice: Option<Lattice>,
    pub warnings: Vec<Warning>,
}

impl Layers {
    /// The layers, and the coordinates of the points in their own CRS.
    pub(crate) fn read(
        points: &Path,
        options: &StudyOptions,
        purpose: Purpose,
    ) -> Result<(Self, Vec<Coord>)> {
        // The points are the slowest to read, so everything else has its chance to fail first.
        let mut request = options.for_points(points)?;
        request.weight = purpose.value.map(String::from).or(request.weight);
        let is_plain = request.crs == Some(None);
        let is_own_baseline = options.is_its_own_baseline(&request.source)?;
        let window = read_window(options, purpose.zones)?;
        let guard_region = read_guard_region(options)?;
        let others_by = purpose.by.filter(|_| purpose.may_divide_others);
        let baseline = BaselineLayer::read(options, Some(&request), others_by)?;
        let covariates = covariates::read(options)?;
        let network = super::network::read(options)?;
        let to = options
            .to
            .as_ref()
            .map(|path| read_targets(path, purpose, options))
            .transpose()?;
        let sample_fields = options.sample_fields();
        let is_estimated = options.window.is_none()
            || matches!(options.window_source()?, WindowSource::Estimate(_));
        let unfiltered = match is_estimated && !purpose.windowless {
            true => read_unfiltered(&request, options)?,
            false => None,
        };
        let vicinity = Vicinity::of(window.as_ref(), options)?;
        let extras = Extras {
            // A layer that is written has every row, so nothing would be saved.
            vicinity: vicinity.as_ref().filter(|_| !purpose.will_write),
            originals: purpose.will_write,
            id_field: options.id_field.as_deref().filter(|_| to.is_none()),
            by: purpose.by,
            is_by_optional: false,
            value: purpose.value,
            samples: &sample_fields,
            dates: Some(options),
        };
        let (points, mut coords) = PointLayer::read(request, extras, &options.progress)?;

        let sample = point_sample(&coords);
        let mut layers = Self {
            points,
            to,
            window,
            guard_region,
            baseline,
            covariates,
            is_own_baseline,
            people: None,
            unfiltered,
            network,
            name_field: options.name_field.clone(),
            sample,
            lattice: None,
            warnings: Vec::new(),
        };
        layers.warnings = layers.reading_warnings();
        if let WindowSource::Rectangle(corners) = options.window_source()? {
            layers.add_rectangle(corners, options, is_plain)?;
        }
        layers.settle_crs(is_plain);
        if options.plain_unit().is_some() {
            layers
                .warnings
                .retain(|warning| warning.code != WarningCode::NoCrs);
        }
        // A baseline's placeholders go first, since its extent may become the window.
        layers.skip_other_placeholders(&mut coords, options.strays)?;
        if let (Some(BaselineLayer::Shapes(baseline)), None) = (&layers.baseline, &options.strata) {
            layers
                .warnings
                .extend(rescaled_warning(baseline, &layers.points));
        }
        layers.gather_people(options, others_by)?;
        if let (None, Some(baseline), None) = (&options.window, &layers.baseline, &layers.network) {
            layers.window = baseline.as_window(
                &layers.sample,
                layers.points.crs.as_ref(),
                &mut layers.warnings,
            )?;
        }
        if options.window.is_none() && !layers.covariates.is_empty() {
            let (sample, crs) = (&layers.sample, layers.points.crs.as_ref());
            layers.window =
                covariates::common_extent(&layers.covariates, sample, crs, &mut layers.warnings)?;
        }
        layers.skip_placeholders(&mut coords, options.strays)?;
        layers.points.check_range(&coords)?;
        if layers.window.is_none() && options.strays == Strays::Drop {
            layers.treat_strays(&mut coords, purpose.windowless)?;
        }
        let in_degrees = layers.points.crs.as_ref().is_some_and(Crs::is_in_degrees);
        layers.lattice = Lattice::of(&coords, options.resolution.checked()?, in_degrees);
        if let (Some(lattice), Resolution::Step(_)) = (layers.lattice, options.resolution) {
            check_step(lattice, &coords).map_err(|error| layers.points.layer.blame(error))?;
        }
        layers.check_other_layers()?;
        Ok((layers, coords))
    }

    /// The baseline and the covariates.
    fn null_layers(&self) -> impl Iterator<Item = &BaselineLayer> {
        (self.baseline.iter()).chain(self.covariates.iter().map(|own| &own.layer))
    }

    /// The targets, the network, and those of the null that are not rasters.
    fn other_layers(&self) -> impl Iterator<Item = &PointLayer> {
        self.to
            .iter()
            .chain(self.null_layers().filter_map(BaselineLayer::vector))
            .chain(&self.network)
    }

    fn rasters(&self) -> impl Iterator<Item = &Raster> {
        self.null_layers().filter_map(|layer| match layer {
            BaselineLayer::Raster(raster) => Some(raster),
            _ => None,
        })
    }

    fn reading_warnings(&self) -> Vec<Warning> {
        let mut warnings = self.points.warnings(self.points.by.is_some());
        if let Some(Column { field, values, .. }) = &self.points.by {
            let label = &self.points.layer.label;
            warnings.extend(similar_labels(label, field, values.iter()));
        }
        if let Some(window) = &self.window
            && let Some(field) = &window.key
        {
            let keys = window.features.iter().map(|feature| &feature.key);
            warnings.extend(similar_labels(&window.label, field, keys));
        }
        for raster in self.rasters() {
            warnings.extend(raster.warnings.iter().cloned());
        }
        let others = self.other_layers();
        for layer in
            others.filter(|layer| !(self.is_own_baseline && layer.layer.role() == Role::Baseline))
        {
            warnings.extend(layer.warnings(layer.id_field.is_some()));
        }
        if let Some(window) = &self.window
            && let Some(layer) = &window.layer
        {
            warnings.extend(layer.warnings(window.key.is_some()));
        }
        warnings
    }

    /// A typed rectangle and the points share a CRS without remark, unless each has its own.
    fn add_rectangle(
        &mut self,
        corners: [f64; 4],
        options: &StudyOptions,
        is_plain: bool,
    ) -> Result<()> {
        let declared = rectangle_crs(options)?;
        if self.points.crs.is_none() && !is_plain {
            self.points.crs.clone_from(&declared);
        }
        self.window = Some(Outline::rectangle(
            corners,
            declared.or(self.points.crs.clone()),
        )?);
        Ok(())
    }

    fn settle_crs(&mut self, is_plain: bool) {
        let mut members = vec![self.points.member()];
        for outline in self.window.iter_mut().chain(&mut self.guard_region) {
            members.push(Member {
                role: outline.role(),
                label: &outline.label,
                crs: &mut outline.crs,
            });
        }
        members.extend(self.to.as_mut().map(PointLayer::member));
        members.extend(self.baseline.as_mut().map(BaselineLayer::member));
        members.extend(self.covariates.iter_mut().map(|own| own.layer.member()));
        members.extend(self.network.as_mut().map(PointLayer::member));
        let warnings = if is_plain {
            shared_crs::remove(members)
        } else {
            shared_crs::share(members, &self.sample)
        };
        self.warnings.extend(warnings);
    }

    fn skip_placeholders(&mut self, coords: &mut Vec<Coord>, rule: Strays) -> Result<()> {
        let window = self
            .window
            .as_ref()
            .filter(|window| window.crs == self.points.crs);
        let in_window = |p: Coord| {
            window.is_some_and(|window| window.polygons().any(|polygon| polygon.intersects(&p)))
        };
        let places = placeholders(coords, self.points.crs.as_ref(), rule, in_window);
        if !places.is_empty() {
            self.warnings.push(skip(&mut self.points, &places, coords)?);
            self.sample = point_sample(coords);
        }
        Ok(())
    }

    /// Where the points' own `coords` are those of the baseline, a row is skipped in both.
    fn skip_other_placeholders(&mut self, coords: &mut Vec<Coord>, rule: Strays) -> Result<()> {
        let others = match &mut self.baseline {
            Some(BaselineLayer::Shapes(layer) | BaselineLayer::Controls(layer)) => Some(layer),
            _ => None,
        };
        for layer in self
            .to
            .iter_mut()
            .chain(others)
            .filter(|layer| layer.holds_only_points())
        {
            let mut own = layer.originals()?.coords.clone();
            let places = placeholders(&own, layer.crs.as_ref(), rule, |_| false);
            if places.is_empty() {
                continue;
            }
            let mut warning = skip(layer, &places, &mut own)?;
            if self.is_own_baseline && layer.layer.role() == Role::Baseline {
                warning.message += &what_is_lost(self.points.leave_out(&places, coords)?);
                self.sample = point_sample(coords);
            }
            self.warnings.push(warning);
        }
        Ok(())
    }

    /// Strays have no say in the plane. Unless the work is `windowless`, they are left out.
    fn treat_strays(&mut self, coords: &mut Vec<Coord>, windowless: bool) -> Result<()> {
        let places = strays_of_each(&self.points, coords);
        let Some(Coord { x, y }) = places.first() else {
            return Ok(());
        };
        let (names, count) = self.points.name_features_at(&places)?;
        let fate = if windowless {
            "Distances so far out may be rough"
        } else {
            self.points.leave_out(&places, coords)?;
            agree(
                count,
                "It would decide the window, and was left out",
                "They would decide the window, and were left out",
            )
        };
        let rest: Vec<Coord> = coords
            .iter()
            .copied()
            .filter(|p| !places.contains(p))
            .collect();
        self.sample = point_sample(&rest);
        let message = format!(
            "{}: {names} {} far from all the rest, as at {x}, {y}. {fate}. Look for a lost sign or \
             digit. If the place is right, use `strays=keep`.",
            self.points.layer.label,
            agree(count, "lies", "lie")
        );
        self.warnings
            .push(Warning::new(WarningCode::StrayPoints, message));
        Ok(())
    }

    fn check_other_layers(&mut self) -> Result<()> {
        let own = self.points.crs.as_ref();
        let shift =
            |label: &str, crs: &Option<Crs>| guessed_shift(label, crs.as_ref(), own, &self.sample);
        let mut warnings = Vec::new();
        for other in self.other_layers() {
            other.check_range(&other.originals()?.coords)?;
            warnings.extend(shift(&other.layer.label, &other.crs));
        }
        if let Some(BaselineLayer::Controls(controls)) = &self.baseline
            && !self.points.counts_apart_from(controls)
            && self
                .points
                .rows_shared_with(controls)?
                .iter()
                .any(Option::is_some)
        {
            let remedy = "Leave the cases out of them, with FILE|subset=CONDITION.";
            return Err(controls
                .layer
                .blame(Error::input("the controls include the cases", remedy)));
        }
        for raster in self.rasters() {
            warnings.extend(shift(&raster.label, &raster.crs));
        }
        self.warnings.extend(warnings);
        for outline in self.window.iter_mut().chain(&mut self.guard_region) {
            outline.check_and_unwrap(&self.sample, own)?;
            self.warnings.extend(shift(&outline.label, &outline.crs));
        }
        Ok(())
    }

    /// The files that were read.
    pub(crate) fn files(&self) -> Vec<InputFile> {
        let outlines = self
            .window
            .iter()
            .chain(&self.guard_region)
            .flat_map(|outline| &outline.layer);
        let mut files: Vec<_> = std::iter::once(&self.points.layer)
            .chain(outlines)
            .flat_map(Layer::files)
            .collect();
        files.extend(self.to.iter().flat_map(|to| to.layer.files()));
        files.extend(self.null_layers().flat_map(BaselineLayer::files));
        files.extend(self.network.iter().flat_map(|lines| lines.layer.files()));
        files.dedup();
        files
    }
}

/// Skips the placeholders at `places`, and says so.
fn skip(layer: &mut PointLayer, places: &[Coord], coords: &mut Vec<Coord>) -> Result<Warning> {
    let (names, count) = layer.name_features_at(places)?;
    let points = layer.leave_out(places, coords)?;
    let Coord { x, y } = places[0];
    let is_possible = layer.crs.as_ref().is_none_or(|crs| crs.allows(places[0]));
    let otherwise = if is_possible {
        ", or use `strays=keep` if that place is meant"
    } else {
        ""
    };
    let mut message = format!(
        "{}: {names} {} a placeholder for a location ({x}, {y}), and {} skipped. Fill in the \
         coordinates{otherwise}.",
        layer.layer.label,
        agree(count, "has", "have"),
        agree(count, "was", "were")
    );
    if layer.layer.count_field().is_some() {
        message += &what_is_lost(points);
    }
    Ok(Warning::new(WarningCode::StrayPoints, message))
}

/// The window, if it is a file.
pub(crate) fn read_window(options: &StudyOptions, zones: Option<&str>) -> Result<Option<Outline>> {
    match options.window_source()? {
        WindowSource::File(path) => {
            Outline::read(options.for_window(path)?, zones, &options.progress).map(Some)
        }
        _ => rectangle_crs(options).map(|_| None),
    }
}

fn read_guard_region(options: &StudyOptions) -> Result<Option<Outline>> {
    let Some(path) = &options.guard_region else {
        return Ok(None);
    };
    let request = options.request(Source::parse(path)?, Role::GuardRegion)?;
    Outline::read(request, None, &options.progress).map(Some)
}

fn read_targets(path: &Path, purpose: Purpose, options: &StudyOptions) -> Result<PointLayer> {
    let request = options.request(Source::parse(path)?, Role::Targets)?;
    let extras = Extras {
        originals: true,
        id_field: options.id_field.as_deref(),
        by: purpose
            .by
            .filter(|_| purpose.divides_targets || purpose.may_divide_others),
        is_by_optional: purpose.may_divide_others,
        samples: &options.sample_fields(),
        ..Extras::default()
    };
    let (layer, _) = PointLayer::read(request, extras, &options.progress)?;
    Ok(layer)
}
