//! The features of a layer as the rows of its table.

use std::borrow::Cow;

use rusqlite::Connection;

use super::inserter::Inserter;
use super::rtree;
use crate::base::error::Result;
use crate::geometry::planar::Bounds;
use crate::io::dates::Moment;
use crate::io::errors::unwritable;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::{Geometry, GeometryType, wkb};
use crate::io::sqlite::as_sql;
use crate::io::write::Contents;

/// The most digits that a 64-bit float is sure to keep.
const FLOAT_DIGITS: usize = 15;

pub(super) struct Written {
    pub count: usize,
    pub cells: Vec<rtree::Cell>,
    pub extent: Bounds,
    pub all_z: bool,
    pub all_m: bool,
    /// For each field, whether its column has rounded some value.
    pub rounded: Vec<bool>,
}

/// Fills the empty table of a `layer`, whose columns after the key and the geometry are of these `kinds`.
pub(super) fn write(
    db: &Connection,
    layer: &str,
    kinds: &[FieldKind],
    srs_id: i32,
    contents: &Contents,
) -> Result<Written> {
    let mut inserter = Inserter::new(db, layer, 2 + kinds.len()).map_err(unwritable)?;
    let mut rows = Written {
        count: 0,
        cells: Vec::with_capacity(contents.count),
        extent: Bounds::EMPTY,
        all_z: true,
        all_m: true,
        rounded: vec![false; kinds.len()],
    };
    let mut last_id = None;
    let mut blob = Vec::new();
    let count = contents.each(|feature| {
        let id = if contents.ids_ascend && Some(feature.id) > last_id {
            feature.id
        } else {
            last_id.unwrap_or(0).saturating_add(1)
        };
        last_id = Some(id);
        inserter.push(id).map_err(unwritable)?;
        if let Some(geometry) = &feature.geometry {
            let bounds = encode(geometry, srs_id, &mut blob);
            rows.cells.push(rtree::Cell::new(id, &bounds));
            rows.extent = rows.extent.joined(&bounds);
            rows.all_z &= geometry.z;
            rows.all_m &= geometry.m;
        }
        let geometry = feature.geometry.as_ref().map(|_| &blob[..]);
        inserter.push(geometry).map_err(unwritable)?;
        for (position, &kind) in kinds.iter().enumerate() {
            let value = feature.values.get(position).unwrap_or(&Value::Null);
            rows.rounded[position] |= would_round(value, kind);
            inserter
                .push(as_sql(&stored(value, kind)))
                .map_err(unwritable)?;
        }
        Ok(())
    })?;
    inserter.finish().map_err(unwritable)?;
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

/// A value in the form that a column of this kind should hold.
fn stored(value: &Value, kind: FieldKind) -> Cow<'_, Value> {
    let text = match value {
        // SQLite would write a number as text with only 15 digits.
        Value::Real(_) if !kind.is_number() => value.text().into(),
        Value::Bool(_) if kind != FieldKind::Bool => value.text().into(),
        // The standard wants milliseconds.
        Value::Text(text) if kind == FieldKind::DateTime => match Moment::parse(text) {
            Some(Moment {
                start,
                fraction,
                zone,
            }) => format!("{start}.{fraction:0<3}{zone}"),
            None => return Cow::Borrowed(value),
        },
        _ => return Cow::Borrowed(value),
    };
    Cow::Owned(Value::Text(text))
}

/// Whether SQLite would make a float of the value in such a column, and lose digits by it.
fn would_round(value: &Value, kind: FieldKind) -> bool {
    let holds_floats = matches!(kind, FieldKind::Float32 | FieldKind::Real);
    match value {
        &Value::Int(whole) => holds_floats && whole as f64 as i128 != whole.into(),
        Value::Text(text) | Value::Json(text) if kind.is_number() => {
            let text = text.trim();
            text.bytes().filter(u8::is_ascii_digit).count() > FLOAT_DIGITS
                && text.parse::<f64>().is_ok()
                && (holds_floats || text.parse::<i64>().is_err())
        }
        _ => false,
    }
}
