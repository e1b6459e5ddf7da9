//! The tables of different commands as one, in which a row leaves empty the columns that it lacks.

use std::collections::HashMap;

use super::results::Analysed;
use crate::io::write::csv::inert;
use crate::load::outcome::Named;
use crate::render::csv::csv_text;

#[derive(Default)]
pub(super) struct Joined {
    columns: Vec<String>,
    rows: Vec<HashMap<String, String>>,
}

fn reader(table: &str) -> csv::Reader<&[u8]> {
    csv::Reader::from_reader(table.as_bytes())
}

impl Joined {
    fn add_column(&mut self, name: &str) {
        if !self.columns.iter().any(|column| column == name) {
            self.columns.push(name.into());
        }
    }

    pub(super) fn add_columns(&mut self, table: &str) {
        for name in reader(table).headers().into_iter().flatten() {
            self.add_column(name);
        }
    }

    /// A job whose `table` has no rows, as when a scan finds nothing, still gets one.
    pub(super) fn add_job(&mut self, job: &Named<Analysed>, command: &str, table: &str) {
        for name in ["name", "group", "status", "error", "command"] {
            self.add_column(name);
        }
        self.add_columns(table);
        let mut rows: Vec<HashMap<String, String>> =
            reader(table).deserialize().flatten().collect();
        if rows.is_empty() {
            rows.push(HashMap::new());
        }
        for mut row in rows {
            // A table of groups has their names where the job's goes.
            if let Some(group) = row.insert("name".into(), inert(&job.name).into()) {
                row.entry("group".into()).or_insert(group);
            }
            let status = if job.error.is_some() { "failed" } else { "ok" };
            row.entry("status".into()).or_insert(status.into());
            row.entry("error".into())
                .or_insert(inert(job.error.as_deref().unwrap_or_default()).into());
            row.insert("command".into(), command.into());
            self.rows.push(row);
        }
    }

    pub(super) fn finish(self) -> String {
        let cells = |mut row: HashMap<String, String>| {
            let cells = self
                .columns
                .iter()
                .map(|column| row.remove(column).unwrap_or_default());
            cells.collect()
        };
        csv_text(std::iter::once(self.columns.clone()).chain(self.rows.into_iter().map(cells)))
    }
}
