//! The results of a batch.

use serde::{Deserialize, Serialize};

use crate::analyses::analyze::result::Analysis;
use crate::groups::results::Groups;
use crate::load::outcome::{Named, Outcome, SCHEMA, Status};
use crate::render::csv::Sheet;

/// What one job gives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
#[allow(
    clippy::large_enum_variant,
    reason = "a batch holds only one for each job"
)]
pub enum Analysed {
    /// One analysis.
    Single(Box<Outcome<Analysis>>),
    /// One for each group.
    Grouped(Outcome<Groups<Analysis>>),
    /// The result of any other command.
    #[serde(skip_deserializing, serialize_with = "with_command")]
    Other(Printed),
}

/// A result in the forms that its command prints.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Printed {
    /// The name of the command.
    pub command: String,
    pub(crate) json: serde_json::Map<String, serde_json::Value>,
    pub(crate) text: String,
    #[serde(alias = "csv", deserialize_with = "stored_sheet")]
    pub(crate) sheet: Sheet,
}

/// A journal may hold a table as CSV, whose cells then get the types that they spell.
fn stored_sheet<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Sheet, D::Error> {
    let stored = serde_json::Value::deserialize(deserializer)?;
    let Some(text) = stored.as_str() else {
        return Sheet::deserialize(stored).map_err(serde::de::Error::custom);
    };
    let mut table = csv::Reader::from_reader(text.as_bytes());
    let cell = |text: &str| serde_json::from_str(text).unwrap_or_else(|_| text.into());
    Ok(Sheet {
        names: table
            .headers()
            .into_iter()
            .flatten()
            .map(Into::into)
            .collect(),
        rows: table
            .records()
            .flatten()
            .map(|row| row.iter().map(cell).collect())
            .collect(),
    })
}

fn with_command<S: serde::Serializer>(printed: &Printed, serializer: S) -> Result<S::Ok, S::Error> {
    let mut json = printed.json.clone();
    json.insert("command".into(), printed.command.clone().into());
    json.serialize(serializer)
}

/// The results of many jobs.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Batch {
    /// The version of the JSON form.
    pub schema: u32,
    /// In the order of their file.
    pub jobs: Vec<Named<Analysed>>,
}

impl Batch {
    /// Gathers the results of the jobs.
    pub fn new(jobs: Vec<Named<Analysed>>) -> Self {
        Self {
            schema: SCHEMA,
            jobs,
        }
    }

    /// The warnings of all jobs, each with the name of its job.
    #[cfg(feature = "command")]
    pub(crate) fn warnings(&self) -> Vec<String> {
        let mut all = Vec::new();
        for job in &self.jobs {
            let own: Vec<crate::base::warning::Warning> = match &job.result {
                Some(Analysed::Single(outcome)) => outcome.result.warnings.clone(),
                Some(Analysed::Grouped(outcome)) => outcome.result.warnings.clone(),
                Some(Analysed::Other(printed)) => {
                    serde_json::from_value(printed.json["warnings"].clone()).unwrap_or_default()
                }
                None => Vec::new(),
            };
            all.extend(
                own.iter()
                    .map(|warning| format!("Job '{}': {}", job.name, warning.message)),
            );
        }
        all
    }

    /// How many jobs failed.
    pub fn failures(&self) -> usize {
        self.jobs
            .iter()
            .filter(|job| job.status == Status::Failed)
            .count()
    }
}
