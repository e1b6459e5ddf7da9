//! The steps to which the coordinates of the data were rounded.

use std::sync::Arc;

use geo::Coord;

use super::Mapping;
use super::lattice::Lattice;
use crate::base::error::Result;

/// How the data were rounded.
#[derive(Debug, Clone)]
pub(crate) struct Rounding {
    pub lattice: Lattice,
    /// From the plane to the coordinates of the lattice, and back, if the two differ.
    pub mappings: Option<[Arc<dyn Mapping>; 2]>,
    /// The area of one cell in the plane.
    pub cell_area: f64,
    /// The step with its unit.
    pub description: String,
    /// A finer rounding that came later, as when the centres of squares are written with few decimals.
    pub then: Option<Box<Self>>,
}

impl Rounding {
    pub(crate) fn in_plane(lattice: Lattice) -> Self {
        Self {
            lattice,
            mappings: None,
            cell_area: lattice.step * lattice.step,
            description: format!("steps of {}", lattice.step),
            then: None,
        }
    }

    pub(crate) fn apply(&self, points: &mut [Coord]) -> Result<()> {
        if let Some([there, _]) = &self.mappings {
            there.apply(points)?;
        }
        for p in points.iter_mut() {
            *p = self.lattice.nearest(*p);
        }
        if let Some([_, back]) = &self.mappings {
            back.apply(points)?;
        }
        self.then
            .as_ref()
            .map_or(Ok(()), |later| later.apply(points))
    }
}
