//! Rows that come from separate plots, images or surveys, and the study area of each.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use geo::Coord;
use rayon::prelude::*;

use super::inputs::Inputs;
use super::labels::{key, label, tidy};
use super::options::StudyOptions;
use super::point_layer::{Column, Extras, PointLayer};
use super::strays::{Strays, placeholders, strays};
use super::zones::classify;
use crate::base::error::{Error, Result};
use crate::base::warning::WarningCode;
use crate::geometry::window::Window;
use crate::io::feature::Value;
use crate::io::reader::Request;
use crate::stats::pattern::{Pattern, Rules, StudyArea};

pub(crate) struct Samples {
    /// The outermost first.
    pub fields: Vec<String>,
    /// The values of each sample, in their order.
    pub keys: Vec<Vec<Value>>,
    /// The rows of each.
    pub rows: Vec<Vec<u32>>,
}

impl Samples {
    /// `None` without a field.
    pub(crate) fn of(columns: &[Column]) -> Option<Self> {
        let count = columns.first()?.values.len();
        let classes: Vec<_> = columns
            .iter()
            .map(|column| classify(column.values.iter()))
            .collect();
        let mut samples: BTreeMap<Vec<u32>, Vec<u32>> = BTreeMap::new();
        for row in 0..count {
            let own = classes.iter().map(|classes| classes.of[row]).collect();
            samples.entry(own).or_default().push(row as u32);
        }
        let rows: Vec<Vec<u32>> = samples.into_values().collect();
        let values = |rows: &Vec<u32>| {
            columns
                .iter()
                .map(|column| column.values[rows[0] as usize].clone())
                .collect()
        };
        Some(Self {
            fields: columns
                .iter()
                .map(|column| column.field.name.clone())
                .collect(),
            keys: rows.iter().map(values).collect(),
            rows,
        })
    }

    pub(crate) fn name(&self, sample: usize) -> String {
        self.keys[sample]
            .iter()
            .map(label)
            .collect::<Vec<_>>()
            .join(" / ")
    }

    /// For each sample, the rows of another layer that go with it. `theirs` may have only some of the fields.
    pub(crate) fn matched_in<'a>(&self, theirs: &'a Self) -> Vec<&'a [u32]> {
        let position = |name: &String| {
            self.fields
                .iter()
                .position(|own| own.to_lowercase() == name.to_lowercase())
        };
        let shared: Vec<usize> = theirs.fields.iter().filter_map(position).collect();
        let keys = theirs
            .keys
            .iter()
            .map(|values| values.iter().map(key).collect::<Vec<_>>());
        let by_key: HashMap<Vec<String>, &Vec<u32>> = keys.zip(&theirs.rows).collect();
        let rows = |values: &Vec<Value>| {
            let wanted: Vec<String> = shared.iter().map(|&at| key(&values[at])).collect();
            by_key.get(&wanted).map_or(&[][..], |rows| rows)
        };
        self.keys.iter().map(rows).collect()
    }
}

pub(crate) fn pick<T: Clone>(values: &[T], rows: &[u32]) -> Vec<T> {
    rows.iter()
        .map(|&row| values[row as usize].clone())
        .collect()
}

/// A plot that lies far from the others is no slip, so strays are looked for within each sample.
pub(super) fn strays_of_each(layer: &PointLayer, coords: &[Coord]) -> Vec<Coord> {
    let crs = layer.crs.as_ref();
    match Samples::of(&layer.samples) {
        Some(samples) => samples
            .rows
            .iter()
            .flat_map(|rows| strays(&pick(coords, rows), crs))
            .collect(),
        None => strays(coords, crs),
    }
}

/// All the rows of the samples, if the request for the `points` has a condition. Cells of one type may fill
/// little of their image, and would give it too small a window.
pub(super) fn read_unfiltered(
    points: &Request,
    options: &StudyOptions,
) -> Result<Option<(Samples, Vec<Coord>)>> {
    let mut request = points.clone();
    if options.sample.is_none() || request.source.subset.take().is_none() {
        return Ok(None);
    }
    if request.source.file() == Path::new("-") {
        let cause = "standard input cannot be read twice, for the windows of its samples and for its condition";
        return Err(Error::usage(
            cause,
            "Save it as a file first, or give a `window`.",
        ));
    }
    request.source.count = None;
    let extras = Extras {
        samples: &options.sample_fields(),
        ..Extras::default()
    };
    let (mut layer, mut coords) = PointLayer::read(request, extras, &options.progress)?;
    layer.leave_out(
        &placeholders(&coords, layer.crs.as_ref(), options.strays, |_| false),
        &mut coords,
    )?;
    if options.strays == Strays::Drop {
        layer.leave_out(&strays_of_each(&layer, &coords), &mut coords)?;
    }
    Ok(Samples::of(&layer.samples).map(|samples| (samples, coords)))
}

