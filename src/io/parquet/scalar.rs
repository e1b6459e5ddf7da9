//! What the values of a leaf mean, and how they turn into ours and back.

use half::f16;
use jiff::civil::{Date, DateTime, Time};
use jiff::tz::Offset;
use jiff::{SignedDuration, Timestamp};
use parquet::basic::{ConvertedType, LogicalType, TimeUnit, Type as Physical};
use parquet::data_type::Int96;
use parquet::schema::types::Type;

use super::leaf::Stored;
use crate::io::feature::{FieldKind, Value};

/// The nanoseconds in each.
const MILLISECOND: i128 = 1_000_000;
const MICROSECOND: i128 = 1_000;
const DAY: i128 = 86_400_000_000_000;
/// The Julian day of 1 January 1970. Spark and Impala count their timestamps in such days.
const JULIAN_1970: i128 = 2_440_588;
/// The most digits that a 64-bit float and a 128-bit integer are sure to keep.
const FLOAT_DIGITS: usize = 15;
const DECIMAL_DIGITS: i32 = 38;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Meaning {
    Bool,
    Integer {
        bits: u32,
        signed: bool,
    },
    Decimal {
        digits: usize,
        decimals: usize,
    },
    Float,
    Date,
    /// A tick is so many nanoseconds.
    Time {
        tick: i128,
    },
    Timestamp {
        tick: i128,
        utc: bool,
    },
    Text,
    Json,
    Uuid,
    Bytes,
}

/// The type of a leaf.
#[derive(Debug, Clone, Copy)]
pub(in crate::io) struct Scalar {
    meaning: Meaning,
    physical: Physical,
    /// The bytes of each value, if their number is fixed.
    length: usize,
}

fn tick_of(unit: &TimeUnit) -> i128 {
    match unit {
        TimeUnit::MILLIS => MILLISECOND,
        TimeUnit::MICROS => MICROSECOND,
        TimeUnit::NANOS => 1,
    }
}

/// Older writers give only the converted type. The crate derives that from a logical type, so the
/// logical one is needed only where it says more.
fn meaning_of(leaf: &Type) -> Meaning {
    use ConvertedType as Old;

    let info = leaf.get_basic_info();
    let integer = |bits, signed| Meaning::Integer { bits, signed };
    let timestamp = |tick, utc| Meaning::Timestamp { tick, utc };
    match (info.logical_type_ref(), info.converted_type()) {
        (Some(LogicalType::Timestamp(own)), _) => {
            timestamp(tick_of(&own.unit), own.is_adjusted_to_u_t_c)
        }
        (Some(LogicalType::Time(own)), _) => Meaning::Time {
            tick: tick_of(&own.unit),
        },
        (Some(LogicalType::Uuid), _) => Meaning::Uuid,
        (Some(LogicalType::Float16), _) => Meaning::Float,
        (_, Old::UTF8 | Old::ENUM) => Meaning::Text,
        (_, Old::JSON) => Meaning::Json,
        (_, Old::DATE) => Meaning::Date,
        (_, Old::TIME_MILLIS) => Meaning::Time { tick: MILLISECOND },
        (_, Old::TIME_MICROS) => Meaning::Time { tick: MICROSECOND },
        (_, Old::TIMESTAMP_MILLIS) => timestamp(MILLISECOND, true),
        (_, Old::TIMESTAMP_MICROS) => timestamp(MICROSECOND, true),
        (_, Old::INT_8) => integer(8, true),
        (_, Old::INT_16) => integer(16, true),
        (_, Old::UINT_8) => integer(8, false),
        (_, Old::UINT_16) => integer(16, false),
        (_, Old::UINT_32) => integer(32, false),
        (_, Old::UINT_64) => integer(64, false),
        (_, Old::DECIMAL) if leaf.get_precision() <= DECIMAL_DIGITS => Meaning::Decimal {
            digits: leaf.get_precision() as usize,
            decimals: leaf.get_scale() as usize,
        },
        _ => match leaf.get_physical_type() {
            Physical::BOOLEAN => Meaning::Bool,
            Physical::INT32 => integer(32, true),
            Physical::INT64 => integer(64, true),
            Physical::INT96 => timestamp(1, false),
            Physical::FLOAT | Physical::DOUBLE => Meaning::Float,
            Physical::BYTE_ARRAY | Physical::FIXED_LEN_BYTE_ARRAY => Meaning::Bytes,
        },
    }
}

