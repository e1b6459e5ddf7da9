//! Nearest neighbours in the plane or on the globe.

use geo::Coord;

use super::globe::sites::GlobeSites;
use super::neighbours::Neighbours;
use super::plane::triangulation::Triangulation;
use super::space::Space;
use crate::base::error::Result;
use crate::base::progress::Progress;

/// Its methods are those of [`Triangulation`].
pub(crate) enum Finder {
    Plane(Triangulation),
    Globe(GlobeSites),
}

impl Finder {
    pub(crate) fn new(
        points: &[Coord],
        rows: &[u32],
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(match space {
            Space::Plane => Self::Plane(Triangulation::new(points, rows, progress)?),
            Space::Globe(globe) => Self::Globe(GlobeSites::new(points, rows, globe, progress)),
        })
    }

    /// The same, with each point's position as its row.
    pub(crate) fn numbered(points: &[Coord], space: &Space, progress: &Progress) -> Result<Self> {
        let rows: Vec<u32> = (0..points.len() as u32).collect();
        Self::new(points, &rows, space, progress)
    }

    pub(crate) fn among_themselves(&self, count: usize, k: usize) -> Result<Neighbours> {
        match self {
            Self::Plane(triangulation) => triangulation.among_themselves(count, k),
            Self::Globe(sites) => sites.among_themselves(count, k),
        }
    }

    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Result<Neighbours> {
        match self {
            Self::Plane(triangulation) => triangulation.nearest_to(locations, k),
            Self::Globe(sites) => sites.nearest_to(locations, k),
        }
    }
}
