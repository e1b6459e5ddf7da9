//! Reads the covariates, and brings them into the plane.

use std::path::Path;

use geo::{BooleanOps, Coord, MultiPolygon};
use rayon::prelude::*;

use super::baseline::BaselineLayer;
use super::cells::{blocks_under, look_like_classes};
use super::frame::Frame;
use super::labels::{label, similar_labels};
use super::options::StudyOptions;
use super::outline::Outline;
use super::point_layer::{Extras, PointLayer};
use super::zones::classify;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, figure};
use crate::crs::system::Crs;
use crate::crs::transform::{Transform, transform_polygons};
use crate::crs::warp::Warp;
use crate::distance::targets::Targets;
use crate::geometry::parts::Parts;
use crate::geometry::planar::{Bounds, beside};
use crate::geometry::window::Window;
use crate::io::feature::{Value, field_names};
use crate::io::layer::PolygonFeature;
use crate::io::raster::Raster;
use crate::io::raster::containers::is_raster;
use crate::io::reader::Role;
use crate::io::source::Source;
use crate::null::Mapping;
use crate::null::baseline::MOST_COLUMNS;
use crate::null::covariate::Covariate;

pub(crate) struct CovariateLayer {
    name: String,
    /// The field of its polygons is the column `by`.
    pub layer: BaselineLayer,
    /// Whether its numbers are classes, if the user said.
    are_classes: Option<bool>,
}

pub(super) fn read(options: &StudyOptions) -> Result<Vec<CovariateLayer>> {
    let mut all: Vec<CovariateLayer> = Vec::new();
    for path in &options.covariates {
        let mut own = CovariateLayer::read(path, options)?;
        if all.iter().any(|earlier| earlier.name == own.name) {
            own.name += &format!(" {}", all.len() + 1);
        }
        all.push(own);
    }
    Ok(all)
}

/// The ground that all the rasters and polygons cover, in the CRS of the first. Distances are known everywhere.
/// `sample` is some of the points, in `crs`.
pub(super) fn common_extent(
    covariates: &[CovariateLayer],
    sample: &[Coord],
    crs: Option<&Crs>,
    warnings: &mut Vec<Warning>,
) -> Result<Option<Outline>> {
    let (mut outlines, mut too_large) = (Vec::new(), Vec::new());
    for own in covariates.iter().filter(|own| !own.is_distance()) {
        outlines.extend(own.layer.as_window(sample, crs, &mut too_large)?);
    }
    let mut outlines = outlines.into_iter();
    let Some(mut common) = outlines.next() else {
        warnings.extend(too_large);
        return Ok(None);
    };
    for other in outlines {
        let dissolved = |outline: &Outline| -> Result<MultiPolygon> {
            let transform = match (&outline.crs, &common.crs) {
                (Some(own), Some(first)) => Transform::new(own, first)?,
                _ => Transform::default(),
            };
            let moved = transform_polygons(outline.polygons().cloned().collect(), &transform)?;
            Ok(Window::with_tolerance(&moved.polygons, moved.tolerance)?
                .polygons()
                .clone())
        };
        let [ours, theirs] =
            [&common, &other].map(|own| dissolved(own).map_err(|error| own.blame(error)));
        let polygons = ours?.intersection(&theirs?).0;
        if polygons.is_empty() {
            let error = Error::window(
                "it shares no ground with the covariates before it",
                "Check its CRS.",
            );
            return Err(error.in_file(&other.label));
        }
        common.features = vec![PolygonFeature {
            polygons,
            key: Value::Null,
        }];
        common.label = "the common extent of the covariates".into();
    }
    Ok(Some(common))
}

impl CovariateLayer {
    fn read(path: &Path, options: &StudyOptions) -> Result<Self> {
        let source = Source::parse(path)?;
        let request = options.request(source.clone(), Role::Covariate)?;
        let is_file_of_cells = request.in_memory.is_none() && is_raster(&source);
        let (file, is_in_memory) = (
            source.file(),
            request.in_memory.is_some() || request.raster_in_memory.is_some(),
        );
        let stem = file
            .file_stem()
            .filter(|_| !is_in_memory)
            .unwrap_or(file.as_os_str())
            .to_string_lossy();
        // Python names a layer from memory in brackets.
        let mut name = (source.layer.as_deref())
            .unwrap_or(stem.trim_matches(['[', ']', ' ']))
            .to_string();
        let refuse = |cause: &str, remedy: &str| Err(Error::input(cause, remedy).in_file(&source));
        let layer = if is_file_of_cells || request.raster_in_memory.is_some() {
            if source.field.is_some() {
                return refuse(
                    "a raster has no fields",
                    "Leave out field. For another band, use FILE|band=N.",
                );
            }
            name.extend(source.band.map(|band| format!(" band {band}")));
            BaselineLayer::Raster(Raster::open(&request)?)
        } else {
            let extras = Extras {
                originals: true,
                by: source.field.as_deref(),
                samples: &options.sample_fields(),
                ..Extras::default()
            };
            let (layer, _) = PointLayer::read(request, extras, &options.progress)?;
            match (&layer.by, layer.holds_only_polygons()) {
                (Some(column), true) => name.clone_from(&column.field.name),
                (None, false) => {}
                (Some(_), false) => {
                    return refuse(
                        "only polygons have a value at every place",
                        "Leave out field for the distance from its features, or interpolate them to a raster.",
                    );
                }
                (None, true) => {
                    let remedy = format!(
                        "Name it with FILE|field=NAME. Its fields are: {}.",
                        field_names(&layer.layer.fields()?)
                    );
                    return refuse(
                        "it is not said which field of its polygons is the covariate",
                        &remedy,
                    );
                }
            }
            BaselineLayer::Shapes(layer)
        };
        Ok(Self {
            name,
            layer,
            are_classes: source.classes,
        })
    }

