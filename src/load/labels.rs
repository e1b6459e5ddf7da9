//! The labels that divide points and zones, as their writers meant them.

use std::collections::{BTreeSet, HashMap, HashSet};

use unicode_normalization::{UnicodeNormalization, is_nfc};

use crate::base::warning::{Warning, WarningCode};
use crate::io::feature::{Field, Value};

/// Takes away what cannot be seen: space around it, and the choice between é and e with an accent.
pub(crate) fn tidy(label: &mut Value) {
    if let Value::Text(text) = label {
        let trimmed = text.trim_matches(|c: char| {
            c.is_whitespace() || ['\0', '\u{200b}', '\u{feff}'].contains(&c)
        });
        if trimmed.len() != text.len() || !text.is_ascii() && !is_nfc(text) {
            *text = trimmed.nfc().collect();
        }
    }
}

/// What a label is matched by. Formats differ in their types, so 7, 7.0 and the text 7 are one.
pub(crate) fn key(label: &Value) -> String {
    match label {
        Value::Real(number) => number.to_string(),
        other => other.text().trim().into(),
    }
}

/// As a result shows it.
pub(crate) fn label(value: &Value) -> String {
    if *value == Value::Null {
        "(no value)".into()
    } else {
        value.text().into()
    }
}

/// The warning for labels that differ only by letter case. They may be codes, so they stay apart.
pub(super) fn similar_labels<'a>(
    file: &str,
    field: &Field,
    labels: impl Iterator<Item = &'a Value>,
) -> Option<Warning> {
    let distinct: BTreeSet<&str> = labels
        .filter_map(|label| match label {
            Value::Text(text) => Some(text.as_str()),
            _ => None,
        })
        .collect::<HashSet<_>>()
        .into_iter()
        .collect();
    let mut seen = HashMap::new();
    let (first, second) = distinct
        .into_iter()
        .find_map(|label| Some((seen.insert(label.to_lowercase(), label)?, label)))?;
    let message = format!(
        "{file}: some values of {} differ only by letter case, as '{first:.60}' and '{second:.60}' do, and were kept apart. If they mean the same, spell them alike.",
        field.name
    );
    Some(Warning::new(WarningCode::SimilarLabels, message))
}
