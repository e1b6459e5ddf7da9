//! A table with one row for each job.

use std::collections::BTreeMap;

use csv::StringRecord;

use super::job::Job;
use crate::base::error::{Error, Result};
use crate::io::read::table::plain_rows;
use crate::io::read::text::TextFile;

/// The option that a column's heading names.
fn option_name(heading: &str) -> String {
    let name = heading
        .trim()
        .trim_start_matches('-')
        .to_lowercase()
        .replace(['_', ' '], "-");
    if name == "o" { "output".into() } else { name }
}

pub(super) fn jobs(file: &TextFile, known: &[String]) -> Result<Vec<Job>> {
    let rows = plain_rows(file, |heading| {
        matches!(option_name(heading).as_str(), "points" | "command")
    })?;
    let Some((header, rows)) = rows.split_first() else {
        return Ok(Vec::new());
    };
    let columns = columns(header, known)?;
    (1..)
        .zip(rows)
        .map(|(number, row)| job(number, row, &columns))
        .collect()
}

fn columns(header: &StringRecord, known: &[String]) -> Result<Vec<String>> {
    let mut columns = Vec::new();
    for heading in header {
        let column = option_name(heading);
        if !["", "name", "points"].contains(&column.as_str()) && !known.contains(&column) {
            let cause = format!("the column '{}' is not an option", heading.trim());
            return Err(Error::input(
                cause,
                "The columns can be name, command, points and the options of a command, as --help lists them.",
            ));
        }
        if !column.is_empty() && columns.contains(&column) {
            return Err(Error::input(
                format!("it has two columns '{column}'"),
                "Remove one.",
            ));
        }
        columns.push(column);
    }
    Ok(columns)
}

fn job(number: usize, row: &StringRecord, columns: &[String]) -> Result<Job> {
    let mut options = BTreeMap::new();
    for (at, cell) in row
        .iter()
        .map(str::trim)
        .enumerate()
        .filter(|(_, cell)| !cell.is_empty())
    {
        let column = columns.get(at).cloned().unwrap_or_default();
        options.entry(column).or_insert(cell.to_string());
    }
    let name = options.remove("name").unwrap_or_else(|| number.to_string());
    if let Some(stray) = options.get("") {
        let remedy = "Put quotation marks around any value that holds the separator, such as a \
                      rectangle.";
        return Err(
            Error::input(format!("the cell '{stray}' is under no column"), remedy)
                .at(format!("job '{name}'")),
        );
    }
    Ok(Job::new(name, Ok(options)))
}
