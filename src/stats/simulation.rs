//! Patterns from the null model, treated exactly as the data were. Every test simulates here.

use std::sync::Arc;

use geo::Coord;
use rand::RngExt;
use rayon::prelude::*;

use super::pattern::baseline::PlacedBaseline;
use super::pattern::selection::{Coincident, Outside};
use super::pattern::{Estimated, Pattern, only_guarded};
use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::random::{Stream, random};
use crate::distance::edge_index::EdgeIndex;
use crate::distance::finder::Finder;
use crate::distance::index::Index;
use crate::distance::space::Space;
use crate::geometry::rings::signed_area;
use crate::geometry::window::{Window, places_along};
use crate::null::as_recorded::{AsRecorded, Rounding};
use crate::null::baseline::Baseline;
use crate::null::uniform::Uniform;
use crate::null::{Null, NullModel};

/// Points that all running simulations may hold together, so that memory stays bounded.
const POINTS_IN_FLIGHT: usize = 8_000_000;
/// Draws after which a simulation gives up on a pattern that can be analysed.
const ATTEMPTS: usize = 2000;

/// One simulated pattern.
pub(crate) struct Simulated {
    /// The used points, then those that only serve as neighbours.
    pub points: Vec<Coord>,
    pub used: usize,
    /// Its own window, if the data's was estimated and the statistic needs one.
    pub window: Option<Window>,
    /// With a guard, whether it admits each used point.
    pub guarded: Option<Vec<bool>>,
    /// Multiplies its distances to what they would be at the data's estimated intensity.
    pub scale: f64,
    /// The area for each point, if they are spread evenly.
    area_each: Option<f64>,
    space: Space,
}

impl Simulated {
    fn new(points: Vec<Coord>) -> Self {
        Self {
            used: points.len(),
            points,
            window: None,
            guarded: None,
            scale: 1.0,
            area_each: None,
            space: Space::Plane,
        }
    }

    pub(crate) fn index(&self) -> Index<'_> {
        Index::new(&self.points, self.area_each, &self.space)
    }
}

/// Simulates patterns like one set of data.
pub(crate) struct Simulator<'a> {
    data: &'a Pattern,
    null: Arc<dyn NullModel + 'a>,
    /// How each pattern gets a window of its own, if it does.
    refit: Option<&'a Estimated>,
    seed: u64,
    /// The data's points outside the window that serve as neighbours. They stay where they are.
    outside: Vec<Coord>,
    needs_window: bool,
}

impl<'a> Simulator<'a> {
    /// Under the data's own null model. `data` is the pattern as it is tested.
    pub(crate) fn new(
        data: &'a Pattern,
        rounding: Option<&'a Rounding>,
        seed: u64,
    ) -> Result<Self> {
        Self::under(
            data.baseline.as_ref(),
            data.estimated.as_ref(),
            data,
            rounding,
            seed,
        )
    }

    /// The same for a question about places, in which an estimated window must not move either.
    pub(crate) fn in_fixed_window(
        data: &'a Pattern,
        rounding: Option<&'a Rounding>,
        seed: u64,
    ) -> Result<Self> {
        Self::under(data.baseline.as_ref(), None, data, rounding, seed)
    }

    pub(crate) fn uniform_in_fixed_window(
        data: &'a Pattern,
        rounding: Option<&'a Rounding>,
        seed: u64,
    ) -> Result<Self> {
        Self::under(None, None, data, rounding, seed)
    }

    /// Under complete spatial randomness, whatever the data's baseline.
    pub(crate) fn uniform(
        data: &'a Pattern,
        rounding: Option<&'a Rounding>,
        seed: u64,
    ) -> Result<Self> {
        Self::under(None, data.estimated.as_ref(), data, rounding, seed)
    }

