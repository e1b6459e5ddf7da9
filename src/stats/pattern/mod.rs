//! Points in a study area, validated and ready for any statistic.

pub(crate) mod baseline;
mod counted;
pub(crate) mod doubts;
pub(crate) mod marks;
pub(crate) mod repeats;
pub(crate) mod rounding;
pub(crate) mod routes;
pub(crate) mod selection;
pub(crate) mod summary;
pub(crate) mod world;

use std::sync::{Arc, OnceLock};

use geo::Coord;
use rayon::prelude::*;

use self::baseline::PlacedBaseline;
use self::selection::{Coincidence, Coincident, Outside, Selection};
use crate::base::combinations;
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::warning::{Warning, WarningCode};
use crate::distance::neighbours::Neighbours;
use crate::distance::space::Space;
use crate::geometry::rings::signed_area;
use crate::geometry::window::Window;
use crate::geometry::window::estimate::Estimate;
use crate::null::Null;
use crate::null::baseline::Baseline;
use crate::null::lattice::{Lattice, Resolution};
use crate::null::rounding::Rounding;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::TestOptions;

/// Where the points could have occurred.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum StudyArea {
    /// A known window, which is always the better choice.
    Known(Window),
    /// A window to estimate from the points. Tests estimate it again from each simulated pattern.
    Estimated(Estimate),
}

impl From<Window> for StudyArea {
    fn from(window: Window) -> Self {
        Self::Known(window)
    }
}

impl From<&Window> for StudyArea {
    fn from(window: &Window) -> Self {
        Self::Known(window.clone())
    }
}

impl From<Estimate> for StudyArea {
    fn from(estimate: Estimate) -> Self {
        Self::Estimated(estimate)
    }
}

/// Restricts averages to the points that are safe from the edge. All still serve as neighbours.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Guard {
    /// The points at least this far inside the boundary.
    Distance(f64),
    /// The points in this region.
    Region(Window),
}

impl Guard {
    /// Whether a location inside `window` counts.
    pub(crate) fn admits(&self, window: &Window, p: Coord) -> bool {
        match self {
            Self::Distance(distance) => window.measured_boundary_within(p, *distance).is_none(),
            Self::Region(region) => region.contains(p),
        }
    }
}

/// How points become a [`Pattern`]. Start from `Rules::default()` and set what differs.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct Rules {
    /// What to do with points outside the window.
    pub outside: Outside,
    /// What to do with points at the same location.
    pub coincident: Coincident,
    /// Grow the window by this distance first, or shrink it if this is negative.
    pub buffer: f64,
    /// Average only over guarded points.
    pub guard: Option<Guard>,
    /// The step to which the coordinates were rounded. Simulated points are rounded alike.
    pub resolution: Resolution,
    /// Where chance would put the points. By default anywhere in the window.
    pub baseline: Option<Baseline>,
    /// How distances are measured.
    pub(crate) space: Space,
    /// Whether the points come from rows with counts.
    pub(crate) are_counted: bool,
    /// How many points each of those given stands for, unless that is one.
    pub(crate) counts: Option<Arc<[u32]>>,
}

impl Rules {
    /// The options that they stand for.
    pub(crate) fn given(&self) -> Vec<&'static str> {
        let own = self
            .baseline
            .as_ref()
            .filter(|baseline| !baseline.is_along_network);
        let mut given = combinations::given([
            ("guard", self.guard.is_some()),
            ("network", self.space.network().is_some()),
            ("merge", self.coincident == Coincident::Merge),
        ]);
        given.extend(own.map(Baseline::option));
        given
    }
}

/// How a window was estimated, so that a simulation can do the same.
#[derive(Debug, Clone)]
pub(crate) struct Estimated {
    pub method: Estimate,
    /// The estimate before any buffer, its area, and the number of points that it came from.
    pub window: Window,
    pub area: f64,
    pub points: usize,
}

