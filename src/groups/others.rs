//! Divides the targets, the controls and the people by the field that divides the points.
//!
//! The cells of one image must never be measured to those of another. But each species may well be
//! measured to the oaks, so a layer is divided only if it has two or more of the points' values.

use std::collections::HashMap;

use super::label;
use crate::base::error::{Error, ErrorKind, Result};
use crate::distance::targets::Targets;
use crate::io::feature::Value;
use crate::load::baseline::{BaselineLayer, weighted, weighted_controls};
use crate::load::inputs::Inputs;
use crate::load::point_layer::PointLayer;
use crate::load::zones::Classes;
use crate::null::baseline::Baseline;

/// What each value of the points has for itself. A list is empty if all share the whole layer.
#[derive(Default)]
pub(super) struct Others {
    pub targets: Vec<Result<Targets>>,
    pub baselines: Vec<Result<Baseline>>,
    /// The layers that are divided.
    pub labels: Vec<String>,
}

/// Formats differ in their types, so 7, 7.0 and the text 7 are one value.
fn key(value: &Value) -> Option<String> {
    match value {
        Value::Null => None,
        Value::Real(number) => Some(number.to_string()),
        other => Some(other.text().into()),
    }
}

/// For each of the points' `values`, the `items` of the rows of `layer` that have it. `None` if that
/// layer is not divided.
fn divided<T>(
    layer: &PointLayer,
    values: &[Value],
    items: impl FnOnce() -> Result<Vec<T>>,
) -> Result<Option<Vec<Vec<T>>>> {
    let Some(column) = &layer.by else {
        return Ok(None);
    };
    let classes: HashMap<_, usize> = values.iter().map(key).zip(0..).collect();
    let class_of = |value| classes.get(&key(value)).copied();
    let mut shared = column
        .values
        .iter()
        .filter(|&value| *value != Value::Null)
        .filter_map(class_of);
    let first = shared.next();
    if shared.all(|class| Some(class) == first) {
        return Ok(None);
    }
    let mut lists: Vec<Vec<T>> = values.iter().map(|_| Vec::new()).collect();
    for (value, item) in column.values.iter().zip(items()?) {
        if let Some(class) = class_of(value) {
            lists[class].push(item);
        }
    }
    Ok(Some(lists))
}

fn none_has(value: &Value, layer: &PointLayer) -> Error {
    let cause = format!("none of its features has the value '{}'", label(value));
    let error = Error::new(
        ErrorKind::TooFewPoints,
        cause,
        "Check that both layers spell it alike.",
    );
    layer.layer.blame(error)
}

impl Others {
    pub(super) fn of(inputs: &Inputs, classes: &Classes) -> Result<Self> {
        let values = &classes.values[..];
        let mut others = Self::default();
        if let Some(to) = &inputs.layers.to
            && let Some(lists) = divided(to, values, || {
                inputs.frame.shapes(to, inputs.bounds.diagonal())
            })?
        {
            let each = lists
                .iter()
                .zip(values)
                .map(|(shapes, value)| match shapes[..] {
                    [] => Err(none_has(value, to)),
                    _ => Targets::from_parts(shapes, &inputs.rules.space),
                });
            others.targets = each.collect();
            others.labels.push(to.layer.label.clone());
        }
        if let Some(BaselineLayer::Controls(layer)) = &inputs.layers.baseline
            && let Some(lists) = divided(layer, values, || weighted_controls(layer, &inputs.frame))?
        {
            let each = lists.into_iter().zip(values).map(|(controls, value)| {
                if controls.is_empty() {
                    return Err(none_has(value, layer));
                }
                let mut baseline =
                    Baseline::counted_controls(controls.into_iter().flatten().collect());
                baseline.source = Some(layer.layer.label.clone());
                Ok(baseline)
            });
            others.baselines = each.collect();
            others.labels.push(layer.layer.label.clone());
        }
        if let (Some(people), Some(BaselineLayer::Shapes(layer)), Some(all)) = (
            &inputs.layers.people,
            &inputs.layers.baseline,
            &inputs.rules.baseline,
        ) && people.differs_among(values)
        {
            let is_divided = people.is_divided_by(values);
            let each = (0..).zip(values).map(|(class, value)| {
                let rows = (0..classes.of.len()).filter(|&row| classes.of[row] == class);
                let own = people.expectation(
                    &inputs.layers.points,
                    rows,
                    Some(value).filter(|_| is_divided),
                )?;
                let weights = own.weights().into_iter().map(Some).collect();
                let mut baseline = weighted(layer, &inputs.frame, inputs.bounds, weights)?;
                (baseline.source, baseline.weight, baseline.anchors) =
                    (all.source.clone(), all.weight.clone(), all.anchors.clone());
                Ok(baseline)
            });
            others.baselines = each.collect();
            others
                .labels
                .extend(is_divided.then(|| layer.layer.label.clone()));
        }
        Ok(others)
    }
}
