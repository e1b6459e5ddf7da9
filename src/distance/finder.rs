//! Nearest neighbours in the plane or on the globe.

use geo::Coord;

use super::globe::Globe;
use super::globe::sites::GlobeSites;
use super::plane::triangulation::{Neighbours, Triangulation};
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
        globe: Option<&Globe>,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(match globe {
            None => Self::Plane(Triangulation::new(points, rows, progress)?),
            Some(globe) => Self::Globe(GlobeSites::new(points, rows, globe, progress)),
        })
    }

    /// The same, with each point's position as its row.
    pub(crate) fn numbered(
        points: &[Coord],
        globe: Option<&Globe>,
        progress: &Progress,
    ) -> Result<Self> {
        let rows: Vec<u32> = (0..points.len() as u32).collect();
        Self::new(points, &rows, globe, progress)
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