/// At least two points in a window. Coordinates are planar, and results are in their unit.
///
/// ```
/// use nearstat::{Coincident, Estimate, Pattern, Rules};
///
/// let trees = [(0.0, 0.0), (9.0, 1.0), (4.0, 8.0), (4.0, 3.0), (4.0, 3.0)];
/// let mut rules = Rules::default();
/// rules.coincident = Coincident::Merge;
/// let pattern = Pattern::with_rules(trees, Estimate::Bbox, rules)?;
/// assert_eq!((pattern.points().len(), pattern.window().area()), (4, 72.0));
/// assert_eq!(pattern.nearest_distances()[0], 5.0);
/// # Ok::<(), nearstat::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Pattern {
    pub(crate) selection: Selection,
    pub(crate) window: Window,
    pub(crate) rules: Rules,
    pub(crate) estimated: Option<Estimated>,
    /// Whether the window is the whole globe, for want of any other.
    pub(crate) fills_globe: bool,
    /// With a guard, whether it admits each used point.
    pub(crate) guarded: Option<Vec<bool>>,
    pub(crate) rounding: Option<Rounding>,
    /// A coarser grid that the points lie on, which is sought when first asked for.
    askew: OnceLock<Option<Rounding>>,
    pub(crate) baseline: Option<PlacedBaseline>,
    pub(crate) progress: Progress,
    /// Those that were found first, since a layer or a report goes on to show them.
    neighbours: OnceLock<Arc<Neighbours>>,
    /// What [`Pattern::is_placed_by_area`] found.
    pub(crate) placed_by_area: OnceLock<bool>,
}

/// A point and one of its neighbours. A row is a position among the points given, from 0.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The row of the point.
    pub from: usize,
    /// The row of its neighbour. A tie goes to the earlier.
    pub to: usize,
    /// 1 for the nearest neighbour, 2 for the next, and so on.
    pub order: usize,
    /// The distance between them.
    pub distance: f64,
}

impl Pattern {
    /// Places points in a [`Window`], or in an [`Estimate`] of one, under the default [`Rules`].
    pub fn new(
        points: impl IntoIterator<Item = impl Into<Coord>>,
        area: impl Into<StudyArea>,
    ) -> Result<Self> {
        Self::with_rules(points, area, Rules::default())
    }

    /// As [`Pattern::new`], under the given rules.
    ///
    /// Fails if a coordinate is not finite, fewer than two points are in the window, the window
    /// cannot be estimated, or a guard leaves no point.
    pub fn with_rules(
        points: impl IntoIterator<Item = impl Into<Coord>>,
        area: impl Into<StudyArea>,
        rules: Rules,
    ) -> Result<Self> {
        let space = &rules.space;
        let mut selection = Selection::all(points.into_iter().map(Into::into).collect(), space)?;
        selection.counts.clone_from(&rules.counts);
        let controls = rules.baseline.as_ref().and_then(Baseline::pooled_controls);
        combinations::check(None, &rules.given())?;
        let mut area = area.into();
        let mut fills_globe = false;
        if let StudyArea::Estimated(method) = area
            && let Some(whole) = world::instead_of(method, &selection.points, space)?
        {
            area = whole.into();
            fills_globe = true;
        }
        let (window, estimated) = match area {
            StudyArea::Known(window) => {
                let window = space.measure(&window).buffer(rules.buffer)?;
                selection.clip(&window, rules.outside)?;
                selection.treat_coincident(rules.coincident);
                (window, None)
            }
            StudyArea::Estimated(method) => {
                selection.treat_coincident(rules.coincident);
                selection.require_two()?;
                let ring = match controls {
                    Some(controls) => {
                        let mut pooled = selection.points.clone();
                        pooled.extend(controls.iter().map(|&(p, _)| p));
                        let n = selection.used_total() + crate::null::total(controls) as usize;
                        method.ring_of_counts(&pooled, n)?
                    }
                    None => method.ring_of_counts(&selection.points, selection.used_total())?,
                };
                world::check_estimate(&ring, &selection.points, space)?;
                let area = signed_area(&ring);
                let points = selection.used;
                let estimated = Estimated {
                    method,
                    window: space.measure(&Window::convex(ring)?),
                    area,
                    points,
                };
                let window = estimated.window.buffer(rules.buffer)?;
                if rules.buffer < 0.0 {
                    selection.clip(&window, rules.outside)?;
                }
                (window, Some(estimated))
            }
        };
        selection.require_two()?;
        let guarded = rules
            .guard
            .as_ref()
            .map(|guard| admitted(guard, &window, selection.used_points()))
            .transpose()?;
        let lattice = Lattice::of(selection.used_points(), rules.resolution.checked()?, false);
        let baseline = rules.baseline.clone();
        let mut pattern = Self {
            selection,
            window,
            rules,
            estimated,
            fills_globe,
            guarded,
            rounding: lattice.map(Rounding::in_plane),
            baseline: None,
            progress: Progress::default(),
            neighbours: OnceLock::new(),
            placed_by_area: OnceLock::new(),
            askew: OnceLock::new(),
        };
        if let Some(baseline) = &baseline {
            pattern.place_baseline(baseline)?;
        }
        Ok(pattern)
    }