impl Scalar {
    pub(super) fn of(leaf: &Type) -> Self {
        let length = match *leaf {
            Type::PrimitiveType { type_length, .. } => type_length.max(0) as usize,
            Type::GroupType { .. } => 0,
        };
        Self {
            meaning: meaning_of(leaf),
            physical: leaf.get_physical_type(),
            length,
        }
    }

    pub(super) fn kind(self) -> FieldKind {
        match self.meaning {
            Meaning::Bool => FieldKind::Bool,
            Meaning::Integer { bits, signed } => match bits + u32::from(!signed) {
                ..=16 => FieldKind::Int16,
                17..=32 => FieldKind::Int32,
                _ => FieldKind::Int64,
            },
            Meaning::Decimal { decimals: 0, .. } => FieldKind::Int64,
            Meaning::Decimal { .. } => FieldKind::Real,
            Meaning::Float if self.physical == Physical::DOUBLE => FieldKind::Real,
            Meaning::Float => FieldKind::Float32,
            Meaning::Date => FieldKind::Date,
            Meaning::Time { .. } => FieldKind::Time,
            Meaning::Timestamp { .. } => FieldKind::DateTime,
            Meaning::Text | Meaning::Uuid => FieldKind::Text,
            Meaning::Json => FieldKind::Json,
            Meaning::Bytes => FieldKind::Bytes,
        }
    }

    /// A float that is not a number stays one.
    pub(super) fn read(self, stored: Stored) -> Value {
        let is_unsigned = matches!(self.meaning, Meaning::Integer { signed: false, .. });
        match stored {
            Stored::Bool(truth) => Value::Bool(truth),
            Stored::Int32(bits) if is_unsigned => self.read_whole((bits as u32).into()),
            Stored::Int64(bits) if is_unsigned => self.read_whole((bits as u64).into()),
            Stored::Int32(number) => self.read_whole(number.into()),
            Stored::Int64(number) => self.read_whole(number.into()),
            Stored::Int96(words) => {
                let [low, high, day] = [0, 1, 2].map(|at| i128::from(words.data()[at]));
                self.read_whole((day - JULIAN_1970) * DAY + (high << 32 | low))
            }
            Stored::Float(number) => Value::Real(number.into()),
            Stored::Double(number) => Value::Real(number),
            Stored::Bytes(bytes) => self.read_bytes(bytes.data()),
        }
    }

    fn read_whole(self, number: i128) -> Value {
        let moment = |tick: i128| {
            let seconds = i64::try_from((number * tick).div_euclid(1_000_000_000)).ok()?;
            let nanoseconds = (number * tick).rem_euclid(1_000_000_000) as i32;
            start_of_1970()
                .checked_add(SignedDuration::new(seconds, nanoseconds))
                .ok()
        };
        let text = match self.meaning {
            Meaning::Decimal { decimals, .. } if decimals > 0 => return decimal(number, decimals),
            Meaning::Date => moment(DAY).map(|moment| moment.date().to_string()),
            Meaning::Time { tick } if (0..DAY).contains(&(number * tick)) => {
                moment(tick).map(|moment| moment.time().to_string())
            }
            Meaning::Timestamp { tick, utc } => {
                moment(tick).map(|moment| format!("{moment}{}", if utc { "Z" } else { "" }))
            }
            _ => None,
        };
        // A date beyond the calendar, such as a database's "infinity", stays the number that it is.
        match (text, i64::try_from(number)) {
            (Some(text), _) => Value::Text(text),
            (None, Ok(number)) => Value::Int(number),
            (None, Err(_)) => Value::Json(number.to_string()),
        }
    }

