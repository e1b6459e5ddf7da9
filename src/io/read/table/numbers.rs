//! Numbers and angles as people and spreadsheets spell them.

use crate::io::source::Decimal;

/// What the spelling of a number allows it to mean.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Spelled {
    /// One value, and the convention that its spelling proves, if any.
    Sure(f64, Option<Decimal>),
    /// As `1.234` or `1,234`: its value if `mark` is the decimal sign, and if it groups thousands.
    Either {
        mark: Decimal,
        decimal: f64,
        thousands: f64,
    },
}

/// Whether a cell says that there is no value.
pub(super) fn is_missing(text: &str) -> bool {
    const MARKS: [&str; 15] = [
        "", "na", "n/a", "#n/a", "n.a.", "nan", "null", "<null>", "(null)", "none", "-", "–", ".",
        "?", "\\n",
    ];
    MARKS.iter().any(|mark| text.eq_ignore_ascii_case(mark))
}

/// The decimal signs that some numbers have proved.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Signs {
    point: bool,
    pub comma: bool,
}

impl Signs {
    pub(crate) fn and(mut self, text: &str) -> Self {
        if let Some(Spelled::Sure(_, Some(sign))) = number(text) {
            self.point |= sign == Decimal::Point;
            self.comma |= sign == Decimal::Comma;
        }
        self
    }

    pub(crate) fn only(self) -> Option<Decimal> {
        (self.point != self.comma).then_some(if self.point {
            Decimal::Point
        } else {
            Decimal::Comma
        })
    }
}

pub(crate) fn number(text: &str) -> Option<Spelled> {
    // Most cells are plain, and only three decimals after at most three digits can mislead.
    let point = text.find('.');
    if point.is_none_or(|point| text.len() - point != 4 || point > 4)
        && let Ok(value) = text.parse::<f64>()
    {
        return value
            .is_finite()
            .then_some(Spelled::Sure(value, point.map(|_| Decimal::Point)));
    }
    let text = text
        .strip_prefix("=\"")
        .and_then(|text| text.strip_suffix('"'))
        .unwrap_or(text)
        .trim_start_matches('\'');
    let (sign, text) = match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = text.split_at(text.find(['e', 'E']).unwrap_or(text.len()));
    let value = |whole: &str, fraction: &str| {
        let digits: String = whole.chars().filter(char::is_ascii_digit).collect();
        let plain =
            fraction.bytes().all(|byte| byte.is_ascii_digit()) && digits.len() + fraction.len() > 0;
        format!("{sign}0{digits}.{fraction}0{exponent}")
            .parse()
            .ok()
            .filter(|value: &f64| plain && value.is_finite())
    };
    let Some(last) = mantissa.rfind(['.', ',']) else {
        return value(mantissa, "")
            .filter(|_| is_whole(mantissa))
            .map(|value| Spelled::Sure(value, None));
    };
    let whole = &mantissa[..last];
    let sign_used = &mantissa[last..=last];
    let fraction = &mantissa[last + 1..];
    let (mark, other) = if sign_used == "." {
        (Decimal::Point, Decimal::Comma)
    } else {
        (Decimal::Comma, Decimal::Point)
    };
    let as_decimal =
        value(whole, fraction).filter(|_| !whole.contains(sign_used) && is_whole(whole));
    let as_thousands = value(mantissa, "").filter(|_| exponent.is_empty() && is_whole(mantissa));
    match (as_decimal, as_thousands) {
        (Some(decimal), Some(thousands)) => Some(Spelled::Either {
            mark,
            decimal,
            thousands,
        }),
        (Some(value), None) => Some(Spelled::Sure(value, Some(mark))),
        (None, Some(value)) => Some(Spelled::Sure(value, Some(other))),
        (None, None) => None,
    }
}

/// Whether `text` is digits, alone or in threes with one kind of separator.
fn is_whole(text: &str) -> bool {
    let Some(separator) = text.chars().find(|c| !c.is_ascii_digit()) else {
        return true;
    };
    let groups: Vec<&str> = text.split(separator).collect();
    ".,'’ \u{a0}\u{202f}\u{2009}".contains(separator)
        && (1..=3).contains(&groups[0].len())
        && !text.starts_with('0')
        && groups[1..]
            .iter()
            .all(|group| group.len() == 3 && group.bytes().all(|byte| byte.is_ascii_digit()))
}

