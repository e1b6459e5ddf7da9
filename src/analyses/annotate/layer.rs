//! Writes the points with their neighbours, and the lines between them.

use std::borrow::Cow;

use geo::Coord;
use rayon::prelude::*;

use super::annotations::{Annotations, Neighbour};
use super::routes::Routes;
use crate::base::error::Result;
use crate::crs::geodetic::Compass;
use crate::crs::system::Crs;
use crate::crs::transform::transform_points;
use crate::geometry::planar::beside;
use crate::io::feature::{Feature, Field, FieldKind, Names, Value, Visitor};
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, vertex};
use crate::io::outputs::{Output, OutputFiles};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;
use crate::load::inputs::Inputs;
use crate::load::point_layer::{Originals, PointLayer};

/// Neighbours that are fetched together, so that the waits for memory overlap.
const AT_ONCE: usize = 1024;
const PLACE_FIELDS: [(&str, FieldKind); 4] = [
    ("in_window", FieldKind::Bool),
    ("edge_dist", FieldKind::Real),
    ("censored", FieldKind::Bool),
    ("in_guard", FieldKind::Bool),
];

/// A layer with its rows as they were read.
#[derive(Clone, Copy)]
struct Side<'a> {
    layer: &'a PointLayer,
    originals: &'a Originals,
    /// The id of the first row, if the rows are named by ids that count up from it. Looking up a
    /// million neighbours' ids would miss the processor's cache each time.
    first_id: Option<i64>,
}

impl<'a> Side<'a> {
    fn of(layer: &'a PointLayer) -> Result<Self> {
        let originals = layer.originals()?;
        let counts_up = originals
            .ids
            .is_sorted_by(|a, b| a.checked_add(1) == Some(*b));
        let first_id = originals
            .ids
            .first()
            .copied()
            .filter(|_| counts_up && layer.id_field.is_none());
        Ok(Self {
            layer,
            originals,
            first_id,
        })
    }

    fn name(&self, row: usize) -> Value {
        match self.first_id {
            Some(first) => Value::Int(first + row as i64),
            None => self.layer.name(self.originals, row),
        }
    }
}

pub(crate) struct Writer<'a> {
    inputs: &'a Inputs,
    annotations: &'a Annotations,
    own: Side<'a>,
    /// The layer that the neighbours are in.
    others: Side<'a>,
    /// Where links end, in the points' CRS: at each of its rows, or else for each neighbour found.
    ends: Cow<'a, [Coord]>,
}

impl<'a> Writer<'a> {
    pub(crate) fn new(inputs: &'a Inputs, annotations: &'a Annotations) -> Result<Self> {
        let own = Side::of(&inputs.layers.points)?;
        let others = inputs.layers.to.as_ref().map_or(Ok(own), Side::of)?;
        let (mut ends, ends_crs) = if annotations.ends.is_empty() {
            (
                Cow::from(&others.originals.coords),
                others.layer.crs.as_ref(),
            )
        } else {
            (
                Cow::from(&annotations.ends),
                inputs.frame.plane().map(|plane| &plane.crs),
            )
        };
        if let (Some(from), Some(to)) = (ends_crs, &own.layer.crs)
            && from != to
        {
            transform_points(ends.to_mut(), from, to)?;
        }
        Ok(Self {
            inputs,
            annotations,
            own,
            others,
            ends,
        })
    }

    /// The position among the ends of a row's neighbour of an order, counted from 0.
    fn end(&self, row: usize, order: usize) -> usize {
        if self.annotations.ends.is_empty() {
            self.annotations.neighbours(row)[order].row as usize
        } else {
            row * self.annotations.k + order
        }
    }

