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
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::geometry::{Geometry, GeometryType, Shape, vertex};
use crate::io::outputs::{Output, OutputFiles};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;
use crate::load::inputs::Inputs;
use crate::load::point_layer::{Originals, PointLayer};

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
}

impl<'a> Side<'a> {
    fn of(layer: &'a PointLayer) -> Result<Self> {
        let originals = layer.originals()?;
        Ok(Self { layer, originals })
    }

    fn name(&self, row: usize) -> Value {
        match &self.layer.id_field {
            Some(column) => column.values[row].clone(),
            None => Value::Int(self.originals.ids[row]),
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
        let azimuth = |(row, &from): (usize, &Coord)| match self.annotations.neighbours(row) {
            [nearest, ..] if nearest.distance > 0.0 => {
                compass.bearing(from, others[self.end(row, 0)])
            }
            _ => f64::NAN,
        };
        Ok(own.par_iter().enumerate().map(azimuth).collect())
    }

    fn new_fields(&self) -> Vec<Field> {
        let mut added = Vec::new();
        let real = |name| Field::new(name, FieldKind::Real);
        for order in 1..=self.annotations.k {
            let prefix = if order == 1 {
                "nn".into()
            } else {
                format!("nn{order}")
            };
            added.push(self.others.layer.name_field(format!("{prefix}_id")));
            added.push(real(format!("{prefix}_dist")));
            added.extend((order == 1).then(|| real("nn_azimuth".into())));
        }
        if !self.annotations.places.is_empty() {
            added.extend(PLACE_FIELDS.map(|(name, kind)| Field::new(name, kind)));
        }
        added.push(self.own.layer.name_field("src_id".into()));
        if !self.annotations.counts.is_empty() {
            added.push(Field::new("n_within", FieldKind::Int32));
        }
        let network = &self.inputs.frame.network;
        added.extend(network.iter().map(|_| real("moved".into())));
        added.extend(self.annotations.tally_fields.iter().cloned());
        added
    }

    /// Appends a located feature's new values, in the order of [`Writer::new_fields`].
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
            values.push(
                Some(place.edge * factor)
                    .filter(|edge| edge.is_finite())
                    .into(),
            );
            values.push(censored.into());
            values.push(place.in_guard.into());
        }
    }

    /// Reads the layer again and passes each feature straight on, so no attribute is ever held.
    pub(crate) fn stage_points(&self, target: &Target) -> Result<Staged> {
        let (points, frame) = (self.own.layer, &self.inputs.frame);
        let (counts, azimuths) = (&self.annotations.counts, self.azimuths()?);
        let fields = self.new_fields();
        let after_src_id = usize::from(!counts.is_empty()) + usize::from(frame.network.is_some());
        let before_src_id = fields.len() - 1 - after_src_id - self.annotations.tally_fields.len();
        let add = |feature: &mut Feature, row: Option<usize>| {
            let (id, values) = (feature.id, &mut feature.values);
            let given = values.len();
            if let Some(row) = row {
                self.add_values(values, row, azimuths[row]);
            }
            values.resize(given + before_src_id, Value::Null);
            let name = points
                .id_field
                .as_ref()
                .map(|own| values[own.position].clone());
            values.push(name.unwrap_or(Value::Int(id)));
            let Some(row) = row else { return };
            values.extend(counts.get(row).map(|count| count.map(i64::from).into()));
            let moved = frame.network.as_ref().map(|network| network.moves[row]);
            values.extend(moved.map(|moved| Value::Real(moved * frame.factor())));
            values.extend(self.annotations.tally(row));
        };
        let mut staged = points.stage_extended(fields, &add, target, &self.inputs.progress)?;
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
        let (crs, kind) = (points.crs.clone(), GeometryType::LineString);
        let (count, progress) = (points.rows * self.annotations.k, &self.inputs.progress);
        target.write_layer(&Contents::new(
            fields, crs, kind, count, progress, &features,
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
