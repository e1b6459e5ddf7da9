//! Keeps a layer in memory in place of writing it.

use std::sync::{Arc, Mutex, PoisonError};

use super::Contents;
use crate::base::error::Result;
use crate::io::memory::{Locations, MemoryLayer};

/// Where the layer is left for whoever asked for it. Its clones are the same place.
#[derive(Debug, Clone, Default)]
pub(crate) struct KeptLayer(Arc<Mutex<Option<MemoryLayer>>>);

impl KeptLayer {
    #[cfg(feature = "command")]
    pub(crate) fn take(&self) -> Option<MemoryLayer> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).take()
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
        let crs = contents.crs.as_ref().map(|crs| match &crs.authority {
            Some((authority, code)) if authority == "EPSG" => format!("EPSG:{code}"),
            _ => crs.wkt(),
        });
        let layer = MemoryLayer {
            locations: Locations::Shapes(shapes),
            ids,
            crs,
            fields: contents.fields.clone(),
            columns,
        };
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = Some(layer);
        Ok(count)
    }
}
