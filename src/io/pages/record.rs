//! The bytes of one row: the length of its header, a type for each value, and then the values.

use rusqlite::types::ValueRef;

/// Appends seven bits to a byte, the highest first. A ninth byte holds eight.
#[inline]
pub(super) fn put_varint(out: &mut Vec<u8>, number: u64) {
    if number < 0x80 {
        return out.push(number as u8);
    }
    let (leading, groups, last) = if number >> 56 == 0 {
        (number >> 7, number.ilog2() / 7, number as u8 & 0x7F)
    } else {
        (number >> 8, 8, number as u8)
    };
    out.extend(
        (0..groups)
            .rev()
            .map(|group| (leading >> (7 * group)) as u8 | 0x80),
    );
    out.push(last);
}

#[inline(always)]
pub(super) fn take_varint(bytes: &mut &[u8]) -> Option<u64> {
    let mut number = 0;
    for _ in 0..8 {
        let byte = *bytes.split_off_first()?;
        number = number << 7 | u64::from(byte & 0x7F);
        if byte < 0x80 {
            return Some(number);
        }
    }
    Some(number << 8 | u64::from(*bytes.split_off_first()?))
}

const NULL: u64 = 0;
const REAL: u64 = 7;
/// These two rise by 2 for each byte of the value.
const EMPTY_BLOB: u64 = 12;
const EMPTY_TEXT: u64 = 13;
/// The bytes in a value of each lower type. 1 to 6 are whole numbers, and 8 and 9 stand for 0 and 1.
const SIZES: [usize; 12] = [0, 1, 2, 3, 4, 6, 8, 8, 0, 0, 0, 0];

/// A row that is being put together.
#[derive(Default)]
pub(in crate::io) struct Record {
    types: Vec<u8>,
    values: Vec<u8>,
}

impl Record {
    /// Nothing is converted to the type of its column. The column of the key takes a null.
    #[inline]
    pub(in crate::io) fn push(&mut self, value: ValueRef) {
        let kind = match value {
            ValueRef::Null => NULL,
            ValueRef::Real(number) if number.is_nan() => NULL,
            ValueRef::Real(number) => {
                self.values.extend(number.to_be_bytes());
                REAL
            }
            ValueRef::Integer(number @ (0 | 1)) => 8 + number as u64,
            ValueRef::Integer(number) => {
                let bits = 65 - (number ^ number >> 63).leading_zeros() as usize;
                let kind = SIZES[..7].partition_point(|&size| 8 * size < bits);
                // A copy of a fixed size is much the quicker, so the unused bytes are cut off after it.
                let unused = 8 - SIZES[kind];
                self.values.extend((number << (8 * unused)).to_be_bytes());
                self.values.truncate(self.values.len() - unused);
                kind as u64
            }
            ValueRef::Blob(bytes) => {
                self.values.extend(bytes);
                EMPTY_BLOB + 2 * bytes.len() as u64
            }
            ValueRef::Text(bytes) => {
                self.values.extend(bytes);
                EMPTY_TEXT + 2 * bytes.len() as u64
            }
        };
        put_varint(&mut self.types, kind);
    }

    /// Moves its bytes into `out`, and is then empty.
    pub(super) fn take(&mut self, out: &mut Vec<u8>) {
        out.clear();
        // The length counts its own bytes.
        let own = (1..)
            .find(|&own| self.types.len() + own < 1 << (7 * own))
            .unwrap_or(9);
        put_varint(out, (self.types.len() + own) as u64);
        out.append(&mut self.types);
        out.append(&mut self.values);
    }
}

/// The value of a column, if that is a blob and lies within these first bytes of a record.
#[inline]
pub(super) fn blob_in(record: &[u8], column: usize) -> Option<&[u8]> {
    let mut rest = record;
    let mut start = usize::try_from(take_varint(&mut rest)?).ok()?;
    let mut types = record.get(record.len() - rest.len()..start)?;
    let size = |kind: u64| match kind.checked_sub(EMPTY_BLOB) {
        Some(twice) => usize::try_from(twice / 2).ok(),
        None => Some(SIZES[kind as usize]),
    };
    for _ in 0..column {
        start = start.checked_add(size(take_varint(&mut types)?)?)?;
    }
    let kind = take_varint(&mut types).filter(|&kind| kind >= EMPTY_BLOB && kind % 2 == 0)?;
    record.get(start..)?.get(..size(kind)?)
}
