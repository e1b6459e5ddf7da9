//! Parses one GeoJSON feature or geometry.

use std::borrow::Cow;
use std::fmt;

use serde::Deserialize;
use serde::de::{self, Deserializer, MapAccess};
use serde_json::value::RawValue;

use super::geometry;
use super::splitter::{Fault, invalid};
use crate::io::feature::Value;
use crate::io::geometry::{Geometry, Shape};

/// A feature as the file has it, before its properties are matched to fields.
pub(super) struct Parsed {
    pub id: Value,
    /// A property `id` that is a whole number.
    pub id_property: Option<i64>,
    pub geometry: Option<Geometry>,
    pub properties: Vec<(String, Value)>,
}

/// A feature whose geometry is read as a `G`, or a bare geometry.
#[derive(Deserialize)]
#[serde(
    expecting = "a GeoJSON feature or geometry",
    bound = "G: Deserialize<'de>"
)]
struct Object<'a, G> {
    #[serde(rename = "type", borrow, default)]
    kind: Cow<'a, str>,
    #[serde(borrow)]
    id: Option<&'a RawValue>,
    #[serde(borrow)]
    properties: Option<&'a RawValue>,
    #[serde(default, deserialize_with = "present")]
    geometry: Option<Option<G>>,
}

/// The shortcut for a well-formed point, which makes a file of them twice as quick to read.
#[derive(Deserialize)]
struct PlainPoint {
    #[serde(rename = "type")]
    _kind: PointType,
    coordinates: Position,
}

#[derive(Deserialize)]
enum PointType {
    Point,
}

#[derive(Deserialize)]
struct Position(f64, f64, #[serde(default)] Option<f64>);

/// Parses a feature. The offset of a fault is that in `text`.
pub(super) fn parse(text: &str, with_properties: bool) -> Result<Parsed, Fault> {
    if let Some((rest, [x, y])) = without_last_point(text)
        && let Ok(object) = serde_json::from_str::<Object<()>>(&rest)
        && object.geometry.is_some()
    {
        let point = Geometry::flat(Shape::Point([x, y, 0.0, 0.0]));
        return object
            .complete(point, with_properties)
            .map_err(|error| fault(&error, ""));
    }
    if let Ok(object) = serde_json::from_str::<Object<PlainPoint>>(text)
        && let Some(Some(PlainPoint {
            coordinates: Position(x, y, z),
            ..
        })) = object.geometry
    {
        let point = Geometry::new(
            Shape::Point([x, y, z.unwrap_or(0.0), 0.0]),
            z.is_some(),
            false,
        );
        return object
            .complete(point, with_properties)
            .map_err(|error| fault(&error, ""));
    }
    parse_any(text, with_properties).or_else(|fault| {
        let mended = without_nan(text.as_bytes());
        parse_any(&String::from_utf8_lossy(&mended), with_properties).map_err(|_| fault)
    })
}

/// If a feature ends in a flat point, as those from GDAL and QGIS do: its text with a null for that
/// geometry, and the coordinates. The standard library reads their twenty digits far quicker.
fn without_last_point(text: &str) -> Option<(String, [f64; 2])> {
    fn without<'a>(mut text: &'a str, ending: &[&str]) -> Option<&'a str> {
        for token in ending.iter().rev() {
            text = text.trim_ascii_end().strip_suffix(token)?;
        }
        Some(text)
    }
    let (before, numbers) = without(text, &["]", "}", "}"])?.rsplit_once('[')?;
    let before = without(
        before,
        &[
            "{",
            "\"type\"",
            ":",
            "\"Point\"",
            ",",
            "\"coordinates\"",
            ":",
        ],
    )?;
    without(before, &[",", "\"geometry\"", ":"])?;
    let (x, y) = numbers.split_once(',')?;
    let number = |text: &str| {
        text.trim_ascii()
            .parse()
            .ok()
            .filter(|number: &f64| number.is_finite())
    };
    Some(([before, "null}"].concat(), [number(x)?, number(y)?]))
}

pub(super) fn parse_any(text: &str, with_properties: bool) -> Result<Parsed, Fault> {
    let object: Option<Object<&RawValue>> =
        serde_json::from_str(text).map_err(|error| fault(&error, text))?;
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
    object
        .complete(geometry, with_properties)
        .map_err(|error| fault(&error, ""))
}

impl<G> Object<'_, G> {
    fn complete(
        &self,
        geometry: Option<Geometry>,
        with_properties: bool,
    ) -> serde_json::Result<Parsed> {
        let properties = match self.properties {
            Some(raw) if with_properties && raw.get().starts_with('{') => {
                serde_json::from_str::<Properties>(raw.get())?.0
            }
            _ => Vec::new(),
        };
        Ok(Parsed {
            id: self.id.map_or(Ok(Value::Null), value)?,
            id_property: self.properties.and_then(id_property),
            geometry,
            properties,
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
        while let Some((name, raw)) = members.next_entry()? {
            self.0.push((name, value(raw).map_err(de::Error::custom)?));
        }
        Ok(self)
    }
}

fn value(raw: &RawValue) -> serde_json::Result<Value> {
    let text = raw.get();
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

fn id_property(properties: &RawValue) -> Option<i64> {
    #[derive(Deserialize)]
    struct Named {
        id: i64,
    }

    if !properties.get().contains("\"id\"") {
        return None;
    }
    serde_json::from_str::<Named>(properties.get())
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(200))]

        #[test]
        fn the_shortcut_for_points_equals_the_crate(at in prop::collection::vec(-1e7..1e7, 2..5)) {
            let first = json!({"geometry": {"coordinates": at, "type": "Point"}, "id": 7});
            let last = json!({"id": 7, "geometry": {"type": "Point", "coordinates": at}});
            let other = json!({"geometry": {"type": "Point", "coordinates": at}, "mark": {"type": "Point", "coordinates": [1, 2]}});
            prop_assert_eq!(super::without_last_point(&last.to_string()).is_some(), at.len() == 2);
            for text in [first.to_string(), last.to_string(), format!("{last:#}"), other.to_string()] {
                let quick = super::parse(&text, true).ok().unwrap();
                let plain = super::parse_any(&text, true).ok().unwrap();
                prop_assert!(quick.geometry.is_some());
                prop_assert_eq!((quick.geometry, quick.id), (plain.geometry, plain.id));
            }
        }
    }
}