    fn under(
        baseline: Option<&PlacedBaseline>,
        refit: Option<&'a Estimated>,
        data: &'a Pattern,
        rounding: Option<&'a Rounding>,
        seed: u64,
    ) -> Result<Self> {
        // A baseline is tied to the ground, so under one an estimated window stays where it is.
        let refit = refit.filter(|_| baseline.is_none() && data.space().network().is_none());
        let mut null: Arc<dyn NullModel + 'a> = match baseline {
            Some(baseline) => Arc::clone(&baseline.model),
            None => match data.space().network() {
                Some(network) => Baseline::along(network, false).within(
                    &data.window,
                    std::iter::empty(),
                    false,
                )?,
                None => Arc::new(Uniform::new(refit.map_or(&data.window, |how| &how.window))?),
            },
        };
        let mut outside = Vec::new();
        if refit.is_none() {
            outside = possible_neighbours(
                &data.selection.points[data.selection.used..],
                &data.window,
                data.space(),
            )?;
        }
        let merges = data.rules.coincident == Coincident::Merge;

        if rounding.is_some() || merges && null.kind() == Null::Points {
            let window = Some(&data.window).filter(|_| refit.is_none());
            null = Arc::new(AsRecorded {
                exact: null,
                rounding,
                window,
                merges,
            });
        }
        Ok(Self {
            data,
            null,
            refit,
            seed,
            outside,
            needs_window: false,
        })
    }

    /// The same, for a statistic that looks at the window of each pattern.
    pub(crate) fn with_windows(mut self) -> Self {
        self.needs_window = true;
        self
    }

    pub(crate) fn null(&self) -> &dyn NullModel {
        &*self.null
    }

    /// The `statistic` of the patterns with these numbers, in order. A number and the seed decide
    /// a pattern, whichever thread draws it.
    pub(crate) fn run<T: Send>(
        &self,
        numbers: std::ops::Range<usize>,
        statistic: impl Fn(&Simulated) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        let task = self.data.progress.start("Simulating", numbers.len());
        let at_once = (POINTS_IN_FLIGHT / (self.data.selection.used + self.outside.len())).max(1);
        let wave = if at_once < rayon::current_num_threads() {
            at_once
        } else {
            numbers.len().max(1)
        };
        let mut results = Vec::with_capacity(numbers.len());
        for first in numbers.clone().step_by(wave) {
            let values = (first..numbers.end.min(first + wave))
                .into_par_iter()
                .map(|number| {
                    let pattern = self.pattern(number)?;
                    task.advance(1)?;
                    statistic(&pattern)
                });
            results.extend(values.collect::<Result<Vec<T>>>()?);
        }
        Ok(results)
    }

    /// The data could be analysed, so the comparison is with patterns that can be too.
    pub(crate) fn pattern(&self, number: usize) -> Result<Simulated> {
        let random = &mut random(self.seed, Stream::Null(number));
        let n = self
            .refit
            .map_or(self.data.selection.used, |how| how.points);
        for _ in 0..ATTEMPTS {
            if let Some(pattern) = self.treat(self.null.points(n, random)?) {
                return Ok(pattern);
            }
        }
        Err(Error::window(
            "random patterns almost never leave a point inside the guard or the shrunken window",
            "Use a narrower guard or buffer.",
        ))
    }

    /// `None` if such points could not be analysed.
    pub(crate) fn treat(&self, points: Vec<Coord>) -> Option<Simulated> {
        let data = self.data;
        let mut pattern = match self.refit {
            Some(estimated) => self.estimate_again(estimated, points)?,
            None => Simulated::new(points),
        };
        pattern.points.extend(&self.outside);
        pattern.space = data.space().clone();
        if self.null.kind() == Null::Uniform {
            pattern.area_each = Some(data.intensity().recip());
        }
        if let Some(guard) = &data.rules.guard {
            let window = pattern.window.as_ref().unwrap_or(&data.window);
            let guarded: Vec<bool> = pattern.points[..pattern.used]
                .iter()
                .map(|&p| guard.admits(window, p))
                .collect();
            if !guarded.contains(&true) {
                return None;
            }
            pattern.guarded = Some(guarded);
        }
        Some(pattern)
    }

    /// An estimate hugs its own points. Comparing the data with points that merely lie somewhere
    /// in the data's estimate would ignore that, so each simulated pattern gets its own.
    fn estimate_again(&self, estimated: &Estimated, points: Vec<Coord>) -> Option<Simulated> {
        let rules = &self.data.rules;
        let ring = estimated.method.ring(&points).ok()?;
        let mut pattern = Simulated::new(points);
        if !self.needs_window && rules.guard.is_none() && rules.buffer == 0.0 {
            pattern.scale = (estimated.area / signed_area(&ring)).sqrt();
            return Some(pattern);
        }
        let window = self
            .data
            .space()
            .measure(&Window::convex(ring).ok()?)
            .buffer(rules.buffer)
            .ok()?;
        if rules.buffer < 0.0 {
            let outside: Vec<Coord> = pattern
                .points
                .extract_if(.., |p| !window.contains(*p))
                .collect();
            pattern.used = pattern.points.len();
            if rules.outside == Outside::Neighbours {
                pattern.points.extend(outside);
            }
        }
        if pattern.used < 2 {
            return None;
        }
        pattern.scale = (pattern.used as f64 / window.area() / self.data.intensity()).sqrt();
        pattern.window = Some(window);
        Some(pattern)
    }
}

