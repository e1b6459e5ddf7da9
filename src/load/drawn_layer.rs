//! Writes results as layers: shapes that were drawn in the plane, or an input with more fields.

use geo::{Coord, MultiPolygon};

use super::frame::Earth;
use super::inputs::Inputs;
use super::point_layer::PointLayer;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::crs::transform::{Transform, transform_polygons};
use crate::geometry::segments::Segment;
use crate::io::feature::{Feature, Field, FieldKind, Names, Value, Visitor};
use crate::io::geometry::{Geometry, GeometryType, Shape, polygon_shape, vertex};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;
use crate::load::point_layer::Originals;

pub(crate) enum Drawn {
    Point(Coord),
    Lines(Vec<Segment>),
    Polygons(MultiPolygon),
}

impl Inputs {
    /// From the plane to the CRS of the points.
    pub(crate) fn to_source(&self) -> Result<Transform> {
        match &self.frame.earth {
            Some(Earth { source, plane }) => Transform::new(&plane.crs, source),
            None => Ok(Transform::default()),
        }
    }

    /// The shapes are all of one `kind`, and each has its values in the order of the `fields`. They
    /// are numbered from 1.
    pub(crate) fn stage_drawn(
        &self,
        kind: GeometryType,
        fields: &[(&str, FieldKind)],
        shapes: Vec<(Drawn, Vec<Value>)>,
        target: &Target,
    ) -> Result<Staged> {
        let to_source = self.to_source()?;
        let place = |p: Coord| vertex(to_source.image(p));
        let mut features = Vec::new();
        for (id, (drawn, values)) in (1..).zip(shapes) {
            let shape = match drawn {
                Drawn::Point(p) => Shape::Point(place(p)),
                Drawn::Lines(segments) => {
                    let runs = segments.chunk_by(|a, b| a.b == b.a);
                    let paths = runs.map(|run| {
                        std::iter::once(run[0].a)
                            .chain(run.iter().map(|segment| segment.b))
                            .map(place)
                            .collect()
                    });
                    Shape::Many(kind, paths.map(Shape::Line).collect())
                }
                Drawn::Polygons(outline) => {
                    let outline = transform_polygons(outline.0, &to_source)?.polygons;
                    Shape::Many(kind, outline.iter().map(polygon_shape).collect())
                }
            };
            features.push(Feature::new(id, Geometry::flat(shape), values));
        }
        let fields = fields.iter().map(|&(name, kind)| Field::new(name, kind));
        let crs = self.frame.source().cloned();
        target.write_features(fields.collect(), crs, kind, &features, &self.progress)
    }
}

impl PointLayer {
    /// Writes its own features, with the `values` of each row in some more `fields`.
    pub(crate) fn stage_with(
        &self,
        added: &[(&str, FieldKind)],
        values: &(dyn Fn(usize) -> Option<Vec<Value>> + Sync),
        target: &Target,
        progress: &Progress,
    ) -> Result<Staged> {
        let added = added.iter().map(|&(name, kind)| Field::new(name, kind));
        let add = |feature: &mut Feature, row: Option<usize>| {
            feature
                .values
                .extend(row.and_then(values).unwrap_or_default());
        };
        self.stage_extended(added.collect(), &add, target, progress)
    }

    /// A row that stands for several has no one value where those differ.
    fn drop_mixed<T>(&self, of_fields: &mut Vec<T>) {
        for &position in self.mixed_fields.iter().rev() {
            of_fields.remove(position);
        }
    }

    /// The same where `add` appends the new values to each feature. It gets the feature's row, if that
    /// has one. The points of a row with a count are all alike, so the first stands for them.
    pub(crate) fn stage_extended(
        &self,
        added: Vec<Field>,
        add: &(dyn Fn(&mut Feature, Option<usize>) + Sync),
        target: &Target,
        progress: &Progress,
    ) -> Result<Staged> {
        let mut fields = self.layer.fields()?;
        self.drop_mixed(&mut fields);
        let given = fields.len();
        let mut names = Names::of(&fields);
        for mut field in added {
            field.name = names.claim(&field.name);
            fields.push(field);
        }
        let Originals { coords, ids } = self.originals()?;
        let width = fields.len();
        let features = |visit: Visitor| {
            let mut row = 0;
            self.layer.each_row(|feature, location, copies| {
                if location.is_some() && coords.get(row) != location.as_ref() {
                    return Err(self.changed());
                }
                self.drop_mixed(&mut feature.values);
                add(feature, location.map(|_| row));
                row += copies;
                feature.values.resize(width, Value::Null);
                visit(feature)
            })?;
            (row == self.rows)
                .then_some(())
                .ok_or_else(|| self.changed())
        };
        target.write_layer(&Contents {
            fields,
            given,
            crs: self.crs.clone(),
            census: self.census,
            count: self.rows,
            ids_ascend: ids.first() >= Some(&0) && ids.is_sorted_by(|a, b| a < b),
            own_ids: self.layer.has_own_ids(),
            is_table: self.layer.is_table(),
            notes: self.layer.geometry_notes(),
            progress,
            features: &features,
        })
    }
}
