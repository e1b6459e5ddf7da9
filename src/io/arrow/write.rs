//! From the values of a field to an Arrow array.

use std::borrow::Cow;
use std::sync::Arc;

use arrow_array::cast::AsArray;
use arrow_array::{
    ArrayRef, BinaryArray, BooleanArray, Float64Array, Int64Array, ListArray, MapArray,
    StringArray, StructArray, new_null_array,
};
use arrow_buffer::{NullBuffer, OffsetBuffer};
use arrow_cast::{CastOptions, cast_with_options};
use arrow_schema::{DataType, Field};
use jiff::Timestamp;
use jiff::civil::{Date, DateTime, Time};
use serde_json::Value as Json;

use super::read::temporal;
use super::{START_OF_1970, is_uuid, item_of, kind_of, tick_of};
use crate::io::feature::{FieldKind, Value};

/// `None` if the type of the `field` cannot hold each value as it is.
pub(crate) fn array(values: &[Value], field: &Field) -> Option<ArrayRef> {
    fn each<'a, T, A: FromIterator<Option<T>> + arrow_array::Array + 'static>(
        values: &'a [Value],
        item: impl Fn(&'a Value) -> Option<T>,
    ) -> Option<ArrayRef> {
        let items = values.iter().map(|value| match value {
            Value::Null => Some(None),
            _ => item(value).map(Some),
        });
        Some(Arc::new(items.collect::<Option<A>>()?))
    }
    let stored = field.data_type();
    let natural = match kind_of(field) {
        _ if values.iter().all(|value| *value == Value::Null) => {
            Some(new_null_array(stored, values.len()))
        }
        _ if stored.is_nested() => {
            let parsed = values.iter().map(|value| match value {
                Value::Null => Some(Json::Null),
                _ => serde_json::from_str(&value.text()).ok(),
            });
            from_json(
                &parsed
                    .collect::<Option<Vec<_>>>()?
                    .iter()
                    .collect::<Vec<_>>(),
                field,
            )
        }
        _ if is_uuid(field) => each::<_, BinaryArray>(values, |value| {
            hex::decode(value.text().replace('-', "")).ok()
        }),
        _ if stored.is_floating() => each::<_, Float64Array>(values, |value| float(value, stored)),
        _ if stored.is_decimal() || *stored == DataType::UInt64 => {
            each::<_, StringArray>(values, |value| match value {
                Value::Real(number) => Some(Cow::from(number.to_string())),
                _ => Some(value.text()),
            })
        }
        FieldKind::Bool => each::<_, BooleanArray>(values, |value| match *value {
            Value::Bool(truth) => Some(truth),
            _ => None,
        }),
        FieldKind::Bytes => each::<_, BinaryArray>(values, |value| match value {
            Value::Bytes(bytes) => Some(bytes),
            _ => None,
        }),
        FieldKind::Text => each::<_, StringArray>(values, |value| Some(value.text())),
        FieldKind::Json => each::<_, StringArray>(values, |value| match value {
            Value::Text(text) => Some(Json::from(&**text).to_string().into()),
            Value::Bytes(_) => None,
            _ => Some(value.text()),
        }),
        kind if kind.is_integer() => each::<_, Int64Array>(values, |value| match *value {
            Value::Int(whole) => Some(whole),
            _ => value.as_number()?.to_string().parse().ok(),
        }),
        _ => {
            let ticks = each::<_, Int64Array>(values, |value| ticks(value, field))?;
            // Arrow makes its 32-bit times only from 32-bit numbers.
            let is_narrow = matches!(stored, DataType::Date32 | DataType::Time32(_));
            cast(
                &ticks,
                if is_narrow {
                    &DataType::Int32
                } else {
                    &DataType::Int64
                },
            )
        }
    };
    cast(&natural?, stored)
}

/// A value that does not fit fails the cast, where by default it would become null.
fn cast(array: &ArrayRef, to: &DataType) -> Option<ArrayRef> {
    let exactly = CastOptions {
        safe: false,
        ..CastOptions::default()
    };
    cast_with_options(array, to, &exactly).ok()
}

fn float(value: &Value, stored: &DataType) -> Option<f64> {
    let number = match *value {
        Value::Int(whole) if whole as f64 as i128 != whole.into() => return None,
        _ => value.as_number()?,
    };
    // Some readers give a single float by its shortest spelling.
    let single = number as f32;
    let is_kept = || {
        number.is_nan() || f64::from(single) == number || single.to_string().parse() == Ok(number)
    };
    (*stored != DataType::Float32 || is_kept()).then_some(number)
}

fn ticks(value: &Value, field: &Field) -> Option<i64> {
    let text = match value {
        &Value::Int(ticks) => return (temporal(ticks, field) == *value).then_some(ticks),
        Value::Text(text) => text,
        _ => return None,
    };
    let has_zone = text
        .split_once(':')
        .is_some_and(|(_, rest)| rest.contains(['Z', 'z', '+', '-']));
    let since_1970 = |moment: DateTime| moment.duration_since(START_OF_1970).as_nanos();
    let nanoseconds = match (kind_of(field), field.data_type()) {
        (_, DataType::Timestamp(_, Some(_))) => text.parse::<Timestamp>().ok()?.as_nanosecond(),
        _ if has_zone => return None,
        (FieldKind::Date, _) => since_1970(
            text.parse::<Date>()
                .ok()
                .filter(|date| date.to_string() == *text)?
                .into(),
        ),
        (FieldKind::Time, _) => {
            since_1970(START_OF_1970.date().to_datetime(text.parse::<Time>().ok()?))
        }
        _ => since_1970(text.parse().ok()?),
    };
    let tick = tick_of(field.data_type());
    (nanoseconds % tick == 0).then(|| (nanoseconds / tick).try_into().ok())?
}

/// The reverse of [`super::read::json`].
fn from_json(rows: &[&Json], field: &Field) -> Option<ArrayRef> {
    let stored = field.data_type();
    let nulls = Some(NullBuffer::from_iter(rows.iter().map(|row| !row.is_null())));
    if let DataType::Struct(members) = stored {
        let columns = members.iter().map(|member| {
            from_json(
                &rows
                    .iter()
                    .map(|row| &row[member.name()])
                    .collect::<Vec<_>>(),
                member,
            )
        });
        return Some(Arc::new(
            StructArray::try_new(members.clone(), columns.collect::<Option<_>>()?, nulls).ok()?,
        ));
    }
    if let Some(item) = item_of(stored) {
        let lists = rows
            .iter()
            .map(|row| row.as_array().map_or(&[][..], Vec::as_slice));
        let offsets = OffsetBuffer::from_lengths(lists.clone().map(<[Json]>::len));
        let items = from_json(&lists.flatten().collect::<Vec<_>>(), item)?;
        let list: ArrayRef = match *stored {
            DataType::Map(_, is_sorted) => Arc::new(
                MapArray::try_new(
                    item.clone(),
                    offsets,
                    items.as_struct().clone(),
                    nulls,
                    is_sorted,
                )
                .ok()?,
            ),
            _ => Arc::new(ListArray::try_new(item.clone(), offsets, items, nulls).ok()?),
        };
        return cast(&list, stored);
    }
    let kind = kind_of(field);
    let leaves = rows.iter().map(|row| match row {
        Json::Null => Some(Value::Null),
        Json::Bool(truth) => Some(Value::Bool(*truth)),
        Json::Number(number) => number
            .as_i64()
            .map(Value::Int)
            .or(number.as_f64().map(Value::Real)),
        Json::String(text) if stored.is_floating() => text.parse().ok().map(Value::Real),
        Json::String(text) if kind == FieldKind::Bytes => hex::decode(text).ok().map(Value::Bytes),
        Json::String(text) if kind == FieldKind::Json => Some(Value::json(text)),
        _ => Some(row.as_str()?.into()),
    });
    array(&leaves.collect::<Option<Vec<_>>>()?, field)
}
