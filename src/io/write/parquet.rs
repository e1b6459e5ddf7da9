//! Writes a layer as GeoParquet 1.1, with its geometry as WKB.

mod types;

use std::collections::BTreeSet;
use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use jiff::fmt::temporal::Pieces;
use parquet::basic::{Compression, Type as Physical};
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::writer::SerializedFileWriter;
use parquet::schema::types::Type;
use serde_json::json;

use super::{Contents, Losses, create, unwritable};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::geometry::planar::Bounds;
use crate::io::feature::{FieldKind, Names, Value};
use crate::io::geometry::edges::Edges;
use crate::io::geometry::{Geometry, wkb};
use crate::io::parquet::leaf::Leaf;
use crate::io::parquet::nesting::Node;

/// A row group is held in memory until it has so many rows, or about so many bytes.
const GROUP_ROWS: usize = 1 << 16;
const GROUP_BYTES: usize = 64 << 20;

struct Column {
    /// The types still to try, of which the first is in use.
    types: Vec<Type>,
    node: Node,
    leaves: Vec<Leaf>,
    /// Whether it has stored a time that was by another clock than UTC.
    lost_offset: bool,
}

impl Column {
    fn new(types: Vec<Type>) -> Self {
        let node = Node::of(&types[0]);
        let leaves = (0..node.leaf_count()).map(|_| Leaf::default()).collect();
        Self {
            types,
            node,
            leaves,
            lost_offset: false,
        }
    }

    /// Adds a value, and says whether it fitted. If not, the column takes its next type.
    fn add(&mut self, value: &Value) -> bool {
        if let (Value::Text(text), FieldKind::DateTime) = (value, self.node.kind()) {
            let offset = Pieces::parse(text)
                .ok()
                .and_then(|pieces| pieces.to_numeric_offset());
            self.lost_offset |= offset.is_some_and(|offset| !offset.is_zero());
        }
        let fits = self.node.write(value, &mut self.leaves).is_some();
        if !fits {
            *self = Self::new(self.types.split_off(1));
        }
        fits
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
            .map(|column| column.types[0].name())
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
    let mut columns = Vec::new();
    for (field, name) in contents.fields.iter().zip(&names) {
        columns.push(Column::new(
            types::candidates(field, &taken.claim(name)).map_err(unwritable)?,
        ));
    }
    let geometry = taken.claim("geometry");
    columns.push(Column::new(vec![
        types::leaf(&geometry, Physical::BYTE_ARRAY, None).map_err(unwritable)?,
    ]));
    // The types come first in a file, so it is begun again if a value shows one to be too narrow.
    let count = loop {
        if let Some(count) = attempt(path, contents, &mut columns, &geometry)? {
            break count;
        }
    };
    for (field, column) in contents.fields.iter().zip(&columns) {
        if column.lost_offset {
            losses.note(
                "times became UTC, and so may fall on another day than by their own clock",
                &field.name,
            );
        }
        if column.node.kind() == FieldKind::Text && field.kind != FieldKind::Text {
            losses.note(
                "these fields became text, since no other type holds all their values",
                &field.name,
            );
        }
    }
    Ok(count)
}

/// `None` if some column had to change its type. The last column is the geometry.
fn attempt(
    path: &Path,
    contents: &Contents,
    columns: &mut [Column],
    geometry: &str,
) -> Result<Option<usize>> {
    let mut file = begin(create(path)?, columns, geometry).map_err(unwritable)?;
    let mut seen = Seen {
        kinds: BTreeSet::new(),
        bounds: Bounds::EMPTY,
    };
    let mut all_fit = true;
    let (mut rows, mut bytes) = (0, 0);
    let count = contents.each(|feature| {
        let shape = feature
            .geometry
            .take()
            .map_or(Value::Null, |geometry| seen.encode(geometry));
        for (column, value) in columns
            .iter_mut()
            .zip(feature.values.iter().chain([&shape]))
        {
            all_fit &= column.add(value);
            bytes += value.bytes();
        }
        rows += 1;
        if !all_fit {
            // The rest is still tried, so that one more attempt is nearly always enough.
            columns
                .iter_mut()
                .flat_map(|column| &mut column.leaves)
                .for_each(Leaf::clear);
        } else if rows == GROUP_ROWS || bytes > GROUP_BYTES {
            write_group(&mut file, columns).map_err(unwritable)?;
            (rows, bytes) = (0, 0);
        }
        Ok(())
    })?;
    if !all_fit {
        return Ok(None);
    }
    if rows > 0 {
        write_group(&mut file, columns).map_err(unwritable)?;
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

type Writer = SerializedFileWriter<BufWriter<File>>;

fn begin(
    file: BufWriter<File>,
    columns: &[Column],
    geometry: &str,
) -> Result<Writer, ParquetError> {
    let fields = columns
        .iter()
        .map(|column| Arc::new(column.types[0].clone()))
        .collect();
    let schema = Type::group_type_builder("schema")
        .with_fields(fields)
        .build()?;
    let mut properties = WriterProperties::builder()
        .set_compression(Compression::SNAPPY)
        .set_column_statistics_enabled(geometry.into(), EnabledStatistics::None);
    // Such values seldom repeat, so a dictionary of them would be built only to be given up.
    for column in columns.iter().filter(|column| {
        matches!(
            column.node.kind(),
            FieldKind::Real | FieldKind::Int64 | FieldKind::Bytes
        )
    }) {
        properties = properties.set_column_dictionary_enabled(column.types[0].name().into(), false);
    }
    SerializedFileWriter::new(file, schema.into(), properties.build().into())
}

fn write_group(file: &mut Writer, columns: &mut [Column]) -> Result<(), ParquetError> {
    let mut group = file.next_row_group()?;
    for leaf in columns.iter_mut().flat_map(|column| &mut column.leaves) {
        let mut writer = group
            .next_column()?
            .ok_or_else(|| ParquetError::General("a column is missing".into()))?;
        leaf.drain(writer.untyped())?;
        writer.close()?;
    }
    group.close().map(drop)
}
