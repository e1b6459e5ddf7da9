//! The values of Arrow's arrays as those of fields.

use arrow_array::cast::AsArray;
use arrow_array::types::{
    ArrowPrimitiveType, ArrowTemporalType, Date32Type, Date64Type, Decimal32Type, Decimal64Type,
    Decimal128Type, Decimal256Type, Float16Type, Float32Type, Float64Type, Int8Type, Int16Type,
    Int32Type, Int64Type, Time32MillisecondType, Time32SecondType, Time64MicrosecondType,
    Time64NanosecondType, TimestampMicrosecondType, TimestampMillisecondType,
    TimestampNanosecondType, TimestampSecondType, UInt8Type, UInt16Type, UInt32Type, UInt64Type,
};
use arrow_array::{Array, ArrayRef, downcast_dictionary_array};
use arrow_schema::{DataType, TimeUnit};
use nearstat::FieldValue;
use serde_json::Value as Json;

/// The name that _layers.py has for a type.
pub fn type_name(kind: &DataType) -> &'static str {
    match kind {
        DataType::Dictionary(_, values) => type_name(values),
        DataType::Boolean => "bool",
        DataType::Date32 | DataType::Date64 => "date",
        DataType::Timestamp(..) => "datetime",
        DataType::Decimal32(_, 0)
        | DataType::Decimal64(_, 0)
        | DataType::Decimal128(_, 0)
        | DataType::Decimal256(_, 0) => "int",
        _ if kind.is_integer() => "int",
        _ if kind.is_numeric() => "float",
        _ => "text",
    }
}

/// NaN for anything but a number.
pub fn number(value: &FieldValue) -> f64 {
    match *value {
        FieldValue::Int(number) => number as f64,
        FieldValue::Real(number) => number,
        FieldValue::Text(ref digits) => digits.parse().unwrap_or(f64::NAN),
        _ => f64::NAN,
    }
}

/// Lists and structures become JSON. Durations and other rare types are null.
pub fn at(array: &dyn Array, row: usize) -> FieldValue {
    use DataType as Type;

    if array.is_null(row) {
        return FieldValue::Null;
    }
    if let Some(bytes) = bytes(array, row) {
        return FieldValue::Bytes(bytes.into());
    }
    match array.data_type() {
        Type::Boolean => array.as_boolean().value(row).into(),
        Type::Int8 => integer::<Int8Type>(array, row),
        Type::Int16 => integer::<Int16Type>(array, row),
        Type::Int32 => integer::<Int32Type>(array, row),
        Type::Int64 => integer::<Int64Type>(array, row),
        Type::UInt8 => integer::<UInt8Type>(array, row),
        Type::UInt16 => integer::<UInt16Type>(array, row),
        Type::UInt32 => integer::<UInt32Type>(array, row),
        Type::UInt64 => integer::<UInt64Type>(array, row),
        Type::Float16 => array
            .as_primitive::<Float16Type>()
            .value(row)
            .to_f64()
            .into(),
        Type::Float32 => f64::from(array.as_primitive::<Float32Type>().value(row)).into(),
        Type::Float64 => array.as_primitive::<Float64Type>().value(row).into(),
        Type::Decimal32(..) => decimal(array.as_primitive::<Decimal32Type>().value_as_string(row)),
        Type::Decimal64(..) => decimal(array.as_primitive::<Decimal64Type>().value_as_string(row)),
        Type::Decimal128(..) => {
            decimal(array.as_primitive::<Decimal128Type>().value_as_string(row))
        }
        Type::Decimal256(..) => {
            decimal(array.as_primitive::<Decimal256Type>().value_as_string(row))
        }
        Type::Utf8 => array.as_string::<i32>().value(row).into(),
        Type::LargeUtf8 => array.as_string::<i64>().value(row).into(),
        Type::Utf8View => array.as_string_view().value(row).into(),
        Type::Date32 => temporal::<Date32Type>(array, row),
        Type::Date64 => temporal::<Date64Type>(array, row),
        Type::Time32(TimeUnit::Second) => temporal::<Time32SecondType>(array, row),
        Type::Time32(_) => temporal::<Time32MillisecondType>(array, row),
        Type::Time64(TimeUnit::Microsecond) => temporal::<Time64MicrosecondType>(array, row),
        Type::Time64(_) => temporal::<Time64NanosecondType>(array, row),
        Type::Timestamp(TimeUnit::Second, _) => temporal::<TimestampSecondType>(array, row),
        Type::Timestamp(TimeUnit::Millisecond, _) => {
            temporal::<TimestampMillisecondType>(array, row)
        }
        Type::Timestamp(TimeUnit::Microsecond, _) => {
            temporal::<TimestampMicrosecondType>(array, row)
        }
        Type::Timestamp(TimeUnit::Nanosecond, _) => temporal::<TimestampNanosecondType>(array, row),
        Type::Dictionary(..) => downcast_dictionary_array! {
            array => array.key(row).map_or(FieldValue::Null, |key| at(array.values(), key)),
            _ => FieldValue::Null
        },
        _ => nested(array, row).map_or(FieldValue::Null, |json| FieldValue::Json(json.to_string())),
    }
}

