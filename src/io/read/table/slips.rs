//! Refuses the slips that would shift or swallow coordinates without any other sign.
//!
//! The `csv` crate accepts both: a separator inside an unquoted value, and a quotation mark that is never closed.

use csv::StringRecord;

use super::columns::Location;
use super::header::Header;
use super::numbers::{is_missing, number};
use crate::base::error::{Error, Result};

pub(super) fn check(row: &StringRecord, header: &Header, separator: u8) -> Result<()> {
    let columns = header.names.len();
    if row.iter().skip(columns).any(|cell| !cell.trim().is_empty()) {
        let cause = format!(
            "the row has {} cells, but the header has {columns}",
            row.len()
        );
        return Err(Error::input(
            cause,
            "Put quotation marks around any value that holds the separator.",
        ));
    }
    let has_line_break = row.as_slice().contains(['\n', '\r']);
    let swallows = |column| holds_rows(&row[column], column, header, separator);
    if has_line_break && ((0..row.len()).any(swallows) || is_several_rows(row, header, separator)) {
        let cause = "a quotation mark opens here and swallows the rows after it";
        return Err(Error::input(cause, "Close or remove it."));
    }
    Ok(())
}

/// Whether the row, without its quotation marks, has two lines that are each a whole row.
fn is_several_rows(row: &StringRecord, header: &Header, separator: u8) -> bool {
    let separator = char::from(separator);
    let text = row.iter().collect::<Vec<_>>().join(&separator.to_string());
    let is_row = |line: &&str| {
        let cells: Vec<&str> = line.split(separator).collect();
        cells.len() >= header.names.len() && has_location(&cells, 0, header.location)
    };
    text.split(['\n', '\r']).filter(is_row).count() > 1
}

/// Whether the text of a cell is really the rest of its row, and the start of later ones.
fn holds_rows(cell: &str, column: usize, header: &Header, separator: u8) -> bool {
    let lines = cell.split(['\n', '\r']);
    let lines: Vec<Vec<&str>> = lines
        .map(|line| line.split(char::from(separator)).collect())
        .collect();
    let [first, later @ ..] = &lines[..] else {
        return false;
    };
    if later.is_empty() {
        return false;
    }
    has_location(first, column, header.location)
        || later
            .iter()
            .any(|line| has_location(line, 0, header.location))
}

/// Whether cells that start at the column `first` have a location, or a gap, where the header
/// has one.
fn has_location(cells: &[&str], first: usize, location: Location) -> bool {
    let cell = |column: usize| {
        cells
            .get(column.checked_sub(first)?)
            .map(|cell| cell.trim())
    };
    match location {
        Location::Pair { x, y, .. } => [x, y]
            .iter()
            .all(|&axis| cell(axis).is_some_and(|text| is_missing(text) || number(text).is_some())),
        Location::Geometry(column) => {
            cells.len() > 1 && cell(column).is_some_and(|text| text.starts_with("POINT"))
        }
        Location::Both { .. } => false,
        Location::Elsewhere => first == 0 && cells.len() > 1,
    }
}