    /// The points in use, in the order given.
    pub fn points(&self) -> &[Coord] {
        self.selection.used_points()
    }

    /// The window, after any estimation and buffer.
    pub fn window(&self) -> &Window {
        &self.window
    }

    /// The same pattern, whose statistics report to `progress` and stop when it is cancelled.
    pub fn with_progress(mut self, progress: &Progress) -> Self {
        self.change(|pattern| pattern.progress = progress.clone());
        self
    }

    /// The row of each of [`Pattern::points`]: its position among the points given, from 0.
    pub fn rows(&self) -> Vec<usize> {
        let used = &self.selection.rows[..self.selection.used];
        used.iter().map(|&row| row as usize).collect()
    }

    /// The distance from each of [`Pattern::points`] to its nearest neighbour.
    pub fn nearest_distances(&self) -> Vec<f64> {
        let found = self.selection.neighbours(1, &Progress::default());
        found
            .expect("a pattern has two points, and nothing can cancel this")
            .distances
    }

    /// The `k` nearest neighbours of each of [`Pattern::points`] in turn, nearest first.
    ///
    /// ```
    /// use nearstat::{Pattern, Window};
    ///
    /// let trees = [(-5.0, 0.0), (1.0, 1.0), (4.0, 5.0), (9.0, 5.0)];
    /// let pattern = Pattern::new(trees, Window::rectangle(0.0, 0.0, 10.0, 10.0)?)?;
    /// assert_eq!(pattern.rows(), [1, 2, 3]); // the first is outside
    /// let link = pattern.neighbours(1)?[0];
    /// assert_eq!((link.from, link.to, link.distance), (1, 2, 5.0));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn neighbours(&self, k: usize) -> Result<Vec<Link>> {
        self.refuse_large_counts()?;
        let found = self.find_neighbours(k)?;
        let slots = found.rows.iter().zip(&found.distances).enumerate();
        let links = slots.map(|(slot, (&to, &distance))| Link {
            from: self.selection.rows[slot / k] as usize,
            to: to as usize,
            order: slot % k + 1,
            distance,
        });
        Ok(links.collect())
    }

    pub(crate) fn find_neighbours(&self, k: usize) -> Result<Arc<Neighbours>> {
        if let Some(known) = self.neighbours.get().filter(|known| known.k == k) {
            return Ok(Arc::clone(known));
        }
        let found = Arc::new(self.selection.neighbours(k, &self.progress)?);
        self.neighbours.get_or_init(|| Arc::clone(&found));
        Ok(found)
    }

    /// Takes over the neighbours that `other` has found, if its points are the same.
    #[cfg(feature = "formats")]
    pub(crate) fn share_neighbours(&self, other: &Self) {
        let [ours, theirs] = [self, other].map(|pattern| &pattern.selection);
        if let Some(known) = other.neighbours.get()
            && (ours.used, &ours.rows, &ours.points) == (theirs.used, &theirs.rows, &theirs.points)
        {
            self.neighbours.get_or_init(|| Arc::clone(known));
        }
    }

    /// Fails if an `analysis` does not take its guard, its baseline or its network.
    pub(crate) fn check_for(&self, analysis: &str) -> Result<()> {
        combinations::check(Some(analysis), &self.rules.given())
    }

    pub(crate) fn engine(&self, options: &TestOptions) -> Engine<'_> {
        Engine::new(options, &self.progress)
    }

    pub(crate) fn space(&self) -> &Space {
        &self.rules.space
    }

    /// Whether a place in the window counts, under any guard.
    pub(crate) fn admits(&self, p: Coord) -> bool {
        self.rules
            .guard
            .as_ref()
            .is_none_or(|guard| guard.admits(&self.window, p))
    }

    /// The used points that any guard admits.
    pub(crate) fn guarded_total(&self) -> usize {
        let counts = only_guarded(self.selection.weighted(), self.guarded.as_deref());
        counts.map(|(_, count)| count as usize).sum()
    }

    /// Points per unit area.
    pub(crate) fn intensity(&self) -> f64 {
        self.selection.used_total() as f64 / self.window.area()
    }

    /// The caveats on any statistic of this pattern, with the `rounding` that it simulates.
    pub(crate) fn warnings(&self, coincident: usize, rounding: Option<&Rounding>) -> Vec<Warning> {
        let has_places = self.is_at_places() || self.is_placed_by_area();
        let repeats = if self.rules.are_counted && has_places || self.marks().is_some() {
            Coincidence::Meant
        } else if self.rules.are_counted {
            Coincidence::CountsWithoutPeople
        } else if self.is_placed_by_area() {
            Coincidence::PlacedByArea
        } else if self.null() == Null::Controls {
            Coincidence::InThePool
        } else if self.null() == Null::Points
            || rounding.is_some() && 5 * coincident > self.selection.used
        {
            // Chance repeats addresses and the nodes of a coarse grid too.
            Coincidence::Meant
        } else {
            Coincidence::InDoubt
        };
        let mut warnings = self.selection.warnings(coincident, repeats);
        warnings.extend(self.baseline_warnings());
        warnings.extend(rounding.map(rounding::warning));
        warnings.extend(self.planted_warning());
        warnings.extend(self.window.repair_warning("window"));
        if let Some(Guard::Region(region)) = &self.rules.guard {
            warnings.extend(region.repair_warning("guard region"));
        }
        // Cases and controls share any bays and lakes, so no window can mislead that test.
        if let Some(Estimated { method, .. }) = &self.estimated
            && self.null() != Null::Controls
        {
            let message = format!(
                "The study area was estimated from the points, as {}. If the real one has bays, lakes or \
                 other places where no point can be, random points will look clustered: give it with `window=FILE`.",
                method.description()
            );
            warnings.push(Warning::new(WarningCode::EstimatedWindow, message));
        }
        if self.fills_globe && self.null() == Null::Uniform {
            warnings.push(world::warning());
        }
        if self
            .guarded
            .as_ref()
            .is_some_and(|guarded| guarded.iter().all(|&admitted| admitted))
        {
            let message = "The guard excludes no point, so it corrects nothing. Widen `guard`, or draw the \
                           guard region further inside the area where points were recorded.";
            warnings.push(Warning::new(WarningCode::GuardExcludesNothing, message));
        }
        warnings
    }
}

