//! Puts a null model and the recordings together, so that its patterns are treated as the data were.

use std::iter::repeat_n;
use std::sync::Arc;

use geo::Coord;
use rand::RngExt;

use super::pattern::Pattern;
use super::pattern::selection::Coincident;
use super::recording::marks::Marked;
use super::recording::places::{Merged, Rounded};
use super::recording::window::{EstimatedAgain, Guarded, Outsiders, possible_neighbours};
use super::recording::{Recording, Taken};
use crate::base::error::{Error, Result};
use crate::base::random::{Random, Stream, random};
use crate::distance::index::Index;
use crate::distance::space::Space;
use crate::geometry::window::Window;
use crate::null::baseline::Baseline;
use crate::null::rounding::Rounding;
use crate::null::uniform::Uniform;
use crate::null::urn::Urn;
use crate::null::{Chance, Null, NullModel};

/// Draws for each point after which there is taken to be no room left.
const DRAWS_EACH: usize = 200;
/// Draws after which a simulation gives up on a pattern that can be analysed.
const ATTEMPTS: usize = 2000;
/// The points of a pattern that stands for large counts. A statistic must allow for their being fewer.
const MOST_FOR_COUNTS: usize = 200_000;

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
    pub(super) area_each: Option<f64>,
    pub(super) space: Space,
}

impl Simulated {
    pub(crate) fn index(&self) -> Index<'_> {
        Index::new(&self.points, self.area_each, &self.space)
    }
}

/// What each simulated pattern gets of its own, if the data's window was estimated.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Refit {
    /// Nothing, since the question is about places, and so the window must not move.
    Never,
    /// The scale that its own estimate gives its distances.
    Scale,
    /// That estimate too.
    Window,
}

/// A null model with the recordings of one set of data.
pub(crate) struct Simulator<'a> {
    data: &'a Pattern,
    null: Arc<dyn NullModel + 'a>,
    /// Those that act on the points as they are drawn, and then the others.
    of_points: Vec<Box<dyn Recording + 'a>>,
    of_patterns: Vec<Box<dyn Recording + 'a>>,
    /// The points to draw.
    n: usize,
}

impl Pattern {
    /// Under its own null model. This must be the pattern as it is tested.
    pub(crate) fn simulator<'a>(
        &'a self,
        rounding: Option<&'a Rounding>,
        refit: Refit,
    ) -> Result<Simulator<'a>> {
        match &self.baseline {
            // A baseline is tied to the ground, so under one an estimated window stays where it is.
            Some(baseline) => {
                self.recorded_like(Arc::clone(&baseline.model), rounding, Refit::Never)
            }
            None => self.uniform_simulator(rounding, refit),
        }
    }

    /// Under complete spatial randomness, whatever its baseline.
    pub(crate) fn uniform_simulator<'a>(
        &'a self,
        rounding: Option<&'a Rounding>,
        refit: Refit,
    ) -> Result<Simulator<'a>> {
        if let Some(network) = self.space().network() {
            let lines =
                Baseline::along(network, false).within(&self.window, std::iter::empty(), false)?;
            return self.recorded_like(lines, rounding, Refit::Never);
        }
        let estimated = self.estimated.as_ref().filter(|_| refit != Refit::Never);
        let anywhere = Uniform::new(estimated.map_or(&self.window, |how| &how.window))?;
        self.recorded_like(Arc::new(anywhere), rounding, refit)
    }

    /// The one place that says which recordings the data had, and in which order.
    fn recorded_like<'a>(
        &'a self,
        null: Arc<dyn NullModel + 'a>,
        rounding: Option<&'a Rounding>,
        refit: Refit,
    ) -> Result<Simulator<'a>> {
        let estimated = self.estimated.as_ref().filter(|_| refit != Refit::Never);
        let mut of_points: Vec<Box<dyn Recording>> = Vec::new();
        if let Some(rounding) = rounding {
            let window = Some(&self.window).filter(|_| estimated.is_none());
            of_points.push(Box::new(Rounded {
                rounding,
                window,
                null: Arc::clone(&null),
            }));
        }
        if let Some(marks) = self.marks() {
            of_points.push(Box::new(Marked {
                marks,
                null: Arc::clone(&null),
            }));
        }
        // Points that can be anywhere never repeat a location.
        if self.rules.coincident == Coincident::Merge
            && (rounding.is_some() || null.kind() == Null::Points)
        {
            of_points.push(Box::new(Merged));
        }
        let outside = &self.selection.points[self.selection.used..];
        let mut of_patterns: Vec<Box<dyn Recording>> = vec![match estimated {
            Some(estimated) => Box::new(EstimatedAgain {
                data: self,
                estimated,
                refit,
            }),
            None => Box::new(Outsiders(possible_neighbours(
                outside,
                &self.window,
                self.space(),
            )?)),
        }];
        if let Some(guard) = &self.rules.guard {
            of_patterns.push(Box::new(Guarded(guard, &self.window)));
        }
        let n = match self.selection.counts {
            Some(_) => self.selection.used_total().min(MOST_FOR_COUNTS),
            None => estimated.map_or(self.selection.used, |how| how.points),
        };
        Ok(Simulator {
            data: self,
            null,
            of_points,
            of_patterns,
            n,
        })
    }
}

