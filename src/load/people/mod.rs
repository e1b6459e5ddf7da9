//! A baseline as health tables come: with a row for each area and stratum, date or group.
//!
//! The people of an area are added up over its strata, and averaged over its dates. With strata, each
//! person counts by the rate of their stratum, which is indirect standardisation.

mod rescaled;
mod stacked;

use std::collections::HashMap;

use geo::Coord;

pub(crate) use self::rescaled::rescaled_warning;
use super::baseline::BaselineLayer;
use super::frame::Frame;
use super::labels::key;
use super::layers::Layers;
use super::point_layer::{Column, PointLayer};
use crate::base::error::{Error, Result};
use crate::base::words::listed;
use crate::geometry::planar::Bounds;
use crate::io::feature::Value;

/// The people of one area, of one stratum and group, on one day.
#[derive(Clone, Copy)]
struct Cell {
    group: u32,
    area: u32,
    stratum: u32,
    day: i32,
    people: f64,
}

impl Cell {
    /// What is the same for the cells of one population on its different days.
    fn population(&self) -> [u32; 3] {
        [self.group, self.area, self.stratum]
    }
}

pub(crate) struct People {
    /// Ascending, and each once. An area is a row of the baseline.
    cells: Vec<Cell>,
    areas: usize,
    /// The fields of the strata, and the number of each combination of their values.
    pub fields: Vec<String>,
    strata: HashMap<Vec<String>, u32>,
    /// The number of each group, unless all have the same people.
    groups: HashMap<String, u32>,
    /// With strata, whether each area is in the study area, and the stratum of each row of the points that is.
    is_inside: Vec<bool>,
    stratum_of_row: Vec<Option<u32>>,
}

/// What some people would give: those of all groups, or of one.
pub(crate) struct Expectation<'a> {
    cells: &'a [Cell],
    areas: usize,
    /// That of each stratum.
    rates: Vec<f64>,
}

/// The populations among some cells, each with its mean over its days.
fn populations(cells: &[Cell]) -> impl Iterator<Item = (&[Cell], f64)> {
    let each = cells.chunk_by(|a, b| a.population() == b.population());
    each.map(|days| {
        (
            days,
            days.iter().map(|cell| cell.people).sum::<f64>() / days.len() as f64,
        )
    })
}

impl People {
    /// Whether a group of the points, by one of these `values`, expects otherwise than all of them do.
    pub(crate) fn differs_among(&self, values: &[Value]) -> bool {
        !self.fields.is_empty() || self.is_divided_by(values)
    }

    /// As with controls, a field of the same name counts only if it has two or more of the points' values.
    pub(crate) fn is_divided_by(&self, values: &[Value]) -> bool {
        let mut shared = values
            .iter()
            .filter_map(|value| self.groups.get(&key(value)));
        let first = shared.next();
        shared.any(|group| Some(group) != first)
    }

    /// For some `rows` of the points, which may be a `group` with people of its own.
    pub(crate) fn expectation(
        &self,
        points: &PointLayer,
        rows: impl Iterator<Item = usize>,
        group: Option<&Value>,
    ) -> Result<Expectation<'_>> {
        let mut cells = &self.cells[..];
        if let Some(value) = group {
            let Some(&group) = self.groups.get(&key(value)) else {
                let cause = format!("no row of the baseline has the value '{}'", key(value));
                return Err(Error::input(
                    cause,
                    "Check that both layers spell it alike.",
                ));
            };
            cells = &cells[cells.partition_point(|cell| cell.group < group)
                ..cells.partition_point(|cell| cell.group <= group)];
        }
        let rates = if self.fields.is_empty() {
            vec![1.0]
        } else {
            self.rates(cells, points, rows)?
        };
        Ok(Expectation {
            cells,
            areas: self.areas,
            rates,
        })
    }

    /// The points of each stratum over its people, both within the study area.
    fn rates(
        &self,
        cells: &[Cell],
        points: &PointLayer,
        rows: impl Iterator<Item = usize>,
    ) -> Result<Vec<f64>> {
        let mut totals = vec![[0.0; 2]; self.strata.len()];
        for row in rows {
            if let Some(stratum) = self.stratum_of_row[row] {
                totals[stratum as usize][0] += f64::from(points.count_in(row));
            }
        }
        for (days, people) in
            populations(cells).filter(|(days, _)| self.is_inside[days[0].area as usize])
        {
            totals[days[0].stratum as usize][1] += people;
        }
        let mut strata: Vec<_> = self
            .strata
            .iter()
            .map(|(values, &number)| (values, totals[number as usize]))
            .collect();
        strata.sort_by_key(|&(values, _)| values);
        if let Some((values, _)) = strata
            .iter()
            .find(|(_, [cases, people])| *cases > 0.0 && *people == 0.0)
        {
            return Err(self.no_people(values));
        }
        self.refuse_totals(&strata)?;
        Ok(totals
            .into_iter()
            .map(|[cases, people]| if cases > 0.0 { cases / people } else { 0.0 })
            .collect())
    }

    /// Rows such as "All ages" would count every case twice.
    fn refuse_totals(&self, strata: &[(&Vec<String>, [f64; 2])]) -> Result<()> {
        let sum = |of: &dyn Fn(&[String]) -> bool| {
            let own = strata.iter().filter(|(values, _)| of(values));
            own.fold([0.0; 2], |[cases, people], (_, more)| {
                [cases + more[0], people + more[1]]
            })
        };
        let all = sum(&|_| true);
        for (at, field) in self.fields.iter().enumerate() {
            let values: std::collections::BTreeSet<_> =
                strata.iter().map(|(values, _)| &values[at]).collect();
            let is_total = |value: &&&String| {
                let own = sum(&|values| values[at] == ***value);
                own.iter()
                    .zip(all)
                    .all(|(own, all)| (2.0 * own - all).abs() < 1e-6 * all)
            };
            if let Some(total) = values.iter().find(is_total).filter(|_| values.len() > 2) {
                let cause =
                    format!("the rows whose {field} is '{total:.60}' add up all the others");
                return Err(Error::input(cause, "Leave them out with `filter`."));
            }
        }
        Ok(())
    }

    fn no_people(&self, values: &[String]) -> Error {
        let parts: Vec<String> = self
            .fields
            .iter()
            .zip(values)
            .map(|(field, value)| format!("{field} '{value:.60}'"))
            .collect();
        Error::input(
            format!("some points have {}, and no people do", listed(&parts)),
            "Spell the strata alike for cases and people, or leave such rows out with `filter`.",
        )
    }
}

