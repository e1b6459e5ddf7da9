//! The shortcut for a well-formed feature that is one point, as nearly all in a large file are. It
//! passes over the text once, which makes `analyze` of a million points 1.7 times as fast as
//! with serde. Anything unusual gives `None`.

use serde::de::IgnoredAny;

use crate::io::geometry::{Geometry, Shape};

pub(super) struct PointFeature<'a> {
    /// These two are valid JSON.
    pub id: Option<&'a str>,
    pub properties: Option<&'a str>,
    pub point: Geometry,
}

pub(super) fn read(text: &str) -> Option<PointFeature<'_>> {
    let mut scanner = Scanner { text, at: 0 };
    let (mut kind, mut id, mut properties, mut point) = (None, None, None, None);
    scanner.members(|scanner, name| match name {
        "type" => set_once(&mut kind, scanner.plain_string()?),
        "id" => set_once(&mut id, scanner.value()?),
        "properties" => set_once(&mut properties, scanner.value()?),
        "geometry" => set_once(&mut point, scanner.point()?),
        _ => scanner.value().map(drop),
    })?;
    let feature = PointFeature {
        id,
        properties,
        point: point?,
    };
    scanner.peek().is_none().then_some(feature)
}

fn set_once<T>(slot: &mut Option<T>, value: T) -> Option<()> {
    slot.replace(value).is_none().then_some(())
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    fn byte(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// Passes white space, and gives the byte after it.
    fn peek(&mut self) -> Option<u8> {
        while matches!(self.byte()?, b' ' | b'\n' | b'\r' | b'\t') {
            self.at += 1;
        }
        self.byte()
    }

    fn take(&mut self, wanted: u8) -> Option<()> {
        (self.peek()? == wanted).then(|| self.at += 1)
    }

    /// Passes an object. `member` gets each name, and must pass its value.
    fn members(&mut self, mut member: impl FnMut(&mut Self, &str) -> Option<()>) -> Option<()> {
        self.take(b'{')?;
        if self.take(b'}').is_some() {
            return Some(());
        }
        loop {
            let name = self.plain_string()?;
            self.take(b':')?;
            member(self, name)?;
            if self.take(b',').is_none() {
                return self.take(b'}');
            }
        }
    }

    /// The contents of a string that has no escapes.
    fn plain_string(&mut self) -> Option<&'a str> {
        self.take(b'"')?;
        let start = self.at;
        while !matches!(self.byte()?, b'"' | b'\\' | 0..0x20) {
            self.at += 1;
        }
        let end = self.at;
        self.at += 1;
        (self.text.as_bytes()[end] == b'"').then(|| &self.text[start..end])
    }

    /// Passes any valid value, and gives its text.
    fn value(&mut self) -> Option<&'a str> {
        self.peek()?;
        let start = self.at;
        let passed = match self.byte()? {
            b'{' => self.members(|scanner, _| scanner.plain_scalar()),
            _ => self.plain_scalar(),
        };
        if passed.is_none() {
            let deserializer = serde_json::Deserializer::from_str(&self.text[start..]);
            let mut values = deserializer.into_iter::<IgnoredAny>();
            values.next()?.ok()?;
            self.at = start + values.byte_offset();
        }
        Some(&self.text[start..self.at])
    }

    fn plain_scalar(&mut self) -> Option<()> {
        match self.peek()? {
            b'"' => self.plain_string().map(drop),
            b'n' => self.text[self.at..]
                .starts_with("null")
                .then(|| self.at += 4),
            _ => self.decimal(),
        }
    }

    fn point(&mut self) -> Option<Geometry> {
        let (mut kind, mut point) = (None, None);
        self.members(|scanner, name| match name {
            "type" => set_once(
                &mut kind,
                scanner.plain_string().filter(|&kind| kind == "Point")?,
            ),
            "coordinates" => set_once(&mut point, scanner.position()?),
            _ => None,
        })?;
        kind.and(point)
    }

    fn position(&mut self) -> Option<Geometry> {
        self.take(b'[')?;
        let x = self.number()?;
        self.take(b',')?;
        let y = self.number()?;
        let z = match self.take(b',') {
            Some(()) => Some(self.number()?),
            None => None,
        };
        self.take(b']')?;
        Geometry::new(
            Shape::Point([x, y, z.unwrap_or(0.0), 0.0]),
            z.is_some(),
            false,
        )
    }

    fn number(&mut self) -> Option<f64> {
        self.peek()?;
        let start = self.at;
        self.decimal()?;
        let number: f64 = self.text[start..self.at].parse().ok()?;
        number.is_finite().then_some(number)
    }

    /// Passes a number that has no exponent.
    fn decimal(&mut self) -> Option<()> {
        self.at += usize::from(self.byte()? == b'-');
        let starts_with_zero = self.byte()? == b'0';
        self.digits()
            .filter(|&count| !starts_with_zero || count == 1)?;
        if self.byte()? == b'.' {
            self.at += 1;
            self.digits()?;
        }
        (!matches!(self.byte()?, b'e' | b'E')).then_some(())
    }

    /// Passes one or more digits, and counts them.
    fn digits(&mut self) -> Option<usize> {
        let rest = &self.text.as_bytes()[self.at..];
        let count = rest.iter().take_while(|byte| byte.is_ascii_digit()).count();
        self.at += count;
        (count > 0).then_some(count)
    }
}

#[cfg(test)]
mod tests {

    use super::super::object::{parse, parse_any};
    use super::*;

    const FEATURES: [&str; 3] = [
        r#"{ "type": "Feature", "properties": { "id": 10, "k": "é", "h": -0.5, "n": null }, "geometry": { "type": "Point", "coordinates": [ 489049.914302251010668, -10.25 ] } }"#,
        r#"{"geometry":{"coordinates":[1,0,3.5],"type":"Point"},"id":"a\"b","bbox":[1,0,1,0],"properties":{}}"#,
        "{\n\t\"id\": 7,\r\n\"properties\": {\"a\": [true, {\"b\": 1e3}]}, \"geometry\": {\"type\": \"Point\", \"coordinates\": [0.0, -0]}}",
    ];

    fn assert_equals_the_general_parser(text: &str) {
        let [quick, plain] =
            [parse(text, true), parse_any(text, true)].map(|parsed| format!("{:?}", parsed.ok()));
        assert_eq!(quick, plain, "{text}");
    }

    #[test]
    fn it_takes_usual_features_and_after_any_slip_equals_the_general_parser() {
        for feature in FEATURES {
            assert!(read(feature).is_some(), "{feature}");
            assert_equals_the_general_parser(feature);
            for (at, own) in feature.char_indices() {
                let (before, after) = (&feature[..at], &feature[at + own.len_utf8()..]);
                for other in [
                    "", "\"", "\\", "{", "}", "[", "]", ",", ":", "0", "-", "+", ".", "e", "é",
                    "\n", "\u{c}",
                ] {
                    assert_equals_the_general_parser(&format!("{before}{other}{after}"));
                    assert_equals_the_general_parser(&format!("{before}{other}{own}{after}"));
                }
            }
        }
    }
}
