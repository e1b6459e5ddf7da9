//! Features and their attributes, in the one form that every reader gives and every writer takes.

use std::borrow::Cow;

use super::geometry::Geometry;
use crate::base::error::{Error, Result};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum FieldKind {
    Bool,
    Int16,
    Int32,
    Int64,
    Float32,
    Real,
    Text,
    Json,
    Date,
    Time,
    DateTime,
    Bytes,
}

impl FieldKind {
    pub(crate) fn is_integer(self) -> bool {
        matches!(self, Self::Int16 | Self::Int32 | Self::Int64)
    }

    pub(crate) fn is_number(self) -> bool {
        self.is_integer() || matches!(self, Self::Float32 | Self::Real)
    }
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Field {
    pub name: String,
    pub kind: FieldKind,
    /// The most characters in a text field, if its format declares that.
    /// It is also 1 for a truth value that came as a letter, from a Shapefile.
    pub width: Option<usize>,
    /// Whether it is text only to keep the spelling of numbers, such as 12.10.
    pub holds_numerals: bool,
    /// Whether its format restricts it to a list or range of values.
    pub has_domain: bool,
    /// Its exact type, if it comes from Parquet, so that a copy in Parquet can have the same.
    pub arrow_field: Option<arrow_schema::FieldRef>,
    /// If it is a further geometry in GeoParquet, what the file's metadata says of it.
    pub geo_metadata: Option<serde_json::Value>,
}

impl Field {
    pub(crate) fn new(name: impl Into<String>, kind: FieldKind) -> Self {
        Self {
            name: name.into(),
            kind,
            width: None,
            holds_numerals: false,
            has_domain: false,
            arrow_field: None,
            geo_metadata: None,
        }
    }

    /// The same with the width that its format declares, which counts only for text.
    pub(crate) fn with_width(mut self, width: Option<usize>) -> Self {
        self.width = width.filter(|&width| self.kind == FieldKind::Text && width > 0);
        self
    }
}

/// The value of a field in one feature. It may differ in type from its field, as in SQLite.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// None.
    Null,
    /// True or false.
    Bool(bool),
    /// A whole number.
    Int(i64),
    /// Any other number.
    Real(f64),
    /// Text. Dates and times are in ISO 8601 form.
    Text(String),
    /// An array, an object or an outsize number, as JSON text.
    Json(String),
    /// Binary data.
    Bytes(Vec<u8>),
}

impl From<bool> for Value {
    fn from(value: bool) -> Self {
        Self::Bool(value)
    }
}

impl From<i64> for Value {
    fn from(value: i64) -> Self {
        Self::Int(value)
    }
}

impl From<f64> for Value {
    fn from(value: f64) -> Self {
        Self::number(value)
    }
}

impl From<&str> for Value {
    fn from(value: &str) -> Self {
        Self::Text(value.into())
    }
}

impl From<String> for Value {
    fn from(value: String) -> Self {
        Self::Text(value)
    }
}

impl<T: Into<Self>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Null, Into::into)
    }
}

impl Value {
    /// A real number, or null if it is NaN.
    pub(crate) fn number(value: f64) -> Self {
        if value.is_nan() {
            Self::Null
        } else {
            Self::Real(value)
        }
    }

    /// A copy in which NaN is null. Only a copy of the layer keeps the two apart.
    pub(crate) fn for_analysis(&self) -> Self {
        match *self {
            Self::Real(number) => Self::number(number),
            _ => self.clone(),
        }
    }

    /// JSON if the text is that, and plain text otherwise.
    pub(crate) fn json(text: &str) -> Self {
        let valid = serde_json::from_str::<serde::de::IgnoredAny>(text).is_ok();
        if valid {
            Self::Json(text.into())
        } else {
            Self::Text(text.into())
        }
    }

    pub(crate) fn as_number(&self) -> Option<f64> {
        match *self {
            Self::Int(number) => Some(number as f64),
            Self::Real(number) => Some(number),
            _ => None,
        }
    }

