//! From an Arrow array to the values of a field.

use arrow_array::cast::AsArray;
use arrow_array::types::{Float64Type, Int64Type};
use arrow_array::{Array, ArrayRef};
use arrow_cast::display::{ArrayFormatter, FormatOptions};
use arrow_schema::{ArrowError, DataType, Field};
use jiff::SignedDuration;
use serde_json::Value as Json;

use super::{NANOSECONDS_IN_A_DAY, START_OF_1970, is_uuid, item_of, kind_of, plain, tick_of};
use crate::base::error::{Error, Result};
use crate::io::dates::{put_on_clock, zone_named};
use crate::io::errors::damaged;
use crate::io::feature::{FieldKind, Value};

/// The most digits that a 64-bit float is sure to keep.
const FLOAT_DIGITS: usize = 15;

fn undecodable(error: ArrowError) -> Error {
    damaged(format!("a column cannot be decoded ({error})"))
}

pub(crate) fn cast(array: &dyn Array, to: &DataType) -> Result<ArrayRef> {
    arrow_cast::cast(array, to).map_err(undecodable)
}

/// A float that is not a number stays one, and a time is given by the clock of its zone.
pub(crate) fn values(array: &dyn Array, field: &Field) -> Result<Vec<Value>> {
    fn each<T>(
        items: impl IntoIterator<Item = Option<T>>,
        value: impl Fn(T) -> Value,
    ) -> Vec<Value> {
        items
            .into_iter()
            .map(|item| item.map_or(Value::Null, &value))
            .collect()
    }
    let array = &cast(array, plain(array.data_type()))?;
    let stored = plain(field.data_type());
    Ok(match kind_of(field) {
        _ if stored.is_nested() => each(
            json(array, field)?
                .iter()
                .map(|json| (!json.is_null()).then_some(json)),
            |json| Value::Json(json.to_string()),
        ),
        _ if is_uuid(field) => each(array.as_fixed_size_binary(), |bytes| {
            let parts = [0..4, 4..6, 6..8, 8..10, 10..16].map(|part| hex::encode(&bytes[part]));
            Value::Text(parts.join("-"))
        }),
        _ if stored.is_floating() => each(
            cast(array, &DataType::Float64)?.as_primitive::<Float64Type>(),
            Value::Real,
        ),
        _ if stored.is_decimal() || *stored == DataType::UInt64 => {
            each(printed(array)?, long_number)
        }
        FieldKind::Bool => each(array.as_boolean(), Value::Bool),
        FieldKind::Bytes => each(
            cast(array, &DataType::LargeBinary)?.as_binary::<i64>(),
            |bytes| Value::Bytes(bytes.into()),
        ),
        FieldKind::Json => each(printed(array)?, |text| Value::json(&text)),
        // Parquet's enumerations arrive as bytes.
        FieldKind::Text if *stored == DataType::Utf8 => {
            each(cast(array, stored)?.as_string::<i32>(), Value::from)
        }
        FieldKind::Text => each(printed(array)?, Value::Text),
        kind if kind.is_integer() => each(
            cast(array, &DataType::Int64)?.as_primitive::<Int64Type>(),
            Value::Int,
        ),
        _ => {
            let ticks = cast(array, &DataType::Int64)?;
            let mut times = each(ticks.as_primitive::<Int64Type>(), |ticks| {
                temporal(ticks, field)
            });
            if let DataType::Timestamp(_, Some(name)) = stored
                && let Some(zone) = zone_named(name)?
            {
                times.iter_mut().for_each(|time| put_on_clock(time, &zone));
            }
            times
        }
    })
}

fn printed(array: &dyn Array) -> Result<Vec<Option<String>>> {
    let formatter =
        ArrayFormatter::try_new(array, &FormatOptions::default()).map_err(undecodable)?;
    let nulls = array.logical_nulls();
    let text = |row| {
        nulls
            .as_ref()
            .is_none_or(|nulls| nulls.is_valid(row))
            .then(|| formatter.value(row).to_string())
    };
    Ok((0..array.len()).map(text).collect())
}

/// A number if that keeps every digit, and else the digits.
fn long_number(text: String) -> Value {
    let digits: String = text.chars().filter(char::is_ascii_digit).collect();
    match (text.parse(), text.parse()) {
        (Ok(whole), _) => Value::Int(whole),
        (_, Ok(real)) if text.contains('.') && digits.trim_matches('0').len() <= FLOAT_DIGITS => {
            Value::Real(real)
        }
        _ => Value::Json(text),
    }
}

/// In ISO 8601. One beyond the calendar, such as a database's "infinity", stays the number that it is.
pub(super) fn temporal(ticks: i64, field: &Field) -> Value {
    let stored = plain(field.data_type());
    let nanoseconds = i128::from(ticks) * tick_of(stored);
    let since = SignedDuration::try_from_nanos_i128(nanoseconds);
    let Some(moment) = since.and_then(|since| START_OF_1970.checked_add(since).ok()) else {
        return Value::Int(ticks);
    };

    match (kind_of(field), stored) {
        (FieldKind::Date, _) => moment.date().to_string().into(),
        (FieldKind::Time, _) if (0..NANOSECONDS_IN_A_DAY).contains(&nanoseconds) => {
            moment.time().to_string().into()
        }
        (FieldKind::Time, _) => Value::Int(ticks),
        (_, DataType::Timestamp(_, Some(_))) => format!("{moment}Z").into(),
        _ => moment.to_string().into(),
    }
}

/// What JSON has no exact form for becomes text: bytes, outsize numbers, infinity and NaN.
pub(crate) fn json(array: &dyn Array, field: &Field) -> Result<Vec<Json>> {
    let unless_null = |(row, json)| if array.is_null(row) { Json::Null } else { json };
    if let Some(structure) = array.as_struct_opt() {
        let mut rows = vec![Json::Object(Default::default()); array.len()];
        for (member, column) in structure.fields().iter().zip(structure.columns()) {
            for (row, value) in rows.iter_mut().zip(json(column, member)?) {
                row[member.name()] = value;
            }
        }
        return Ok(rows.into_iter().enumerate().map(unless_null).collect());
    }
    if let Some(item) = item_of(array.data_type()) {
        let (items, offsets) = match array.as_map_opt() {
            Some(map) => (json(map.entries(), item)?, map.offsets().clone()),
            None => {
                let lists = cast(array, &DataType::List(item.clone()))?;
                let lists = lists.as_list::<i32>();
                (json(lists.values(), item)?, lists.offsets().clone())
            }
        };
        let rows = offsets
            .windows(2)
            .map(|ends| Json::from(&items[ends[0] as usize..ends[1] as usize]));
        return Ok(rows.enumerate().map(unless_null).collect());
    }
    // Any other nested type, such as a union, is given as Arrow prints it.
    if array.data_type().is_nested() {
        return Ok(printed(array)?.into_iter().map(Json::from).collect());
    }
    let leaves = values(array, field)?.into_iter().map(|value| match value {
        Value::Null => Json::Null,
        Value::Bool(truth) => truth.into(),
        Value::Int(number) => number.into(),
        Value::Real(number) if number.is_finite() => number.into(),
        other => other.text().into(),
    });
    Ok(leaves.collect())
}