    /// The bearing of each point's nearest neighbour.
    fn azimuths(&self) -> Result<Vec<f64>> {
        let crs = self.own.layer.crs.as_ref();
        let compass = Compass::new(crs)?;
        let own = compass.places(&self.own.originals.coords, crs)?;
        let others = match self.inputs.layers.to {
            Some(_) => Cow::from(compass.places(&self.ends, crs)?),
            None => Cow::from(&own),
        };
        let end_of = |row: usize| match self.annotations.neighbours(row) {
            [nearest, ..] if nearest.distance > 0.0 => Some(others[self.end(row, 0)]),
            _ => None,
        };
        let mut azimuths = vec![f64::NAN; own.len()];
        azimuths
            .par_chunks_mut(AT_ONCE)
            .enumerate()
            .for_each(|(chunk, azimuths)| {
                let rows = chunk * AT_ONCE..chunk * AT_ONCE + azimuths.len();
                let ends: Vec<Option<Coord>> = rows.clone().map(end_of).collect();
                for ((azimuth, &from), end) in azimuths.iter_mut().zip(&own[rows]).zip(ends) {
                    *azimuth = end.map_or(f64::NAN, |end| compass.bearing(from, end));
                }
            });
        Ok(azimuths)
    }

    /// Appends the new fields to the layer's own.
    fn add_fields(&self, fields: &mut Vec<Field>) {
        let mut names = Names::of(fields);
        for order in 1..=self.annotations.k {
            let prefix = if order == 1 {
                "nn".into()
            } else {
                format!("nn{order}")
            };
            fields.push(
                self.others
                    .layer
                    .name_field(names.claim(&format!("{prefix}_id"))),
            );
            fields.push(Field::new(
                names.claim(&format!("{prefix}_dist")),
                FieldKind::Real,
            ));
            if order == 1 {
                fields.push(Field::new(names.claim("nn_azimuth"), FieldKind::Real));
            }
        }
        if !self.annotations.places.is_empty() {
            fields.extend(PLACE_FIELDS.map(|(name, kind)| Field::new(names.claim(name), kind)));
        }
        fields.push(self.own.layer.name_field(names.claim("src_id")));
        if !self.annotations.counts.is_empty() {
            fields.push(Field::new(names.claim("n_within"), FieldKind::Int32));
        }
        if self.inputs.frame.network.is_some() {
            fields.push(Field::new(names.claim("moved"), FieldKind::Real));
        }
    }

    /// Appends a located feature's new values, in the order of [`Writer::add_fields`].
    fn add_values(&self, values: &mut Vec<Value>, row: usize, azimuth: f64) {
        let factor = self.inputs.frame.factor();
        let found = self.annotations.neighbours(row);
        for order in 0..self.annotations.k {
            values.extend(match found.get(order).copied() {
                Some(Neighbour { distance, row }) => [
                    self.others.name(row as usize),
                    Value::Real(distance * factor),
                ],
                None => [Value::Null, Value::Null],
            });
            if order == 0 {
                values.push(Value::number(azimuth));
            }
        }
        if let Some(place) = self.annotations.places.get(row) {
            let censored = found.first().map(|nearest| place.edge < nearest.distance);
            values.push(Value::Bool(place.in_window));
            // The whole globe has no boundary to be at any distance from.
            values.push(if place.edge.is_finite() {
                Value::Real(place.edge * factor)
            } else {
                Value::Null
            });
            values.push(censored.map_or(Value::Null, Value::Bool));
            values.push(place.in_guard.map_or(Value::Null, Value::Bool));
        }
    }

