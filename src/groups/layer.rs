//! Writes the zones with their results, ready to map.

use super::GroupedStudy;
use super::results::{Group, Groups};
use super::tested::Tested;
use crate::base::error::{Error, Result};
use crate::io::feature::{Feature, Field, FieldKind, Names, Value};
use crate::io::geometry::{Geometry, GeometryType, Shape, polygon_shape};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::outline::Outline;
use crate::stats::hypothesis::Verdict;

const RESULTS: [(&str, FieldKind); 11] = [
    ("n", FieldKind::Int32),
    ("R", FieldKind::Real),
    ("z", FieldKind::Real),
    ("p", FieldKind::Real),
    ("verdict", FieldKind::Text),
    ("p_adjusted", FieldKind::Real),
    ("verdict_bh", FieldKind::Text),
    ("R_none", FieldKind::Real),
    ("error", FieldKind::Text),
    ("wider_p", FieldKind::Real),
    ("wider_p_bh", FieldKind::Real),
];

/// One feature for each group, so a zone appears once for each value that divides its points.
pub(crate) fn stage<T: Tested>(
    study: &GroupedStudy,
    results: &Groups<T>,
    target: &Target,
) -> Result<Staged> {
    let layers = &study.inputs.layers;
    let Some(Outline {
        key: Some(key),
        crs,
        ..
    }) = &layers.window
    else {
        return Err(no_zones());
    };
    let by = layers.points.by.as_ref().map(|column| column.field.clone());
    let mut fields = vec![key.clone()];
    fields.extend(by.clone());
    fields.extend(RESULTS.map(|(name, kind)| Field::new(name, kind)));
    let mut names = Names::default();
    for field in &mut fields {
        field.name = names.claim(&field.name);
    }

    let mut features = Vec::new();
    for (number, group) in results.groups.iter().enumerate() {
        let Some(zone) = study.zone(number) else {
            continue;
        };
        let mut values = vec![zone.key.clone()];
        if by.is_some() {
            values.push(study.value(number).clone());
        }
        values.extend(result_values(group));
        let parts = zone.polygons.iter().map(polygon_shape).collect();
        let geometry = Geometry::flat(Shape::Many(GeometryType::MultiPolygon, parts));
        features.push(Feature::new(number as i64 + 1, geometry, values));
    }
    let kind = GeometryType::MultiPolygon;
    target.write_features(fields, crs.clone(), kind, &features, &study.inputs.progress)
}

/// In the order of [`RESULTS`].
fn result_values<T: Tested>(group: &Group<T>) -> [Value; RESULTS.len()] {
    let analysis = group.result();
    let test = analysis.map(|analysis| analysis.common().test);
    [
        Value::Int(group.n as i64),
        test.map(|test| test.index).into(),
        test.and_then(|test| test.z()).into(),
        test.map(|test| test.p).into(),
        analysis
            .map(|analysis| analysis.common().verdict.name())
            .into(),
        group.p_adjusted.into(),
        group.verdict_adjusted.map(Verdict::name).into(),
        analysis.and_then(T::uncorrected_index).into(),
        group.analysis.error.clone().into(),
        analysis
            .and_then(|analysis| Some(analysis.common().wider?.p))
            .into(),
        group.wider_p_adjusted.into(),
    ]
}

fn no_zones() -> Error {
    Error::usage("`zones_output` needs zones", "Add `zones=FIELD`.")
}
