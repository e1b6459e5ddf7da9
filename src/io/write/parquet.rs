//! Writes a layer as GeoParquet 1.1, with its geometry as WKB.

use std::collections::BTreeSet;
use std::io::Write;
use std::path::Path;
use std::sync::Arc;

use crate::io::{arrow, feature};
use arrow_array::RecordBatch;
use arrow_schema::extension::Json;
use arrow_schema::{DataType, Field, Schema, TimeUnit};
use jiff::fmt::temporal::Pieces;
use parquet::arrow::ArrowWriter;
use parquet::basic::Compression;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use serde_json::json;

use super::{Contents, Losses, create, unwritable};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::feature::{FieldKind, Names, Value};
use crate::io::geometry::edges::Edges;
use crate::io::geometry::{Geometry, wkb};

/// A row group is held in memory until it has so many rows, or about so many bytes.
const GROUP_ROWS: usize = 1 << 16;
const GROUP_BYTES: usize = 64 << 20;

struct Column {
    /// The types still to try, of which the first is in use.
    types: Vec<Field>,
    /// The values that are not yet written.
    values: Vec<Value>,
    /// Whether it has met a time that was by another clock than UTC.
    has_offset: bool,
}

impl Column {
    /// It tries the type that the `field` was read as, then those of its kind, and last text, which
    /// holds anything. A field of a GeoPackage may have values of any type.
    fn new(field: &feature::Field, name: &str) -> Self {
        use DataType::*;
        let [local, utc] =
            [None, Some("UTC".into())].map(|zone| Timestamp(TimeUnit::Microsecond, zone));
        let of_kind = match field.kind {
            FieldKind::Bool => vec![Boolean],
            FieldKind::Int16 => vec![Int16, Int64, Float64],
            FieldKind::Int32 => vec![Int32, Int64, Float64],
            FieldKind::Int64 => vec![Int64, Float64],
            FieldKind::Float32 => vec![Float32, Float64],
            FieldKind::Real => vec![Float64],
            FieldKind::Text | FieldKind::Json => Vec::new(),
            FieldKind::Date => vec![Date32, local, utc],
            FieldKind::Time => vec![Time64(TimeUnit::Microsecond)],
            FieldKind::DateTime => vec![local, utc],
            FieldKind::Bytes => vec![Binary],
        };
        let named = |own| Field::new(name, own, true);
        // A field of neighbours' names has nulls even where its model has none.
        let own = field
            .arrow_field
            .iter()
            .map(|own| own.as_ref().clone().with_name(name).with_nullable(true));
        let json = (field.kind == FieldKind::Json)
            .then(|| named(Utf8).with_extension_type(Json::default()));
        Self {
            types: own
                .chain(json)
                .chain(of_kind.into_iter().chain([Utf8]).map(named))
                .collect(),
            values: Vec::new(),
            has_offset: false,
        }
    }

    /// Its waiting values, in the first type that holds them.
    fn take(&mut self) -> arrow_array::ArrayRef {
        let values = std::mem::take(&mut self.values);
        loop {
            if let Some(array) = arrow::write::array(&values, &self.types[0]) {
                let has_offset = |value: &Value| {
                    Pieces::parse(&*value.text()).is_ok_and(|pieces| {
                        pieces
                            .to_numeric_offset()
                            .is_some_and(|offset| !offset.is_zero())
                    })
                };
                self.has_offset |= self.is_in_utc() && values.iter().any(has_offset);
                return array;
            }
            self.types.remove(0);
        }
    }

    fn is_in_utc(&self) -> bool {
        matches!(self.types[0].data_type(), DataType::Timestamp(_, Some(zone)) if &**zone == "UTC")
    }
}

/// What the metadata says of the geometry.
struct Seen {
    kinds: BTreeSet<(&'static str, bool)>,
    bounds: Bounds,
}

impl Seen {
    fn encode(&mut self, mut geometry: Geometry) -> Value {
        self.kinds
            .insert((geometry.shape.kind().name(), geometry.z));
        self.bounds = self.bounds.joined(&geometry.shape.bounds());
        geometry.m = false;
        let mut bytes = Vec::new();
        wkb::encode(&geometry, &mut bytes);
        Value::Bytes(bytes)
    }