    fn read_bytes(self, bytes: &[u8]) -> Value {
        match (self.meaning, bytes) {
            (Meaning::Text, _) => Value::Text(String::from_utf8_lossy(bytes).into()),
            (Meaning::Json, _) => Value::json(&String::from_utf8_lossy(bytes)),
            (Meaning::Float, &[low, high]) => Value::Real(f16::from_le_bytes([low, high]).to_f64()),
            (Meaning::Uuid, _) if bytes.len() == 16 => Value::Text(
                [0..4, 4..6, 6..8, 8..10, 10..16]
                    .map(|part| hex::encode(&bytes[part]))
                    .join("-"),
            ),
            (Meaning::Decimal { .. }, &[first, ..]) => {
                let sign = if first >= 0x80 { -1 } else { 0 };
                self.read_whole(
                    bytes
                        .iter()
                        .fold(sign, |number, &byte| number << 8 | i128::from(byte)),
                )
            }
            _ => Value::Bytes(bytes.into()),
        }
    }

    /// `None` if the type cannot hold the value as it is.
    pub(super) fn write(self, value: &Value) -> Option<Stored> {
        let bytes = |bytes: Vec<u8>| {
            let fits = self.physical == Physical::BYTE_ARRAY || bytes.len() == self.length;
            fits.then(|| Stored::Bytes(bytes.into()))
        };
        match (self.meaning, value) {
            (Meaning::Bool, &Value::Bool(truth)) => Some(Stored::Bool(truth)),
            (Meaning::Text, _) | (Meaning::Json, Value::Json(_)) => {
                bytes(value.text().as_bytes().into())
            }
            (Meaning::Json, Value::Text(text)) => bytes(serde_json::to_vec(text).ok()?),
            (Meaning::Json, Value::Bool(_) | Value::Int(_) | Value::Real(_)) => {
                bytes(value.text().as_bytes().into())
            }
            (Meaning::Bytes, Value::Bytes(own)) => bytes(own.clone()),
            (Meaning::Uuid, Value::Text(text)) => bytes(hex::decode(text.replace('-', "")).ok()?),
            (Meaning::Float, _) => self.write_float(value),
            _ => self.write_whole(self.whole(value)?),
        }
    }

    fn write_float(self, value: &Value) -> Option<Stored> {
        let number = match *value {
            Value::Real(number) => number,
            Value::Int(number) if number as f64 as i128 == number.into() => number as f64,
            _ => return None,
        };
        let is_kept = |narrow: f64| narrow == number || number.is_nan();
        let (single, half) = (number as f32, f16::from_f64(number));
        match self.physical {
            Physical::DOUBLE => Some(Stored::Double(number)),
            // Some readers give a single float by its shortest spelling.
            Physical::FLOAT => (is_kept(single.into())
                || single.to_string().parse().is_ok_and(is_kept))
            .then_some(Stored::Float(single)),
            _ => is_kept(half.to_f64()).then(|| Stored::Bytes(half.to_le_bytes().to_vec().into())),
        }
    }

