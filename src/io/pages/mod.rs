//! The pages of an SQLite table, read and written directly.
//!
//! SQLite takes several times as long to pass a million rows through a statement. It still does
//! everything else: the schema, the locks, and any reading that is out of the ordinary.
//! The layout is that of <https://www.sqlite.org/fileformat2.html>, which has not changed since 2004.

pub(super) mod read;
mod record;
#[cfg(test)]
mod tests;
pub(super) mod write;

use std::io::{self, Read};

use rusqlite::Connection;

/// The first byte of a page of rows, and of one that leads to other pages.
const LEAF: u8 = 13;
const INTERIOR: u8 = 5;
/// The bytes before the list of cells in each.
const LEAF_HEADER: usize = 8;
const INTERIOR_HEADER: usize = 12;

#[derive(Clone, Copy)]
struct Layout {
    page_size: usize,
    /// A page may end in bytes that are kept for an extension.
    usable: usize,
}

impl Layout {
    /// From the start of a database that SQLite has accepted.
    fn read(file: &mut impl Read) -> io::Result<Self> {
        let mut header = [0; 21];
        file.read_exact(&mut header)?;
        let page_size = match u16::from_be_bytes([header[16], header[17]]) {
            1 => 65_536,
            size => usize::from(size).max(512),
        };
        Ok(Self {
            page_size,
            usable: page_size - usize::from(header[20]),
        })
    }

    /// Pages count from 1.
    fn start_of(self, page: u32) -> u64 {
        u64::from(page.saturating_sub(1)) * self.page_size as u64
    }

    /// How many bytes of a record stay in its leaf. The rest go to a chain of other pages.
    fn kept_in_leaf(self, length: usize) -> usize {
        let most = self.usable - 35;
        if length <= most {
            return length;
        }
        let least = (self.usable - 12) * 32 / 255 - 23;
        let to_fill_the_chain = least + (length - least) % (self.usable - 4);
        if to_fill_the_chain <= most {
            to_fill_the_chain
        } else {
            least
        }
    }
}

/// The page at the top of a table.
pub(super) fn root_of(db: &Connection, table: &str) -> rusqlite::Result<u32> {
    let query =
        "SELECT rootpage FROM sqlite_master WHERE type = 'table' AND name = ? COLLATE NOCASE";
    db.query_row(query, [table], |row| row.get(0))
}
