//! Writes the zones with their results, ready to map.

use super::GroupedStudy;
use super::results::{Group, Groups};
use super::tested::Tested;
use crate::base::error::{Error, Result};
use crate::io::feature::{Feature, Field, FieldKind, Names, Value, Visitor};
use crate::io::geometry::{Census, Geometry, GeometryType, Shape, polygon_shape};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::io::write::Contents;
use crate::load::outline::Outline;
use crate::stats::hypothesis::Verdict;

const RESULTS: [(&str, FieldKind); 9] = [
    ("n", FieldKind::Int32),
    ("R", FieldKind::Real),
    ("z", FieldKind::Real),
    ("p", FieldKind::Real),
    ("verdict", FieldKind::Text),
    ("p_adjusted", FieldKind::Real),
    ("verdict_bh", FieldKind::Text),
    ("R_none", FieldKind::Real),
    ("error", FieldKind::Text),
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

    let features = |visit: Visitor| {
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
            visit(&mut Feature::new(number as i64 + 1, geometry, values))?;
        }
        Ok(())
    };
    let census = Census::of(GeometryType::MultiPolygon);
    target.write_layer(&Contents::new(
        fields,
        crs.clone(),
        census,
        results.groups.len(),
        &study.inputs.progress,
        &features,
    ))
}

/// In the order of [`RESULTS`].
fn result_values<T: Tested>(group: &Group<T>) -> [Value; RESULTS.len()] {
    let analysis = group.result();
    let test = analysis.map(|analysis| analysis.common().test);
    [
        Value::Int(group.n as i64),
        real(test.map(|test| test.index)),
        real(test.and_then(|test| test.z())),
        real(test.map(|test| test.p)),
        verdict(test.map(|test| test.verdict)),
        real(group.p_adjusted),
        verdict(group.verdict_adjusted),
        real(analysis.and_then(T::uncorrected_index)),
        group
            .analysis
            .error
            .clone()
            .map_or(Value::Null, Value::Text),
    ]
}

fn real(value: Option<f64>) -> Value {
    value.map_or(Value::Null, Value::number)
}

fn verdict(verdict: Option<Verdict>) -> Value {
    verdict.map_or(Value::Null, |verdict| Value::Text(verdict.name().into()))
}

fn no_zones() -> Error {
    Error::usage("`zones_output` needs zones", "Add `zones=FIELD`.")
}