/// A decimal keeps its digits as text if no number would hold them all.
fn decimal(text: String) -> FieldValue {
    const FLOAT_DIGITS: usize = 15;
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    match (text.parse::<i64>(), text.parse::<f64>()) {
        (Ok(whole), _) => whole.into(),
        (_, Ok(number)) if digits.trim_matches('0').len() <= FLOAT_DIGITS => number.into(),
        _ => text.into(),
    }
}

/// A number too long for 64 bits keeps its digits as text.
fn integer<T: ArrowPrimitiveType<Native: Into<i128>>>(array: &dyn Array, row: usize) -> FieldValue {
    let number: i128 = array.as_primitive::<T>().value(row).into();
    i64::try_from(number).map_or_else(|_| number.to_string().into(), Into::into)
}

/// In ISO 8601. A timestamp with a zone is given in UTC, as Arrow stores it.
fn temporal<T: ArrowTemporalType>(array: &dyn Array, row: usize) -> FieldValue
where
    i64: From<T::Native>,
{
    let own = array.as_primitive::<T>();
    match array.data_type() {
        DataType::Timestamp(_, zone) => own
            .value_as_datetime(row)
            .map(|moment| format!("{moment:?}{}", if zone.is_some() { "Z" } else { "" })),
        DataType::Date32 | DataType::Date64 => own.value_as_date(row).map(|day| day.to_string()),
        _ => own.value_as_time(row).map(|time| time.to_string()),
    }
    .into()
}

pub fn bytes(array: &dyn Array, row: usize) -> Option<&[u8]> {
    Some(match array.data_type() {
        DataType::Binary => array.as_binary::<i32>().value(row),
        DataType::LargeBinary => array.as_binary::<i64>().value(row),
        DataType::BinaryView => array.as_binary_view().value(row),
        DataType::FixedSizeBinary(_) => array.as_fixed_size_binary().value(row),
        _ => return None,
    })
}

/// The items of a list, or the entries of a map.
pub fn items(array: &dyn Array, row: usize) -> Option<ArrayRef> {
    Some(match array.data_type() {
        DataType::List(_) => array.as_list::<i32>().value(row),
        DataType::LargeList(_) => array.as_list::<i64>().value(row),
        DataType::FixedSizeList(..) => array.as_fixed_size_list().value(row),
        DataType::Map(..) => std::sync::Arc::new(array.as_map().value(row)),
        _ => return None,
    })
}

fn nested(array: &dyn Array, row: usize) -> Option<Json> {
    if let Some(structure) = array.as_struct_opt() {
        let members = structure
            .column_names()
            .into_iter()
            .zip(structure.columns());
        return Some(
            members
                .map(|(name, member)| (name, json(member, row)))
                .collect(),
        );
    }
    let items = items(array, row)?;
    Some((0..items.len()).map(|item| json(&items, item)).collect())
}

fn json(array: &dyn Array, row: usize) -> Json {
    match at(array, row) {
        FieldValue::Bool(truth) => truth.into(),
        FieldValue::Int(number) => number.into(),
        FieldValue::Real(number) => number.into(),
        FieldValue::Text(text) => text.into(),
        FieldValue::Bytes(bytes) => bytes.into(),
        FieldValue::Json(text) => serde_json::from_str(&text).unwrap_or_default(),
        _ => Json::Null,
    }
}
