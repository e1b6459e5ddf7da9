//! Finds the row that names the columns.
//!
//! Spreadsheets and the exports of loggers often have a title or notes above it.

use csv::StringRecord;

use super::columns::{self, Location};
use super::rows::Rows;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::io::reader::Request;

/// The header must be among this many rows.
pub(super) const TITLE_ROWS: usize = 200;

pub(super) struct Header {
    pub position: u64,
    pub names: StringRecord,
    pub location: Location,
}

/// The first row that names the location columns.
pub(super) fn find_header(rows: &Rows, request: &Request) -> Result<Option<Header>> {
    let first = rows.first(TITLE_ROWS);
    for (at, (position, names)) in first.iter().enumerate() {
        let below = first[at + 1..].iter().map(|(_, row)| row);
        let Some(location) = columns::find(names, below.clone(), request)? else {
            continue;
        };
        // A title may mention latitude and longitude, but a header has no second header under it.
        let has_second_header = below.clone().take(3).any(|next| {
            let found = columns::find(next, below.clone(), request);
            next != names && matches!(found, Ok(Some(Location::Pair { .. })))
        });
        if !has_second_header {
            limits::check("the number of columns", names.len(), limits::FIELDS)?;
            return Ok(Some(Header {
                position: *position,
                names: names.clone(),
                location,
            }));
        }
    }
    Ok(None)
}

/// The error for a table that has no header, read in any of the `candidates` ways.
pub(super) fn no_header(candidates: &[Rows], request: &Request) -> Error {
    let first_rows = candidates.iter().take(4).flat_map(|rows| rows.first(5));
    let widest = first_rows
        .map(|(_, row)| row)
        .rev()
        .max_by_key(StringRecord::len)
        .unwrap_or_default();
    let names: Vec<String> = widest
        .iter()
        .take(30)
        .map(|name| format!("{:.40}", name.trim()))
        .collect();
    let names = names.join(", ");
    if let Some([key, _]) = request.source.keys() {
        let remedy = format!(
            "Its columns are: {names}. Write key=A:B if the table's is A and the layer's B."
        );
        return Error::input(
            format!("it has no column '{key}' to serve as the key"),
            remedy,
        );
    }
    match (&request.source.x, &request.source.y) {
        (Some(x), Some(y)) => Error::input(
            format!("it has no columns '{x}' and '{y}'"),
            format!("Give `x_field` and `y_field` two of: {names}."),
        ),
        _ => Error::input(
            format!("no columns are named like coordinates (found: {names})"),
            "Name them with `x_field` and `y_field`. A table needs a header row. If another layer has its areas, write TABLE|shapes=LAYER|key=FIELD.",
        ),
    }
}
