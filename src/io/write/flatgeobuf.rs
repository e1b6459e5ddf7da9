//! Writes a layer as FlatGeobuf.
//!
//! It has no spatial index, which would reorder the features. The tables are built directly,
//! because GDAL's writer drops features that have no geometry.

use std::io::Write;
use std::path::Path;

use flatbuffers::{FlatBufferBuilder, WIPOffset};
use flatgeobuf::{
    Column, ColumnArgs, ColumnType, CrsArgs, FeatureArgs, GeometryArgs, Header, HeaderArgs,
};

use super::{Contents, Losses, create, unwritable};
use crate::base::error::Result;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::{Census, GeometryType, Shape};

const MAGIC: &[u8] = b"fgb\x03fgb\0";

pub(super) fn write(
    path: &Path,
    layer: &str,
    contents: &Contents,
    losses: &mut Losses,
) -> Result<usize> {
    // The header comes first and holds the count and the types, so a first pass settles them.
    let mut types: Vec<ColumnType> = contents
        .fields
        .iter()
        .map(|field| column_type(field.kind))
        .collect();
    let mut properties = Vec::new();
    let count = contents.each(|feature| {
        for ((field, value), kind) in contents.fields.iter().zip(&feature.values).zip(&mut types) {
            properties.clear();
            if *value != Value::Null && encode(value, *kind, &mut properties).is_none() {
                *kind = if *kind == ColumnType::Float && matches!(value, Value::Real(_)) {
                    ColumnType::Double
                } else {
                    ColumnType::String
                };
                losses.note(
                    "fields with values of another type were widened to hold them",
                    &field.name,
                );
            } else if field.kind == FieldKind::Date {
                losses.note(
                    "FlatGeobuf has no plain dates, so readers will show these at midnight",
                    &field.name,
                );
            }
        }
        Ok(())
    })?;

    let mut out = create(path)?;
    let mut builder = FlatBufferBuilder::new();
    build_header(&mut builder, layer, contents, &types, count);
    out.write_all(MAGIC)
        .and_then(|()| out.write_all(builder.finished_data()))
        .map_err(unwritable)?;
    contents.each(|feature| {
        builder.reset();
        properties.clear();
        for (column, value) in feature
            .values
            .iter()
            .enumerate()
            .filter(|(_, value)| **value != Value::Null)
        {
            properties.extend((column as u16).to_le_bytes());
            encode(value, types[column], &mut properties)
                .ok_or_else(|| unwritable("the input changed while it was being read"))?;
        }
        if let Some(geometry) = &mut feature.geometry
            && contents.census.m
            && !geometry.m
        {
            geometry.shape.each_path_mut(&mut |path| {
                for vertex in path {
                    vertex[3] = f64::NAN;
                }
            });
        }
        let geometry = feature
            .geometry
            .as_ref()
            .map(|geometry| build_geometry(&mut builder, &geometry.shape, contents.census));
        let properties = Some(builder.create_vector(&properties));
        let table = flatgeobuf::Feature::create(
            &mut builder,
            &FeatureArgs {
                geometry,
                properties,
                columns: None,
            },
        );
        builder.finish_size_prefixed(table, None);
        out.write_all(builder.finished_data()).map_err(unwritable)
    })?;
    out.flush().map_err(unwritable)?;
    Ok(count)
}

fn column_type(kind: FieldKind) -> ColumnType {
    match kind {
        FieldKind::Bool => ColumnType::Bool,
        FieldKind::Int16 => ColumnType::Short,
        FieldKind::Int32 => ColumnType::Int,
        FieldKind::Int64 => ColumnType::Long,
        FieldKind::Float32 => ColumnType::Float,
        FieldKind::Real => ColumnType::Double,
        FieldKind::Text | FieldKind::Time => ColumnType::String,
        FieldKind::Json => ColumnType::Json,
        FieldKind::Date | FieldKind::DateTime => ColumnType::DateTime,
        FieldKind::Bytes => ColumnType::Binary,
    }
}

