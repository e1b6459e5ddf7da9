//! Reads a GeoTIFF: where it is, what its values mean, and which cells a mask hides.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use geo::Coord;
use tiff::decoder::Decoder;
use tiff::tags::Tag;
use tiff::{TiffError, TiffResult};

use super::chunks::{Chunks, Tiff, short};
use super::geokeys::GeoKeys;
use super::{Block, Header, Placement, RasterFile, sidecars};
use crate::base::error::{Error, Result};
use crate::io::errors::unreadable;

/// The tag in which GDAL keeps a band's scale and offset.
const GDAL_METADATA: Tag = Tag::Unknown(42112);
const PALETTE: u16 = 3;
/// The value of NewSubfileType that marks a mask of the full image.
const MASK: u16 = 4;
/// Overviews and their masks come before it, but never as many as this.
const MOST_IMAGES: usize = 64;

fn broken(error: TiffError) -> Error {
    let remedy = "Export it from a GIS as a GeoTIFF, with DEFLATE, LZW or no compression.";
    Error::input(format!("it cannot be read as a GeoTIFF ({error})"), remedy).caused_by(error)
}

fn open(path: &Path) -> Result<Tiff> {
    let file = BufReader::new(File::open(path).map_err(unreadable)?);
    Decoder::new(file).map_err(broken)
}

pub(super) fn header(file: &RasterFile) -> Result<Header> {
    let mut tiff = open(&file.path)?;
    let (columns, rows) = tiff.dimensions().map_err(broken)?;
    // This fails now for a kind of image that could not be decoded later.
    Chunks::of(&mut tiff).map_err(broken)?;
    let keys = GeoKeys {
        directory: tiff
            .get_tag_u16_vec(Tag::GeoKeyDirectoryTag)
            .unwrap_or_default(),
        text: tiff
            .get_tag_ascii_string(Tag::GeoAsciiParamsTag)
            .unwrap_or_default(),
        doubles: tiff
            .get_tag_f64_vec(Tag::GeoDoubleParamsTag)
            .unwrap_or_default(),
    };
    let mut placement = placement(&mut tiff);
    if let Some(placement) = placement.as_mut().filter(|_| keys.ties_cell_centres()) {
        placement.origin = placement.place(-0.5, -0.5);
    }
    let metadata = tiff.get_tag_ascii_string(GDAL_METADATA).unwrap_or_default();
    Ok(Header {
        columns: columns as usize,
        rows: rows as usize,
        bands: usize::from(short(&mut tiff, Tag::SamplesPerPixel, 1)),
        has_alpha: alpha_band(&mut tiff).is_some(),
        placement: placement.or_else(|| sidecars::world_file(&file.path)),
        crs: keys.crs(),
        no_data: no_data(&mut tiff),
        scale: item(&metadata, "scale", file.band).unwrap_or(1.0),
        offset: item(&metadata, "offset", file.band).unwrap_or(0.0),
        has_classes: short(&mut tiff, Tag::PhotometricInterpretation, 1) == PALETTE
            && short(&mut tiff, Tag::BitsPerSample, 1) > 1,
    })
}

fn no_data(tiff: &mut Tiff) -> Option<f64> {
    tiff.get_tag_ascii_string(Tag::GdalNodata)
        .ok()?
        .trim()
        .parse()
        .ok()
}

fn item(metadata: &str, role: &str, band: usize) -> Option<f64> {
    let document = roxmltree::Document::parse(metadata).ok()?;
    let band = band.to_string();
    let item = document.descendants().find(|node| {
        node.attribute("role") == Some(role) && node.attribute("sample") == Some(&band)
    })?;
    item.text()?.trim().parse().ok()
}

/// As for GDAL, it is the last of two or four bands, of 8 or 16 bits.
fn alpha_band(tiff: &mut Tiff) -> Option<usize> {
    let bands = short(tiff, Tag::SamplesPerPixel, 1);
    let extras: Vec<u16> = tiff.find_tag_unsigned_vec(Tag::ExtraSamples).ok()??;
    let is_whole =
        short(tiff, Tag::SampleFormat, 1) == 1 && short(tiff, Tag::BitsPerSample, 1) <= 16;
    (matches!((bands, extras.last()), (2 | 4, Some(1 | 2))) && is_whole)
        .then(|| usize::from(bands) - 1)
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

/// The stored values, with NaN where a mask hides them.
pub(super) fn read(file: &RasterFile, block: &Block) -> Result<Vec<f64>> {
    let mut tiff = open(&file.path)?;
    let no_data = no_data(&mut tiff);
    let mut values = cells(&mut tiff, file.band, block, no_data.unwrap_or(0.0)).map_err(broken)?;
    let mut mask = own_mask(&mut open(&file.path)?, block).map_err(broken)?;
    if let (None, Some(path)) = (&mask, sidecars::beside(&file.path, "msk")) {
        let mut masks = open(&path)?;
        let last = usize::from(short(&mut masks, Tag::SamplesPerPixel, 1)) - 1;
        mask = Some(cells(&mut masks, file.band.min(last), block, 0.0).map_err(broken)?);
    }
    if let (None, None, Some(alpha)) = (&mask, no_data, alpha_band(&mut tiff)) {
        mask = Some(cells(&mut tiff, alpha, block, 0.0).map_err(broken)?);
    }
    for (value, _) in values
        .iter_mut()
        .zip(mask.unwrap_or_default())
        .filter(|&(_, shown)| shown == 0.0)
    {
        *value = f64::NAN;
    }
    Ok(values)
}

fn cells(tiff: &mut Tiff, band: usize, block: &Block, missing: f64) -> TiffResult<Vec<f64>> {
    Chunks::of(tiff)?.read(tiff, band, block, missing)
}

/// The mask that is a later image of the same file, if there is one.
fn own_mask(tiff: &mut Tiff, block: &Block) -> TiffResult<Option<Vec<f64>>> {
    let size = tiff.dimensions()?;
    for _ in 0..MOST_IMAGES {
        if !tiff.more_images() {
            break;
        }
        tiff.next_image()?;
        if short(tiff, Tag::NewSubfileType, 0) == MASK && tiff.dimensions()? == size {
            return cells(tiff, 0, block, 0.0).map(Some);
        }
    }
    Ok(None)
}