fn admitted(guard: &Guard, window: &Window, points: &[Coord]) -> Result<Vec<bool>> {
    if matches!(guard, Guard::Distance(distance) if !(0.0..f64::INFINITY).contains(distance)) {
        return Err(Error::usage(
            "`guard` is negative or not a number",
            "Give a distance of 0 or more.",
        ));
    }
    let admitted: Vec<bool> = points
        .par_iter()
        .map(|&p| guard.admits(window, p))
        .collect();
    if admitted.contains(&true) {
        return Ok(admitted);
    }
    Err(match guard {
        Guard::Distance(_) => Error::window(
            "the guard leaves no point: all are nearer the boundary than that",
            "Use a narrower `guard`.",
        ),
        Guard::Region(_) => Error::window(
            "the guard region holds none of the points",
            "Check the `guard_region` layer and its CRS.",
        ),
    })
}

/// The values at the positions that a guard admits, or all of them without one.
pub(crate) fn only_guarded<T>(
    values: impl IntoIterator<Item = T>,
    guarded: Option<&[bool]>,
) -> impl Iterator<Item = T> {
    let numbered = values.into_iter().enumerate();
    numbered
        .filter(move |(at, _)| guarded.is_none_or(|guarded| guarded[*at]))
        .map(|(_, value)| value)
}
