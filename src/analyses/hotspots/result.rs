//! The options of a scan, and the hot spots that it finds.

use serde::{Deserialize, Serialize};

use super::extent::Extent;
#[cfg(feature = "command")]
use crate::base::combinations::Set;
use crate::base::day::Day;
use crate::base::warning::Warning;
use crate::null::Null;
use crate::stats::hypothesis::TestOptions;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::time::strata::Shuffling;

/// How to scan. Start from `ScanOptions::default()` and set what differs.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(feature = "command", derive(clap::Args))]
#[non_exhaustive]
pub struct ScanOptions {
    /// The largest share of the expected points, or of cases and controls, in one circle.
    #[cfg_attr(feature = "command", arg(skip = ScanOptions::default().max_share))]
    pub max_share: f64,
    /// Whether the data choose how large the listed circles may be. They do by default, unless `max_share`
    /// or `max_radius` was changed, or the points have dates.
    #[cfg_attr(feature = "command", arg(skip))]
    pub chooses_size: bool,
    /// The simulations. By default 999, or 199 above 20,000 points. Only excesses are looked for.
    #[cfg_attr(feature = "command", arg(skip))]
    pub test: TestOptions,
    /// The largest radius of a circle. By default only `max_share` limits it.
    #[cfg_attr(feature = "command", arg(skip))]
    pub max_radius: Option<f64>,
    /// With dates, the most days that a hot spot may last. By default half of them all, or for one that
    /// is ongoing 30 days, or 4 steps of coarser dates.
    #[cfg_attr(feature = "command", arg(long, value_name = "DURATION", value_parser = crate::load::dates::parse_days, help_heading = Set::Time))]
    pub max_duration: Option<f64>,
    /// With dates, look only for hot spots that reach the last day, as a daily job would.
    #[cfg_attr(feature = "command", arg(long, help_heading = Set::Time))]
    pub ongoing: bool,
}

impl Default for ScanOptions {
    fn default() -> Self {
        Self {
            max_share: 0.5,
            chooses_size: true,
            test: TestOptions::default(),
            max_radius: None,
            max_duration: None,
            ongoing: false,
        }
    }
}

impl ScanOptions {
    pub(super) fn leaves_size_open(&self) -> bool {
        self.chooses_size
            && self.max_radius.is_none()
            && self.max_share == Self::default().max_share
    }
}

/// A circle that holds more points than chance would put in any.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HotSpot {
    /// 1 for the most likely.
    pub rank: usize,
    /// Its centre's x, in the coordinates that the points came in.
    pub x: f64,
    /// Its centre's y.
    pub y: f64,
    /// Its radius, which on a network is a route. Among areas it reaches the centre of the furthest, and is 0 for one alone.
    pub radius: f64,
    /// On a network, the length of its lines.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub length: Option<f64>,
    /// The points in it.
    pub observed: usize,
    /// Those that chance would put in it.
    pub expected: f64,
    /// Observed over expected.
    pub ratio: f64,
    /// The log likelihood ratio.
    pub llr: f64,
    /// How often the best circle of a simulated pattern scores as high, once the earlier hot spots
    /// are taken out.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// With dates, its first day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "command", schemars(with = "Option<String>"))]
    pub start: Option<Day>,
    /// Its last day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "command", schemars(with = "Option<String>"))]
    pub end: Option<Day>,
    /// For one that is ongoing: a scan at each step of the dates would raise so strong a false alarm once in this many days.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recurrence_days: Option<f64>,
    /// If it would be no hot spot with repeated locations merged, the points that it would then have.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub locations: Option<usize>,
    /// With dates, the incidents that its `p` is about, if those are fewer than its points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub incidents: Option<usize>,
}

/// The result of [`Pattern::hot_spots`](crate::Pattern::hot_spots).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct HotSpots {
    /// What became of the points.
    pub points: Counts,
    /// The window.
    pub window: WindowSummary,
    /// Where chance put the simulated points.
    pub null: Null,
    /// The layer of the baseline, if there is one.
    pub baseline_source: Option<String>,
    /// The field of its weights, if it has one.
    pub baseline_weight: Option<String>,
    /// The largest share that a circle could hold.
    pub max_share: f64,
    /// The number of patterns simulated.
    pub nsim: usize,
    /// Their seed.
    pub seed: u64,
    /// The significance level.
    pub alpha: f64,
    /// Whether the best circle beat every simulation, and those were too few to list it.
    pub undecided: bool,
    /// Those with p below alpha that overlap no better one, best first.
    pub hotspots: Vec<HotSpot>,
    /// Caveats, each with its remedy.
    pub warnings: Vec<Warning>,
    /// The names of the areas, places or streets of each hot spot, busiest first. Empty if the layers give none.
    #[serde(default)]
    pub areas: Vec<Vec<String>>,
    /// The circle that scores highest, whether or not it is significant. It may be wider than those listed.
    #[serde(default)]
    pub strongest: Option<HotSpot>,
    /// Its names.
    #[serde(default)]
    pub strongest_areas: Vec<String>,
    /// The largest radius that a circle could have, if one was given.
    #[serde(default)]
    pub max_radius: Option<f64>,
    /// The largest share that a listed circle could hold, if the data chose it.
    #[serde(default)]
    pub chosen_share: Option<f64>,
    /// With dates, the most days that a hot spot could last.
    #[serde(default)]
    pub max_duration: Option<f64>,
    /// Whether a hot spot had to reach the last day.
    #[serde(default)]
    pub ongoing: bool,
    /// If so, that day.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "command", schemars(with = "Option<String>"))]
    pub until: Option<Day>,
    /// And the days from one date of the data to the next: 7 for weeks, and 30.4375 for months.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub step_days: Option<f64>,
    /// With dates, which rows were one incident, and how the dates were shuffled.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shuffling: Option<Shuffling>,
    /// Where areas expect many points, how far their rates stray from their neighbours' beyond what counting
    /// explains: 0.1 is a standard deviation of 10%. Chance has the same noise.
    #[serde(default)]
    pub noise: Option<f64>,
    /// What each hot spot holds, and what the strongest circle does. A stored result has neither.
    #[serde(skip)]
    pub(crate) extents: Vec<Extent>,
    #[serde(skip)]
    pub(crate) strongest_extent: Option<Extent>,
    #[serde(skip)]
    pub(crate) named: Named,
}

/// What the names of hot spots are the names of.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[cfg_attr(not(feature = "formats"), allow(dead_code))]
pub(crate) enum Named {
    #[default]
    Areas,
    Streets,
    Addresses,
}
