//! Gathers the rows of a baseline that have one shape into one area.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};
use std::hash::{DefaultHasher, Hash, Hasher};

use super::{Cell, Expectation, People, key, set_weights};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, counted, listed};
use crate::geometry::planar::location_key;
use crate::io::feature::{Feature, Value};
use crate::io::geometry::xy;
use crate::load::baseline::BaselineLayer;
use crate::load::dates;
use crate::load::layers::Layers;
use crate::load::options::StudyOptions;
use crate::load::point_layer::PointLayer;
use crate::load::weights::{null_warning, weights};

/// What one pass over the rows of a baseline finds.
#[derive(Default)]
struct Rows {
    /// One for each row, and whether that is the first of its area.
    cells: Vec<Cell>,
    is_first: Vec<bool>,
    /// The number of each shape, with the values of its first row.
    areas: HashMap<u64, (u32, Vec<Value>)>,
    strata: HashMap<Vec<String>, u32>,
    groups: HashMap<String, u32>,
    /// The positions of the fields that differ among the rows of some area.
    differing: BTreeSet<usize>,
}

fn number_of<T: Eq + Hash>(numbers: &mut HashMap<T, u32>, value: T) -> u32 {
    let next = numbers.len() as u32;
    *numbers.entry(value).or_insert(next)
}

/// The same for equal shapes, which would take too much memory to keep.
fn fingerprint(feature: &Feature) -> u64 {
    let mut hasher = DefaultHasher::new();
    if let Some(geometry) = &feature.geometry {
        geometry.shape.each_path(&mut |path| {
            path.iter()
                .for_each(|vertex| location_key(xy(vertex)).hash(&mut hasher))
        });
    }
    hasher.finish()
}

impl Rows {
    /// The `strata` and the `group` are the positions of their fields.
    fn read(
        layer: &PointLayer,
        weights: &[f64],
        strata: &[usize],
        group: Option<usize>,
    ) -> Result<Self> {
        let mut rows = Self::default();
        layer.layer.each_row(|feature, location, _| {
            let (row, values) = (rows.cells.len(), &feature.values);
            if location.is_none() {
                return Ok(());
            }
            let next = rows.areas.len() as u32;
            let (area, first) = rows
                .areas
                .entry(fingerprint(feature))
                .or_insert_with(|| (next, values.clone()));
            rows.differing
                .extend((0..values.len()).filter(|&at| values[at].text() != first[at].text()));
            rows.is_first.push(*area == next);
            rows.cells.push(Cell {
                group: group.map_or(0, |at| number_of(&mut rows.groups, key(&values[at]))),
                area: *area,
                stratum: number_of(
                    &mut rows.strata,
                    strata.iter().map(|&at| key(&values[at])).collect(),
                ),
                day: layer.times.get(row).map_or(0, |when| when.day.number),
                people: *weights.get(row).ok_or_else(|| layer.changed())?,
            });
            Ok(())
        })?;
        (rows.cells.len() == layer.rows)
            .then_some(rows)
            .ok_or_else(|| layer.changed())
    }
}

/// Ascending, with the people of equal cells added up.
fn summed(mut cells: Vec<Cell>) -> Vec<Cell> {
    let identity = |cell: &Cell| (cell.population(), cell.day);
    cells.sort_by_key(identity);
    let sum = |same: &[Cell]| Cell {
        people: same.iter().map(|cell| cell.people).sum(),
        ..same[0]
    };
    cells
        .chunk_by(|a, b| identity(a) == identity(b))
        .map(sum)
        .collect()
}

/// The cells of one group, if the groups repeat the same people, as a table of several diseases does.
fn shared_by_groups(cells: &[Cell]) -> Option<Vec<Cell>> {
    let mut shared = BTreeMap::new();
    for &cell in cells {
        let first = shared
            .entry((cell.area, cell.stratum, cell.day))
            .or_insert(Cell { group: 0, ..cell });
        if first.people != cell.people {
            return None;
        }
    }
    (shared.len() < cells.len()).then(|| shared.into_values().collect())
}

