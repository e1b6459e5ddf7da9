//! Notices controls that include the cases, where the two come from different files.
//!
//! Cases and controls may rightly share the location of a postcode. But then the controls share
//! them with each other about as often.

use geo::Coord;

use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;
use crate::geometry::planar::Bounds;
use crate::null::Weighted;
use crate::stats::summary::mean;

/// The cases, and the controls, that are looked at.
const SAMPLE: usize = 500;

/// Both are in the plane.
pub(super) fn include_the_cases(controls: &[Weighted], cases: &[Coord], space: &Space) -> bool {
    let controls: &[Coord] = &controls.iter().map(|&(p, _)| p).collect::<Vec<_>>();
    let index = EdgeIndex::of_points(controls, space);
    // A copy in another format or CRS is off by its rounding.
    let width = Bounds::of(controls.iter().copied()).diagonal();
    [1e-9, 1e-6, 1e-4].into_iter().any(|share| {
        let share_with =
            |points: &[Coord], more_than: usize| {
                let sample = points.iter().step_by(points.len().div_ceil(SAMPLE).max(1));
                mean(sample.map(|&p| {
                    f64::from(index.count_within(p, (share * width).powi(2)) > more_than)
                }))
            };
        let [matched, by_chance] = [share_with(cases, 0), share_with(controls, 1)];
        let n = cases.len().min(controls.len()).min(SAMPLE) as f64;
        let se = ((by_chance * (1.0 - by_chance) + 1.0 / n) / n).sqrt();
        matched >= 0.9 && matched - by_chance > 4.5 * se
    })
}
