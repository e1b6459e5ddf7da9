//! The results of a batch.

use serde::{Deserialize, Serialize};

use crate::analyses::analyze::result::Analysis;
use crate::groups::results::Groups;
use crate::load::outcome::{Named, Outcome, SCHEMA, Status};

/// What one job gives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Analysed {
    /// One analysis.
    Single(Box<Outcome<Analysis>>),
    /// One for each group.
    Grouped(Outcome<Groups<Analysis>>),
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

    /// How many jobs failed.
    pub fn failures(&self) -> usize {
        self.jobs
            .iter()
            .filter(|job| job.status == Status::Failed)
            .count()
    }
}