impl Layers {
    /// Leaves the baseline with one row for each area. The points are divided `by` a field, if they are.
    pub(in crate::load) fn gather_people(
        &mut self,
        options: &StudyOptions,
        by: Option<&str>,
    ) -> Result<()> {
        let fields = options.strata_fields();
        let layer = match &mut self.baseline {
            Some(BaselineLayer::Shapes(layer))
                if layer.by.is_some()
                    && self.network.is_none()
                    && layer.samples.is_empty()
                    && layer
                        .originals()?
                        .ids
                        .windows(2)
                        .all(|pair| pair[0] != pair[1]) =>
            {
                layer
            }
            _ if fields.is_empty() => return Ok(()),
            _ => {
                let cause = "`strata` needs a row of people for each area and stratum";
                return Err(Error::usage(
                    cause,
                    "Give a table of polygons or single points, with its `weight`.",
                ));
            }
        };
        // Polygons that touch may start at one vertex, and addresses may repeat. Neither is worth another pass.
        let starts: HashSet<_> = layer
            .originals()?
            .coords
            .iter()
            .map(|&p| location_key(p))
            .collect();
        let is_likely = match self.is_own_baseline {
            true => starts.len() < layer.rows || by.is_some(),
            false => {
                3 * starts.len() <= 2 * layer.rows
                    && (layer.layer.keys().is_some() || !layer.holds_only_points())
            }
        };
        if !is_likely && fields.is_empty() {
            return Ok(());
        }

        let column = layer.by.as_ref().expect("it has weights");
        let position = |field: &str| Ok(layer.layer.field(field, "`strata`")?.position);
        let strata = fields
            .iter()
            .map(|field| position(field))
            .collect::<Result<Vec<_>>>()?;
        let group = by.and_then(|field| position(field).ok());
        let weights =
            weights(layer, column, options.negative).map_err(|error| layer.layer.blame(error))?;
        let mut rows = Rows::read(layer, &weights, &strata, group)?;
        if rows.differing.is_empty() && fields.is_empty() && !self.is_own_baseline {
            // They are features that were entered twice, or none is.
            return Ok(());
        }
        let pairs: HashSet<_> = rows
            .cells
            .iter()
            .map(|cell| (cell.stratum, cell.area))
            .collect();
        if !fields.is_empty() && pairs.len() == rows.strata.len() {
            let cause =
                "no two areas share a stratum, so each would expect just the points that it has";
            return Err(Error::usage(
                cause,
                "Give `strata` fields such as age and sex, and not the areas' names or codes.",
            ));
        }
        self.warnings
            .extend(null_warning(column, &layer.layer.label));
        let mut cells = summed(std::mem::take(&mut rows.cells));
        if cells.len() < layer.rows {
            let mut meant = [strata, Vec::from_iter(group), vec![column.position]].concat();
            meant.extend(
                self.points
                    .layer
                    .count_field()
                    .and_then(|field| position(field).ok()),
            );
            if !layer.times.is_empty() {
                meant.extend(
                    dates::find_fields(&layer.layer, options)?
                        .iter()
                        .map(|found| found.position),
                );
            }
            self.warnings.push(stacked_warning(layer, &rows, &meant)?);
        }
        if let Some(shared) = shared_by_groups(&cells) {
            cells = shared;
            rows.groups.clear();
        }

        let areas = rows.areas.len();
        if areas < layer.rows {
            rows.differing.insert(column.position);
            layer.keep_rows(&rows.is_first);
            layer.mixed_fields = rows.differing.into_iter().collect();
        }
        let everyone = Expectation {
            cells: &cells,
            areas,
            rates: vec![1.0; rows.strata.len()],
        };
        set_weights(&mut layer.by, everyone.weights());
        self.people = Some(People {
            cells,
            areas,
            fields,
            strata: rows.strata,
            groups: rows.groups,
            is_inside: Vec::new(),
            stratum_of_row: Vec::new(),
        });
        Ok(())
    }
}

/// The fields at the `meant` positions are known to differ.
fn stacked_warning(layer: &PointLayer, rows: &Rows, meant: &[usize]) -> Result<Warning> {
    let fields = layer.layer.fields()?;
    let others = rows
        .differing
        .iter()
        .filter(|position| !meant.contains(position));
    let names: Vec<String> = others.map(|&at| fields[at].name.clone()).collect();
    let remedy = match names[..] {
        [] => "No other field tells them apart, so check that none was entered twice.".into(),
        _ => format!(
            "They differ in {}. To allow for a field such as age or sex, name it in `strata`.",
            listed(&names)
        ),
    };
    let message = format!(
        "{}: its {} rows are of only {}, and those of one area were added up. {remedy}",
        layer.layer.label,
        count(layer.rows),
        counted(rows.areas.len(), "area")
    );
    Ok(Warning::new(WarningCode::StackedRows, message))
}