/// Of the points outside a window, at least all that are the nearest of them to some place inside.
/// The way from that place crosses the boundary, so such a point is also the nearest to a place
/// there.
fn possible_neighbours(outside: &[Coord], window: &Window, space: &Space) -> Result<Vec<Coord>> {
    if outside.len() < 100 || space.network().is_some() {
        return Ok(outside.to_vec());
    }

    let step = window.in_plane().perimeter() / 4000.0;
    let places = places_along(window.polygons(), step);
    let nearest = Finder::numbered(outside, space, &Progress::default())?.nearest_to(&places, 1)?;
    let index = EdgeIndex::of_points(outside, space);
    let mut kept = vec![false; outside.len()];
    for (&place, gap) in places.iter().zip(nearest.distances) {
        // A step in the coordinates may be longer in some directions than in others.
        let steps =
            [(step, step), (step, -step)].map(|way| space.distance(place, place + way.into()));
        let limit2 = (gap + 2.0 * steps[0].max(steps[1])).powi(2);
        index.search(place, limit2, usize::MAX, &mut |_, position, _| {
            kept[position] = true;
            limit2
        });
    }
    Ok(only_guarded(outside.iter().copied(), Some(&kept)).collect())
}

/// Exactly `count` of the points, each as likely as any other, in their order.
pub(crate) fn thin(points: &[Coord], count: usize, seed: u64) -> Vec<Coord> {
    let mut random = random(seed, Stream::Thinning);
    let mut kept = Vec::with_capacity(count);
    for (seen, &p) in points.iter().enumerate() {
        let left = (points.len() - seen) as u64;
        if random.random_range(0..left) < (count - kept.len()) as u64 {
            kept.push(p);
        }
    }
    kept
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::planar::norm2;
    use crate::geometry::window::tests::{islands, seeded};

    proptest! {
        #![proptest_config(seeded(20))]

        #[test]
        fn no_outside_point_that_could_be_a_neighbour_is_dropped(polygons in islands(), seed in any::<u64>()) {
            let window = Window::new(polygons).unwrap();
            let around = Window::rectangle(-300.0, -300.0, 300.0, 300.0).unwrap();
            let mut outside = crate::Process::Random.simulate(&around, 3000, seed).unwrap();
            outside.retain(|&p| !window.contains(p));
            let kept = possible_neighbours(&outside, &window, &crate::distance::space::Space::Plane).unwrap();
            prop_assert!(kept.len() < outside.len() / 4);
            for p in crate::Process::Random.simulate(&window, 300, seed).unwrap() {
                let nearest2 = |among: &[Coord]| among.iter().map(|&other| norm2(other - p)).fold(f64::INFINITY, f64::min);
                prop_assert_eq!(nearest2(&kept), nearest2(&outside));
            }
        }
    }
}
