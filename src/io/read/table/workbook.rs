//! Reads the sheets of Excel and OpenDocument workbooks as rows of text.

use std::path::Path;

use calamine::{Data, ExcelDateTime, Reader, Sheets};
use csv::StringRecord;
use jiff::SignedDuration;
use jiff::civil::Time;

use super::rows::Rows;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::io::errors::damaged;
use crate::io::read::{archive, extension};

fn broken(error: impl std::fmt::Display) -> Error {
    damaged(format!("the workbook cannot be read ({error})"))
}

/// Each sheet with its name: all of them, or only the one named.
pub(super) fn sheets(path: &Path, only: Option<&str>) -> Result<Vec<(String, Rows)>> {
    if extension(path) != "xls" {
        archive::open_zip(path)?;
    }
    let mut workbook = calamine::open_workbook_auto(path).map_err(broken)?;
    let worksheets = workbook
        .sheets_metadata()
        .iter()
        .filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let names: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let read = |name: String| {
        let mut sheet = Sheet::default();
        match &mut workbook {
            _ if only.is_some_and(|only| only.to_lowercase() != name.to_lowercase()) => {}
            // Cell by cell, since one stray cell far away would make a grid of the sheet enormous.
            Sheets::Xlsx(workbook) => {
                let mut cells = workbook.worksheet_cells_reader(&name).map_err(broken)?;
                while let Some(cell) = cells.next_cell().map_err(broken)? {
                    sheet.put(cell.get_position(), &cell.get_value().clone().into())?;
                }
            }
            other => {
                let range = other.worksheet_range(&name).map_err(broken)?;
                let (top, left) = range.start().unwrap_or_default();
                range.used_cells().try_for_each(|(row, column, value)| {
                    sheet.put((top + row as u32, left + column as u32), value)
                })?;
            }
        }
        Ok((
            name,
            Rows::Sheet {
                rows: sheet.rows,
                last_text: sheet.last_text,
            },
        ))
    };
    names.into_iter().map(read).collect()
}

#[derive(Default)]
struct Sheet {
    rows: Vec<(u64, StringRecord)>,
    last_text: Vec<u64>,
}

impl Sheet {
    /// Adds a cell. Cells come row by row, from left to right.
    fn put(&mut self, (row, column): (u32, u32), value: &Data) -> Result<()> {
        let number = u64::from(row) + 1;
        let column = column as usize;
        limits::check("the number of columns", column, limits::FIELDS)?;
        let text = match value {
            Data::Empty => return Ok(()),
            Data::DateTime(moment) if moment.is_datetime() => iso_8601(moment),
            Data::DurationIso(text) => time_of_day(text).unwrap_or_else(|| text.clone()),
            // calamine keeps the line breaks around the text of an indented OpenDocument file.
            Data::String(text) => text.trim_matches('\n').into(),
            other => other.to_string(),
        };
        if matches!(value, Data::String(_)) && !super::numbers::is_missing(&text) {
            self.last_text
                .resize(self.last_text.len().max(column + 1), 0);
            self.last_text[column] = number;
        }
        if self.rows.last().is_none_or(|(last, _)| *last != number) {
            self.rows.push((number, StringRecord::new()));
        }
        let last = self.rows.len() - 1;
        let cells = &mut self.rows[last].1;
        if cells.len() > column {
            return Err(broken(format!(
                "the cells of row {number} are out of order"
            )));
        }
        (cells.len()..column).for_each(|_| cells.push_field(""));
        cells.push_field(&text);
        Ok(())
    }
}

/// OpenDocument stores a time of day as the time since midnight, as in PT14H05M00S.
fn time_of_day(duration: &str) -> Option<String> {
    let time = Time::midnight().checked_add(duration.parse::<SignedDuration>().ok()?);
    time.ok().map(|time| time.to_string())
}

/// A time of day, a date, or both.
fn iso_8601(moment: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, milli) = moment.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let mut time = format!("{hour:02}:{minute:02}:{second:02}");
    if milli > 0 {
        time += &format!(".{milli:03}");
    }
    if moment.as_f64() < 1.0 {
        time
    } else if time == "00:00:00" {
        date
    } else {
        format!("{date}T{time}")
    }
}
