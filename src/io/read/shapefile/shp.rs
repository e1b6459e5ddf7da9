//! Finds the records of a `.shp` by its `.shx`, with every size checked before it is believed.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use super::record;
use crate::base::error::Result;
use crate::base::limits;
use crate::io::choose::Holds;
use crate::io::errors::{damaged, unreadable};
use crate::io::geometry::Geometry;
use crate::io::read::text;

const HEADER: u64 = 100;
const MULTIPATCH: u8 = 31;

/// What the header says that the file holds.
pub(crate) fn holds(path: &Path) -> Holds {
    let kind = text::head(path).ok().and_then(|head| {
        head.get(32)
            .map(|&kind| if kind == MULTIPATCH { 5 } else { kind % 10 })
    });
    Holds {
        points: matches!(kind, Some(1 | 8)),
        lines: kind == Some(3),
        polygons: kind == Some(5),
    }
}

/// The bytes in a file. A program that edits one in place may leave the header's figure stale.
#[derive(Clone, Copy)]
struct Length {
    claimed: u64,
    actual: u64,
}

impl Length {
    /// The header's figure, where nothing else says how far the records run.
    fn believed(self) -> Result<u64> {
        let Self { claimed, actual } = self;
        if claimed > actual {
            return Err(damaged(format!(
                "its header claims {claimed} bytes, but it has {actual}"
            )));
        }
        Ok(if claimed < HEADER { actual } else { claimed })
    }
}

/// Opens a `.shp` or `.shx` past its header.
fn open(path: &Path) -> Result<(BufReader<File>, Length)> {
    let file = File::open(path).map_err(unreadable)?;
    let size = file.metadata().map_err(unreadable)?.len();
    let mut file = BufReader::with_capacity(1 << 16, file);
    let mut header = [0; HEADER as usize];
    if file.read_exact(&mut header).is_err() || header[..4] != 9994_u32.to_be_bytes() {
        return Err(damaged("it does not start as a Shapefile does"));
    }
    let claimed = words(&header[24..]);
    Ok((
        file,
        Length {
            claimed,
            actual: size,
        },
    ))
}

/// A big-endian length in 16-bit words, as bytes.
fn words(bytes: &[u8]) -> u64 {
    2 * u64::from(u32::from_be_bytes([bytes[0], bytes[1], bytes[2], bytes[3]]))
}

pub(super) struct Shapes {
    shp: BufReader<File>,
    position: u64,
    length: u64,
    /// The index and the entries left in it. Editing in place leaves records out of order, with
    /// dead ones between them, so the index is followed whenever it is sound.
    index: Option<(BufReader<File>, u64)>,
    record: Vec<u8>,
    /// Whether some shell so far lay inside another of its record.
    pub has_nested_shells: bool,
}

impl Shapes {
    pub(super) fn open(shp: &Path, shx: Option<&Path>) -> Result<Self> {
        let (shp, length) = open(shp)?;
        let index = shx
            .and_then(|shx| open(shx).ok())
            .and_then(|(file, length)| Some((file, (length.believed().ok()? - HEADER) / 8)));
        let length = if index.is_some() {
            length.actual
        } else {
            length.believed()?
        };
        Ok(Self {
            shp,
            position: HEADER,
            length,
            index,
            record: Vec::new(),
            has_nested_shells: false,
        })
    }

    /// The next record's geometry, or the outer `None` after the last.
    pub(super) fn next(&mut self) -> Result<Option<Option<Geometry>>> {
        let mut entry = [0; 8];
        match &mut self.index {
            Some((_, 0)) => return Ok(None),
            Some((index, left)) => {
                index.read_exact(&mut entry).map_err(unreadable)?;
                *left -= 1;
                let offset = words(&entry);
                if offset < HEADER || offset + 8 > self.length {
                    return Err(damaged(
                        "the .shx points outside the .shp, which seems cut short",
                    ));
                }
                self.shp
                    .seek_relative(offset as i64 - self.position as i64)
                    .map_err(unreadable)?;
                self.position = offset;
            }
            None if self.position + 8 > self.length => return Ok(None),
            None => {}
        }
        self.shp.read_exact(&mut entry).map_err(unreadable)?;
        let size = words(&entry[4..]);
        self.position += 8 + size;
        if self.position > self.length || size > limits::RECORD_BYTES as u64 {
            return Err(damaged(format!(
                "the record claims {size} bytes, more than the file holds or one record may"
            )));
        }
        self.record.resize(size as usize, 0);
        self.shp.read_exact(&mut self.record).map_err(unreadable)?;
        record::decode(&self.record, &mut self.has_nested_shells).map(Some)
    }
}
