//! The boundary of a window on the globe, of which the chart's seam and poles are no part.

use std::sync::{Arc, OnceLock};

use geo::Coord;

use super::Globe;
use super::edges::GlobeEdges;
use crate::geometry::planar::Bounds;
use crate::geometry::segments::Segment;
use crate::geometry::window::Window;
use crate::geometry::window::measure::BoundaryMeasure;

/// A vertex this many metres from the rim of the chart is on it. Cutting polygons rounds them.
const ON_RIM: f64 = 0.1;

#[derive(Debug)]
pub(crate) struct GlobeBoundary {
    globe: Globe,
    /// The edges with their length. Many windows are never asked for them.
    indexed: OnceLock<(GlobeEdges, f64)>,
}

impl GlobeBoundary {
    pub(crate) fn on(globe: &Globe) -> Arc<dyn BoundaryMeasure> {
        Arc::new(Self {
            globe: globe.clone(),
            indexed: OnceLock::new(),
        })
    }

    fn indexed(&self, window: &Window) -> &(GlobeEdges, f64) {
        self.indexed.get_or_init(|| {
            let edges = match self.globe.world() {
                Some(world) => GlobeEdges::new(&self.globe, edges_off_the_rim(window, world)),
                None => GlobeEdges::new(&self.globe, window.edges()),
            };
            let length = edges.length();
            (edges, length)
        })
    }
}

impl BoundaryMeasure for GlobeBoundary {
    fn length(&self, window: &Window) -> f64 {
        self.indexed(window).1
    }

    fn distance2(&self, window: &Window, p: Coord, limit2: f64) -> f64 {
        self.indexed(window).0.distance2(p, limit2)
    }

    fn for_another_window(&self) -> Arc<dyn BoundaryMeasure> {
        Self::on(&self.globe)
    }
}

/// The edges, without those at a pole, or on the seam where the window goes on beyond it.
fn edges_off_the_rim(window: &Window, world: Bounds) -> Vec<Segment> {
    let at_pole = |p: Coord| p.y.abs() > world.max.y - ON_RIM;
    let on_seam = |p: Coord| p.x.abs() > world.max.x - ON_RIM;
    let all = window.edges();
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
            if !window.contains(beyond) {
                edges.push(stretch);
            }
        }
    }
    edges
}