    /// The whole number that stands for a value.
    fn whole(self, value: &Value) -> Option<i128> {
        let ticks = |moment: DateTime, tick: i128| {
            let nanoseconds = moment.duration_since(start_of_1970()).as_nanos();
            (nanoseconds % tick == 0).then_some(nanoseconds / tick)
        };
        match (self.meaning, value) {
            (Meaning::Integer { bits, signed }, _) => {
                let least = if signed { -(1 << (bits - 1)) } else { 0 };
                scaled(value, 0).filter(|number| (least..least + (1 << bits)).contains(number))
            }
            (Meaning::Decimal { digits, decimals }, _) => scaled(value, decimals)
                .filter(|number| number.unsigned_abs() < 10_u128.pow(digits as u32)),
            (Meaning::Date, Value::Text(text)) => ticks(
                text.parse::<Date>()
                    .ok()
                    .filter(|date| date.to_string() == *text)?
                    .into(),
                DAY,
            ),
            (Meaning::Time { tick }, Value::Text(text)) if !has_zone(text) => ticks(
                start_of_1970()
                    .date()
                    .to_datetime(text.parse::<Time>().ok()?),
                tick,
            ),
            (Meaning::Timestamp { tick, utc: false }, Value::Text(text)) if !has_zone(text) => {
                ticks(text.parse().ok()?, tick)
            }
            (Meaning::Timestamp { tick, utc: true }, Value::Text(text)) => ticks(
                Offset::UTC.to_datetime(text.parse::<Timestamp>().ok()?),
                tick,
            ),
            (
                Meaning::Date | Meaning::Time { .. } | Meaning::Timestamp { .. },
                &Value::Int(number),
            ) => Some(number.into()).filter(|&number| self.read_whole(number) == *value),
            _ => None,
        }
    }

    fn write_whole(self, number: i128) -> Option<Stored> {
        let is_unsigned = matches!(self.meaning, Meaning::Integer { signed: false, .. });
        Some(match self.physical {
            Physical::INT32 if is_unsigned => Stored::Int32(number as i32),
            Physical::INT64 if is_unsigned => Stored::Int64(number as i64),
            Physical::INT32 => Stored::Int32(number.try_into().ok()?),
            Physical::INT64 => Stored::Int64(number.try_into().ok()?),
            Physical::INT96 => {
                let (day, nanoseconds) =
                    (number.div_euclid(DAY) + JULIAN_1970, number.rem_euclid(DAY));
                let mut words = Int96::new();
                words.set_data(
                    nanoseconds as u32,
                    (nanoseconds >> 32) as u32,
                    day.try_into().ok()?,
                );
                Stored::Int96(words)
            }
            _ => {
                let length = if self.physical == Physical::BYTE_ARRAY {
                    16
                } else {
                    self.length
                };
                let bytes: Vec<u8> = (0..length)
                    .rev()
                    .map(|at| (number >> (8 * at).min(127)) as u8)
                    .collect();
                Stored::Bytes(bytes.into())
            }
        })
    }
}

fn start_of_1970() -> DateTime {
    jiff::civil::datetime(1970, 1, 1, 0, 0, 0, 0)
}

fn has_zone(text: &str) -> bool {
    text.split_once(':')
        .is_some_and(|(_, rest)| rest.contains(['Z', 'z', '+', '-']))
}

/// A float if that keeps every digit, and else the digits.
fn decimal(scaled: i128, decimals: usize) -> Value {
    let digits = format!("{:01$}", scaled.unsigned_abs(), decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    let text = format!("{}{whole}.{fraction}", if scaled < 0 { "-" } else { "" });
    match text.parse() {
        Ok(number) if digits.trim_matches('0').len() <= FLOAT_DIGITS => Value::Real(number),
        _ => Value::Json(text),
    }
}

/// A number times ten to the power of `decimals`, if that is whole.
fn scaled(value: &Value, decimals: usize) -> Option<i128> {
    let text = match value {
        &Value::Int(number) if decimals == 0 => return Some(number.into()),
        Value::Int(number) => number.to_string(),
        Value::Real(number) => number.to_string(),
        Value::Json(text) => text.clone(),
        _ => return None,
    };
    let (whole, fraction) = text.split_once('.').unwrap_or((&text, ""));
    let fraction = fraction.trim_end_matches('0');
    format!("{whole}{fraction:0<decimals$}")
        .parse()
        .ok()
        .filter(|_| fraction.len() <= decimals)
}