    /// Reads the layer again and passes each feature straight on, so no attribute is ever held.
    pub(crate) fn stage_points(&self, target: &Target) -> Result<Staged> {
        let Side {
            layer: points,
            originals,
            ..
        } = self.own;
        let mut fields = points.layer.fields()?;
        let given = fields.len();
        self.add_fields(&mut fields);
        let counts = &self.annotations.counts;
        let moves = self
            .inputs
            .frame
            .network
            .as_ref()
            .map(|network| &network.moves);
        let before_src_id =
            fields.len() - 1 - usize::from(!counts.is_empty()) - usize::from(moves.is_some());
        let azimuths = self.azimuths()?;
        let features = |visit: Visitor| {
            let mut row = 0;
            points.layer.each_row(|feature, location, copies| {
                // The points of a row with a count are all alike, so the first stands for them.
                let first = row;
                if location.is_some() {
                    if originals.coords.get(row) != location.as_ref() {
                        return Err(points.changed());
                    }
                    self.add_values(&mut feature.values, row, azimuths[row]);
                    row += copies;
                }
                feature.values.resize(before_src_id, Value::Null);
                feature.values.push(match &points.id_field {
                    Some(column) => feature.values[column.position].clone(),
                    None => Value::Int(feature.id),
                });
                if !counts.is_empty() {
                    let count = location.and_then(|_| counts[first]);
                    feature
                        .values
                        .push(count.map_or(Value::Null, |count| Value::Int(count.into())));
                }
                if let Some(moves) = moves {
                    feature.values.push(location.map_or(Value::Null, |_| {
                        Value::Real(moves[first] * self.inputs.frame.factor())
                    }));
                }
                visit(feature)
            })?;
            if row == points.rows {
                Ok(())
            } else {
                Err(points.changed())
            }
        };

        let contents = points.contents(fields, given, &features, &self.inputs.progress)?;
        let mut staged = target.write_layer(&contents)?;
        // With groups the attributes were used before, and their caveats given then.
        staged
            .warnings
            .extend(points.layer.warnings(points.by.is_none()));
        Ok(staged)
    }

    pub(crate) fn stage_links(&self, target: &Target) -> Result<Staged> {
        let points = self.own.layer;
        let fields = vec![
            points.name_field("from_id".into()),
            self.others.layer.name_field("nn_id".into()),
            Field::new("nn_order", FieldKind::Int32),
            Field::new("nn_dist", FieldKind::Real),
        ];
        let features = |visit: Visitor| {
            let routes = Routes::of(self.inputs)?;
            let mut id = 0;
            let Originals { coords, ids } = self.own.originals;
            let is_copy = |row: usize| {
                points.layer.count_field().is_some()
                    && row > 0
                    && (ids[row], coords[row]) == (ids[row - 1], coords[row - 1])
            };
            for row in (0..points.rows).filter(|&row| !is_copy(row)) {
                for (order, &neighbour) in self.annotations.neighbours(row).iter().enumerate() {
                    id += 1;
                    let mut link = self.link(id, row, order, neighbour);
                    if let Some(routes) = &routes {
                        link.geometry = Geometry::flat(routes.between(row, neighbour.row as usize));
                    }
                    visit(&mut link)?;
                }
            }
            Ok(())
        };
        let census = Census::of(GeometryType::LineString);
        let count = points.rows * self.annotations.k;
        target.write_layer(&Contents::new(
            fields,
            points.crs.clone(),
            census,
            count,
            &self.inputs.progress,
            &features,
        ))
    }

    fn link(&self, id: i64, row: usize, order: usize, neighbour: Neighbour) -> Feature {
        let from = self.own.originals.coords[row];
        let mut to = self.ends[self.end(row, order)];
        // A link across the antimeridian runs past 180°, and not back round the Earth.
        if let Some(turn) = self.own.layer.crs.as_ref().and_then(Crs::turn) {
            to.x = beside(from.x, to.x, turn);
        }
        let values = vec![
            self.own.name(row),
            self.others.name(neighbour.row as usize),
            Value::Int(order as i64 + 1),
            Value::Real(neighbour.distance * self.inputs.frame.factor()),
        ];
        Feature::new(
            id,
            Geometry::flat(Shape::Line(vec![vertex(from), vertex(to)])),
            values,
        )
    }
}

pub(crate) fn stage_point_layers(
    inputs: &Inputs,
    annotations: &Annotations,
    targets: &OutputFiles,
) -> Result<Vec<Staged>> {
    let writer = Writer::new(inputs, annotations)?;
    let mut staged = Vec::new();
    if let Some(target) = targets.get(Output::Layer) {
        staged.push(writer.stage_points(target)?);
    }
    if let Some(target) = targets.get(Output::Links) {
        staged.push(writer.stage_links(target)?);
    }
    Ok(staged)
}
