//! The pairs of places that are within some bands of distance. They are found once and kept, unless
//! they are too many for memory.

use geo::Coord;
use rayon::prelude::*;

use super::events::Events;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;

/// A later site, and the row of its distance: 1 for the first band, and so on.
pub(super) type Partner = (u32, u8);

const MOST_KEPT: usize = 30_000_000;
/// Sites from which the number of pairs is estimated.
const SAMPLE: usize = 1000;

pub(crate) struct ClosePairs<'a> {
    pub events: &'a Events,
    /// The squares of the distances at which the bands end.
    ends2: Vec<f64>,
    index: EdgeIndex,
    /// The partners of each site, or nothing if they are too many.
    kept: Vec<Vec<Partner>>,
    /// About how many pairs of sites there are.
    pub estimate: usize,
}

impl<'a> ClosePairs<'a> {
    /// The `ends` of the bands ascend. A pair at just such a distance is in the next band.
    pub(crate) fn new(events: &'a Events, ends: &[f64], space: &Space) -> Self {
        let index = EdgeIndex::of_points(&events.sites, space);
        // The margin is for coordinates that are whole bands apart, but for their binary fractions.
        let ends2 = ends
            .iter()
            .map(|end| (end * (1.0 - 1e-10)).powi(2))
            .collect();
        let mut pairs = Self {
            events,
            ends2,
            index,
            kept: Vec::new(),
            estimate: 0,
        };
        let sites = events.sites.len();
        let stride = sites.div_ceil(SAMPLE);
        pairs.estimate = (0..sites)
            .step_by(stride)
            .map(|site| stride * pairs.find(site).len())
            .sum();
        if pairs.estimate <= MOST_KEPT {
            pairs.kept = (0..sites)
                .into_par_iter()
                .map(|site| pairs.find(site))
                .collect();
        }
        pairs
    }

    pub(super) fn bands(&self) -> usize {
        self.ends2.len()
    }

    fn find(&self, site: usize) -> Vec<Partner> {
        let Some(&limit2) = self.ends2.last() else {
            return Vec::new();
        };
        let centre: Coord = self.events.sites[site];
        let mut partners = Vec::new();
        self.index
            .search(centre, limit2, usize::MAX, &mut |_, other, distance2| {
                if other > site && distance2 < limit2 {
                    let passed = self.ends2.iter().filter(|&&end2| end2 <= distance2);
                    partners.push((other as u32, 1 + passed.count() as u8));
                }
                limit2
            });
        // A search on the globe may meet a site twice.
        if matches!(self.index, EdgeIndex::Globe(_)) {
            partners.sort_unstable();
            partners.dedup_by_key(|&mut (other, _)| other);
        }
        partners
    }

    /// Visits the two sites of each pair, and its row. Each site is paired with itself, in row 0.
    #[inline(always)]
    pub(super) fn each(
        &self,
        progress: &Progress,
        mut visit: impl FnMut(usize, usize, usize),
    ) -> Result<()> {
        for site in 0..self.events.sites.len() {
            if site % 1024 == 0 {
                progress.check()?;
            }
            visit(site, site, 0);
            let found = if self.kept.is_empty() {
                self.find(site)
            } else {
                Vec::new()
            };
            for &(other, row) in self.kept.get(site).unwrap_or(&found) {
                visit(site, other as usize, row.into());
            }
        }
        Ok(())
    }
}
