//! The rows of a text table or a worksheet, as text.

use std::cell::Cell;
use std::io::Read;
use std::ops::ControlFlow;

use csv::StringRecord;

use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::io::read::text::TextFile;

/// Appended to the text. If it does not come back as a row, an open quote has swallowed it.
const LAST_ROW: &str = "\u{1}\u{2}";

/// The separators that are tried, in order.
pub(crate) const SEPARATORS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];

pub(super) enum Rows {
    Text {
        file: TextFile,
        separator: u8,
        quotes: bool,
    },
    /// Each row with its number, and for each column the number of its last row with a text cell.
    Sheet {
        rows: Vec<(u64, StringRecord)>,
        last_text: Vec<u64>,
    },
}

/// Stops a row from growing past the limit before the parser has stored it.
struct Metered<'a, R>(R, &'a Cell<usize>);

impl<R: Read> Read for Metered<'_, R> {
    fn read(&mut self, buffer: &mut [u8]) -> std::io::Result<usize> {
        let count = self.0.read(buffer)?;
        self.1.set(self.1.get() + count);
        if self.1.get() > limits::RECORD_BYTES {
            Err(std::io::Error::other(
                "a row is longer than the limit of 512 MiB",
            ))
        } else {
            Ok(count)
        }
    }
}

impl Rows {
    /// A text file with each of the separators in turn.
    pub(super) fn each_way(file: &TextFile) -> [Self; 5] {
        SEPARATORS.map(|separator| Self::Text {
            file: file.clone(),
            separator,
            quotes: true,
        })
    }

    /// Names the row with the position that [`Rows::each`] gave.
    pub(super) fn place(&self, position: u64) -> String {
        match self {
            Self::Text { file, .. } => file.line_at(position),
            Self::Sheet { .. } => format!("row {position}"),
        }
    }

    /// Visits the rows that are not blank, each with an ascending position.
    pub(super) fn each(
        &self,
        mut visit: impl FnMut(u64, &StringRecord) -> Result<ControlFlow<()>>,
    ) -> Result<()> {
        let mut offer = |position: u64, row: &StringRecord| {
            if row
                .iter()
                .all(|cell| cell.trim().is_empty() || cell == "\u{1a}")
            {
                Ok(ControlFlow::Continue(()))
            } else {
                visit(position, row)
            }
        };
        let (file, separator, quotes) = match self {
            Self::Text {
                file,
                separator,
                quotes,
            } => (file, *separator, *quotes),
            Self::Sheet { rows, .. } => {
                for (number, row) in rows {
                    if offer(*number, row)?.is_break() {
                        break;
                    }
                }
                return Ok(());
            }
        };
        let pending = Cell::new(0);
        let text = Metered(
            file.reader()?.chain(&b"\n"[..]).chain(LAST_ROW.as_bytes()),
            &pending,
        );
        let mut reader = csv::ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .delimiter(separator)
            .quoting(quotes)
            .from_reader(text);
        let mut row = StringRecord::new();
        loop {
            let position = reader.position().byte();
            let fail = |cause: String, remedy: &str| {
                Err(Error::input(cause, remedy).at(self.place(position)))
            };
            match reader.read_record(&mut row) {
                Ok(true) if &row[0] == LAST_ROW => return Ok(()),
                Ok(true) if !row.as_slice().ends_with(LAST_ROW) => pending.set(0),
                Ok(_) => {
                    return fail(
                        "a quotation mark opens here and never closes".into(),
                        "Close or remove it.",
                    );
                }
                Err(error) if error.is_io_error() => {
                    return fail(error.to_string(), "Check that the file is a table.");
                }
                Err(_) => {
                    return fail(
                        "the text is not valid UTF-8".into(),
                        "Name its encoding with `encoding`.",
                    );
                }
            }
            if separator == b' ' {
                row = row.iter().filter(|cell| !cell.is_empty()).collect();
            }
            // A space after every separator belongs to the separator, as in "2.1, 55.3, shed".
            if row.len() > 2
                && row
                    .iter()
                    .skip(1)
                    .all(|cell| cell.is_empty() || cell.starts_with(' '))
            {
                row = row.iter().map(str::trim_start).collect();
            }
            if offer(position, &row)?.is_break() {
                return Ok(());
            }
        }
    }

    /// The first rows, as far as they can be read.
    pub(super) fn first(&self, count: usize) -> Vec<(u64, StringRecord)> {
        let mut rows = Vec::new();
        // A fault further down is reported when the table is read, by which time its form is known.
        let _ = self.each(|position, row| {
            rows.push((position, row.clone()));
            Ok(if rows.len() < count {
                ControlFlow::Continue(())
            } else {
                ControlFlow::Break(())
            })
        });
        rows
    }
}
