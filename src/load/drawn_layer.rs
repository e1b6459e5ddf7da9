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
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, polygon_shape, vertex};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;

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
        let visit_all = |visit: Visitor| {
            features
                .iter()
                .try_for_each(|feature| visit(&mut feature.clone()))
        };
        target.write_layer(&Contents::new(
            fields
                .iter()
                .map(|&(name, kind)| Field::new(name, kind))
                .collect(),
            self.frame.source().cloned(),
            Census::of(kind),
            features.len(),
            &self.progress,
            &visit_all,
        ))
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
        let mut fields = self.layer.fields()?;
        let given = fields.len();
        let mut names = Names::of(&fields);
        fields.extend(
            added
                .iter()
                .map(|&(name, kind)| Field::new(names.claim(name), kind)),
        );
        let features = |visit: Visitor| {
            let mut row = 0;
            self.layer.each_row(|feature, _, copies| {
                if row + copies > self.rows {
                    return Err(self.changed());
                }
                if copies > 0 {
                    feature.values.extend(values(row).unwrap_or_default());
                }
                row += copies;
                feature.values.resize(given + added.len(), Value::Null);
                visit(feature)
            })
        };
        target.write_layer(&self.contents(fields, given, &features, progress)?)
    }

    /// Its own `features` as a layer to write. The first so many `given` fields are its own too.
    pub(crate) fn contents<'a>(
        &self,
        fields: Vec<Field>,
        given: usize,
        features: &'a (dyn Fn(Visitor) -> Result<()> + Sync),
        progress: &'a Progress,
    ) -> Result<Contents<'a>> {
        let ids = &self.originals()?.ids;
        Ok(Contents {
            given,
            ids_ascend: ids.first() >= Some(&0) && ids.is_sorted_by(|a, b| a < b),
            own_ids: self.layer.has_own_ids(),
            is_table: self.layer.is_table(),
            notes: self.layer.geometry_notes(),
            ..Contents::new(
                fields,
                self.crs.clone(),
                self.census,
                self.rows,
                progress,
                features,
            )
        })
    }
}