    fn is_distance(&self) -> bool {
        self.layer.vector().is_some_and(|layer| layer.by.is_none())
    }

    /// The covariate in the plane, for a study within `bounds` there.
    pub(super) fn in_frame(
        &self,
        frame: &Frame,
        bounds: Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Covariate> {
        match &self.layer {
            BaselineLayer::Raster(raster) => (self.of_raster(raster, frame, bounds, warnings))
                .map_err(|error| error.in_file(&raster.label)),
            BaselineLayer::Shapes(layer) | BaselineLayer::Controls(layer) => {
                let shapes = frame.shapes(layer, bounds.diagonal())?;
                let all = Vec::from_iter(0..layer.rows as u32);
                self.of_rows(layer, &shapes, &all, frame, warnings)
            }
        }
    }

    /// From some `rows` of its `layer`, all of whose `shapes` are in the plane.
    pub(crate) fn of_rows(
        &self,
        layer: &PointLayer,
        shapes: &[Parts],
        rows: &[u32],
        frame: &Frame,
        warnings: &mut Vec<Warning>,
    ) -> Result<Covariate> {
        let blame = |error| layer.layer.blame(error);
        let Some(column) = &layer.by else {
            let targets = Targets::from_parts(&super::samples::pick(shapes, rows), frame.space());
            return Ok(Covariate::distance(&self.name, targets.map_err(blame)?));
        };
        let is_blank = |value: &Value| value.text().is_empty();
        let rows = rows.iter().map(|&row| row as usize);
        let rows = Vec::from_iter(rows.filter(|&row| !is_blank(&column.values[row])));
        let given = || rows.iter().map(|&row| &column.values[row]);
        let (mut values, mut classes) = (Vec::new(), Vec::new());
        if self.are_classes.unwrap_or(!column.field.kind.is_number()) {
            let found = classify(given());
            check_classes(found.values.len()).map_err(blame)?;
            warnings.extend(similar_labels(&layer.layer.label, &column.field, given()));
            values.extend(found.of.into_iter().map(f64::from));
            classes.extend(found.values.iter().map(label));
        } else {
            values = super::weights::numbers(layer, column, &rows).map_err(blame)?;
            check_for_codes(&values).map_err(blame)?;
            let distinct = distinct(&values);
            let are_codes =
                (3..=12).contains(&distinct.len()) && distinct.iter().all(|own| own.fract() == 0.0);
            warnings.extend(self.classes_warning(&layer.layer.label, are_codes));
        }
        let polygons = rows.iter().zip(values).flat_map(|(&row, value)| {
            shapes[row]
                .polygons
                .iter()
                .map(move |polygon| (polygon, value))
        });
        let mut covariate = Covariate::of_polygons(&self.name, &Vec::from_iter(polygons));
        covariate.classes = classes;
        Ok(covariate)
    }

    fn of_raster(
        &self,
        raster: &Raster,
        frame: &Frame,
        bounds: Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Covariate> {
        let mut blocks = Vec::new();
        let under = blocks_under(raster, frame, bounds);
        for block in
            under.map_err(|error| error.reworded(|text| text.replace("baseline", "covariate")))?
        {
            blocks.push((raster.values(&block)?, block));
        }
        let mut classes = Vec::new();
        if self.are_classes.unwrap_or(raster.declares_classes()) {
            let codes = distinct(&Vec::from_iter(
                blocks.iter().flat_map(|own| distinct(&own.0)),
            ));
            check_classes(codes.len())?;
            let cells = blocks.iter_mut().flat_map(|own| &mut own.0);
            for value in cells.filter(|value| !value.is_nan()) {
                *value = codes.partition_point(|code| code < value) as f64;
            }
            classes.extend(codes.iter().map(f64::to_string));
        } else {
            blocks.iter().try_for_each(|own| check_for_codes(&own.0))?;
            warnings.extend(self.classes_warning(&raster.label, look_like_classes(&blocks[0].0)));
        }

        let placement = raster.placement;
        let both =
            (frame.plane().zip(raster.crs.as_ref())).filter(|(plane, own)| !plane.crs.same_as(own));
        // A hundredth of a cell moves few places into another.
        let tolerance = 0.01 * placement.across.x.hypot(placement.across.y);
        let warp =
            (both.map(|(plane, own)| Warp::new(&plane.crs, own, bounds, tolerance))).transpose()?;
        let is_along_axes = warp.is_none() && placement.across.y == 0.0 && placement.down.x == 0.0;
        let turn = raster.crs.as_ref().and_then(Crs::turn);
        let middle = placement.place(raster.columns as f64 / 2.0, 0.0).x;
        let value_at = move |mut p: Coord| {
            // Its longitudes may run from 0 to 360.
            p.x = turn.map_or(p.x, |turn| beside(middle, p.x, turn));
            let at = placement.cell(p);
            let mut values = blocks.iter().filter_map(|(values, block)| {
                // A place on the far edge of the raster is still on it.
                let within = |at: f64, cells: &std::ops::Range<usize>| {
                    (cells.start as f64 - 1e-6..=cells.end as f64 + 1e-6)
                        .contains(&at)
                        .then(|| (at as usize).clamp(cells.start, cells.end - 1) - cells.start)
                };
                Some(
                    values[within(at.y, &block.rows)? * block.columns.len()
                        + within(at.x, &block.columns)?],
                )
            });
            values.next().unwrap_or(f64::NAN)
        };
        let mut covariate = Covariate::reading(&self.name, move |places| {
            let mut places = places.to_vec();
            if let Some(warp) = &warp {
                places
                    .par_chunks_mut(1 << 16)
                    .try_for_each(|some| warp.apply(some))?;
            }
            Ok(places.into_par_iter().map(&value_at).collect())
        });
        let sides = (placement.across.x.abs(), placement.down.y.abs()).into();
        covariate.cells = is_along_axes.then_some([placement.origin, sides]);
        covariate.classes = classes;
        Ok(covariate)
    }

    fn classes_warning(&self, file: &str, look_like_codes: bool) -> Option<Warning> {
        let message = format!(
            "{file}: its values were fitted as amounts, but they are a few whole numbers. If they are codes, as of land cover, add |classes=yes. If not, |classes=no says so."
        );
        (look_like_codes && self.are_classes.is_none())
            .then(|| Warning::new(WarningCode::BaselineClasses, message))
    }
}

/// The different numbers among some values, ascending. It stops once they are too many for classes.
fn distinct(values: &[f64]) -> Vec<f64> {
    let mut found: Vec<f64> = Vec::new();
    for &value in values.iter().filter(|value| !value.is_nan()) {
        let at = found.partition_point(|&other| other < value);
        if found.get(at) != Some(&value) {
            found.insert(at, value);
        }
        if found.len() > MOST_COLUMNS {
            break;
        }
    }
    found
}

fn check_classes(classes: usize) -> Result<()> {
    if classes <= MOST_COLUMNS {
        return Ok(());
    }
    Err(Error::limit(
        format!("it has more than {} classes", count(MOST_COLUMNS)),
        "Join them into fewer. If its values are amounts, add |classes=no.",
    ))
}

/// Fails on a value such as −9999 that stands far from all the others, since it would rule the fit.
fn check_for_codes(values: &[f64]) -> Result<()> {
    const CODES: [f64; 12] = [
        -99.0, -999.0, -9999.0, -99_999.0, -999_999.0, -32_767.0, -32_768.0, 999.0, 9999.0,
        99_999.0, 32_767.0, 65_535.0,
    ];
    let is_code = |value: &f64| CODES.contains(value) || value.abs() > limits::COORDINATE;
    let others = values.iter().filter(|value| !is_code(value));
    let [low, high] = others.fold([f64::INFINITY, f64::NEG_INFINITY], |[low, high], &value| {
        [low.min(value), high.max(value)]
    });
    let is_far = |value: f64| (low - value).max(value - high) > high - low;
    match values
        .iter()
        .find(|&&value| is_code(&value) && is_far(value))
    {
        Some(&code) if low < high => Err(Error::input(
            format!(
                "its value {} seems to stand for no data, since the others run from {} to {}",
                figure(code, 7),
                figure(low, 4),
                figure(high, 4)
            ),
            "Make it null, or declare it as the raster's no-data value, as with gdal_edit -a_nodata.",
        )),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_code_for_no_data_is_refused_only_far_from_the_other_values() {
        assert!(check_for_codes(&[120.0, -9999.0, 160.0, f64::NAN]).is_err());
        assert!(check_for_codes(&[0.1, 3.4e38, 0.4]).is_err());
        assert!(check_for_codes(&[400.0, 999.0, 950.0]).is_ok());
        assert!(check_for_codes(&[0.0, 999.0]).is_ok());
    }
}
