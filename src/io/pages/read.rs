//! Reads one column of blobs from a whole table. Whatever is unusual or damaged gives `None`, and is
//! left to SQLite.

use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::sync::Mutex;

use rayon::prelude::*;

use super::record::{blob_in, take_varint};
use super::{INTERIOR, INTERIOR_HEADER, LEAF, LEAF_HEADER, Layout};

/// The bytes of leaves in one piece of work.
const PIECE: usize = 1 << 19;
/// SQLite allows no deeper tree.
const DEEPEST: usize = 20;

/// The file must hold all its changes, with none in a log, and must not be written meanwhile.
pub(in crate::io) struct TableReader<'a> {
    file: Mutex<&'a File>,
    layout: Layout,
    /// In the order of their keys.
    leaves: Vec<u32>,
}

impl<'a> TableReader<'a> {
    pub(in crate::io) fn new(mut file: &'a File, root: u32) -> Option<Self> {
        let layout = Layout::read(&mut file).ok()?;
        let pages = file.metadata().ok()?.len() / layout.page_size as u64;
        let mut table = Self {
            file: file.into(),
            layout,
            leaves: Vec::new(),
        };
        let mut level = vec![root];
        let mut page = Vec::new();
        for _ in 0..DEEPEST {
            // All leaves are at the same depth.
            table.fetch(&level[..1], &mut page)?;
            if page[0] == LEAF {
                table.leaves = level;
                return Some(table);
            }
            let mut below = Vec::new();
            for number in level {
                table.fetch(&[number], &mut page)?;
                for cell in cells(&page, INTERIOR)? {
                    below.push(u32::from_be_bytes(*cell?.first_chunk()?));
                }
                below.push(u32::from_be_bytes(*page[8..].first_chunk()?));
                if below.len() as u64 > pages {
                    return None;
                }
            }
            level = below;
        }
        None
    }

    /// Makes `bytes` those of some pages. Pages that follow one another are read together.
    fn fetch(&self, pages: &[u32], bytes: &mut Vec<u8>) -> Option<()> {
        bytes.resize(pages.len() * self.layout.page_size, 0);
        let mut room = &mut bytes[..];
        let mut file = self.file.lock().ok()?;
        for run in pages.chunk_by(|&a, &b| a.checked_add(1) == Some(b)) {
            file.seek(SeekFrom::Start(self.layout.start_of(run[0])))
                .ok()?;
            file.read_exact(room.split_off_mut(..run.len() * self.layout.page_size)?)
                .ok()?;
        }
        Some(())
    }

    /// Gathers the rows in pieces, side by side. `add` puts a row's key and the blob in its `column`
    /// into a piece. The pieces come back in the order of the keys.
    pub(in crate::io) fn gather<T: Send>(
        &self,
        column: usize,
        empty: impl Fn() -> T + Sync,
        add: impl Fn(&mut T, i64, &[u8]) -> Option<()> + Sync,
    ) -> Option<Vec<T>> {
        let read_piece = |bytes: &mut Vec<u8>, leaves: &[u32]| {
            self.fetch(leaves, bytes)?;
            let mut piece = empty();
            let mut keys: Option<[i64; 2]> = None;
            for page in bytes.chunks(self.layout.page_size) {
                for cell in cells(&page[..self.layout.usable], LEAF)? {
                    let mut cell = cell?;
                    let length = usize::try_from(take_varint(&mut cell)?).ok()?;
                    let key = take_varint(&mut cell)?.cast_signed();
                    keys = match keys {
                        Some([_, last]) if key <= last => return None,
                        Some([first, _]) => Some([first, key]),
                        None => Some([key, key]),
                    };
                    let record = cell.get(..self.layout.kept_in_leaf(length))?;
                    add(&mut piece, key, blob_in(record, column)?)?;
                }
            }
            Some((piece, keys?))
        };
        let pieces = self.leaves.par_chunks(PIECE / self.layout.page_size);
        let (pieces, keys): (Vec<T>, Vec<[i64; 2]>) = pieces
            .map_init(Vec::new, read_piece)
            .collect::<Option<_>>()?;
        keys.is_sorted_by(|earlier, later| earlier[1] < later[0])
            .then_some(pieces)
    }
}

/// Each cell of a page of this `kind`, with whatever follows it there.
fn cells(page: &[u8], kind: u8) -> Option<impl Iterator<Item = Option<&[u8]>>> {
    if page[0] != kind {
        return None;
    }
    let header = if kind == LEAF {
        LEAF_HEADER
    } else {
        INTERIOR_HEADER
    };
    let count = usize::from(u16::from_be_bytes([page[3], page[4]]));
    let (pointers, _) = page.get(header..header + 2 * count)?.as_chunks();
    Some(
        pointers
            .iter()
            .map(|&pointer| page.get(usize::from(u16::from_be_bytes(pointer))..)),
    )
}
