//! Divides the targets, the controls and the baseline as the points are divided.
//!
//! The cells of one image must never be measured to those of another, so a layer that has the fields of the
//! samples is always divided by them. But each species may well be measured to the oaks, so it is divided by
//! the field of the groups only if it has two or more of the points' values.

use std::collections::HashMap;

use rayon::prelude::*;

use super::GroupedStudy;
use crate::base::error::{Error, ErrorKind, Result};
use crate::distance::targets::Targets;
use crate::io::feature::Value;
use crate::io::reader::Role;
use crate::load::baseline::{BaselineLayer, weighted, weighted_controls, weights_of};
use crate::load::inputs::Inputs;
use crate::load::labels::key;
use crate::load::people::People;
use crate::load::point_layer::PointLayer;
use crate::load::samples::{Samples, pick};
use crate::load::weights::Negative;
use crate::null::baseline::Baseline;
use crate::null::covariate::Covariate;

/// What the groups have for themselves. A list is empty if all share the whole layer. Else it has an entry
/// for each group of some samples, or for each value of the points.
#[derive(Default)]
pub(super) struct Others {
    pub targets: Vec<Result<Targets>>,
    pub baselines: Vec<Result<Baseline>>,
    /// The layers that are divided.
    pub labels: Vec<String>,
}

impl GroupedStudy {
    /// The entry of a group in a list of [`Others`].
    pub(super) fn slot(&self, number: usize) -> usize {
        if self.samples.is_some() {
            number
        } else {
            self.members[number].class
        }
    }

    fn slots(&self) -> usize {
        if self.samples.is_some() {
            self.members.len()
        } else {
            self.values().len()
        }
    }

    /// For each row of another layer, the position of its value among the points', if that divides the layer.
    fn classes_in(&self, layer: &PointLayer) -> Option<Vec<Option<usize>>> {
        let values = &layer
            .by
            .as_ref()
            .filter(|_| matches!(layer.layer.role(), Role::Targets | Role::Controls))?
            .values;
        let classes: HashMap<String, usize> = self.values().iter().map(key).zip(0..).collect();
        let of_rows: Vec<_> = values
            .iter()
            .map(|value| classes.get(&key(value)).copied())
            .collect();
        let filled = values
            .iter()
            .zip(&of_rows)
            .filter(|&(value, _)| *value != Value::Null);
        let mut shared = filled.filter_map(|(_, class)| *class);
        let first = shared.next();
        shared.any(|class| Some(class) != first).then_some(of_rows)
    }

    /// What `make` gives for the rows of a layer that go with each slot.
    fn divided<T: Send>(
        &self,
        layer: &PointLayer,
        make: impl Fn(&[u32]) -> Result<T> + Sync,
    ) -> Vec<Result<T>> {
        let (classes, theirs) = (self.classes_in(layer), Samples::of(&layer.samples));
        let of_samples = self
            .samples
            .as_ref()
            .zip(theirs.as_ref())
            .map(|(own, theirs)| own.matched_in(theirs));
        let mut of_classes = vec![Vec::new(); self.values().len()];
        for (row, class) in (0..).zip(classes.iter().flatten()) {
            class.iter().for_each(|&class| of_classes[class].push(row));
        }
        let one = |slot: usize| {
            // Without samples, the first groups are of the first zone, and have each value in turn.
            let member = self.members[slot];
            let mut rows = match &of_samples {
                Some(of_samples) => of_samples[member.area].to_vec(),
                None => of_classes[member.class].clone(),
            };
            rows.retain(|&row| {
                classes
                    .as_ref()
                    .is_none_or(|classes| classes[row as usize] == Some(member.class))
            });
            if rows.is_empty() {
                let name = if self.samples.is_some() {
                    self.name(slot)
                } else {
                    super::label(self.value(slot))
                };
                let cause = format!("none of its features has the value '{name}'");
                let error = Error::new(
                    ErrorKind::TooFewPoints,
                    cause,
                    "Check that both layers spell it alike.",
                );
                return Err(layer.layer.blame(error));
            }
            make(&rows)
        };
        (0..self.slots()).into_par_iter().map(one).collect()
    }

    fn is_divided(&self, layer: &PointLayer) -> bool {
        !layer.samples.is_empty() || self.classes_in(layer).is_some()
    }

