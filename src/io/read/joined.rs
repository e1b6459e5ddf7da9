//! Reads a table whose rows take their geometry from the features of another layer, by a key.

use std::collections::HashMap;
use std::path::PathBuf;

use crate::base::error::{Error, Result};
use crate::base::warning::Warning;
use crate::crs::system::Crs;
use crate::io::feature::{Field, FieldKind, Value, Visitor, field_names, position_named};
use crate::io::geometry::Geometry;
use crate::io::reader::{GeometryNotes, Reader};
use crate::io::source::Decimal;

pub(super) struct Joined {
    table: Box<dyn Reader>,
    /// The position of its key.
    key: usize,
    /// Its fields, and then the text fields of the shapes, such as their names.
    fields: Vec<Field>,
    /// The name of their layer.
    label: String,
    shapes: HashMap<String, Shape>,
    crs: Option<Crs>,
    notes: GeometryNotes,
}

struct Shape {
    geometry: Option<Geometry>,
    values: Vec<Value>,
    /// Whether another feature has its key too.
    is_ambiguous: bool,
}

/// A spreadsheet drops the zeros before a code, and may add decimals to it. Names differ in letter case.
fn plain(key: &Value) -> String {
    let text = key.text().trim().to_lowercase();
    let digits = text.strip_suffix(".0").unwrap_or(&text);
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return text;
    }
    format!("0{}", digits.trim_start_matches('0'))
}

fn key_among(fields: &[Field], name: &str) -> Result<usize> {
    position_named(fields.iter().map(|field| field.name.as_str()), name).ok_or_else(|| {
        let remedy = format!(
            "Its fields are: {}. Write key=A:B if the table's is A and the layer's B.",
            field_names(fields)
        );
        Error::input(
            format!("it has no field '{name}' to serve as the key"),
            remedy,
        )
    })
}

impl Joined {
    /// The shapes are read now, and their layer has this `label`. The `keys` are the table's and theirs.
    pub(super) fn new(
        table: Box<dyn Reader>,
        (shapes, label): (&dyn Reader, String),
        keys: [&str; 2],
    ) -> Result<Self> {
        let blame = |error: Error| error.in_file(&label);
        let mut fields = table.fields()?;
        let key = key_among(&fields, keys[0])?;
        let theirs = shapes.fields().map_err(blame)?;
        let their_key = key_among(&theirs, keys[1]).map_err(blame)?;
        // A number, such as a county's people, would be repeated in each of its rows and added up.
        let is_new_text = |&at: &usize| {
            let names = fields.iter().map(|field| field.name.as_str());
            theirs[at].kind == FieldKind::Text && position_named(names, &theirs[at].name).is_none()
        };
        let brought: Vec<usize> = (0..theirs.len()).filter(is_new_text).collect();
        fields.extend(brought.iter().map(|&at| theirs[at].clone()));

        let mut by_key = HashMap::new();
        let read = shapes.scan(true, &mut |feature| {
            if let Some(fault) = feature.fault.take() {
                return Err(fault);
            }
            let key = plain(&feature.values[their_key]);
            let shape = Shape {
                geometry: feature.geometry.take(),
                values: brought
                    .iter()
                    .map(|&at| feature.values[at].clone())
                    .collect(),
                is_ambiguous: by_key.contains_key(&key),
            };
            by_key.insert(key, shape);
            Ok(())
        });
        read.map_err(blame)?;
        Ok(Self {
            table,
            key,
            fields,
            shapes: by_key,
            crs: shapes.crs().map_err(blame)?,
            notes: shapes.geometry_notes(),
            label,
        })
    }

    /// `None` for a row with no key.
    fn shape_of(&self, key: &Value) -> Result<Option<&Shape>> {
        let wanted = plain(key);
        let (which, remedy) = match self.shapes.get(&wanted) {
            _ if wanted.is_empty() => return Ok(None),
            Some(shape) if !shape.is_ambiguous => return Ok(Some(shape)),
            Some(_) => (
                "several features",
                "Merge them into one feature, or join by a code that tells them apart.",
            ),
            None => (
                "no feature",
                "Correct it, or leave such rows out with `filter`.",
            ),
        };
        let cause = format!(
            "the key '{:.60}' in the field {} belongs to {which} of {}",
            key.text(),
            self.fields[self.key].name,
            self.label
        );
        Err(Error::input(cause, remedy))
    }
}

impl Reader for Joined {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        Ok(self.crs.clone())
    }

    fn scan(&self, _attributes: bool, visit: Visitor) -> Result<()> {
        self.table.scan(true, &mut |feature| {
            let shape = self.shape_of(&feature.values[self.key]);
            if let Ok(Some(shape)) = shape {
                feature.values.extend_from_slice(&shape.values);
            }
            feature.values.resize(self.fields.len(), Value::Null);
            let geometry = shape.map(|shape| shape?.geometry.clone());
            feature.place(geometry.map_err(|error| error.at(format!("row {}", feature.id))));
            visit(feature)
        })
    }

    fn has_own_ids(&self) -> bool {
        self.table.has_own_ids()
    }

    fn shown_decimal(&self) -> Option<Decimal> {
        self.table.shown_decimal()
    }

    fn warnings(&self, _attributes: bool) -> Vec<Warning> {
        self.table.warnings(true)
    }

    fn geometry_notes(&self) -> GeometryNotes {
        self.notes.clone()
    }

    fn table_name(&self) -> Option<&str> {
        self.table.table_name()
    }

    fn files(&self) -> Vec<PathBuf> {
        self.table.files()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn codes_match_however_they_were_saved_and_other_keys_stay_apart() {
        let same = [Value::Int(6037), Value::Real(6037.0), " 06037".into()];
        assert!(same.iter().all(|key| plain(key) == plain(&same[0])));
        assert_eq!(plain(&"Adams ".into()), plain(&"ADAMS".into()));
        assert_ne!(plain(&"0".into()), plain(&Value::Null));
        assert_ne!(plain(&"01A".into()), plain(&"1A".into()));
    }
}
