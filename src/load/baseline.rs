//! Reads a baseline, and brings it into the plane.

use super::cells::cells;
use super::frame::Frame;
use super::options::StudyOptions;
use super::point_layer::{Column, Extras, PointLayer};
use super::shared_crs::Member;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted};
use crate::geometry::planar::Bounds;
use crate::io::feature::{FieldKind, Value};
use crate::io::layer::InputFile;
use crate::io::raster::{Raster, is_raster};
use crate::io::reader::Role;
use crate::io::source::Source;
use crate::null::baseline::{Baseline, checked};

pub(crate) enum BaselineLayer {
    /// Its weights, if any, are the column `by`.
    Shapes(PointLayer),
    Controls(PointLayer),
    Raster(Raster),
}

impl BaselineLayer {
    pub(crate) fn read(options: &StudyOptions) -> Result<Option<Self>> {
        let extras = Extras {
            originals: true,
            id_field: None,
            by: options.weight.as_deref(),
        };
        let read =
            |request| PointLayer::read(request, extras, &options.progress).map(|(layer, _)| layer);
        match (&options.baseline, &options.controls, &options.weight) {
            (None, None, None) => Ok(None),
            (Some(_), Some(_), _) => Err(Error::usage(
                "`baseline` and `controls` each say where chance would put points",
                "Give one of them.",
            )),
            (None, _, Some(_)) => Err(Error::usage(
                "`weight` is a field of the baseline, and there is none",
                "Add `baseline=LAYER`. Controls count once each.",
            )),
            (None, Some(path), None) => Ok(Some(Self::Controls(read(
                options.request(Source::parse(path)?, Role::Controls)?,
            )?))),
            (Some(path), None, weight) => {
                let request = options.request(Source::parse(path)?, Role::Baseline)?;
                if !is_raster(request.source.file()) {
                    let mut shapes = read(request)?;
                    shapes.name_position = name_field(&shapes, options)?;
                    return Ok(Some(Self::Shapes(shapes)));
                }
                if weight.is_some() {
                    return Err(Error::usage(
                        "a raster has no fields: its values are the weights",
                        "Leave out `weight`.",
                    ));
                }
                Ok(Some(Self::Raster(Raster::open(&request)?)))
            }
        }
    }

    pub(crate) fn member(&mut self) -> Member<'_> {
        match self {
            Self::Shapes(points) | Self::Controls(points) => Member {
                label: &points.layer.label,
                role: points.layer.role(),
                crs: &mut points.crs,
            },
            Self::Raster(raster) => Member {
                label: &raster.label,
                role: Role::Baseline,
                crs: &mut raster.crs,
            },
        }
    }

    pub(crate) fn vector(&self) -> Option<&PointLayer> {
        match self {
            Self::Shapes(layer) | Self::Controls(layer) => Some(layer),
            Self::Raster(_) => None,
        }
    }

    pub(crate) fn files(&self) -> Vec<InputFile> {
        match self {
            Self::Shapes(points) | Self::Controls(points) => points.layer.files(),
            Self::Raster(raster) => vec![InputFile {
                name: raster.label.clone(),
                path: raster.path.clone(),
            }],
        }
    }

    /// The baseline in the plane, for a study within `bounds` there.
    pub(crate) fn in_frame(
        &self,
        frame: &Frame,
        bounds: Bounds,
        warnings: &mut Vec<Warning>,
    ) -> Result<Baseline> {
        let (mut baseline, label) = match self {
            Self::Shapes(shapes) => (
                weighted(shapes, frame, bounds, warnings)
                    .map_err(|error| shapes.layer.blame(error))?,
                &shapes.layer.label,
            ),
            Self::Controls(controls) => {
                let mut points = controls.originals()?.coords.clone();
                frame.project(&mut points, controls.crs.as_ref())?;
                points.retain(|p| !p.x.is_nan());
                (Baseline::controls(points)?, &controls.layer.label)
            }
            Self::Raster(raster) => (
                Baseline::from_cells(
                    cells(raster, frame, bounds).map_err(|error| error.in_file(&raster.label))?,
                ),
                &raster.label,
            ),
        };
        baseline.source = Some(label.clone());
        baseline.weight = self
            .vector()
            .and_then(|layer| Some(layer.by.as_ref()?.field.name.clone()));
        Ok(baseline)
    }
}

fn weighted(
    layer: &PointLayer,
    frame: &Frame,
    bounds: Bounds,
    warnings: &mut Vec<Warning>,
) -> Result<Baseline> {
    let ids = &layer.originals()?.ids;
    let mut weights = vec![None; layer.rows];
    if let Some(column) = &layer.by {
        for (row, weight) in weights.iter_mut().enumerate() {
            *weight = Some(
                number(column, row).map_err(|error| error.at(format!("feature {}", ids[row])))?,
            );
        }
        warnings.extend(null_warning(column, &layer.layer.label));
    }
    // The points of a multipoint each have a row, and share the feature's weight.
    let mut first = 0;
    for members in ids.chunk_by(|a, b| a == b) {
        if members.len() > 1 {
            let share = weights[first].unwrap_or(1.0) / members.len() as f64;
            weights[first..first + members.len()].fill(Some(share));
        }
        first += members.len();
    }
    // Equal shares are no weights, so the points of one multipoint can be hosts.
    if layer.by.is_none()
        && weights.iter().all(|weight| *weight == weights[0])
        && layer.holds_only_points()
    {
        weights.fill(None);
    }
    let features: Vec<_> = frame
        .shapes(layer, bounds.diagonal())?
        .into_iter()
        .zip(weights)
        .collect();
    Baseline::from_parts(&features, frame.space())
}

fn number(column: &Column, row: usize) -> Result<f64> {
    let weight = match &column.values[row] {
        Value::Null => Some(0.0),
        Value::Bool(truth) => Some(f64::from(u8::from(*truth))),
        Value::Text(text) if text.trim().is_empty() => Some(0.0),
        Value::Text(text) => text.trim().parse().ok(),
        other => other.as_number(),
    };
    checked(weight.ok_or_else(|| {
        let cause = format!(
            "'{:.40}' in the field {} is not a number",
            column.values[row].text(),
            column.field.name
        );
        Error::input(
            cause,
            "Give `weight` a field of counts, such as the population.",
        )
    })?)
}

fn null_warning(column: &Column, label: &str) -> Option<Warning> {
    let nulls = column
        .values
        .iter()
        .filter(|value| value.text().trim().is_empty())
        .count();
    if nulls == 0 {
        return None;
    }
    let message = format!(
        "{label}: {} {} no {}, which counts as 0. Fill it in if points can occur there.",
        counted(nulls, "feature"),
        agree(nulls, "has", "have"),
        column.field.name
    );
    Some(Warning::new(WarningCode::BaselineGaps, message))
}

/// The position of the field that names a baseline's areas, if there is one.
fn name_field(shapes: &PointLayer, options: &StudyOptions) -> Result<Option<usize>> {
    if let Some(name) = &options.name_field {
        return Ok(Some(shapes.layer.field(name, "`id_field`")?.position));
    }
    let fields = shapes.layer.fields()?;
    let names: Vec<String> = fields
        .iter()
        .map(|field| field.name.to_lowercase())
        .collect();
    // Of several fields with "name" in theirs, one may be the county's, so none is guessed.
    let mut likely = (0..names.len())
        .filter(|&at| names[at].contains("name") && fields[at].kind == FieldKind::Text);
    let only_likely = likely.next().filter(|_| likely.next().is_none());
    Ok(names.iter().position(|name| name == "name").or(only_likely))
}
