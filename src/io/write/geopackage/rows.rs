//! The features of a layer as the rows of its table.

use std::path::Path;

use rusqlite::types::ValueRef;

use super::rtree;
use crate::base::error::Result;
use crate::geometry::planar::Bounds;
use crate::io::dates::Moment;
use crate::io::errors::unwritable;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::{Geometry, GeometryType, wkb};
use crate::io::pages::write::{Record, TableWriter};
use crate::io::write::Contents;

pub(super) struct Written {
    pub count: usize,
    pub last_id: Option<i64>,
    pub cells: Vec<rtree::Cell>,
    pub extent: Bounds,
    pub all_z: bool,
    pub all_m: bool,
}

/// Fills the empty table at the page `root` of a closed database.
pub(super) fn write(path: &Path, root: u32, srs_id: i32, contents: &Contents) -> Result<Written> {
    let mut table = TableWriter::open(path, root).map_err(unwritable)?;
    let mut rows = Written {
        count: 0,
        last_id: None,
        cells: Vec::with_capacity(contents.count),
        extent: Bounds::EMPTY,
        all_z: true,
        all_m: true,
    };
    let mut record = Record::default();
    let mut blob = Vec::new();
    let count = contents.each(|feature| {
        let id = if contents.ids_ascend && Some(feature.id) > rows.last_id {
            feature.id
        } else {
            rows.last_id.unwrap_or(0).saturating_add(1)
        };
        rows.last_id = Some(id);
        record.push(ValueRef::Null);
        if let Some(geometry) = &feature.geometry {
            let bounds = encode(geometry, srs_id, &mut blob);
            rows.cells.push(rtree::Cell::new(id, &bounds));
            rows.extent = rows.extent.joined(&bounds);
            rows.all_z &= geometry.z;
            rows.all_m &= geometry.m;
            record.push(ValueRef::Blob(&blob));
        } else {
            record.push(ValueRef::Null);
        }
        for (position, field) in contents.fields.iter().enumerate() {
            store(
                feature.values.get(position).unwrap_or(&Value::Null),
                field.kind,
                &mut record,
            );
        }
        table.push(id, &mut record).map_err(unwritable)
    })?;
    table.finish().map_err(unwritable)?;
    Ok(Written { count, ..rows })
}

/// Makes `blob` the stored form of a geometry, and returns its extent.
fn encode(geometry: &Geometry, srs_id: i32, blob: &mut Vec<u8>) -> Bounds {
    let bounds = geometry.shape.bounds();
    // The flags say little-endian, and whether an envelope follows. A point is its own.
    let has_envelope = geometry.shape.kind() != GeometryType::Point;
    blob.clear();
    blob.extend([b'G', b'P', 0, 1 | u8::from(has_envelope) << 1]);
    blob.extend(srs_id.to_le_bytes());
    if has_envelope {
        blob.extend(
            [bounds.min.x, bounds.max.x, bounds.min.y, bounds.max.y]
                .map(f64::to_le_bytes)
                .as_flattened(),
        );
    }
    wkb::encode(geometry, blob);
    bounds
}

/// A value that is not of its field's kind becomes what SQLite would make of it in that column.
#[inline]
fn store(value: &Value, kind: FieldKind, record: &mut Record) {
    let holds_text = matches!(kind, FieldKind::Text | FieldKind::Json | FieldKind::Time);
    match value {
        Value::Null => record.push(ValueRef::Null),
        Value::Bytes(bytes) => record.push(ValueRef::Blob(bytes)),
        Value::Bool(truth) if kind == FieldKind::Bool => {
            record.push(ValueRef::Integer(i64::from(*truth)))
        }
        Value::Int(number) if !holds_text => record.push(ValueRef::Integer(*number)),
        Value::Real(number) if kind.is_number() => record.push(real(*number, kind)),
        other => {
            let mut text = other.text();
            // The standard wants milliseconds.
            if kind == FieldKind::DateTime
                && let Some(Moment {
                    start,
                    fraction,
                    zone,
                }) = Moment::parse(&text)
            {
                text = format!("{start}.{fraction:0<3}{zone}").into();
            }
            let may_convert = !holds_text && kind != FieldKind::Bytes;
            let number = may_convert.then(|| number_in(&text, kind)).flatten();
            record.push(number.unwrap_or(ValueRef::Text(text.as_bytes())));
        }
    }
}

fn number_in(text: &str, kind: FieldKind) -> Option<ValueRef<'static>> {
    let text = text.trim_ascii();
    if let Ok(whole) = text.parse() {
        return Some(ValueRef::Integer(whole));
    }
    let number = text
        .parse()
        .ok()
        .filter(|number: &f64| number.is_finite())?;
    Some(real(number, kind))
}

fn real(number: f64, kind: FieldKind) -> ValueRef<'static> {
    let holds_reals = matches!(kind, FieldKind::Float32 | FieldKind::Real);
    if !holds_reals && number.fract() == 0.0 && number.abs() < i64::MAX as f64 {
        ValueRef::Integer(number as i64)
    } else {
        ValueRef::Real(number)
    }
}
