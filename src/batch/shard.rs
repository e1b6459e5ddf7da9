//! The share of a batch that one run takes.

use std::str::FromStr;

use crate::base::error::{Error, Result};

/// `I/N`: every Nth job, starting with the Ith.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    /// Its share of all the jobs.
    pub fn select<T>(self, jobs: Vec<T>) -> Vec<T> {
        jobs.into_iter()
            .skip(self.index - 1)
            .step_by(self.count)
            .collect()
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (index, count) = text.split_once('/').unwrap_or_default();
        match (index.parse(), count.parse()) {
            (Ok(index), Ok(count)) if (1..=count).contains(&index) => Ok(Self { index, count }),
            _ => Err(Error::usage(
                format!("'{text}' is not a shard"),
                "Write I/N with I from 1 to N, as in 2/8.",
            )),
        }
    }
}
