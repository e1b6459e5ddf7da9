//! Results with what a reader needs beside them: the version of their form, their unit and plane.

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::base::units::Unit;

/// The version of the JSON that results are written as. Keys are only ever added to it.
pub(crate) const SCHEMA: u32 = 1;

/// Where distances were measured. Every field is `None` on a plain plane.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "crs")
)]
#[non_exhaustive]
pub struct CrsSummary {
    /// The CRS of the points: its code, or else its name.
    pub source: Option<String>,
    /// The CRS of the plane.
    pub analysis: Option<String>,
    /// The worst relative error of a distance in the study area: 0.001 is 0.1%.
    pub scale_error: Option<f64>,
}

/// A result from files, with its unit and plane. As JSON it is what the command prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema), schemars(inline))]
#[non_exhaustive]
pub struct Outcome<T> {
    /// The version of the JSON form.
    #[cfg_attr(feature = "command", schemars(extend("const" = SCHEMA)))]
    pub schema: u32,
    /// The unit of every length, or "units" on a plain plane whose unit was not named.
    #[cfg_attr(feature = "command", schemars(extend("enum" = crate::load::outcome::UNIT_NAMES)))]
    pub units: String,
    /// Where distances were measured.
    pub crs: CrsSummary,
    /// The result itself.
    #[serde(flatten)]
    pub result: T,
    /// The lines that distances were measured along, if they were.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub network: Option<super::network::NetworkSummary>,
    /// The dates of the points, if they have any.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<super::dates::TimeSummary>,
    /// The fields that the baseline's expected counts allow for, if any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    #[cfg_attr(feature = "command", schemars(extend("default" = [])))]
    pub strata: Vec<String>,
    #[serde(skip)]
    pub(crate) spelling: Spelling,
}

/// The name of a unit in results, where there may be none.
pub(crate) fn unit_name(unit: Option<Unit>) -> String {
    unit.map_or("units".into(), |unit| unit.to_string())
}

/// Whether one of many analyses gave a result.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// It did.
    Ok,
    /// It has an error instead.
    Failed,
}

/// One of many analyses, which may fail without stopping the others.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Named<T> {
    /// What tells it from the others.
    pub name: String,
    /// Whether it gave a result.
    pub status: Status,
    /// Why not.
    pub error: Option<String>,
    /// The result.
    #[serde(flatten)]
    pub result: Option<T>,
}

impl<T> Named<T> {
    /// Keeps the result, or the error as text.
    pub fn new(name: String, outcome: Result<T>) -> Self {
        match outcome {
            Ok(result) => Self {
                name,
                status: Status::Ok,
                error: None,
                result: Some(result),
            },
            Err(error) => Self {
                name,
                status: Status::Failed,
                error: Some(error.to_string()),
                result: None,
            },
        }
    }
}

/// The schema of a [`Named`] whose result, if it has one, follows `result`.
#[cfg(feature = "command")]
pub(crate) fn named_schema(result: schemars::Schema) -> schemars::Schema {
    schemars::json_schema!({
        "type": "object",
        "required": ["name", "status", "error"],
        "properties": {
            "name": {"type": "string"},
            "status": {"enum": ["ok", "failed"]},
            "error": {"type": ["string", "null"]},
        },
        "if": {"properties": {"status": {"const": "ok"}}},
        "then": result,
    })
}

// A derived schema would let any key of the result be missing.
#[cfg(feature = "command")]
impl<T: schemars::JsonSchema> schemars::JsonSchema for Named<T> {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        format!("named_{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        named_schema(generator.subschema_for::<T>())
    }
}

#[cfg(feature = "command")]
pub(crate) const UNIT_NAMES: [&str; 10] = [
    "m", "km", "ft", "us-ft", "mi", "cm", "mm", "um", "px", "units",
];
