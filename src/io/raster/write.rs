//! Writes one band of numbers as a GeoTIFF.

use std::io::Cursor;

use geo::Coord;
use tiff::TiffResult;
use tiff::encoder::colortype::Gray32Float;
use tiff::encoder::{Compression, DeflateLevel, TiffEncoder};
use tiff::tags::Tag;

use super::geokeys::GeoKeys;
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::errors::unwritable;

/// No density or risk is negative, and not every program takes NaN for no data.
const NO_DATA: f32 = -9999.0;

pub(crate) struct Band<'a> {
    /// Row by row from the top left `corner`, with NaN for no data.
    pub values: &'a [f32],
    pub columns: usize,
    pub corner: Coord,
    pub cell: f64,
    pub crs: Option<&'a Crs>,
}

impl Band<'_> {
    pub(crate) fn to_geotiff(&self) -> Result<Vec<u8>> {
        let mut bytes = Cursor::new(Vec::new());
        self.encode(&mut bytes).map_err(unwritable)?;
        Ok(bytes.into_inner())
    }

    fn encode(&self, bytes: &mut Cursor<Vec<u8>>) -> TiffResult<()> {
        let mut tiff =
            TiffEncoder::new(bytes)?.with_compression(Compression::Deflate(DeflateLevel::Fast));
        let rows = self.values.len() / self.columns;
        let mut image = tiff.new_image::<Gray32Float>(self.columns as u32, rows as u32)?;
        let tags = image.encoder();
        tags.write_tag(Tag::ModelPixelScaleTag, &[self.cell, self.cell, 0.0][..])?;
        tags.write_tag(
            Tag::ModelTiepointTag,
            &[0.0, 0.0, 0.0, self.corner.x, self.corner.y, 0.0][..],
        )?;
        if let Some(keys) = self.crs.map(GeoKeys::for_plane) {
            tags.write_tag(Tag::GeoKeyDirectoryTag, &keys.directory[..])?;
            if !keys.text.is_empty() {
                tags.write_tag(Tag::GeoAsciiParamsTag, keys.text.as_str())?;
            }
        }
        tags.write_tag(Tag::GdalNodata, NO_DATA.to_string().as_str())?;
        let marked = self
            .values
            .iter()
            .map(|&value| if value.is_nan() { NO_DATA } else { value });
        image.write_data(&marked.collect::<Vec<f32>>())
    }
}
