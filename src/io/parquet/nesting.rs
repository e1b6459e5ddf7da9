//! Puts the value of a field together from its leaves, and takes it apart again.
//!
//! Lists and structures travel as JSON. A map is a list of keys with their values.

use std::ops::Range;

use parquet::basic::{ConvertedType, Repetition};
use parquet::schema::types::Type;
use serde_json::Value as Json;

use super::leaf::{Leaf, Stored};
use super::scalar::Scalar;
use crate::io::feature::{FieldKind, Value};

/// A field, or a member of one.
pub(in crate::io) struct Node {
    name: String,
    repetition: Repetition,
    /// The definition level of an entry in which it is present.
    present: i16,
    /// The repetition level of an entry that continues it, if it is repeated.
    continued: i16,
    /// Its leaves, among those of the field.
    leaves: Range<usize>,
    form: Form,
}

enum Form {
    Scalar(Scalar),
    Structure(Vec<Node>),
    /// A group that only wraps its one member, as two do in every list.
    Wrapper(Box<Node>),
}

impl Node {
    pub(in crate::io) fn of(field: &Type) -> Self {
        Self::below(field, None, [0, 0], 0)
    }

    fn below(
        own: &Type,
        parent: Option<&Type>,
        [present, continued]: [i16; 2],
        first_leaf: usize,
    ) -> Self {
        let repetition = own.get_basic_info().repetition();
        let present = present + i16::from(repetition != Repetition::REQUIRED);
        let continued = continued + i16::from(repetition == Repetition::REPEATED);
        let mut leaves = first_leaf..first_leaf;
        let form = if own.is_primitive() {
            leaves.end += 1;
            Form::Scalar(Scalar::of(own))
        } else {
            let mut members = Vec::new();
            for member in own.get_fields() {
                let member = Self::below(member, Some(own), [present, continued], leaves.end);
                leaves.end = member.leaves.end;
                members.push(member);
            }
            if members.len() == 1 && only_wraps(own, parent) {
                Form::Wrapper(members.remove(0).into())
            } else {
                Form::Structure(members)
            }
        };
        Self {
            name: own.name().into(),
            repetition,
            present,
            continued,
            leaves,
            form,
        }
    }

    pub(in crate::io) fn leaf_count(&self) -> usize {
        self.leaves.len()
    }

    /// Its type, if it is neither a list nor a structure.
    fn scalar(&self) -> Option<Scalar> {
        match self.form {
            Form::Scalar(scalar) if self.repetition != Repetition::REPEATED => Some(scalar),
            _ => None,
        }
    }

    pub(in crate::io) fn kind(&self) -> FieldKind {
        self.scalar().map_or(FieldKind::Json, Scalar::kind)
    }

    /// The next value of a field. `None` if the leaves disagree, as only in a damaged file.
    pub(in crate::io) fn read(&self, leaves: &mut [Leaf]) -> Option<Value> {
        let Some(scalar) = self.scalar() else {
            return Some(match self.read_json(leaves)? {
                Json::Null => Value::Null,
                json => Value::Json(json.to_string()),
            });
        };
        let stored = self.read_stored(leaves)?;
        Some(stored.map_or(Value::Null, |stored| scalar.read(stored)))
    }

    /// The same for a field that is one leaf, as the file has it. The inner `None` is null.
    pub(in crate::io) fn read_stored(&self, leaves: &mut [Leaf]) -> Option<Option<Stored>> {
        let leaf = leaves.first_mut()?;
        if leaf.definition()? < self.present {
            leaf.skip();
            return Some(None);
        }
        leaf.take().map(Some)
    }

    pub(in crate::io) fn read_json(&self, leaves: &mut [Leaf]) -> Option<Json> {
        if self.leaves.is_empty() {
            return Some(Json::Null);
        }
        let first = self.leaves.start;
        let is_list = self.repetition == Repetition::REPEATED;
        if leaves[first].definition()? < self.present {
            leaves[self.leaves.clone()].iter_mut().for_each(Leaf::skip);
            return Some(if is_list {
                Json::Array(Vec::new())
            } else {
                Json::Null
            });
        }
        if !is_list {
            return self.read_one(leaves);
        }
        let mut items = vec![self.read_one(leaves)?];
        while leaves[first].repetition() == Some(self.continued) {
            items.push(self.read_one(leaves)?);
        }
        Some(items.into())
    }

