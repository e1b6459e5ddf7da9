//! A raster that a program holds in memory.

use super::{Block, Header, Placement};
use crate::crs::system::Crs;

/// One band, with NaN where there are no data.
#[derive(Debug, Clone)]
pub struct MemoryRaster {
    /// Row by row. Their number is a multiple of `columns`.
    pub values: Vec<f64>,
    /// The cells in a row, at least one.
    pub columns: usize,
    /// Where the cells are, in the six numbers of GDAL's geotransform.
    pub transform: [f64; 6],
    /// A code or well-known text.
    pub crs: Option<String>,
}

impl MemoryRaster {
    pub(super) fn header(&self) -> Header {
        Header {
            columns: self.columns,
            rows: self.values.len() / self.columns,
            bands: 1,
            has_alpha: false,
            placement: Some(Placement::from_gdal(self.transform)),
            crs: self
                .crs
                .as_deref()
                .map_or(Ok(None), |text| Ok(Crs::parse(text)?.map(Crs::identified))),
            no_data: None,
            scale: 1.0,
            offset: 0.0,
            has_classes: false,
        }
    }

    pub(super) fn read(&self, block: &Block) -> Vec<f64> {
        let row = |row: usize| &self.values[row * self.columns..][block.columns.clone()];
        block.rows.clone().flat_map(row).copied().collect()
    }
}
