//! Parses the Python literals in which QGIS saves parameter values. Nothing is ever evaluated.

use std::iter::Peekable;
use std::str::Chars;

use crate::base::error::{Error, Result};

/// The constructors that QGIS wraps around a plain string.
const WRAPPERS: [&str; 2] = [
    "QgsProcessingFeatureSourceDefinition(",
    "QgsCoordinateReferenceSystem(",
];

/// The text of a string, number or truth value. `None` for Python's `None`.
pub(super) fn parse(literal: &str) -> Result<Option<String>> {
    let literal = literal.trim();
    let refuse = || not_plain(literal);
    if literal == "None" || literal.is_empty() {
        return Ok(None);
    }
    if matches!(literal, "True" | "False") || literal.parse::<f64>().is_ok_and(f64::is_finite) {
        return Ok(Some(literal.to_lowercase()));
    }
    let inside = WRAPPERS
        .iter()
        .find_map(|wrapper| literal.strip_prefix(wrapper)?.strip_suffix(')'));
    if inside == Some("") {
        return Ok(None);
    }
    let mut characters = inside.unwrap_or(literal).chars().peekable();
    let text = string(&mut characters).ok_or_else(refuse)?;
    // After a wrapped string may come only the settings that leave the layer whole.
    let keeps_whole = |setting: &str| {
        let setting = setting.replace(' ', "");
        ["", "False", "selectedFeaturesOnly=False", "featureLimit=-1"].contains(&setting.as_str())
            || setting.starts_with("geometryCheck=")
            || setting.starts_with("flags=")
    };
    let rest: String = characters.collect();
    if rest.is_empty() || inside.is_some() && rest.split(',').all(keeps_whole) {
        Ok(Some(text))
    } else {
        Err(refuse())
    }
}

/// The texts of a list of strings.
pub(super) fn list(literal: &str) -> Result<Vec<String>> {
    let (mut characters, mut texts) = (literal.chars().peekable(), Vec::new());
    loop {
        while characters
            .next_if(|c| matches!(c, '[' | ',' | ' '))
            .is_some()
        {}
        if characters.next_if_eq(&']').is_some() {
            return Ok(texts);
        }
        texts.push(string(&mut characters).ok_or_else(|| not_plain(literal))?);
    }
}

fn not_plain(literal: &str) -> Error {
    Error::input(
        format!("{literal:.80} is not a plain value"),
        "Give a file name, a number or text; expressions and selections exist only inside QGIS.",
    )
}

fn string(characters: &mut Peekable<Chars>) -> Option<String> {
    let raw = characters.next_if(|c| matches!(c, 'r' | 'u')) == Some('r');
    let quote = characters.next_if(|c| matches!(c, '\'' | '"'))?;
    let mut text = String::new();
    loop {
        match characters.next()? {
            c if c == quote => return Some(text),
            '\\' if !raw => match characters.next()? {
                'n' => text.push('\n'),
                'r' => text.push('\r'),
                't' => text.push('\t'),
                c @ ('\\' | '\'' | '"') => text.push(c),
                c @ ('x' | 'u' | 'U') => {
                    let length = match c {
                        'x' => 2,
                        'u' => 4,
                        _ => 8,
                    };
                    let digits: String = characters.take(length).collect();
                    text.push(char::from_u32(u32::from_str_radix(&digits, 16).ok()?)?);
                }
                other => text.extend(['\\', other]),
            },
            c => text.push(c),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::parse;

    #[test]
    fn literals_are_parsed_and_code_is_refused() {
        for (literal, wanted) in [
            (r"'C:\\data\\O\'Neil.shp'", Some(r"C:\data\O'Neil.shp")),
            (r#""caf\u00e9""#, Some("café")),
            ("-2.5", Some("-2.5")),
            ("True", Some("true")),
            ("None", None),
            (
                "QgsCoordinateReferenceSystem('EPSG:27700')",
                Some("EPSG:27700"),
            ),
            (
                "QgsProcessingFeatureSourceDefinition('a.shp', selectedFeaturesOnly=False, featureLimit=-1)",
                Some("a.shp"),
            ),
        ] {
            assert_eq!(parse(literal).unwrap().as_deref(), wanted);
        }
        assert_eq!(super::list("['a,b.tif', \"c\"]").unwrap(), ["a,b.tif", "c"]);
        for code in [
            "__import__('os').getcwd()",
            "'a' + 'b'",
            "'open",
            "QgsProcessingFeatureSourceDefinition('a.shp', True)",
        ] {
            assert!(parse(code).is_err(), "{code}");
        }
    }
}