    fn read_one(&self, leaves: &mut [Leaf]) -> Option<Json> {
        match &self.form {
            Form::Scalar(scalar) => Some(to_json(scalar.read(leaves[self.leaves.start].take()?))),
            Form::Wrapper(member) => member.read_json(leaves),
            Form::Structure(members) => members
                .iter()
                .map(|member| Some((member.name.clone(), member.read_json(leaves)?)))
                .collect(),
        }
    }

    /// Adds a value of a field. `None` if its type cannot hold that, and the leaves are then spoilt.
    pub(in crate::io) fn write(&self, value: &Value, leaves: &mut [Leaf]) -> Option<()> {
        match (value, self.scalar()) {
            (Value::Null, _) => self.write_json(&Json::Null, 0, leaves),
            (_, Some(scalar)) => {
                leaves[0].push(Some(scalar.write(value)?), self.present, 0);
                Some(())
            }
            (Value::Json(text), None) => {
                self.write_json(&serde_json::from_str(text).ok()?, 0, leaves)
            }
            _ => None,
        }
    }

    fn write_json(&self, json: &Json, repetition: i16, leaves: &mut [Leaf]) -> Option<()> {
        let items = match self.repetition {
            Repetition::REPEATED => json.as_array()?.as_slice(),
            Repetition::OPTIONAL if json.is_null() => &[],
            _ => std::slice::from_ref(json),
        };
        if items.is_empty() {
            for leaf in &mut leaves[self.leaves.clone()] {
                leaf.push(None, self.present - 1, repetition);
            }
        }
        for (at, item) in items.iter().enumerate() {
            self.write_one(
                item,
                if at == 0 { repetition } else { self.continued },
                leaves,
            )?;
        }
        Some(())
    }

    fn write_one(&self, json: &Json, repetition: i16, leaves: &mut [Leaf]) -> Option<()> {
        match &self.form {
            Form::Scalar(scalar) => {
                let stored = scalar.write(&from_json(json, scalar.kind())?)?;
                leaves[self.leaves.start].push(Some(stored), self.present, repetition);
                Some(())
            }
            Form::Wrapper(member) => member.write_json(json, repetition, leaves),
            Form::Structure(members) => {
                let object = json
                    .as_object()
                    .filter(|object| object.len() == members.len())?;
                members.iter().try_for_each(|member| {
                    member.write_json(object.get(&member.name)?, repetition, leaves)
                })
            }
        }
    }
}

/// Whether a group of one member is the outer or the inner wrapper of a list. By the
/// specification's rules for old files, an inner group with one of two names is itself the item.
fn only_wraps(group: &Type, parent: Option<&Type>) -> bool {
    let annotation = |own: &Type| own.get_basic_info().converted_type();
    if matches!(annotation(group), ConvertedType::LIST | ConvertedType::MAP) {
        return true;
    }
    parent.is_some_and(|list| {
        annotation(list) == ConvertedType::LIST
            && group.name() != "array"
            && group.name() != format!("{}_tuple", list.name())
    })
}

/// What JSON has no exact form for becomes text: bytes, outsize numbers, infinity and NaN.
fn to_json(value: Value) -> Json {
    match value {
        Value::Bool(truth) => truth.into(),
        Value::Int(number) => number.into(),
        Value::Real(number) if number.is_finite() => number.into(),
        other => other.text().into(),
    }
}

fn from_json(json: &Json, kind: FieldKind) -> Option<Value> {
    Some(match json {
        Json::Bool(truth) => Value::Bool(*truth),
        Json::Number(number) => number
            .as_i64()
            .map(Value::Int)
            .or(number.as_f64().map(Value::Real))?,
        Json::String(text) if kind == FieldKind::Bytes => Value::Bytes(hex::decode(text).ok()?),
        Json::String(text) if kind.is_number() => match text.parse::<f64>() {
            Ok(number) if !number.is_finite() => Value::Real(number),
            _ => Value::Json(text.clone()),
        },
        Json::String(text) if kind == FieldKind::Json => Value::json(text),
        Json::String(text) => Value::Text(text.clone()),
        _ => return None,
    })
}
