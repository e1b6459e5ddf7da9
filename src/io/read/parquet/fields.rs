//! The fields of a layer, from the columns of its parts and the names of their folders.

use std::path::Path;

use arrow_schema::DataType;

use super::location::Encoding;
use super::part::Column;
use super::{Member, folder};
use crate::base::error::{Error, Result};
use crate::io::feature::{Field, FieldKind, Value};

/// Where one part has the values of a field.
pub(super) enum FieldSource {
    Column(usize),
    /// The name of its folder, or null for a column that it lacks.
    Constant(Value),
}

/// A value as it is in a field of this `kind`, which another part may have made wider than its own.
pub(super) fn conformed(value: Value, kind: FieldKind) -> Value {
    match (value, kind) {
        (Value::Int(whole), FieldKind::Real) if whole.unsigned_abs() <= 1 << 53 => {
            Value::Real(whole as f64)
        }
        (value @ (Value::Bool(_) | Value::Int(_) | Value::Real(_)), FieldKind::Text) => {
            match value.for_analysis() {
                Value::Null => Value::Null,
                value => Value::Text(value.text().into()),
            }
        }
        (value, _) => value,
    }
}

/// Also tells each part where its values are. `root` is their folder.
pub(super) fn of(parts: &mut [Member], root: &Path) -> Result<Vec<Field>> {
    for other in &parts[1..] {
        check_alike(&parts[0], other)?;
    }
    let mut names: Vec<String> = Vec::new();
    for name in parts.iter().flat_map(Member::attributes) {
        if !names.iter().any(|known| known == name) {
            names.push(name.into());
        }
    }
    let mut fields: Vec<Field> = names.iter().map(|name| field(name, parts)).collect();
    for member in parts.iter_mut() {
        let source = |name: &String| match member.part.position_of(name) {
            Some(column) => FieldSource::Column(column),
            None => FieldSource::Constant(Value::Null),
        };
        member.sources = names.iter().map(source).collect();
    }
    add_folder_fields(parts, root, &mut fields);
    Ok(fields)
}

impl Member {
    /// The names of the columns that are not its geometry.
    fn attributes(&self) -> impl Iterator<Item = &str> {
        let all = self.part.names().enumerate();
        all.filter(|&(at, _)| !self.location.takes(at))
            .map(|(_, name)| name)
    }
}

/// A folder may just as well hold different layers, which must not be taken for one.
fn check_alike(first: &Member, other: &Member) -> Result<()> {
    // pandas adds its index as a column only to a part whose rows were sorted or picked.
    let only_in = |one: &Member, another: &Member| {
        let is_missing = |name: &&str| {
            !name.starts_with("__index_level_") && another.part.position_of(name).is_none()
        };
        one.attributes().find(is_missing).map(String::from)
    };
    let is_text = |member: &Member| member.location.encoding == Encoding::Cells;
    let difference = if let Some(name) = only_in(first, other).or_else(|| only_in(other, first)) {
        format!("columns (only one has {name})")
    } else if is_text(first) != is_text(other) {
        "columns for their locations".into()
    } else if other.location.crs != first.location.crs && !have_one_crs(first, other)? {
        "coordinate systems".into()
    } else if other.location.notes != first.location.notes {
        "edges or epochs".into()
    } else {
        return Ok(());
    };
    let [one, another] = [first, other].map(|member| member.label.as_deref().unwrap_or_default());
    Err(Error::input(
        format!(
            "{one} and {another} have different {difference}, so they are not parts of one layer"
        ),
        "Name the file that is meant.",
    ))
}

fn have_one_crs(one: &Member, another: &Member) -> Result<bool> {
    let both = one
        .location
        .crs
        .parsed()?
        .zip(another.location.crs.parsed()?);
    Ok(both.is_some_and(|(one, another)| one.same_as(&another)))
}

/// Its kind holds the values of every part.
fn field(name: &str, parts: &[Member]) -> Field {
    // A part in which a column has only nulls may give it no type.
    let is_typed = |column: &&Column| *column.field.data_type() != DataType::Null;
    let columns = parts
        .iter()
        .filter_map(|Member { part, .. }| Some(&part.columns[part.position_of(name)?]));
    let typed: Vec<&Column> = columns.filter(is_typed).collect();
    let kind = typed.iter().map(|column| column.kind()).reduce(wider);
    let mut field = Field::new(name, kind.unwrap_or(FieldKind::Text));
    if let [first, others @ ..] = &typed[..]
        && others.iter().all(|other| other.field == first.field)
    {
        field.arrow_field = Some(first.field.clone());
    }
    field.geo_metadata = parts[0].part.other_geometry(name);
    field
}

fn wider(one: FieldKind, another: FieldKind) -> FieldKind {
    use FieldKind::{Date, DateTime};
    match (one, another) {
        _ if one == another => one,
        _ if one.is_integer() && another.is_integer() => FieldKind::Int64,
        _ if one.is_number() && another.is_number() => FieldKind::Real,
        (Date, DateTime) | (DateTime, Date) => DateTime,
        _ => FieldKind::Text,
    }
}

fn add_folder_fields(parts: &mut [Member], root: &Path, fields: &mut Vec<Field>) {
    let keys: Vec<_> = parts
        .iter()
        .map(|member| folder::keys_of(&member.part.path, root))
        .collect();
    for (name, _) in keys.iter().flatten() {
        if fields.iter().any(|field| field.name == *name) {
            continue;
        }
        let value_in = |own: &Vec<(String, Value)>| {
            own.iter()
                .find(|(key, _)| key == name)
                .map_or(Value::Null, |(_, value)| value.clone())
        };
        let texts: Vec<Value> = keys.iter().map(value_in).collect();
        let (kind, values) = match texts.iter().map(folder::as_integer).collect() {
            Some(integers) => (FieldKind::Int64, integers),
            None => (FieldKind::Text, texts),
        };
        fields.push(Field::new(name, kind));
        for (member, value) in parts.iter_mut().zip(values) {
            member.sources.push(FieldSource::Constant(value));
        }
    }
}
