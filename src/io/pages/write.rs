//! Fills an empty table with rows whose keys ascend.

use std::fs::File;
use std::io::{self, BufWriter, Seek, SeekFrom, Write};
use std::path::Path;

pub(in crate::io) use super::record::Record;
use super::record::put_varint;
use super::{INTERIOR, INTERIOR_HEADER, LEAF, LEAF_HEADER, Layout};

/// Where the file's header gives its number of pages.
const PAGE_COUNT_AT: u64 = 28;
/// The page that starts here stays empty, since SQLite takes its locks on those bytes.
const LOCKED_BYTE: u64 = 1 << 30;
/// A pointer, a page's number and the longest key.
const LONGEST_INTERIOR_CELL: usize = 2 + 4 + 9;

/// The database must be closed, without auto-vacuum, and the table without indexes.
pub(in crate::io) struct TableWriter {
    file: BufWriter<File>,
    layout: Layout,
    pages: u32,
    root: u32,
    leaf: Page,
    last_key: i64,
    /// Each page that is written, with the last key under it.
    full: Vec<(u32, i64)>,
    /// Room for one row.
    bytes: Vec<u8>,
    cell: Vec<u8>,
}

/// The cells fill it from the end, and their pointers from the start.
struct Page {
    bytes: Vec<u8>,
    cells: usize,
    free: std::ops::Range<usize>,
}

impl Page {
    fn new(kind: u8, layout: Layout) -> Self {
        let mut bytes = vec![0; layout.page_size];
        bytes[0] = kind;
        let header = if kind == LEAF {
            LEAF_HEADER
        } else {
            INTERIOR_HEADER
        };
        Self {
            bytes,
            cells: 0,
            free: header..layout.usable,
        }
    }

    fn has_room_for(&self, cell: &[u8]) -> bool {
        cell.len() + 2 <= self.free.len()
    }

    fn push(&mut self, cell: &[u8]) {
        self.free.end -= cell.len();
        self.bytes[self.free.end..][..cell.len()].copy_from_slice(cell);
        self.bytes[self.free.start..][..2].copy_from_slice(&(self.free.end as u16).to_be_bytes());
        self.free.start += 2;
        self.cells += 1;
    }

    fn finish(mut self) -> Vec<u8> {
        self.bytes[3..5].copy_from_slice(&(self.cells as u16).to_be_bytes());
        self.bytes[5..7].copy_from_slice(&(self.free.end as u16).to_be_bytes());
        self.bytes
    }
}

impl TableWriter {
    pub(in crate::io) fn open(path: &Path, root: u32) -> io::Result<Self> {
        let mut file = File::options().read(true).write(true).open(path)?;
        let layout = Layout::read(&mut file)?;
        let length = file.seek(SeekFrom::End(0))?;
        Ok(Self {
            file: BufWriter::with_capacity(1 << 18, file),
            layout,
            pages: (length / layout.page_size as u64) as u32,
            root,
            leaf: Page::new(LEAF, layout),
            last_key: 0,
            full: Vec::new(),
            bytes: Vec::new(),
            cell: Vec::new(),
        })
    }

    /// Adds a row, and leaves the `record` empty for the next.
    pub(in crate::io) fn push(&mut self, key: i64, record: &mut Record) -> io::Result<()> {
        if self.leaf.cells > 0 && key <= self.last_key {
            return Err(io::Error::other("the ids of its features do not ascend"));
        }
        record.take(&mut self.bytes);
        let kept = self.layout.kept_in_leaf(self.bytes.len());
        self.cell.clear();
        put_varint(&mut self.cell, self.bytes.len() as u64);
        put_varint(&mut self.cell, key.cast_unsigned());
        self.cell.extend(&self.bytes[..kept]);
        if kept < self.bytes.len() {
            self.cell.extend(self.page_after(self.pages).to_be_bytes());
            self.write_chain(kept)?;
        }
        if !self.leaf.has_room_for(&self.cell) {
            self.write_leaf()?;
        }
        self.leaf.push(&self.cell);
        self.last_key = key;
        Ok(())
    }

    /// Writes the row's bytes from `start` on, in pages that each begin with the number of the next.
    fn write_chain(&mut self, start: usize) -> io::Result<()> {
        let bytes = std::mem::take(&mut self.bytes);
        let mut parts = bytes[start..].chunks(self.layout.usable - 4).peekable();
        while let Some(part) = parts.next() {
            let next = parts
                .peek()
                .map_or(0, |_| self.page_after(self.page_after(self.pages)));
            let mut page = [&next.to_be_bytes(), part].concat();
            page.resize(self.layout.page_size, 0);
            self.append(&page)?;
        }
        Ok(())
    }

    fn write_leaf(&mut self) -> io::Result<()> {
        let leaf = std::mem::replace(&mut self.leaf, Page::new(LEAF, self.layout));
        let number = self.append(&leaf.finish())?;
        self.full.push((number, self.last_key));
        Ok(())
    }

    fn page_after(&self, page: u32) -> u32 {
        let next = page.saturating_add(1);
        next + u32::from(self.layout.start_of(next) == LOCKED_BYTE)
    }

    /// Returns the number of the page.
    fn append(&mut self, page: &[u8]) -> io::Result<u32> {
        let number = self.page_after(self.pages);
        if number == u32::MAX {
            return Err(io::ErrorKind::FileTooLarge.into());
        }
        if number > self.pages + 1 {
            self.file.write_all(&vec![0; page.len()])?;
        }
        self.file.write_all(page)?;
        self.pages = number;
        Ok(number)
    }

    /// Writes the pages that lead to the leaves, level by level up to the root.
    pub(in crate::io) fn finish(mut self) -> io::Result<()> {
        let top = if self.full.is_empty() {
            self.leaf.finish()
        } else {
            self.write_leaf()?;
            let most = (self.layout.usable - INTERIOR_HEADER) / LONGEST_INTERIOR_CELL;
            let mut level = std::mem::take(&mut self.full);
            while level.len() > most {
                // Equal shares leave no page with a single child, which SQLite does not allow.
                let parents = level.len().div_ceil(most);
                let first_child = |parent: usize| parent * level.len() / parents;
                let mut above = Vec::new();
                for parent in 0..parents {
                    let children = &level[first_child(parent)..first_child(parent + 1)];
                    let number = self.append(&interior(children, self.layout))?;
                    above.push((number, children[children.len() - 1].1));
                }
                level = above;
            }
            interior(&level, self.layout)
        };
        self.file
            .seek(SeekFrom::Start(self.layout.start_of(self.root)))?;
        self.file.write_all(&top)?;
        self.file.seek(SeekFrom::Start(PAGE_COUNT_AT))?;
        self.file.write_all(&self.pages.to_be_bytes())?;
        self.file.flush()
    }
}

/// The page above some others. The last of them needs no key, and stands in the header.
fn interior(children: &[(u32, i64)], layout: Layout) -> Vec<u8> {
    let mut page = Page::new(INTERIOR, layout);
    let (keyed, last) = children.split_at(children.len() - 1);
    for &(number, key) in keyed {
        let mut cell = number.to_be_bytes().to_vec();
        put_varint(&mut cell, key.cast_unsigned());
        page.push(&cell);
    }
    page.bytes[8..12].copy_from_slice(&last[0].0.to_be_bytes());
    page.finish()
}
