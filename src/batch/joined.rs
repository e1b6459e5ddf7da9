//! The tables of different commands as one, in which a row leaves empty the columns that it lacks.

use std::collections::HashMap;

use serde_json::Value;

use super::results::Analysed;
use crate::load::outcome::Named;
use crate::render::csv::Sheet;

#[derive(Default)]
pub(super) struct Joined {
    names: Vec<String>,
    rows: Vec<HashMap<String, Value>>,
}

impl Joined {
    pub(super) fn add_columns<'a>(&mut self, names: impl IntoIterator<Item = &'a str>) {
        for name in names {
            if !self.names.iter().any(|known| known == name) {
                self.names.push(name.into());
            }
        }
    }

    pub(super) fn add_job(&mut self, job: &Named<Analysed>, command: &str, mut table: Sheet) {
        self.add_columns(["name", "group", "status", "error", "command"]);
        self.add_columns(table.names.iter().map(String::as_str));
        table.rows.resize(table.rows.len().max(1), Vec::new());
        for cells in table.rows {
            let mut row: HashMap<String, Value> = table.names.iter().cloned().zip(cells).collect();
            // A table of groups has their names where the job's goes.
            if let Some(group) = row.insert("name".into(), job.name.clone().into()) {
                row.entry("group".into()).or_insert(group);
            }
            let status = if job.error.is_some() { "failed" } else { "ok" };
            row.entry("status".into()).or_insert(status.into());
            row.entry("error".into())
                .or_insert(job.error.clone().into());
            row.insert("command".into(), command.into());
            self.rows.push(row);
        }
    }

    pub(super) fn finish(self) -> Sheet {
        let Self { names, rows } = self;
        let cells = |mut row: HashMap<String, Value>| {
            names
                .iter()
                .map(|name| row.remove(name).unwrap_or_default())
                .collect()
        };
        Sheet {
            rows: rows.into_iter().map(cells).collect(),
            names,
        }
    }
}
