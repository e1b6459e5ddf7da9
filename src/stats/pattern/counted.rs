//! What the distances between neighbours can and cannot say of rows with counts.

use super::Pattern;
use super::summary::Counts;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::count;

const INSTEAD: &str = "The commands hotspots and quadrats test the counts themselves.";

impl Pattern {
    /// Whether the points are the counts of the baseline's own polygons.
    pub(crate) fn has_counts_in_areas(&self) -> bool {
        let is_anchored = self
            .rules
            .baseline
            .as_ref()
            .is_some_and(|baseline| baseline.anchors.is_some());
        is_anchored && self.area_baseline().is_some()
    }

    /// For a statistic of the distances between the points.
    pub(crate) fn refuse_large_counts(&self) -> Result<()> {
        if self.selection.counts.is_none() {
            return Ok(());
        }
        let cause = format!(
            "with {} points in {} rows, nearly every nearest neighbour is at distance 0, which says nothing",
            count(self.selection.used_total()),
            count(self.selection.used)
        );
        Err(Error::input(
            cause,
            format!(
                "{INSTEAD} So does analyze, given the people of each row as `weight` and no guard."
            ),
        ))
    }

    /// For a statistic that rests on those distances alone.
    pub(crate) fn refuse_counts_in_areas(&self) -> Result<()> {
        if self.has_counts_in_areas() {
            return Err(Error::input(
                "the count of an area does not say how far apart its points are",
                INSTEAD,
            ));
        }
        self.refuse_large_counts()
    }

    /// For a verdict that comes from the distances.
    pub(crate) fn shared_places_warning(&self, points: &Counts) -> Option<Warning> {
        if !self.has_counts_in_areas()
            && (!self.rules.are_counted || 2 * points.coincident <= points.used)
        {
            return None;
        }
        let message = format!(
            "Most points share the place of their count, so their distances are 0, and this test can see little. {INSTEAD}"
        );
        Some(Warning::new(WarningCode::SharedPlaces, message))
    }
}