/// The rows of one sample, or all of them if there are no samples.
pub(crate) struct Plot {
    pub name: Option<String>,
    /// Ascending.
    pub rows: Vec<u32>,
    /// `None` unless one was given.
    pub window: Option<Window>,
}

impl Inputs {
    /// For work that needs no window but to select its `points`.
    pub(crate) fn plots(&mut self, points: &[Coord]) -> Result<Vec<Plot>> {
        let plot = |name, rows, area| Plot {
            name,
            rows,
            window: match area {
                StudyArea::Known(window) => Some(window),
                StudyArea::Estimated(_) => None,
            },
        };
        let shared = self.area(points)?;
        let Some(samples) = Samples::of(&self.layers.points.samples) else {
            return Ok(vec![plot(None, (0..points.len() as u32).collect(), shared)]);
        };
        let areas =
            (self.windows_of(&samples)?).unwrap_or_else(|| vec![Ok(shared); samples.rows.len()]);
        let each = areas.into_iter().zip(&samples.rows).enumerate();
        each.map(|(sample, (area, rows))| Ok(plot(Some(samples.name(sample)), rows.clone(), area?)))
            .collect()
    }

    /// The window of each sample, if that is a layer with some of their fields.
    pub(crate) fn windows_of(&self, samples: &Samples) -> Result<Option<Vec<Result<StudyArea>>>> {
        let Some((outline, layer)) = self
            .layers
            .window
            .as_ref()
            .and_then(|outline| Some((outline, outline.layer.as_ref()?)))
        else {
            return Ok(None);
        };
        let mut columns = Vec::new();
        for found in samples
            .fields
            .iter()
            .flat_map(|name| layer.field(name, "`sample`"))
        {
            let features = layer.polygons(Some(found.position))?;
            let mut values: Vec<Value> = features.into_iter().map(|feature| feature.key).collect();
            values.iter_mut().for_each(tidy);
            columns.push(Column {
                field: found.field,
                position: found.position,
                values,
            });
        }
        let Some(theirs) = Samples::of(&columns) else {
            return Ok(None);
        };
        let matched = samples.matched_in(&theirs);
        let polygons = |rows: &&[u32]| {
            rows.iter()
                .flat_map(|&row| outline.features[row as usize].polygons.clone())
                .collect()
        };
        let windows = self.frame.windows(
            outline,
            matched.iter().map(polygons).collect(),
            self.rules.buffer,
        )?;
        let area = |(sample, window): (usize, Result<_>)| match matched[sample] {
            [] => {
                let cause = format!(
                    "none of its features is of the sample '{}'",
                    samples.name(sample)
                );
                Err(outline.blame(Error::window(
                    cause,
                    "Check that both layers spell it alike.",
                )))
            }
            _ => window.map(StudyArea::Known),
        };
        Ok(Some(windows.into_iter().enumerate().map(area).collect()))
    }

    /// The study area of each sample, whose `points` are in the plane. If samples are `divided_further`, each
    /// part still has the area of the whole.
    pub(crate) fn areas_of(
        &mut self,
        samples: &Samples,
        points: &[Coord],
        divided_further: bool,
    ) -> Result<Vec<Result<StudyArea>>> {
        if let Some(windows) = self.windows_of(samples)? {
            return Ok(windows);
        }
        let shared = self.area(points)?;
        let wholes: Vec<Vec<Coord>> = match (&shared, self.layers.unfiltered.take()) {
            (StudyArea::Estimated(_), Some((all, mut coords))) => {
                self.frame.project(&mut coords, None)?;
                samples
                    .matched_in(&all)
                    .into_iter()
                    .map(|rows| pick(&coords, rows))
                    .collect()
            }
            (StudyArea::Estimated(_), None) if divided_further => {
                samples.rows.iter().map(|rows| pick(points, rows)).collect()
            }
            _ => return Ok(vec![Ok(shared); samples.rows.len()]),
        };
        let rules = Rules {
            buffer: self.rules.buffer,
            space: self.rules.space.clone(),
            ..Rules::default()
        };
        let estimated = wholes
            .into_par_iter()
            .map(|whole| Pattern::with_rules(whole, shared.clone(), rules.clone()));
        let estimated: Vec<Result<Pattern>> = estimated.collect();
        let caveats = estimated
            .iter()
            .flatten()
            .take(1)
            .flat_map(|pattern| pattern.warnings(0, None));
        self.layers
            .warnings
            .extend(caveats.filter(|warning| warning.code == WarningCode::EstimatedWindow));
        Ok(estimated
            .into_iter()
            .map(|pattern| Ok(pattern?.window.into()))
            .collect())
    }
}
