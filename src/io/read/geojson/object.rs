//! Parses one GeoJSON feature or geometry.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess};
use serde_json::value::RawValue;

use super::splitter::{Fault, invalid};
use super::{geometry, plain_point};
use crate::io::feature::Value;
use crate::io::geometry::Geometry;

/// A feature as the file has it, before its properties are matched to fields.
#[derive(Debug)]
pub(super) struct Parsed {
    pub id: Value,
    /// A property `id` that is a whole number.
    pub id_property: Option<i64>,
    pub geometry: Option<Geometry>,
    pub properties: Vec<(String, Value)>,
}

/// A feature, or a bare geometry.
#[derive(Deserialize)]
#[serde(expecting = "a GeoJSON feature or geometry")]
struct Object<'a> {
    #[serde(rename = "type", borrow, default)]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(borrow, default, deserialize_with = "present")]
    geometry: Option<Option<&'a RawValue>>,
}

/// Parses a feature. The offset of a fault is that in `text`.
pub(super) fn parse(text: &str, with_properties: bool) -> Result<Parsed, Fault> {
    if let Some(feature) = plain_point::read(text) {
        return Parsed::new(
            feature.id,
            feature.properties,
            Some(feature.point),
            with_properties,
        );
    }
    parse_any(text, with_properties).or_else(|fault| {
        let mended = without_nan(text.as_bytes());
        parse_any(&String::from_utf8_lossy(&mended), with_properties).map_err(|_| fault)
    })
}

pub(super) fn parse_any(text: &str, with_properties: bool) -> Result<Parsed, Fault> {
    let object: Option<Object> = serde_json::from_str(text).map_err(|error| fault(&error, text))?;
    let Some(object) = object else {
        return Ok(Parsed {
            id: Value::Null,
            id_property: None,
            geometry: None,
            properties: Vec::new(),
        });
    };
    let geometry = match object.geometry {
        Some(Some(member)) => geometry::parse(member.get()),
        None if !object.kind.eq_ignore_ascii_case("Feature") => {
            geometry::parse_bare(text, &object.kind)
        }
        _ => Ok(None),
    };
    let geometry = geometry.map_err(|error| Fault { error, offset: 0 })?;
    let [id, properties] = [object.id, object.properties].map(|member| member.map(RawValue::get));
    Parsed::new(id, properties, geometry, with_properties)
}

impl Parsed {
    /// `id` and `properties` are the JSON of those members.
    fn new(
        id: Option<&str>,
        properties: Option<&str>,
        geometry: Option<Geometry>,
        with_properties: bool,
    ) -> Result<Self, Fault> {
        let unplaced = |error| fault(&error, "");
        let listed = match properties {
            Some(json) if with_properties && json.starts_with('{') => {
                serde_json::from_str::<Properties>(json)
                    .map_err(unplaced)?
                    .0
            }
            _ => Vec::new(),
        };
        Ok(Self {
            id: id.map_or(Ok(Value::Null), value).map_err(unplaced)?,
            id_property: properties.and_then(id_property),
            geometry,
            properties: listed,
        })
    }
}

/// serde's error in `text`, with its line and column turned into an offset.
fn fault(error: &serde_json::Error, text: &str) -> Fault {
    let earlier_lines = text
        .split_inclusive('\n')
        .take(error.line().saturating_sub(1));
    let offset = earlier_lines.map(str::len).sum::<usize>() + error.column().saturating_sub(1);
    let message = error.to_string();
    let message = message
        .rsplit_once(" at line ")
        .map_or(&*message, |(message, _)| message);
    Fault {
        error: invalid(format!("invalid JSON: {message}")),
        offset: offset.min(text.len()) as u64,
    }
}

/// Python and GDAL write `NaN` and `Infinity`, which JSON does not have. They become null.
fn without_nan(mut text: &[u8]) -> Vec<u8> {
    let mut out = Vec::with_capacity(text.len());
    let mut in_string = false;
    while let Some(&byte) = text.first() {
        let word = [&b"NaN"[..], b"Infinity", b"-Infinity"]
            .into_iter()
            .find(|word| !in_string && text.starts_with(word));
        let length = word.map_or(
            if byte == b'\\' { 2.min(text.len()) } else { 1 },
            <[u8]>::len,
        );
        out.extend(if word.is_some() {
            b"null"
        } else {
            &text[..length]
        });
        in_string ^= byte == b'"';
        text = &text[length..];
    }
    out
}

/// Tells a member that is null from one that is missing.
fn present<'de, T: Deserialize<'de>, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<T>, D::Error> {
    T::deserialize(deserializer).map(Some)
}

/// Properties in the order of the file, each parsed from its own text so that no digit is lost.
struct Properties(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Properties {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::new()))
    }
}

impl<'de> de::Visitor<'de> for Properties {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str("properties")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut members: A) -> Result<Self, A::Error> {
        while let Some((name, raw)) = members.next_entry::<_, &RawValue>()? {
            self.0
                .push((name, value(raw.get()).map_err(de::Error::custom)?));
        }
        Ok(self)
    }
}

fn value(text: &str) -> serde_json::Result<Value> {
    let parsed = match text {
        "null" => Some(Value::Null),
        "true" | "false" => Some(Value::Bool(text == "true")),
        _ if text.starts_with('"') => Some(Value::Text(string(text)?)),
        _ if text.starts_with(['[', '{']) => None,
        _ if text.contains(['.', 'e', 'E']) => text
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
            .map(Value::Real),
        _ => text.parse().ok().map(Value::Int),
    };
    Ok(parsed.unwrap_or_else(|| Value::Json(text.into())))
}

fn id_property(properties: &str) -> Option<i64> {
    #[derive(Deserialize)]
    struct Named {
        id: i64,
    }

    if !properties.contains("\"id\"") {
        return None;
    }
    serde_json::from_str::<Named>(properties)
        .ok()
        .map(|named| named.id)
}

/// Text that was cut to a length may end in half of a surrogate pair, which becomes U+FFFD.
fn string(json: &str) -> serde_json::Result<String> {
    struct Lossy;

    impl de::Visitor<'_> for Lossy {
        type Value = String;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("text")
        }

        fn visit_bytes<E>(self, bytes: &[u8]) -> Result<String, E> {
            // Each of the three bytes of a half is replaced, where one mark is enough.
            Ok(String::from_utf8_lossy(bytes).replace("\u{fffd}\u{fffd}\u{fffd}", "\u{fffd}"))
        }
    }

    serde_json::from_str(json)
        .or_else(|_| serde_json::Deserializer::from_str(json).deserialize_bytes(Lossy))
}
