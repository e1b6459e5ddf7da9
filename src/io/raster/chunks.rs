//! Decodes the tiles or strips of one image in a TIFF file (TIFF 6.0, and Adobe's technical note 3).
//!
//! The `tiff` crate reads the tags. It treats cells as pixels: it inverts min-is-white, refuses
//! palettes, and knows nothing of tiles that a sparse file leaves out. So the cells are read here.

use std::fs::File;
use std::io::{self, BufReader, Read, Seek, SeekFrom};

use tiff::TiffResult;
use tiff::decoder::Decoder;
use tiff::tags::{ByteOrder, Tag};

use super::Block;

pub(super) type Tiff = Decoder<BufReader<File>>;

/// A damaged header could ask for any amount of memory.
const MOST_CHUNK_BYTES: usize = 1 << 31;
/// The codes of the tag Predictor.
const DIFFERENCES: u16 = 2;
const BYTE_DIFFERENCES: u16 = 3;

#[derive(Clone, Copy)]
enum Compression {
    None,
    Lzw,
    Deflate,
    PackBits,
    Zstd,
}

#[derive(Clone, Copy, PartialEq)]
enum Number {
    Unsigned,
    Signed,
    Float,
}

/// How the cells of an image are laid out.
pub(super) struct Chunks {
    columns: usize,
    rows: usize,
    /// The size of one chunk.
    width: usize,
    height: usize,
    /// The bands in one chunk: all, or 1 if each has its own.
    interleaved: usize,
    bits: usize,
    number: Number,
    is_big_endian: bool,
    compression: Compression,
    predictor: u16,
    offsets: Vec<u64>,
    sizes: Vec<u64>,
}

fn unknown(what: String) -> tiff::TiffError {
    io::Error::other(what).into()
}

/// The first value of a tag of small numbers, or its default.
pub(super) fn short(tiff: &mut Tiff, tag: Tag, default: u16) -> u16 {
    let values = tiff.find_tag_unsigned_vec(tag).ok().flatten();
    values
        .and_then(|values| values.first().copied())
        .unwrap_or(default)
}

impl Chunks {
    /// Those of the current image. Fails for a kind that cannot be decoded.
    pub(super) fn of(tiff: &mut Tiff) -> TiffResult<Self> {
        let compression = match short(tiff, Tag::Compression, 1) {
            1 => Compression::None,
            5 => Compression::Lzw,
            8 | 32946 => Compression::Deflate,
            32773 => Compression::PackBits,
            50000 => Compression::Zstd,
            other => return Err(unknown(format!("its compression has the code {other}"))),
        };
        let bits = usize::from(short(tiff, Tag::BitsPerSample, 1));
        let number = match (short(tiff, Tag::SampleFormat, 1), bits) {
            (1, 1..=16 | 32 | 64) => Number::Unsigned,
            (2, 8 | 16 | 32 | 64) => Number::Signed,
            (3, 16 | 32 | 64) => Number::Float,
            (format, _) => {
                return Err(unknown(format!(
                    "its cells have {bits} bits of the format {format}"
                )));
            }
        };
        if short(tiff, Tag::FillOrder, 1) != 1 {
            return Err(unknown("its bits are in reverse order".into()));
        }
        let tags = match tiff.find_tag(Tag::TileOffsets)? {
            Some(_) => [Tag::TileOffsets, Tag::TileByteCounts],
            None => [Tag::StripOffsets, Tag::StripByteCounts],
        };
        let (columns, rows) = tiff.dimensions()?;
        let (width, height) = tiff.chunk_dimensions();
        let is_planar = short(tiff, Tag::PlanarConfiguration, 1) == 2;
        Ok(Self {
            columns: columns as usize,
            rows: rows as usize,
            width: width.max(1) as usize,
            height: height.clamp(1, rows.max(1)) as usize,
            interleaved: if is_planar {
                1
            } else {
                short(tiff, Tag::SamplesPerPixel, 1).into()
            },
            bits,
            number,
            is_big_endian: tiff.byte_order() == ByteOrder::BigEndian,
            compression,
            // Writers apply a predictor only with the compressions that gain by it.
            predictor: match compression {
                Compression::None | Compression::PackBits => 1,
                _ => short(tiff, Tag::Predictor, 1),
            },
            offsets: tiff.find_tag_unsigned_vec(tags[0])?.unwrap_or_default(),
            sizes: tiff.find_tag_unsigned_vec(tags[1])?.unwrap_or_default(),
        })
    }

    /// The cells of a band, which is counted from 0. Those of a chunk that is left out are `missing`.
    pub(super) fn read(
        &self,
        tiff: &mut Tiff,
        band: usize,
        block: &Block,
        missing: f64,
    ) -> TiffResult<Vec<f64>> {
        let Block { columns, rows } = block;
        let Self { width, height, .. } = *self;
        let across = self.columns.div_ceil(width);
        let first = band / self.interleaved * across * self.rows.div_ceil(height);
        let row_bytes = (width * self.interleaved * self.bits).div_ceil(8);
        let mut values = vec![missing; columns.len() * rows.len()];
        for top in (rows.start / height * height..rows.end).step_by(height) {
            for left in (columns.start / width * width..columns.end).step_by(width) {
                let bottom = rows.end.min(top + height);
                let number = first + top / height * across + left / width;
                let Some(mut bytes) =
                    self.unpacked(tiff, number, (bottom - top).saturating_mul(row_bytes))?
                else {
                    continue;
                };
                for row in top.max(rows.start)..bottom {
                    let words = self.words(&mut bytes[(row - top) * row_bytes..][..row_bytes]);
                    for column in left.max(columns.start)..columns.end.min(left + width) {
                        let word =
                            words[(column - left) * self.interleaved + band % self.interleaved];
                        values[(row - rows.start) * columns.len() + column - columns.start] =
                            self.value(word);
                    }
                }
            }
        }
        Ok(values)
    }

