//! The values of fields as Arrow holds them, which is how Parquet is read and written.
//!
//! Lists and structures travel as JSON, and a map is a list of keys with their values.

pub(crate) mod read;
pub(crate) mod write;

use arrow_schema::{DataType, Field, TimeUnit};
use jiff::civil::{DateTime, datetime};

use super::feature::FieldKind;

const START_OF_1970: DateTime = datetime(1970, 1, 1, 0, 0, 0, 0);
const NANOSECONDS_IN_A_DAY: i128 = 86_400_000_000_000;

pub(crate) fn kind_of(field: &Field) -> FieldKind {
    use DataType::*;
    match plain(field.data_type()) {
        _ if field.extension_type_name() == Some("arrow.json") => FieldKind::Json,
        _ if is_uuid(field) => FieldKind::Text,
        Boolean => FieldKind::Bool,
        Int8 | Int16 | UInt8 => FieldKind::Int16,
        Int32 | UInt16 => FieldKind::Int32,
        Int64 | UInt32 | UInt64 | Duration(_) => FieldKind::Int64,
        Decimal32(_, 0) | Decimal64(_, 0) | Decimal128(_, 0) | Decimal256(_, 0) => FieldKind::Int64,
        Float16 | Float32 => FieldKind::Float32,
        Date32 | Date64 => FieldKind::Date,
        Time32(_) | Time64(_) => FieldKind::Time,
        Timestamp(..) => FieldKind::DateTime,
        Binary | LargeBinary | BinaryView | FixedSizeBinary(_) => FieldKind::Bytes,
        other if other.is_numeric() => FieldKind::Real,
        other if other.is_nested() => FieldKind::Json,
        _ => FieldKind::Text,
    }
}

/// The type of the values themselves, where a column stores them by number.
pub(crate) fn plain(stored: &DataType) -> &DataType {
    match stored {
        DataType::Dictionary(_, values) => values,
        other => other,
    }
}

fn is_uuid(field: &Field) -> bool {
    field.extension_type_name() == Some("arrow.uuid")
}

/// The field of a list's items, or of a map's entries.
fn item_of(list: &DataType) -> Option<&arrow_schema::FieldRef> {
    use DataType::*;
    match list {
        List(item) | LargeList(item) | ListView(item) | LargeListView(item) => Some(item),
        FixedSizeList(item, _) | Map(item, _) => Some(item),
        _ => None,
    }
}

/// The nanoseconds in one step of a date or a time.
fn tick_of(temporal: &DataType) -> i128 {
    match temporal {
        DataType::Timestamp(unit, _) | DataType::Time32(unit) | DataType::Time64(unit) => {
            match unit {
                TimeUnit::Second => 1_000_000_000,
                TimeUnit::Millisecond => 1_000_000,
                TimeUnit::Microsecond => 1_000,
                TimeUnit::Nanosecond => 1,
            }
        }
        DataType::Date64 => 1_000_000,
        _ => NANOSECONDS_IN_A_DAY,
    }
}