    /// The geometry is the last of the `columns`.
    fn metadata(&self, contents: &Contents, columns: &[Column]) -> String {
        let crs = contents.crs.as_ref();
        let kinds: Vec<String> = self
            .kinds
            .iter()
            .map(|&(name, z)| format!("{name}{}", if z { " Z" } else { "" }))
            .collect();
        let mut about =
            json!({"encoding": "WKB", "geometry_types": kinds, "crs": crs.map(Crs::projjson)});
        let Bounds { min, max } = self.bounds;
        let corners = [min.x, min.y, max.x, max.y];
        // With heights, the box would need their range too.
        if corners.iter().all(|corner| corner.is_finite()) && self.kinds.iter().all(|&(_, z)| !z) {
            about["bbox"] = json!(corners);
        }
        // This version has no other word for edges that follow the Earth.
        if contents.notes.edges.is_some() {
            about["edges"] = json!("spherical");
        }
        if let Some(epoch) = contents.notes.epoch {
            about["epoch"] = json!(epoch);
        }
        let names: Vec<&str> = columns
            .iter()
            .map(|column| column.types[0].name().as_str())
            .collect();
        let primary = names[names.len() - 1];
        let mut all = json!({primary: about});
        for (field, name) in contents.fields.iter().zip(names) {
            if let Some(about) = &field.geo_metadata {
                all[name] = about.clone();
            }
        }
        json!({"version": "1.1.0", "primary_column": primary, "columns": all}).to_string()
    }
}

pub(super) fn write(path: &Path, contents: &Contents, losses: &mut Losses) -> Result<usize> {
    if contents.census.m {
        losses.note("measures were left out", "geometry");
    }
    if contents.notes.edges == Some(Edges::Geodesics) {
        losses.note("geodesic edges became great circles", "geometry");
    }
    let names = contents.distinct_names(usize::MAX, losses);
    let mut taken = Names::default();
    let fields = contents.fields.iter().zip(&names);
    let mut columns: Vec<Column> = fields
        .map(|(field, name)| Column::new(field, &taken.claim(name)))
        .collect();
    let geometry = feature::Field::new(taken.claim("geometry"), FieldKind::Bytes);
    columns.push(Column::new(&geometry, &geometry.name));
    // The types come first in a file, so it is begun again if a value shows one to be too narrow.
    let count = loop {
        if let Some(count) = attempt(path, contents, &mut columns)? {
            break count;
        }
    };
    for (field, column) in contents.fields.iter().zip(&columns) {
        if column.has_offset && column.is_in_utc() {
            losses.note(
                "times became UTC, and so may fall on another day than by their own clock",
                &field.name,
            );
        }
        if arrow::kind_of(&column.types[0]) == FieldKind::Text && field.kind != FieldKind::Text {
            losses.note(
                "these fields became text, since no other type holds all their values",
                &field.name,
            );
        }
    }
    Ok(count)
}

/// `None` if some column had to change its type. The last column is the geometry.
fn attempt(path: &Path, contents: &Contents, columns: &mut [Column]) -> Result<Option<usize>> {
    let schema_of = |columns: &[Column]| {
        Schema::new(
            columns
                .iter()
                .map(|column| column.types[0].clone())
                .collect::<Vec<_>>(),
        )
    };
    let schema = Arc::new(schema_of(columns));
    let mut file = ArrowWriter::try_new(create(path)?, schema.clone(), Some(properties(&schema)))
        .map_err(unwritable)?;
    let mut write_group = |columns: &mut [Column]| {
        let arrays = columns.iter_mut().map(Column::take).collect();
        // After a change of type the rest is still tried, so that one more attempt is nearly always enough.
        if schema_of(columns) != *schema {
            return Ok(());
        }
        let batch = RecordBatch::try_new(schema.clone(), arrays).map_err(unwritable)?;
        file.write(&batch)
            .and_then(|()| file.flush())
            .map_err(unwritable)
    };
    let mut seen = Seen {
        kinds: BTreeSet::new(),
        bounds: Bounds::EMPTY,
    };
    let mut bytes = 0;
    let count = contents.each(|feature| {
        let shape = feature
            .geometry
            .take()
            .map_or(Value::Null, |geometry| seen.encode(geometry));
        for (column, value) in columns
            .iter_mut()
            .zip(feature.values.iter().cloned().chain([shape]))
        {
            bytes += value.bytes();
            column.values.push(value);
        }
        if columns[0].values.len() == GROUP_ROWS || bytes > GROUP_BYTES {
            bytes = 0;
            write_group(columns)?;
        }
        Ok(())
    })?;
    write_group(columns)?;
    if schema_of(columns) != *schema {
        return Ok(None);
    }
    file.append_key_value_metadata(KeyValue::new(
        "geo".into(),
        seen.metadata(contents, columns),
    ));
    file.into_inner()
        .map_err(unwritable)?
        .flush()
        .map_err(unwritable)?;
    Ok(Some(count))
}

fn properties(schema: &Schema) -> WriterProperties {
    let geometry = schema.field(schema.fields().len() - 1).name();
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_column_statistics_enabled(geometry.as_str().into(), EnabledStatistics::None);
    for field in schema.fields() {
        // Such values seldom repeat, so a dictionary of them would be built only to be given up.
        if matches!(
            arrow::kind_of(field),
            FieldKind::Real | FieldKind::Int64 | FieldKind::Bytes
        ) {
            properties =
                properties.set_column_dictionary_enabled(field.name().as_str().into(), false);
        }
    }
    properties.build()
}
