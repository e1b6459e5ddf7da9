//! Cuts lines at the boundary of a window.

use super::Window;
use crate::geometry::planar::{Bounds, cross};
use crate::geometry::segments::Segment;

impl Window {
    /// The stretches of a segment that are inside. One along the boundary is.
    pub(crate) fn clip(&self, segment: Segment) -> Vec<Segment> {
        let along = segment.b - segment.a;
        let mut cuts = vec![0.0, 1.0];
        self.0
            .boundary
            .visit(&Bounds::of([segment.a, segment.b]), &mut |edge, _| {
                let turn = cross(along, edge.b - edge.a);
                let share = cross(edge.a - segment.a, edge.b - edge.a) / turn;
                let share_of_edge = cross(edge.a - segment.a, along) / turn;
                // A needless cut is harmless, and a missed one is not.
                if share > 0.0 && share < 1.0 && (-1e-9..=1.0 + 1e-9).contains(&share_of_edge) {
                    cuts.push(share);
                }
            });
        cuts.sort_by(f64::total_cmp);
        cuts.dedup();
        let place = |share: f64| {
            if share == 1.0 {
                segment.b
            } else {
                segment.at(share)
            }
        };
        let stretches = cuts.windows(2).map(|ends| Segment {
            a: place(ends[0]),
            b: place(ends[1]),
        });
        stretches
            .filter(|stretch| self.contains(stretch.at(0.5)))
            .collect()
    }
}