    /// The first `wanted` bytes of a chunk, or `None` if the file leaves it out.
    fn unpacked(
        &self,
        tiff: &mut Tiff,
        number: usize,
        wanted: usize,
    ) -> TiffResult<Option<Vec<u8>>> {
        let (Some(&offset), Some(&size), true) = (
            self.offsets.get(number),
            self.sizes.get(number),
            wanted <= MOST_CHUNK_BYTES,
        ) else {
            return Err(unknown("a tile or strip is missing, or too large".into()));
        };
        if size == 0 {
            return Ok(None);
        }
        tiff.inner().seek(SeekFrom::Start(offset))?;
        let mut packed = tiff.inner().take(size);
        let first_of = |stream: &mut dyn Read| {
            let mut bytes = Vec::new();
            stream
                .take(wanted as u64)
                .read_to_end(&mut bytes)
                .map(|_| bytes)
        };
        let bytes = match self.compression {
            Compression::None => first_of(&mut packed)?,
            Compression::Deflate => first_of(&mut flate2::read::ZlibDecoder::new(packed))?,
            Compression::Zstd => first_of(&mut zstd::Decoder::new(packed)?)?,
            Compression::Lzw => from_lzw(&all_of(packed)?, wanted)?,
            Compression::PackBits => from_runs(&all_of(packed)?, wanted),
        };
        if bytes.len() < wanted {
            return Err(unknown("a tile or strip is cut short".into()));
        }
        Ok(Some(bytes))
    }

    /// The bits of each sample in one row, with any predictor undone.
    fn words(&self, row: &mut [u8]) -> Vec<u64> {
        let samples = self.width * self.interleaved;
        let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
        let size = self.bits / 8;
        if !self.bits.is_multiple_of(8) {
            let bit = |at: usize| u64::from(row[at / 8] >> (7 - at % 8) & 1);
            let word = |sample: usize| {
                (0..self.bits).fold(0, |word, at| word << 1 | bit(sample * self.bits + at))
            };
            return (0..samples).map(word).collect();
        }
        if self.predictor == BYTE_DIFFERENCES {
            for at in self.interleaved..row.len() {
                row[at] = row[at].wrapping_add(row[at - self.interleaved]);
            }
            // The highest bytes of all the samples come first, then the next, and so on.
            return (0..samples)
                .map(|sample| row[sample..].iter().step_by(samples).fold(0, append))
                .collect();
        }
        let word = |bytes: &[u8]| {
            if self.is_big_endian {
                bytes.iter().fold(0, append)
            } else {
                bytes.iter().rev().fold(0, append)
            }
        };
        let mut words: Vec<u64> = row.chunks_exact(size).map(word).collect();
        if self.predictor == DIFFERENCES {
            for at in self.interleaved..samples {
                words[at] = words[at].wrapping_add(words[at - self.interleaved])
                    & u64::MAX >> (64 - self.bits);
            }
        }
        words
    }

    fn value(&self, word: u64) -> f64 {
        let spare = 64 - self.bits;
        match (self.number, self.bits) {
            (Number::Unsigned, _) => word as f64,
            (Number::Signed, _) => ((word << spare) as i64 >> spare) as f64,
            (Number::Float, 16) => from_half(word as u16),
            (Number::Float, 32) => f32::from_bits(word as u32).into(),
            (Number::Float, _) => f64::from_bits(word),
        }
    }
}

fn all_of(mut stream: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    stream.read_to_end(&mut bytes).map(|_| bytes)
}

fn from_lzw(mut packed: &[u8], wanted: usize) -> io::Result<Vec<u8>> {
    let mut decoder = weezl::decode::Decoder::with_tiff_size_switch(weezl::BitOrder::Msb, 8);
    let mut bytes = Vec::new();
    let mut buffer = [0; 1 << 14];
    while bytes.len() < wanted {
        let step = decoder.decode_bytes(packed, &mut buffer);
        packed = &packed[step.consumed_in..];
        bytes.extend(&buffer[..step.consumed_out]);
        if bytes.len() < wanted
            && !matches!(step.status.map_err(io::Error::other)?, weezl::LzwStatus::Ok)
        {
            break;
        }
    }
    Ok(bytes)
}

/// PackBits: a count, then that many bytes, or one byte to repeat if the count is negative.
fn from_runs(mut packed: &[u8], wanted: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let [count, rest @ ..] = packed
        && bytes.len() < wanted
    {
        let (length, repeats) = match *count {
            0..128 => (usize::from(*count) + 1, 1),
            128 => (0, 0),
            _ => (1, 257 - usize::from(*count)),
        };
        let (run, rest) = rest.split_at(length.min(rest.len()));
        bytes.extend(run.iter().cycle().take(run.len() * repeats));
        packed = rest;
    }
    bytes
}

/// A sign, five bits of exponent and ten of fraction.
fn from_half(bits: u16) -> f64 {
    let fraction = f64::from(bits & 0x3ff) / 1024.0;
    let size = match bits >> 10 & 0x1f {
        0 => fraction * 2.0_f64.powi(-14),
        0x1f if fraction > 0.0 => f64::NAN,
        0x1f => f64::INFINITY,
        exponent => (1.0 + fraction) * 2.0_f64.powi(i32::from(exponent) - 15),
    };
    if bits >> 15 == 1 { -size } else { size }
}
