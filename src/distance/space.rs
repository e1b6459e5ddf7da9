//! The one seam between the statistics and the ways of measuring distance.
//!
//! Points and polygons are always kept as coordinates in a plane where areas are true. A `Space`
//! says how far apart two such places are, and builds the indexes that search by that distance.

use std::sync::Arc;

use geo::Coord;

use super::globe::Globe;
use super::globe::boundary::GlobeBoundary;
use super::network::Network;
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::segments::Segment;
use crate::geometry::window::Window;

/// How distances are measured. Cloning is cheap.
#[derive(Debug, Clone, Default)]
pub(crate) enum Space {
    /// Along straight lines between the coordinates.
    #[default]
    Plane,
    /// Along the ellipsoid, of which the coordinates are a chart.
    #[cfg_attr(not(feature = "formats"), allow(dead_code))]
    Globe(Globe),
    /// Along lines, from the nearest place on one to the nearest place on one. Windows and moves
    /// onto the lines are measured in the plane.
    #[cfg_attr(not(feature = "formats"), allow(dead_code))]
    Network(Arc<Network>),
}

impl Space {
    pub(crate) fn network(&self) -> Option<&Arc<Network>> {
        match self {
            Self::Network(network) => Some(network),
            _ => None,
        }
    }

    /// The same, but as the crow flies.
    pub(crate) fn direct(&self) -> &Self {
        if self.network().is_some() {
            &Self::Plane
        } else {
            self
        }
    }

    /// NaN if no route leads there.
    pub(crate) fn distance(&self, from: Coord, to: Coord) -> f64 {
        match self {
            Self::Plane => norm2(to - from).sqrt(),
            Self::Globe(globe) => globe.distance(from, to),
            Self::Network(network) => network
                .route(network.locate(from), network.locate(to))
                .map_or(f64::NAN, |(length, _)| length),
        }
    }

    /// Whether a distance can be read off the coordinates, so that a circle drawn in them is a
    /// true one. Shortcuts that rest on plane geometry need this.
    pub(crate) fn is_to_scale(&self) -> bool {
        matches!(self, Self::Plane)
    }

    /// The same window, with its perimeter and the distances to its boundary measured here.
    pub(crate) fn measure(&self, window: &Window) -> Window {
        match self {
            Self::Plane | Self::Network(_) => window.in_plane(),
            Self::Globe(globe) => window.measured_by(GlobeBoundary::on(globe)),
        }
    }

    /// The edges, cut short enough that a share of a piece's coordinates is that share of its length.
    pub(crate) fn even_pieces(&self, edges: impl Iterator<Item = Segment>) -> Vec<Segment> {
        match self {
            Self::Plane | Self::Network(_) => edges.collect(),
            Self::Globe(globe) => {
                let pieces = globe.pieces(edges);
                pieces.iter().map(|piece| piece.segment).collect()
            }
        }
    }

    /// How far from an edge within `bounds` a place that is on it may seem to be.
    pub(crate) fn precision(&self, bounds: Bounds) -> f64 {
        match self {
            Self::Plane | Self::Network(_) => bounds.rounding(),
            Self::Globe(_) => 2.0 * super::globe::edges::TOLERANCE,
        }
    }

    /// The whole Earth, if the coordinates are a world map whose left and right sides meet.
    pub(crate) fn world(&self) -> Option<Bounds> {
        match self {
            Self::Plane | Self::Network(_) => None,
            Self::Globe(globe) => globe.world(),
        }
    }

    /// The same step, but taken across the seam of a world map if that is shorter.
    #[cfg(feature = "formats")]
    pub(crate) fn short_way(&self, step: Coord) -> Coord {
        match self {
            Self::Plane | Self::Network(_) => step,
            Self::Globe(globe) => globe.short_way(step),
        }
    }

    /// Whether the places lie in one half of the Earth, as all those of a plane do.
    pub(crate) fn fits_a_hemisphere(&self, places: &[Coord]) -> bool {
        match self {
            Self::Plane | Self::Network(_) => true,
            Self::Globe(globe) => globe.fits_a_hemisphere(places),
        }
    }
}
