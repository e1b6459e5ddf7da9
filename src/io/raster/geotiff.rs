//! Reads a GeoTIFF with the `tiff` crate, decoding only the tiles or strips that are wanted.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use geo::Coord;
use tiff::decoder::{Decoder, DecodingResult};
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::geokeys::GeoKeys;
use super::{Block, Header, Placement, not_placed};
use crate::base::error::{Error, Result};
use crate::io::errors::unreadable;

type Tiff = Decoder<BufReader<File>>;

fn broken(error: TiffError) -> Error {
    let remedy =
        "Export it from a GIS as a GeoTIFF of one band, with DEFLATE, LZW or no compression.";
    Error::input(format!("it cannot be read as a GeoTIFF ({error})"), remedy).caused_by(error)
}

fn open(path: &Path) -> Result<Tiff> {
    Decoder::new(BufReader::new(File::open(path).map_err(unreadable)?)).map_err(broken)
}

pub(super) fn header(path: &Path) -> Result<Header> {
    let mut tiff = open(path)?;
    let (columns, rows) = tiff.dimensions().map_err(broken)?;
    // This fails now for a kind of image or compression that could not be decoded later.
    tiff.read_chunk(0).map_err(broken)?;
    let keys = GeoKeys {
        directory: tiff
            .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
            .unwrap_or_default(),
        text: tiff
            .get_tag_ascii_string(Tag::GeoAsciiParamsTag)
            .unwrap_or_default(),
    };
    let mut placement = placement(&mut tiff).ok_or_else(not_placed)?;
    if keys.ties_cell_centres() {
        placement.origin = placement.place(-0.5, -0.5);
    }
    let no_data = tiff
        .get_tag_ascii_string(Tag::GdalNodata)
        .ok()
        .and_then(|text| text.trim().parse().ok());
    Ok(Header {
        columns: columns as usize,
        rows: rows as usize,
        placement,
        crs: keys.crs(),
        no_data,
    })
}

fn placement(tiff: &mut Tiff) -> Option<Placement> {
    if let Ok(matrix) = tiff.get_tag_f64_vec(Tag::ModelTransformationTag) {
        let [across, down, _, origin] = [0, 1, 2, 3].map(|column| {
            Some(Coord {
                x: *matrix.get(column)?,
                y: *matrix.get(4 + column)?,
            })
        });
        return Some(Placement {
            origin: origin?,
            across: across?,
            down: down?,
        });
    }
    let [width, height] = *tiff
        .get_tag_f64_vec(Tag::ModelPixelScaleTag)
        .ok()?
        .first_chunk()?;
    let [column, row, _, x, y] = *tiff
        .get_tag_f64_vec(Tag::ModelTiepointTag)
        .ok()?
        .first_chunk()?;
    Some(Placement {
        origin: Coord {
            x: x - column * width,
            y: y + row * height,
        },
        across: Coord { x: width, y: 0.0 },
        down: Coord { x: 0.0, y: -height },
    })
}

pub(super) fn read(path: &Path, block: &Block) -> Result<Vec<f64>> {
    read_block(&mut open(path)?, block).map_err(broken)
}

fn read_block(tiff: &mut Tiff, block: &Block) -> TiffResult<Vec<f64>> {
    let Block { columns, rows } = block;
    let (width, height) = tiff.chunk_dimensions();
    let [width, height] = [width, height].map(|cells| cells.max(1) as usize);
    let chunks_across = (tiff.dimensions()?.0 as usize).div_ceil(width);
    let mut values = vec![0.0; columns.len() * rows.len()];
    for top in (rows.start / height * height..rows.end).step_by(height) {
        for left in (columns.start / width * width..columns.end).step_by(width) {
            let number = (top / height * chunks_across + left / width) as u32;
            let samples = numbers(tiff.read_chunk(number)?);
            let (own_width, own_height) = tiff.chunk_data_dimensions(number);
            let bands = samples.len() / (own_width as usize * own_height as usize).max(1);
            if bands == 0 {
                return Err(std::io::Error::other("its cells are smaller than a byte").into());
            }
            for row in top.max(rows.start)..rows.end.min(top + height) {
                for column in left.max(columns.start)..columns.end.min(left + width) {
                    let sample = ((row - top) * own_width as usize + column - left) * bands;
                    values[(row - rows.start) * columns.len() + column - columns.start] =
                        samples[sample];
                }
            }
        }
    }
    Ok(values)
}

fn numbers(samples: DecodingResult) -> Vec<f64> {
    fn widen(samples: Vec<impl Into<f64>>) -> Vec<f64> {
        samples.into_iter().map(Into::into).collect()
    }
    match samples {
        DecodingResult::U8(samples) => widen(samples),
        DecodingResult::U16(samples) => widen(samples),
        DecodingResult::U32(samples) => widen(samples),
        DecodingResult::I8(samples) => widen(samples),
        DecodingResult::I16(samples) => widen(samples),
        DecodingResult::I32(samples) => widen(samples),
        DecodingResult::F16(samples) => widen(samples),
        DecodingResult::F32(samples) => widen(samples),
        DecodingResult::F64(samples) => samples,
        DecodingResult::U64(samples) => samples.into_iter().map(|sample| sample as f64).collect(),
        DecodingResult::I64(samples) => samples.into_iter().map(|sample| sample as f64).collect(),
    }
}