/// Appends a value, or gives `None` if the column's type cannot hold it exactly.
fn encode(value: &Value, kind: ColumnType, out: &mut Vec<u8>) -> Option<()> {
    let mut sized =
        |bytes: &[u8]| out.extend((bytes.len() as u32).to_le_bytes().iter().chain(bytes));
    match (kind, value) {
        (ColumnType::Binary, Value::Bytes(bytes)) => sized(bytes),
        (ColumnType::String | ColumnType::Json, _) | (ColumnType::DateTime, Value::Text(_)) => {
            sized(value.text().as_bytes());
        }
        (ColumnType::Bool, Value::Bool(value)) => out.push(u8::from(*value)),
        (ColumnType::Short, Value::Int(value)) => {
            out.extend(i16::try_from(*value).ok()?.to_le_bytes());
        }
        (ColumnType::Int, Value::Int(value)) => {
            out.extend(i32::try_from(*value).ok()?.to_le_bytes());
        }
        (ColumnType::Long, Value::Int(value)) => out.extend(value.to_le_bytes()),
        (ColumnType::Float, &Value::Real(value))
            if f64::from(value as f32) == value || value.is_nan() =>
        {
            out.extend((value as f32).to_le_bytes());
        }
        (ColumnType::Double, Value::Real(value)) => out.extend(value.to_le_bytes()),
        (ColumnType::Double, &Value::Int(value)) if value.unsigned_abs() <= 1 << 53 => {
            out.extend((value as f64).to_le_bytes());
        }
        _ => return None,
    }
    Some(())
}

fn build_header(
    builder: &mut FlatBufferBuilder,
    layer: &str,
    contents: &Contents,
    types: &[ColumnType],
    count: usize,
) {
    let column = |(field, &type_): (&crate::io::feature::Field, &ColumnType)| {
        let name = Some(builder.create_string(&field.name));
        let width = field.width.map_or(-1, |width| width as i32);
        Column::create(
            builder,
            &ColumnArgs {
                name,
                type_,
                width,
                ..ColumnArgs::default()
            },
        )
    };
    let columns: Vec<_> = contents.fields.iter().zip(types).map(column).collect();
    let crs = contents.crs.as_ref().map(|crs| {
        let org = crs
            .authority
            .as_ref()
            .map(|(authority, _)| builder.create_string(authority));
        let code = crs.authority.as_ref().map_or(0, |(_, code)| *code);
        let wkt = Some(builder.create_string(&crs.wkt()));
        flatgeobuf::Crs::create(
            builder,
            &CrsArgs {
                org,
                code,
                wkt,
                ..CrsArgs::default()
            },
        )
    });
    let arguments = HeaderArgs {
        name: Some(builder.create_string(layer)),
        geometry_type: contents
            .census
            .only()
            .map_or(flatgeobuf::GeometryType::Unknown, |kind| {
                flatgeobuf::GeometryType(kind as u8)
            }),
        has_z: contents.census.z,
        has_m: contents.census.m,
        columns: Some(builder.create_vector(&columns)),
        features_count: count as u64,
        index_node_size: 0,
        crs,
        ..HeaderArgs::default()
    };
    let header = Header::create(builder, &arguments);
    builder.finish_size_prefixed(header, None);
}

fn build_geometry<'a>(
    builder: &mut FlatBufferBuilder<'a>,
    shape: &Shape,
    census: Census,
) -> WIPOffset<flatgeobuf::Geometry<'a>> {
    let mut arguments = GeometryArgs {
        type_: flatgeobuf::GeometryType(shape.kind() as u8),
        ..GeometryArgs::default()
    };
    if let Shape::Many(GeometryType::MultiPolygon | GeometryType::GeometryCollection, members) =
        shape
    {
        let parts: Vec<_> = members
            .iter()
            .map(|member| build_geometry(builder, member, census))
            .collect();
        arguments.parts = Some(builder.create_vector(&parts));
    } else {
        let mut vertices = Vec::new();
        let mut ends = Vec::new();
        shape.each_path(&mut |path| {
            vertices.extend(path);
            ends.push(vertices.len() as u32);
        });
        let mut ordinates = |range: std::ops::Range<usize>| {
            builder.create_vector(
                &vertices
                    .iter()
                    .flat_map(|vertex: &[f64; 4]| &vertex[range.clone()])
                    .copied()
                    .collect::<Vec<f64>>(),
            )
        };
        arguments.xy = Some(ordinates(0..2));
        arguments.z = census.z.then(|| ordinates(2..3));
        arguments.m = census.m.then(|| ordinates(3..4));
        // GDAL 3.6 needs the end of a multiline's part even if there is only one.
        if shape.kind() == GeometryType::MultiLineString
            || shape.kind() == GeometryType::Polygon && ends.len() > 1
        {
            arguments.ends = Some(builder.create_vector(&ends));
        }
    }
    flatgeobuf::Geometry::create(builder, &arguments)
}
