//! Geometry as a GeoPackage stores it, and the SQL functions on it that views and conditions use.

use rusqlite::Connection;
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::ValueRef;

use crate::base::error::Result;
use crate::geometry::planar::Bounds;
use crate::io::errors::damaged;
use crate::io::feature::Value;
use crate::io::geometry::{Geometry, wkb};

/// The bytes before the envelope: "GP", a version, flags and an SRS id.
const HEADER: usize = 8;
/// The size of the envelope, by the number in the flags.
const ENVELOPES: [usize; 5] = [0, 32, 48, 48, 64];
const IS_EMPTY: u8 = 0x10;

pub(super) fn decode(value: ValueRef) -> Result<Option<Geometry>> {
    let invalid = || damaged("a geometry is not in GeoPackage form");
    let (blob, flags) = match value {
        ValueRef::Null | ValueRef::Blob([]) => return Ok(None),
        ValueRef::Blob(blob @ [b'G', b'P', _, flags, ..]) => (blob, *flags),
        _ => return Err(invalid()),
    };
    let envelope = ENVELOPES
        .get(usize::from(flags >> 1 & 7))
        .ok_or_else(invalid)?;
    let body = blob.get(HEADER + envelope..).ok_or_else(invalid)?;
    if flags & IS_EMPTY != 0 {
        Ok(None)
    } else {
        wkb::decode(body)
    }
}

/// The least that those functions need: no envelope, and no CRS.
pub(in crate::io::read) fn encode(geometry: &Geometry) -> Value {
    let mut blob = vec![b'G', b'P', 0, 1, 0, 0, 0, 0];
    wkb::encode(geometry, &mut blob);
    Value::Bytes(blob)
}

/// Adds the functions that the GeoPackage standard names.
pub(in crate::io::read) fn add_functions(db: &Connection) -> rusqlite::Result<()> {
    let flags = FunctionFlags::SQLITE_DETERMINISTIC | FunctionFlags::SQLITE_INNOCUOUS;
    db.create_scalar_function("ST_IsEmpty", 1, flags, |call| {
        Ok(decode(call.get_raw(0))
            .ok()
            .filter(|_| call.get_raw(0) != ValueRef::Null)
            .map(|geometry| geometry.is_none()))
    })?;
    db.create_scalar_function("ST_GeometryType", 1, flags, |call| {
        Ok(argument(call).map(|geometry| geometry.shape.kind().name().to_uppercase()))
    })?;
    let names = ["ST_MinX", "ST_MinY", "ST_MaxX", "ST_MaxY"];
    names.into_iter().enumerate().try_for_each(|(side, name)| {
        db.create_scalar_function(name, 1, flags, move |call| {
            let bounds = argument(call).map(|geometry| geometry.shape.bounds());
            Ok(bounds.map(|Bounds { min, max }| [min.x, min.y, max.x, max.y][side]))
        })
    })
}

fn argument(call: &Context) -> Option<Geometry> {
    decode(call.get_raw(0)).ok().flatten()
}
