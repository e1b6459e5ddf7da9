//! What every result says of its points and its window.

use serde::{Deserialize, Serialize};

use super::Pattern;
use super::marks::Mark;
use super::selection::Selection;
use super::world::WHOLE_GLOBE;
use crate::base::error::Result;

/// What became of the points given.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "points")
)]
#[non_exhaustive]
pub struct Counts {
    /// All of them: used, outside, skipped or merged.
    pub read: usize,
    /// Those that the statistics count.
    pub used: usize,
    /// Those outside the window.
    pub outside: usize,
    /// Features of a file that had no location.
    pub skipped: usize,
    /// Used points that repeat an earlier location.
    pub coincident: usize,
    /// Points merged into an earlier one at the same location.
    pub merged: usize,
    /// Used points on the junctions of a network, if chance would not put so many there. As many simulated points do.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub on_junctions: usize,
    /// The same for the middles of its blocks or lines.
    #[serde(default, skip_serializing_if = "is_zero")]
    pub at_middles: usize,
}

impl Counts {
    /// Adds those of another sample.
    #[cfg(feature = "formats")]
    pub(crate) fn add(&mut self, other: &Self) {
        self.read += other.read;
        self.used += other.used;
        self.outside += other.outside;
        self.skipped += other.skipped;
        self.coincident += other.coincident;
        self.merged += other.merged;
        self.on_junctions += other.on_junctions;
        self.at_middles += other.at_middles;
    }
}

fn is_zero(count: &usize) -> bool {
    *count == 0
}

/// The window in figures.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "window")
)]
#[non_exhaustive]
pub struct WindowSummary {
    /// The file or rectangle that it came from, the name of its estimate, "globe" or "polygon".
    pub source: String,
    /// Its area.
    pub area: f64,
    /// Its perimeter, with that of its holes.
    pub perimeter: f64,
}

impl Pattern {
    /// What became of the points. Counting the repeats takes their neighbours.
    pub(crate) fn counts(&self) -> Result<Counts> {
        let neighbours = self.find_neighbours(1)?;
        Ok(self
            .selection
            .counts(self.selection.coincident(&neighbours)))
    }

    pub(crate) fn window_summary(&self) -> WindowSummary {
        let source = match &self.estimated {
            Some(estimated) => estimated.method.name(),
            None if self.fills_globe => WHOLE_GLOBE,
            None => "polygon",
        };
        WindowSummary {
            source: source.into(),
            area: self.window.area(),
            perimeter: self.window.perimeter(),
        }
    }
}

impl Selection {
    /// `coincident` is the number of used rows that repeat an earlier location.
    pub(crate) fn counts(&self, coincident: usize) -> Counts {
        let used = self.used_total();
        let coincident = coincident + (used - self.used);
        let outside = self.outside_total();
        let merged = self.merged;
        Counts {
            read: used + outside + merged,
            used,
            outside,
            skipped: 0,
            coincident,
            merged,
            on_junctions: self.at_marks[Mark::Junction as usize],
            at_middles: self.at_marks[Mark::Middle as usize],
        }
    }
}
