//! Keeps a layer or a raster in memory in place of writing it.

use std::sync::{Arc, Mutex, PoisonError};

use super::Contents;
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::memory::{Locations, MemoryLayer};
use crate::io::raster::memory::MemoryRaster;
use crate::io::raster::write::Band;

/// An output that was kept.
#[derive(Debug)]
#[cfg_attr(not(feature = "command"), allow(dead_code))]
pub enum Kept {
    /// Features.
    Layer(MemoryLayer),
    /// Cells.
    Raster(MemoryRaster),
}

/// Where the output is left for whoever asked for it. Its clones are the same place.
#[derive(Debug, Clone, Default)]
pub(crate) struct KeptOutput(Arc<Mutex<Option<Kept>>>);

fn as_text(crs: &Crs) -> String {
    match &crs.authority {
        Some((authority, code)) if authority == "EPSG" => format!("EPSG:{code}"),
        _ => crs.wkt(),
    }
}

impl KeptOutput {
    #[cfg(feature = "command")]
    pub(crate) fn take(&self) -> Option<Kept> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
    }

    fn keep(&self, output: Kept) {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(output);
    }

    pub(crate) fn write_band(&self, band: &Band) {
        self.keep(Kept::Raster(MemoryRaster {
            values: band.values.iter().copied().map(f64::from).collect(),
            columns: band.columns,
            transform: [
                band.corner.x,
                band.cell,
                0.0,
                band.corner.y,
                0.0,
                -band.cell,
            ],
            crs: band.crs.map(as_text),
        }));
    }

    /// Returns the number of features.
    pub(in crate::io) fn write(&self, contents: &Contents) -> Result<usize> {
        let mut ids = Vec::new();
        let mut shapes = Vec::new();
        let mut columns = vec![Vec::new(); contents.fields.len()];
        let count = contents.each(|feature| {
            ids.push(feature.id);
            shapes.push(feature.geometry.take());
            for (column, value) in columns.iter_mut().zip(feature.values.drain(..)) {
                column.push(value);
            }
            Ok(())
        })?;
        let layer = MemoryLayer {
            locations: Locations::Shapes(shapes),
            ids,
            crs: contents.crs.as_ref().map(as_text),
            notes: contents.notes.clone(),
            fields: contents.fields.clone(),
            columns,
        };
        self.keep(Kept::Layer(layer));
        Ok(count)
    }
}
