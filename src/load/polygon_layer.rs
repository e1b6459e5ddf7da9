//! Writes polygons of the plane as a layer in the CRS of the points.

use geo::MultiPolygon;

use super::frame::Earth;
use super::inputs::Inputs;
use crate::base::error::Result;
use crate::crs::transform::{Transform, transform_polygons};
use crate::io::feature::{Feature, Field, FieldKind, Value, Visitor};
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, polygon_shape};
use crate::io::target::{Staged, Target};
use crate::io::write::Contents;

impl Inputs {
    /// Each has its values in the order of the `fields`. They are numbered from 1.
    pub(crate) fn stage_polygons(
        &self,
        fields: &[(&str, FieldKind)],
        polygons: Vec<(MultiPolygon, Vec<Value>)>,
        target: &Target,
    ) -> Result<Staged> {
        let to_source = match &self.frame.earth {
            Some(Earth { source, plane }) => Transform::new(&plane.crs, source)?,
            None => Transform::default(),
        };
        let mut features = Vec::new();
        for (id, (outline, values)) in (1..).zip(polygons) {
            let outline = transform_polygons(outline.0, &to_source)?.polygons;
            let parts = Shape::Many(
                GeometryType::MultiPolygon,
                outline.iter().map(polygon_shape).collect(),
            );
            features.push(Feature {
                id,
                geometry: Geometry::flat(parts),
                values,
            });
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
            Census::of(GeometryType::MultiPolygon),
            features.len(),
            &self.progress,
            &visit_all,
        ))
    }
}