impl Expectation<'_> {
    /// The weight of each area.
    pub(crate) fn weights(&self) -> Vec<f64> {
        self.weights_if(|_, mean| mean)
    }

    /// The same on one day. People who have no row then are taken at their mean.
    pub(crate) fn weights_on(&self, day: i32) -> Vec<f64> {
        self.weights_if(|days, mean| {
            days.binary_search_by_key(&day, |cell| cell.day)
                .map_or(mean, |at| days[at].people)
        })
    }

    pub(crate) fn varies_by_day(&self) -> bool {
        populations(self.cells)
            .any(|(days, _)| days.iter().any(|cell| cell.people != days[0].people))
    }

    fn weights_if(&self, people: impl Fn(&[Cell], f64) -> f64) -> Vec<f64> {
        let mut weights = vec![0.0; self.areas];
        for (days, mean) in populations(self.cells) {
            weights[days[0].area as usize] +=
                self.rates[days[0].stratum as usize] * people(days, mean);
        }
        weights
    }
}

impl Layers {
    /// With strata, weighs the baseline by the cases that each area expects. The `points` are in the plane,
    /// and a `window` that was given has this buffer.
    pub(super) fn standardise(
        &mut self,
        frame: &Frame,
        points: &[Coord],
        bounds: Bounds,
        window: Option<f64>,
    ) -> Result<()> {
        let (Some(people), Some(BaselineLayer::Shapes(areas))) =
            (&mut self.people, &mut self.baseline)
        else {
            return Ok(());
        };
        if people.fields.is_empty() {
            return Ok(());
        }
        let given = self.window.as_ref().zip(window);
        let window = given
            .map(|(outline, buffer)| frame.window(outline, buffer))
            .transpose()?;
        let is_inside = |p: Coord| window.as_ref().is_none_or(|window| window.contains(p));
        let mut places = frame.places_of(areas)?;
        if window.is_some() && !self.is_own_baseline && !areas.holds_only_points() {
            let middle = |parts: &crate::geometry::parts::Parts| {
                Bounds::of(parts.segments().map(|edge| edge.a)).centre()
            };
            places = frame
                .shapes(areas, bounds.diagonal())?
                .iter()
                .map(middle)
                .collect();
        }
        people.is_inside = places.into_iter().map(is_inside).collect();

        let layer = &self.points;
        let position = |field: &String| Ok(layer.layer.field(field, "`strata`")?.position);
        let columns = layer.columns(
            &people
                .fields
                .iter()
                .map(position)
                .collect::<Result<Vec<_>>>()?,
        )?;
        let stratum = |(row, &p): (usize, &Coord)| {
            let values: Vec<String> = columns.iter().map(|column| key(&column[row])).collect();
            let number = || {
                people
                    .strata
                    .get(&values)
                    .copied()
                    .ok_or_else(|| people.no_people(&values))
            };
            is_inside(p).then(number).transpose()
        };
        let blame = |error| layer.layer.blame(error);
        people.stratum_of_row = points
            .iter()
            .enumerate()
            .map(stratum)
            .collect::<Result<_>>()
            .map_err(blame)?;
        let weights = people
            .expectation(layer, 0..layer.rows, None)
            .map_err(blame)?
            .weights();
        set_weights(&mut areas.by, weights);
        Ok(())
    }
}

fn set_weights(column: &mut Option<Column>, weights: Vec<f64>) {
    column.as_mut().expect("people are weights").values =
        weights.into_iter().map(Value::Real).collect();
}
