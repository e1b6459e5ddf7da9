//! The L that curves add by default against a baseline.
//!
//! G, F and J see only as far as the nearest point. Areas know nothing so fine, and among controls it shows
//! little. So L is added, out to the size of a district, for as many of the points as time allows.

use geo::Coord;

use super::plan::STEPS;
use super::result::{CurveOptions, Function};
use crate::base::random::{Stream, random};
use crate::geometry::planar::norm2;
use crate::stats::pattern::Pattern;
use crate::stats::simulation::thin;

/// The ordered pairs of one pattern that are counted, at most. 999 simulations then take a few seconds.
const MOST_PAIRS: f64 = 4e5;
/// Points from which the share of close pairs is estimated.
const SAMPLE: usize = 500;

impl Pattern {
    pub(super) fn adds_wide_l(&self, functions: &[Function], options: &CurveOptions) -> bool {
        self.baseline.is_some()
            && options.test.nsim != Some(0)
            && functions == CurveOptions::default().functions
    }

    /// Goes on from the usual distances `r` in as many wider steps, unless the distances were given.
    pub(super) fn widen(&self, r: &mut Vec<f64>, options: &CurveOptions) {
        let usual = r[r.len() - 1];
        let areas = self
            .area_baseline()
            .map_or(0.0, |patches| patches.areas().spacing);
        let wide = (self.window.area().sqrt() / 4.0)
            .max(2.0 * areas)
            .min(self.widest_scale());
        if options.r.is_empty() && options.rmax.is_none() && wide > 1.1 * usual {
            r.extend((1..=STEPS).map(|step| usual + (wide - usual) * step as f64 / STEPS as f64));
        }
    }

    /// The positions of a random sample of the points, if all have too many pairs within `reach`.
    pub(super) fn sample_for_pairs(&self, reach: f64, seed: u64) -> Option<Vec<usize>> {
        let points = self.points();
        let sample = thin(points, SAMPLE.min(points.len()), seed);
        let close_to = |&p: &Coord| {
            sample
                .iter()
                .filter(|&&other| norm2(other - p) <= reach * reach)
                .count()
                - 1
        };
        let share = sample.iter().map(close_to).sum::<usize>() as f64
            / (sample.len() * sample.len()) as f64;
        let affordable = (MOST_PAIRS / share).sqrt() as usize;
        (affordable < points.len()).then(|| {
            rand::seq::index::sample(
                &mut random(seed, Stream::Thinning),
                points.len(),
                affordable,
            )
            .into_vec()
        })
    }
}
