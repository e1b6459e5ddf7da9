//! The shortcut for a well-formed feature that is one point, as nearly all in a large file are. It
//! passes over the text once, which makes `analyze` of a million points 1.7 times as fast as
//! with serde. Anything unusual gives `None`.

use serde::de::IgnoredAny;

use crate::io::geometry::{Geometry, Shape};

/// The digits that always fit in 64 bits.
const MOST_DIGITS: usize = 19;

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

/// A run of digits. Its value is right only if they are at most [`MOST_DIGITS`].
#[derive(Default, Clone, Copy)]
struct Digits {
    count: usize,
    value: u64,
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
            _ => self.decimal().map(drop),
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
        let is_negative = self.peek()? == b'-';
        let start = self.at;
        let [whole, fraction] = self.decimal()?;
        match nearest_double(whole, fraction) {
            Some(size) if is_negative => Some(-size),
            Some(size) => Some(size),
            None => self.text[start..self.at]
                .parse()
                .ok()
                .filter(|number: &f64| number.is_finite()),
        }
    }

    /// Passes a number that has no exponent. Gives the digits before and after its point.
    fn decimal(&mut self) -> Option<[Digits; 2]> {
        self.at += usize::from(self.byte()? == b'-');
        let starts_with_zero = self.byte()? == b'0';
        let whole = self
            .digits()
            .filter(|whole| !starts_with_zero || whole.count == 1)?;
        let mut fraction = Digits::default();
        if self.byte()? == b'.' {
            self.at += 1;
            fraction = self.digits()?;
        }
        (!matches!(self.byte()?, b'e' | b'E')).then_some([whole, fraction])
    }

    fn digits(&mut self) -> Option<Digits> {
        let start = self.at;
        let mut value = 0_u64;
        while let Some(digit @ b'0'..=b'9') = self.byte() {
            value = value.wrapping_mul(10).wrapping_add(u64::from(digit - b'0'));
            self.at += 1;
        }
        let count = self.at - start;
        (count > 0).then_some(Digits { count, value })
    }
}

/// The standard library takes several times as long over the twenty digits or more that GDAL writes.
fn nearest_double(whole: Digits, fraction: Digits) -> Option<f64> {
    if whole.count.max(fraction.count) > MOST_DIGITS {
        return None;
    }
    let divisor = u128::from(10_u64.pow(fraction.count as u32));
    let dividend = u128::from(whole.value) * divisor + u128::from(fraction.value);
    // After this shift the quotient has 63 or 64 bits, where a double keeps 53.
    let shift = (63 + divisor.ilog2()).checked_sub(dividend.checked_ilog2()?)?;
    let shifted = dividend << shift;
    let quotient = shifted / divisor;
    // A remainder sets the last bit, so that only a true tie is rounded as one.
    let marked = quotient as u64 | u64::from(quotient * divisor != shifted);
    let half_to_the_shift = f64::from_bits(1_f64.to_bits() - (u64::from(shift) << 52));
    Some(marked as f64 * half_to_the_shift)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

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

    /// Halfway between two doubles, or a last digit above that.
    fn ties() -> impl Strategy<Value = String> {
        (1_u64 << 52..1 << 53, 1..18_u32, "1?").prop_map(|(mantissa, places, more)| {
            let scaled = u128::from(2 * mantissa + 1) * 5_u128.pow(places);
            let (unit, width) = (10_u128.pow(places), places as usize);
            format!("{}.{:0width$}{more}", scaled / unit, scaled % unit)
        })
    }

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(20_000))]

        #[test]
        fn numbers_are_those_of_the_standard_library(text in prop_oneof![r"-?(0|[1-9][0-9]{0,20})(\.0{0,9}[0-9]{1,16})?", ties()]) {
            let number = Scanner { text: &format!("{text}]"), at: 0 }.number();
            prop_assert_eq!(number.map(f64::to_bits), text.parse().ok().map(f64::to_bits));
        }
    }
}