impl Simulator<'_> {
    /// Its null, if that is plain complete spatial randomness. Only then may a formula stand in for it.
    pub(crate) fn as_uniform(&self) -> Option<&Uniform<'_>> {
        self.null.as_uniform().filter(|_| self.of_points.is_empty())
    }

    /// Whether some recording moves or loses the points that its null draws.
    pub(crate) fn records_points(&self) -> bool {
        !self.of_points.is_empty()
    }

    /// Whether counts that are drawn by the null's weights would be like those of its points.
    pub(crate) fn needs_only_weights(&self) -> bool {
        self.null.is_independent() && !self.records_points()
    }

    /// So many points, each recorded as those of the data were.
    pub(crate) fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
        if self.of_points.is_empty() {
            return self.null.points(n, random);
        }
        let (mut points, mut taken, mut drawn) = (Vec::with_capacity(n), Taken::new(), 0);
        while points.len() < n {
            if drawn > DRAWS_EACH * n {
                let mut errors = self
                    .of_points
                    .iter()
                    .filter_map(|recording| recording.no_room(n));
                return Err(errors
                    .next()
                    .expect("a recording that loses points says why"));
            }
            let mut batch = self.null.points((n - points.len()).max(n / 100), random)?;
            drawn += batch.len();
            for recording in &self.of_points {
                recording.record(&mut batch, &mut taken, random)?;
            }
            points.extend(batch);
        }
        points.truncate(n);
        Ok(points)
    }

    /// `None` if such points could not be analysed.
    pub(crate) fn treat(&self, points: Vec<Coord>) -> Option<Simulated> {
        let pattern = Simulated {
            used: points.len(),
            points,
            window: None,
            guarded: None,
            scale: 1.0,
            area_each: (!self.kind().has_baseline())
                .then(|| self.data.window.area() / self.data.selection.used.max(self.n) as f64),
            space: self.data.space().clone(),
        };
        self.of_patterns
            .iter()
            .try_fold(pattern, |pattern, recording| recording.treat(pattern))
    }
}

impl Chance for Simulator<'_> {
    type Sample = Simulated;

    fn kind(&self) -> Null {
        self.null.kind()
    }

    /// The data could be analysed, so the comparison is with patterns that can be too.
    fn draw(&self, random: &mut Random) -> Result<Simulated> {
        for _ in 0..ATTEMPTS {
            if let Some(pattern) = self.treat(self.points(self.n, random)?) {
                return Ok(pattern);
            }
        }
        Err(Error::window(
            "random patterns almost never leave a point inside the guard or the shrunken window",
            "Use a narrower guard or buffer.",
        ))
    }

    fn size(&self) -> usize {
        self.n
    }
}

/// So many points from a simulator, for a statistic that needs nothing else of a pattern.
pub(crate) struct OnlyPoints<'a>(pub &'a Simulator<'a>, pub usize);

impl Chance for OnlyPoints<'_> {
    type Sample = Vec<Coord>;

    fn kind(&self) -> Null {
        self.0.kind()
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<Coord>> {
        self.0.points(self.1, random)
    }
}

impl Pattern {
    /// Exactly `count` of its points, each as likely as any other.
    pub(crate) fn thinned(&self, count: usize, seed: u64) -> Vec<Coord> {
        if self.selection.counts.is_none() {
            return thin(self.points(), count, seed);
        }
        let urn = Urn::without_replacement(self.selection.weighted().map(|(_, count)| count));
        let drawn = urn
            .draw(count, &mut random(seed, Stream::Thinning))
            .into_iter();
        let copies =
            |(row, count): (u32, u32)| repeat_n(self.points()[row as usize], count as usize);
        drawn.flat_map(copies).collect()
    }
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
