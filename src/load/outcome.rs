//! Results with what a reader needs beside them: the version of their form, their unit and plane.

use serde::{Deserialize, Serialize};

use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::base::units::Unit;

/// The version of the JSON that results are written as. Keys are only ever added to it.
pub(crate) const SCHEMA: u32 = 1;

/// Where distances were measured. Every field is `None` on a plain plane.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
#[non_exhaustive]
pub struct Outcome<T> {
    /// The version of the JSON form.
    pub schema: u32,
    /// The unit of every length, or "units" on a plain plane.
    pub units: String,
    /// Where distances were measured.
    pub crs: CrsSummary,
    /// The result itself.
    #[serde(flatten)]
    pub result: T,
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
