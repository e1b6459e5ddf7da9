//! The boundary of a window on the globe, of which the chart's seam and poles are no part.

use std::sync::{Arc, OnceLock};

use geo::Coord;

use super::Window;
use crate::distance::globe::Globe;
use crate::distance::globe::edges::GlobeEdges;
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;

/// A vertex this many metres from the rim of the chart is on it. Cutting polygons rounds them.
const ON_RIM: f64 = 0.1;

#[derive(Debug)]
pub(super) struct Ground {
    globe: Globe,
    /// With its length.
    boundary: OnceLock<(GlobeEdges, f64)>,
}

impl Window {
    /// The same window, measured on a globe whose chart it is in, or else in the plane.
    pub(crate) fn on(&self, globe: Option<&Globe>) -> Self {
        if globe.is_some() == self.1.is_some() {
            return self.clone();
        }
        let ground = globe.map(|globe| Ground {
            globe: globe.clone(),
            boundary: OnceLock::new(),
        });
        Self(Arc::clone(&self.0), ground.map(Arc::new))
    }

    pub(crate) fn globe(&self) -> Option<&Globe> {
        self.1.as_ref().map(|ground| &ground.globe)
    }

    /// On a globe, the boundary and its length.
    pub(super) fn ground_boundary(&self) -> Option<&(GlobeEdges, f64)> {
        let Ground { globe, boundary } = self.1.as_deref()?;
        Some(boundary.get_or_init(|| {
            let edges = match globe.world() {
                Some(world) => GlobeEdges::new(globe, self.edges_off_the_rim(world)),
                None => GlobeEdges::new(globe, self.0.boundary.iter().copied()),
            };
            let length = edges.length();
            (edges, length)
        }))
    }

    /// As [`Window::boundary_within`], but on the globe if it is on one.
    #[inline]
    pub(crate) fn ground_boundary_within(&self, point: Coord, limit: f64) -> Option<f64> {
        let Some((edges, _)) = self.ground_boundary() else {
            return self.boundary_within(point, limit);
        };
        let distance = edges.distance2(point, limit * limit * (1.0 + 1e-12)).sqrt();
        (distance < limit).then_some(distance)
    }

    /// The edges, without those at a pole, or on the seam where the window goes on beyond it.
    fn edges_off_the_rim(&self, world: Bounds) -> Vec<Segment> {
        let at_pole = |p: Coord| p.y.abs() > world.max.y - ON_RIM;
        let on_seam = |p: Coord| p.x.abs() > world.max.x - ON_RIM;
        let all = self.0.boundary.iter().copied();
        let (seam, mut edges): (Vec<Segment>, Vec<Segment>) = all
            .filter(|edge| !(at_pole(edge.a) && at_pole(edge.b) && edge.a.y * edge.b.y > 0.0))
            .partition(|edge| on_seam(edge.a) && on_seam(edge.b) && edge.a.x * edge.b.x > 0.0);
        let mut heights: Vec<f64> = seam.iter().flat_map(|edge| [edge.a.y, edge.b.y]).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        for Segment { a, b } in seam {
            let first = heights.partition_point(|&y| y < a.y.min(b.y));
            let end = heights.partition_point(|&y| y <= a.y.max(b.y));
            for pair in heights[first..end].windows(2) {
                let stretch = Segment {
                    a: Coord { y: pair[0], ..a },
                    b: Coord { y: pair[1], ..a },
                };
                let beyond = Coord {
                    x: -a.x,
                    ..stretch.at(0.5)
                };
                if !self.contains(beyond) {
                    edges.push(stretch);
                }
            }
        }
        edges
    }
}
