//! Layers in memory as the plain values that pass to and from Python.

use crate::base::error::{Error, Result};
use crate::io::arrow;
use crate::io::feature::{Field, FieldKind, Value};
use crate::io::geometry::edges::Edges;
use crate::io::geometry::{Geometry, wkb, wkt};
use crate::io::memory::{Locations, MemoryLayer};

pub use crate::io::raster::memory::MemoryRaster;

/// A field: its name, the name of its type, and its values.
pub type Column = (String, String, Vec<Value>);

/// Where a type has several kinds, it is read as the first.
const TYPES: [(&str, FieldKind); 9] = [
    ("bool", FieldKind::Bool),
    ("int", FieldKind::Int64),
    ("int", FieldKind::Int32),
    ("int", FieldKind::Int16),
    ("float", FieldKind::Real),
    ("float", FieldKind::Float32),
    ("date", FieldKind::Date),
    ("datetime", FieldKind::DateTime),
    ("text", FieldKind::Text),
];

/// A layer of geometries in well-known binary.
pub fn from_wkb(geometries: &[Option<impl AsRef<[u8]>>]) -> Result<MemoryLayer> {
    let mut shapes = Vec::with_capacity(geometries.len());
    for bytes in geometries {
        shapes.push(match bytes {
            Some(bytes) => wkb::decode(bytes.as_ref())?,
            None => None,
        });
    }
    Ok(MemoryLayer::of(shapes.len(), Locations::Shapes(shapes)))
}

/// A layer of geometries in well-known text.
pub fn from_wkt(geometries: &[Value]) -> Result<MemoryLayer> {
    let decoded = |(row, value): (usize, &Value)| match value {
        Value::Null => Ok(None),
        value => wkt::decode(&value.text()).map_err(|_| {
            let cause = format!("'{:.40}' in row {row} is not well-known text", value.text());
            Error::input(cause, "Correct it, or make it null.")
        }),
    };
    let shapes = geometries
        .iter()
        .enumerate()
        .map(decoded)
        .collect::<Result<_>>()?;
    Ok(MemoryLayer::of(geometries.len(), Locations::Shapes(shapes)))
}

/// Says what the edges of a layer are, by their name in GeoArrow.
pub fn declare_edges(layer: &mut MemoryLayer, name: &str) {
    layer.notes.edges = Edges::named(name);
}

/// The values of an Arrow array, as those of a Parquet file are read.
pub fn arrow_values(
    array: &dyn arrow_array::Array,
    field: &arrow_schema::Field,
) -> Result<Vec<Value>> {
    arrow::read::values(array, field)
}

/// The name that _layers.py has for the type of an Arrow field.
pub fn arrow_type(field: &arrow_schema::Field) -> &'static str {
    match arrow::kind_of(field) {
        FieldKind::Bool => "bool",
        FieldKind::Date => "date",
        FieldKind::DateTime => "datetime",
        kind if kind.is_integer() => "int",
        kind if kind.is_number() => "float",
        _ => "text",
    }
}

/// The error for a layer that cannot be used.
pub fn input_error(cause: String, remedy: &str) -> Error {
    Error::input(cause, remedy)
}

/// Whether a column of this name would be taken for a coordinate or a geometry.
pub fn names_a_location(name: &str) -> bool {
    crate::io::read::table::names_a_location(name)
}

/// A column without values is there only so that an error about a misspelt field can list it.
pub fn add_column(layer: &mut MemoryLayer, (name, type_name, values): Column) {
    let kind = TYPES.iter().find(|(known, _)| *known == type_name);
    layer.fields.push(Field::new(
        name,
        kind.map_or(FieldKind::Text, |&(_, kind)| kind),
    ));
    layer.columns.push(values);
}

/// A layer that was kept, in pieces.
pub struct Pieces {
    /// Its geometries in well-known binary.
    pub wkb: Vec<Option<Vec<u8>>>,
    /// The ids of its features. The points of a multipoint share one.
    pub ids: Vec<i64>,
    /// Its fields.
    pub columns: Vec<Column>,
    /// An EPSG code, or well-known text.
    pub crs: Option<String>,
}

impl From<MemoryLayer> for Pieces {
    fn from(layer: MemoryLayer) -> Self {
        let encoded = |geometry: &Geometry| {
            let mut bytes = Vec::new();
            wkb::encode(geometry, &mut bytes);
            bytes
        };
        let wkb = match &layer.locations {
            Locations::Shapes(shapes) => shapes
                .iter()
                .map(|shape| shape.as_ref().map(encoded))
                .collect(),
            Locations::Points(_) | Locations::InFields => Vec::new(),
        };
        let column = |(field, values): (Field, Vec<Value>)| {
            let type_name = TYPES.iter().find(|(_, kind)| *kind == field.kind);
            (
                field.name,
                type_name.map_or("text", |(name, _)| name).into(),
                values,
            )
        };
        Self {
            wkb,
            ids: layer.ids,
            columns: layer
                .fields
                .into_iter()
                .zip(layer.columns)
                .map(column)
                .collect(),
            crs: layer.crs,
        }
    }
}