    /// The value as text that loses nothing. Null is empty, and bytes are hexadecimal.
    pub(crate) fn text(&self) -> Cow<'_, str> {
        match self {
            Self::Null => "".into(),
            Self::Bool(value) => value.to_string().into(),
            Self::Int(value) => value.to_string().into(),
            Self::Real(value) => format!("{value:?}").into(),
            Self::Text(text) | Self::Json(text) => text.into(),
            Self::Bytes(bytes) => hex::encode(bytes).into(),
        }
    }

    /// About how much memory it takes.
    pub(crate) fn bytes(&self) -> usize {
        size_of::<Self>()
            + match self {
                Self::Text(text) | Self::Json(text) => text.capacity(),
                Self::Bytes(bytes) => bytes.capacity(),
                _ => 0,
            }
    }

    /// Makes this a text value, reusing its memory if it is one already.
    pub(crate) fn set_text(&mut self, text: &str) {
        match self {
            Self::Text(own) => text.clone_into(own),
            _ => *self = Self::Text(text.into()),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Default)]
pub(crate) struct Feature {
    /// The id that QGIS shows.
    pub id: i64,
    pub geometry: Option<Geometry>,
    /// One for each field, or none if attributes were not asked for.
    pub values: Vec<Value>,
    /// Why the cells of a table give it no geometry. That matters only if it meets the condition.
    pub fault: Option<Error>,
}

impl Feature {
    pub(crate) fn new(id: i64, geometry: Option<Geometry>, values: Vec<Value>) -> Self {
        Self {
            id,
            geometry,
            values,
            fault: None,
        }
    }

    /// Gives it the geometry that was read from its cells, or their fault.
    pub(crate) fn place(&mut self, read: Result<Option<Geometry>>) {
        (self.geometry, self.fault) = match read {
            Ok(geometry) => (geometry, None),
            Err(fault) => (None, Some(fault)),
        };
    }
}

/// Takes features one at a time. It may change the one that it is lent, or exchange it for another.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(&mut Feature) -> Result<()>;

/// The names in use, compared without case as databases and spreadsheets compare them.
#[derive(Default)]
pub(crate) struct Names(std::collections::HashSet<String>);

impl Names {
    pub(crate) fn of(fields: &[Field]) -> Self {
        Self(
            fields
                .iter()
                .map(|field| field.name.to_lowercase())
                .collect(),
        )
    }

    /// Takes `name`, or else `name_2`, `name_3` and so on, cut to at most `bytes`.
    pub(crate) fn claim_within(&mut self, name: &str, bytes: usize) -> String {
        let mut suffix = String::new();
        for attempt in 2.. {
            let candidate = format!("{}{suffix}", crop(name, bytes - suffix.len()));
            if self.0.insert(candidate.to_lowercase()) {
                return candidate;
            }
            suffix = format!("_{attempt}");
        }
        unreachable!("there are fewer names than numbers")
    }

    pub(crate) fn claim(&mut self, name: &str) -> String {
        self.claim_within(name, usize::MAX)
    }
}

/// The longest start of `text` that has at most `bytes` and ends between characters.
pub(crate) fn crop(text: &str, bytes: usize) -> &str {
    let end = (0..=bytes.min(text.len()))
        .rev()
        .find(|&end| text.is_char_boundary(end));
    &text[..end.unwrap_or(0)]
}

/// The position of a name among others: the very same, or else the first that differs in case.
pub(crate) fn position_named<'a>(
    mut names: impl Iterator<Item = &'a str> + Clone,
    wanted: &str,
) -> Option<usize> {
    let exact = names.clone().position(|name| name == wanted);
    let wanted = wanted.to_lowercase();
    exact.or_else(|| names.position(|name| name.to_lowercase() == wanted))
}

/// The names of fields, as a list in a message.
pub(crate) fn field_names(fields: &[Field]) -> String {
    let names: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    names.join(", ")
}

/// Whether a column of feature ids has a name that someone chose, and so is data.
pub(crate) fn is_named_key(column: &str) -> bool {
    // A writer that finds the name taken adds a number to it.
    let stem = column.trim_end_matches(|c: char| c == '_' || c.is_ascii_digit());
    !["", "fid", "ogc_fid", "qgis_fid"].contains(&stem.to_lowercase().as_str())
}