/// Degrees from `52°31'16.9"N`, `W 13 24.5`, `-52:31:17` or `13.4E`.
/// `hemispheres` are the letters allowed, the positive one first.
pub(super) fn angle(text: &str, hemispheres: [char; 2]) -> Option<f64> {
    let mut text = text.trim();
    let mut sign = None;
    for (letter, value) in hemispheres.into_iter().zip([1.0, -1.0]) {
        // In 52d31m17s the last letter marks seconds.
        let is_letter =
            |c: char| c == letter || c == letter.to_ascii_lowercase() && !text.contains('m');
        if let Some(rest) = text
            .strip_prefix(is_letter)
            .or_else(|| text.strip_suffix(is_letter))
        {
            text = rest.trim();
            sign = Some(value);
            break;
        }
    }
    if let Some(rest) = text.strip_prefix(['-', '−', '–']) {
        // A minus with S or W says the same thing twice; with N or E it contradicts it.
        text = rest;
        sign = Some(-1.0).filter(|_| sign != Some(1.0));
        sign?;
    }
    let is_mark = |c: char| c.is_whitespace() || "°º˚:'′’‘´\"″”“dms".contains(c);
    let parts: Vec<&str> = text
        .trim_start_matches('+')
        .split(is_mark)
        .filter(|part| !part.is_empty())
        .collect();
    let mut degrees = 0.0;
    for (place, part) in parts.iter().enumerate() {
        let allowed = |c: char| c.is_ascii_digit() || place + 1 == parts.len() && ".,".contains(c);
        let value: f64 = part
            .replace(',', ".")
            .parse()
            .ok()
            .filter(|_| place < 3 && part.chars().all(allowed))?;
        // Rounding can leave 60 seconds.
        if place > 0 && value > 60.0 {
            return None;
        }
        degrees += value / 60.0_f64.powi(place as i32);
    }
    (!parts.is_empty()).then_some(sign.unwrap_or(1.0) * degrees)
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::Spelled::{Either, Sure};
    use super::*;

    #[test]
    fn spellings_of_numbers() {
        for (text, wanted) in [
            ("391775.69", Sure(391_775.69, Some(Point))),
            ("391.775,69", Sure(391_775.69, Some(Comma))),
            ("5,820,225", Sure(5_820_225.0, Some(Point))),
            ("5 820 225,125", Sure(5_820_225.125, Some(Comma))),
            ("1'234.500", Sure(1234.5, Some(Point))),
            ("−0,125", Sure(-0.125, Some(Comma))),
            ("5,82E+06", Sure(5.82e6, Some(Comma))),
            ("1234.567", Sure(1234.567, Some(Point))),
            (
                "-1.234",
                Either {
                    mark: Point,
                    decimal: -1.234,
                    thousands: -1234.0,
                },
            ),
            (
                "391,775",
                Either {
                    mark: Comma,
                    decimal: 391.775,
                    thousands: 391_775.0,
                },
            ),
        ] {
            assert_eq!(number(text), Some(wanted), "{text}");
        }
        for typo in [
            "391000.5O",
            "1.2.3",
            "12 34",
            "1,23,4",
            "inf",
            "e5",
            ",",
            "1e999",
            "--1",
        ] {
            assert_eq!(number(typo), None, "{typo}");
        }
    }

    #[test]
    fn spellings_of_angles() {
        for (text, wanted) in [
            ("52°30'36\"N", 52.51),
            ("S 0 30", -0.5),
            ("-0:30:00", -0.5),
            ("52d30m36s", 52.51),
            ("1,5° s", -1.5),
        ] {
            assert!(
                (angle(text, ['N', 'S']).unwrap() - wanted).abs() < 1e-12,
                "{text}"
            );
        }
        for typo in ["52°61'", "13°24'E", "-52N", "52.5°30'", "N", "1 2 3 4"] {
            assert_eq!(angle(typo, ['N', 'S']), None, "{typo}");
        }
    }
}