    /// Each sample is fitted to its own features of a covariate that has the fields of the samples.
    fn divide_covariates(&self, others: &mut Others) -> Result<()> {
        let Inputs {
            layers,
            frame,
            rules,
            bounds,
            ..
        } = &self.inputs;
        let mut of_slots: Vec<Vec<Result<Covariate>>> = Vec::new();
        let whole = rules
            .baseline
            .as_ref()
            .map_or(&[][..], Baseline::covariates);
        for (position, own) in layers.covariates.iter().enumerate() {
            let Some(layer) = own.layer.vector().filter(|layer| self.is_divided(layer)) else {
                continue;
            };
            let shapes = frame.shapes(layer, bounds.diagonal())?;
            let parts = self.divided(layer, |rows| {
                own.of_rows(layer, &shapes, rows, frame, &mut Vec::new())
            });
            of_slots.resize(parts.len(), whole.iter().cloned().map(Ok).collect());
            for (covariates, part) in of_slots.iter_mut().zip(parts) {
                covariates[position] = part;
            }
            others.labels.push(layer.layer.label.clone());
        }
        let fitted = |own: Vec<_>| Baseline::fitted(own.into_iter().collect::<Result<Vec<_>>>()?);
        others.baselines = of_slots.into_iter().map(fitted).collect();
        Ok(())
    }

    pub(super) fn divide_others(&self, negative: Negative) -> Result<Others> {
        let (inputs, mut others) = (&self.inputs, Others::default());
        if let Some(to) = inputs.layers.to.as_ref().filter(|to| self.is_divided(to)) {
            let (shapes, shared) = inputs.target_rows(to)?;
            others.targets = self.divided(to, |rows| {
                inputs.targets_of(&pick(&shapes, rows), &pick(&shared, rows))
            });
            others.labels.push(to.layer.label.clone());
        }
        self.divide_covariates(&mut others)?;
        let (Some(baseline), Some(all)) = (&inputs.layers.baseline, &inputs.rules.baseline) else {
            return Ok(others);
        };
        let people = inputs.layers.people.as_ref();
        let people = people.filter(|people| people.differs_among(self.values()));
        let divided;
        (others.baselines, divided) = match (baseline, people) {
            (BaselineLayer::Controls(layer), _) if self.is_divided(layer) => {
                (self.own_controls(layer)?, Some(layer))
            }
            (BaselineLayer::Shapes(layer), _) if self.is_divided(layer) => {
                (self.own_features(layer, all, negative)?, Some(layer))
            }
            (BaselineLayer::Shapes(layer), Some(people)) => (
                self.own_people(layer, all, people),
                Some(layer).filter(|_| people.is_divided_by(self.values())),
            ),
            _ => return Ok(others),
        };
        for own in others.baselines.iter_mut().flatten() {
            (own.source, own.weight) = (all.source.clone(), all.weight.clone());
        }
        let label = divided.map(|layer| layer.layer.label.clone());
        others.labels.extend(label);
        Ok(others)
    }

    fn own_controls(&self, layer: &PointLayer) -> Result<Vec<Result<Baseline>>> {
        let controls = weighted_controls(layer, &self.inputs.frame)?;
        Ok(self.divided(layer, |rows| {
            let own = pick(&controls, rows).into_iter().flatten();
            Ok(Baseline::counted_controls(own.collect()))
        }))
    }

    /// Each slot has some of the features of the baseline of `all` the points.
    fn own_features(
        &self,
        layer: &PointLayer,
        all: &Baseline,
        negative: Negative,
    ) -> Result<Vec<Result<Baseline>>> {
        let Inputs { frame, bounds, .. } = &self.inputs;
        let weights = weights_of(layer, negative, &mut Vec::new())?;
        let features = weighted(layer, frame, *bounds, weights)?;
        Ok(self.divided(layer, |rows| {
            let mut own =
                Baseline::from_parts(pick(&features, rows), frame.space(), frame.metre())?;
            own.anchors = all.anchors.as_ref().map(|all| pick(all, rows).into());
            Ok(own)
        }))
    }

    /// Each slot has every feature, weighted by what the `people` there lead its value to expect.
    fn own_people(
        &self,
        layer: &PointLayer,
        all: &Baseline,
        people: &People,
    ) -> Vec<Result<Baseline>> {
        let Inputs {
            layers,
            frame,
            bounds,
            ..
        } = &self.inputs;
        let is_divided = people.is_divided_by(self.values());
        let of_class = |(class, value): (u32, &Value)| {
            let rows = (0..self.points.len()).filter(|&row| self.classes.of[row] == class);
            let expected = people.expectation(&layers.points, rows, is_divided.then_some(value))?;
            let weights = expected.weights().into_iter().map(Some).collect();
            let features = weighted(layer, frame, *bounds, weights)?;
            let mut own = Baseline::from_parts(features, frame.space(), frame.metre())?;
            own.anchors.clone_from(&all.anchors);
            Ok(own)
        };
        let of_classes: Vec<Result<Baseline>> = (0..).zip(self.values()).map(of_class).collect();
        let of_slot = |slot: usize| of_classes[self.members[slot].class].clone();
        (0..self.slots()).map(of_slot).collect()
    }
}
