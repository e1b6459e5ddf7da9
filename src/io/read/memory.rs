//! Reads a layer that is in memory.

use std::sync::Arc;

use super::table::{self, Located};
use crate::base::error::Result;
use crate::crs::system::Crs;
use crate::io::feature::{Feature, Field, Visitor};
use crate::io::geometry::{Geometry, Shape, vertex};
use crate::io::memory::{Locations, MemoryLayer};
use crate::io::reader::{GeometryNotes, Reader, Request};

pub(super) struct Memory {
    layer: Arc<MemoryLayer>,
    /// For coordinates in fields.
    located: Located,
}

impl Memory {
    pub(super) fn open(layer: &Arc<MemoryLayer>, request: &Request) -> Result<Self> {
        let mut located = Located::default();
        if let Locations::InFields = layer.locations {
            // The reader of tables finds and reads the coordinates.
            let names = layer.fields.iter().map(|field| &field.name).collect();
            let cells = |row| {
                layer
                    .values(row)
                    .map(|value| value.text().into_owned())
                    .collect()
            };
            located = table::locate(names, (0..layer.ids.len()).map(cells).collect(), request)?;
        }
        Ok(Self {
            layer: Arc::clone(layer),
            located,
        })
    }
}

impl Reader for Memory {
    fn fields(&self) -> Result<Vec<Field>> {
        Ok(self.layer.fields.clone())
    }

    fn crs(&self) -> Result<Option<Crs>> {
        match &self.layer.crs {
            Some(text) => Ok(Crs::parse(text)?.map(Crs::identified)),
            None => Ok(self.located.crs.clone()),
        }
    }

    fn scan(&self, attributes: bool, visit: Visitor) -> Result<()> {
        let mut feature = Feature::default();
        for (row, &id) in self.layer.ids.iter().enumerate() {
            feature.id = id;
            feature.values.clear();
            if attributes {
                feature.values.extend(self.layer.values(row).cloned());
            }
            feature.place(match &self.layer.locations {
                Locations::Points(points) => Ok(Geometry::flat(Shape::Point(vertex(points[row])))),
                Locations::Shapes(shapes) => Ok(shapes[row].clone()),
                Locations::InFields => self.located.geometries[row].clone(),
            });
            visit(&mut feature)?;
        }
        Ok(())
    }

    fn geometry_notes(&self) -> GeometryNotes {
        self.layer.notes.clone()
    }

    fn has_own_ids(&self) -> bool {
        true
    }

    fn is_table(&self) -> bool {
        matches!(self.layer.locations, Locations::InFields)
    }
}
