//! Reads a baseline, and brings it into the plane.

use super::cells::cells;
use super::frame::Frame;
use super::options::StudyOptions;
use super::point_layer::{Extras, PointLayer};
use super::shared_crs::Member;
use super::weights::{Negative, null_warning};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::Warning;
use crate::geometry::parts::Parts;
use crate::geometry::planar::Bounds;
use crate::io::layer::InputFile;
use crate::io::raster::Raster;
use crate::io::raster::containers::is_raster;
use crate::io::reader::{Request, Role};
use crate::io::source::Source;
use crate::null::Weighted;
use crate::null::baseline::Baseline;

pub(crate) enum BaselineLayer {
    /// Its weights, if any, are the column `by`.
    Shapes(PointLayer),
    Controls(PointLayer),
    Raster(Raster),
}

impl BaselineLayer {
    /// `points` is the request for the points, whose layer may be its own baseline. Controls are read
    /// with the field `by`, if they have it.
    pub(crate) fn read(
        options: &StudyOptions,
        points: Option<&Request>,
        by: Option<&str>,
    ) -> Result<Option<Self>> {
        let read = |request: Request, dates| {
            let are_controls = request.role == Role::Controls;
            let extras = Extras {
                originals: true,
                id_field: None,
                by: if are_controls {
                    by
                } else {
                    options.weight.as_deref()
                },
                is_by_optional: are_controls,
                dates,
                samples: &options.sample_fields(),
                ..Extras::default()
            };
            PointLayer::read(request, extras, &options.progress).map(|(layer, _)| layer)
        };
        if let Some(points) = points
            && options.is_its_own_baseline(&points.source)?
        {
            return Ok(Some(Self::Shapes(read(
                own_request(points, options)?,
                Some(options),
            )?)));
        }
        match (&options.baseline, options.for_controls()?, &options.weight) {
            // Any weights are then those of a network.
            (None, None, _) => Ok(None),
            (None, Some(controls), _) => Ok(Some(Self::Controls(read(controls, None)?))),
            (Some(path), _, weight) => {
                let mut request = options.request(Source::parse(path)?, Role::Baseline)?;
                request.weight = weight.clone().or(request.weight);
                let is_file_of_cells = || request.in_memory.is_none() && is_raster(&request.source);
                if request.raster_in_memory.is_none() && !is_file_of_cells() {
                    return Ok(Some(Self::Shapes(read(request, None)?)));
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
            Self::Shapes(points) | Self::Controls(points) => points.member(),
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
            Self::Raster(raster) => Vec::from_iter(raster.path.clone().map(|path| InputFile {
                name: raster.label.clone(),
                path,
                table: None,
            })),
        }
    }

    /// The baseline in the plane, for a study of some `points` within `bounds` there.
    pub(crate) fn in_frame(
        &self,
        frame: &Frame,
        bounds: Bounds,
        points: &[geo::Coord],
        negative: Negative,
        warnings: &mut Vec<Warning>,
    ) -> Result<Baseline> {
        let (mut baseline, label) = match self {
            Self::Shapes(shapes) => (
                weights_of(shapes, negative, warnings)
                    .and_then(|weights| weighted(shapes, frame, bounds, weights))
                    .and_then(|features| {
                        Baseline::from_parts(features, frame.space(), frame.metre())
                    })
                    .map_err(|error| shapes.layer.blame(error))?,
                &shapes.layer.label,
            ),
            Self::Controls(controls) => {
                let all = weighted_controls(controls, frame)?.into_iter().flatten();
                (
                    Baseline::counted_controls(all.collect()),
                    &controls.layer.label,
                )
            }
            Self::Raster(raster) => (
                Baseline::from_cells(
                    cells(raster, frame, bounds, points, negative, warnings)
                        .map_err(|error| error.in_file(&raster.label))?,
                ),
                &raster.label,
            ),
        };
        baseline.source = Some(label.clone());
        if let Self::Shapes(areas) = self
            && areas.layer.holds_the_counts()
        {
            baseline.anchors = Some(frame.places_of(areas)?.into());
        }
        if let Self::Shapes(shapes @ PointLayer { by: None, .. }) = self {
            let numeric = shapes
                .layer
                .fields()?
                .into_iter()
                .filter(|field| field.kind.is_number());
            baseline.numeric_fields = numeric.map(|field| field.name).collect();
        }
        if let Self::Shapes(shapes) = self {
            baseline.weight = shapes.by.as_ref().map(|column| column.field.name.clone());
        }
        Ok(baseline)
    }
}

/// Each row of the controls in the plane, with its count. `None` for one that the plane cannot show.
pub(crate) fn weighted_controls(
    controls: &PointLayer,
    frame: &Frame,
) -> Result<Vec<Option<Weighted>>> {
    let points = frame.places_of(controls)?;
    let rows = points.into_iter().enumerate();
    Ok(rows
        .map(|(row, p)| limits::is_usable(p).then(|| (p, controls.count_in(row).into())))
        .collect())
}

/// The rows of the points again, now with their weights.
fn own_request(points: &Request, options: &StudyOptions) -> Result<Request> {
    if points.source.file() == std::path::Path::new("-") {
        return Err(Error::usage(
            "standard input cannot be read twice, for its counts and for its weights",
            "Save it as a file first.",
        ));
    }
    let mut request = points.clone();
    request.role = Role::Baseline;
    request.source.count = None;
    request.weight.clone_from(&options.weight);
    // An area's cases are measured to a target from one point, so its people must be too.
    request.centroids |= options.to.is_some();
    Ok(request)
}

/// That of each row, if it has a field of them.
pub(crate) fn weights_of(
    layer: &PointLayer,
    negative: Negative,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Option<f64>>> {
    let Some(column) = &layer.by else {
        return Ok(vec![None; layer.rows]);
    };
    warnings.extend(null_warning(column, &layer.layer.label));
    let weights = super::weights::weights(layer, column, negative)?;
    Ok(weights.into_iter().map(Some).collect())
}

/// The shape of each row in the plane, with its share of the `weights`.
pub(crate) fn weighted(
    layer: &PointLayer,
    frame: &Frame,
    bounds: Bounds,
    mut weights: Vec<Option<f64>>,
) -> Result<Vec<(Parts, Option<f64>)>> {
    if let Some(counts) = &layer.counts {
        for (weight, &count) in weights.iter_mut().zip(counts) {
            *weight = Some(weight.unwrap_or(1.0) * f64::from(count));
        }
    } else if layer.layer.count_field().is_none() {
        // The points of a multipoint each have a row, and share the feature's weight.
        let mut first = 0;
        for members in layer.originals()?.ids.chunk_by(|a, b| a == b) {
            if members.len() > 1 {
                let share = weights[first].unwrap_or(1.0) / members.len() as f64;
                weights[first..first + members.len()].fill(Some(share));
            }
            first += members.len();
        }
    }
    // Equal shares are no weights, so the points of one multipoint can be hosts.
    if layer.by.is_none()
        && layer.counts.is_none()
        && weights.iter().all(|weight| *weight == weights[0])
        && layer.holds_only_points()
    {
        weights.fill(None);
    }
    Ok(frame
        .shapes(layer, bounds.diagonal())?
        .into_iter()
        .zip(weights)
        .collect())
}
