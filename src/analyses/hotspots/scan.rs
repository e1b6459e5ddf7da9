//! What a scan searches: the circles, the points as it sees them, and how chance would place those.
//! Each hot spot that is found is taken out of all three.

use std::ops::Range;

use geo::Coord;

use super::extent::Extent;
use super::layout::{Circles, lay_out_among_places, lay_out_anywhere};
use super::result::ScanOptions;
use super::stretches::{Pieces, divide};
use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::base::warning::{Warning, WarningCode};
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::{Bounds, norm2};
use crate::geometry::segments::Segment;
use crate::null::rounding::Rounding;
use crate::null::urn::{Drawn, number_of};
use crate::null::{Chance, Null};
use crate::stats::engine::{Draw, Engine, Score};
use crate::stats::pattern::Pattern;
use crate::stats::population::Population;
use crate::stats::scan::Candidate;
use crate::stats::scan::lattice_circles::{LatticeCircles, Stack};
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::scan::place_circles::{Exact, PlaceCircles};
use crate::stats::simulation::{Refit, Simulator};

pub(super) struct Scan<'a> {
    pattern: &'a Pattern,
    circles: Circles,
    points: Points<'a>,
    /// The points and the null at the start, and what is left of them.
    pub whole: Likelihood,
    pub left: Likelihood,
    taken: Vec<Candidate>,
    /// On a network, the pieces of its lines if those are the null.
    pieces: Pieces,
    /// The size of the noise between areas at the start, if it was estimated.
    pub noise: Option<f64>,
}

/// The data, and where simulated points come from.
enum Points<'a> {
    AtPlaces(Box<Population<'a>>),
    Anywhere(Vec<Stack>, Simulator<'a>),
}

fn stacks(population: &Population, drawn: &Drawn) -> Vec<Stack> {
    let places = &population.sites.places;
    drawn
        .iter()
        .map(|&(site, count)| (places[site as usize], count))
        .collect()
}

impl<'a> Scan<'a> {
    /// `pattern` is the one that is tested, after any moves onto its baseline.
    pub(super) fn new(
        pattern: &'a Pattern,
        rounding: Option<&'a Rounding>,
        options: &ScanOptions,
    ) -> Result<Self> {
        let _task = pattern.progress.start("Laying out circles", 0);
        let seed = options.test.seed;
        let (mut population, noise) = pattern.noisy_population(seed)?;
        let mut pieces = Vec::new();
        if let Some(baseline) = pattern
            .baseline
            .as_ref()
            .filter(|_| pattern.is_on_network() && population.is_none())
        {
            let divided = divide(pattern, baseline.model.stretches(), options.max_radius)?;
            (population, pieces) = (Some(divided.0), divided.1);
        }
        let ((circles, references), n, points) = match population {
            Some(population) => (
                lay_out_among_places(pattern, &population, options)?,
                number_of(&population.observed),
                Points::AtPlaces(Box::new(population)),
            ),
            None if pattern.selection.counts.is_some() => {
                return Err(Error::input(
                    "chance would never put so many points at one place, so every row would be a hot spot",
                    "Give the people of each row as `weight`, with no `baseline`, or give `controls`.",
                ));
            }
            None => {
                let simulator = pattern.simulator(rounding, Refit::Never)?;
                let points = pattern.points().iter().map(|&p| (p, 1)).collect();
                (
                    lay_out_anywhere(pattern, &simulator, options)?,
                    pattern.points().len(),
                    Points::Anywhere(points, simulator),
                )
            }
        };
        let whole = Likelihood {
            n: n as f64,
            references,
            is_pooled: pattern.is_pooled(),
        };
        Ok(Self {
            pattern,
            circles,
            points,
            whole,
            left: whole,
            taken: Vec::new(),
            pieces,
            noise,
        })
    }

    /// Whether every circle about one place and through another is tried.
    pub(super) fn tries_all_circles(&self) -> bool {
        self.place_circles().is_some()
    }

    pub(super) fn fewer_circles_warning(&self) -> Option<Warning> {
        let message = match (&self.circles, &self.points) {
            (Circles::OnLattice(_), Points::AtPlaces(_)) => {
                "There are too many places to try every circle through two of them, so circles on a \
lattice were tried. The test is still exact, but a hot spot's outline is rougher. For every circle, give a small `max_radius`."
            }
            (Circles::ThroughPlaces(_, true), _) => {
                "The network is too large to try every stretch, so of the longer ones only some were tried. The test is \
still exact, but a hot spot's outline is rougher. For every stretch, give a small `max_radius`."
            }
            _ => return None,
        };
        Some(Warning::new(WarningCode::FewerCircles, message))
    }

    /// The circles among places, unless it tries those of a lattice.
    pub(super) fn place_circles(&self) -> Option<&PlaceCircles> {
        match &self.circles {
            Circles::ThroughPlaces(circles, _) => Some(circles),
            Circles::OnLattice(_) => None,
        }
    }

    /// The circles that score above `floor` and overlap no hot spot, best first. Among them are the best
    /// within each of the `limits` on their weight, which ascend, and none beyond the last.
    pub(super) fn candidates(&self, floor: f64, limits: &[f64]) -> Vec<Candidate> {
        let mut candidates = match (&self.circles, &self.points) {
            (Circles::ThroughPlaces(circles, _), Points::AtPlaces(population)) => {
                circles.candidates(&population.observed, self.left, floor, limits)
            }
            (Circles::OnLattice(circles), Points::AtPlaces(population)) => {
                circles.candidates(&stacks(population, &population.observed), self.left, floor)
            }
            (Circles::OnLattice(circles), Points::Anywhere(points, _)) => {
                circles.candidates(points, self.left, floor)
            }
            (Circles::ThroughPlaces(..), Points::Anywhere(..)) => {
                unreachable!("those circles need places")
            }
        };
        if !self.tries_all_circles() {
            let most = limits[limits.len() - 1];
            candidates.retain(|circle| circle.reference <= most && self.is_free(circle));
        }
        candidates.sort_by(|a, b| b.llr.total_cmp(&a.llr).then(a.radius.total_cmp(&b.radius)));
        candidates
    }

    /// The best circle of all, if any has an excess. Ask before a hot spot is taken out.
    pub(super) fn strongest(&self) -> Option<Candidate> {
        match (&self.circles, &self.points) {
            (Circles::ThroughPlaces(..), _) => {
                self.candidates(0.0, &[f64::INFINITY]).first().copied()
            }
            (Circles::OnLattice(circles), Points::AtPlaces(population)) => {
                circles.best(&stacks(population, &population.observed), self.left, |_| {
                    true
                })
            }
            (Circles::OnLattice(circles), Points::Anywhere(points, _)) => {
                circles.best(points, self.left, |_| true)
            }
        }
    }

    /// Call this between taking hot spots out and simulating again.
    pub(super) fn refill(&mut self) -> Result<()> {
        match &mut self.points {
            Points::AtPlaces(population) => population.refill(self.pattern.space()),
            Points::Anywhere(..) => Ok(()),
        }
    }

    /// The best score of each simulated pattern with these numbers, against which to rank a `score`.
    pub(super) fn maxima(
        &self,
        engine: &Engine,
        numbers: Range<usize>,
        score: f64,
    ) -> Result<Vec<f64>> {
        let mut maxima = self.plain_maxima(engine, numbers.clone(), score)?;
        if let Points::AtPlaces(population) = &self.points
            && let Some(noise) = population.noise()
        {
            let corrections = engine.simulate(
                &**population,
                &|drawn: &Drawn| Ok(noise.correction(drawn)),
                numbers,
            )?;
            maxima
                .iter_mut()
                .zip(corrections)
                .for_each(|(best, correction)| *best *= correction);
        }
        Ok(maxima)
    }

    /// The same before any correction for noise.
    fn plain_maxima(&self, engine: &Engine, numbers: Range<usize>, score: f64) -> Result<Vec<f64>> {
        let best = |circles: &LatticeCircles, points: &[Stack]| {
            let best = circles.best(points, self.left, |circle| self.is_free(circle));
            Ok(best.map_or(0.0, |best| best.llr))
        };
        match (&self.circles, &self.points) {
            (Circles::ThroughPlaces(circles, _), Points::AtPlaces(population)) => {
                // With this margin, all that a p below alpha could depend on is exact. A correction for noise can
                // lift any score, so then all must be.
                let share = match population.noise() {
                    Some(_) => 1.0,
                    None => (0.25 + 2.0 * engine.options.alpha).min(1.0),
                };
                engine.simulate(
                    &**population,
                    &SideBySide(circles, self.left, Exact { share, from: score }),
                    numbers,
                )
            }
            (Circles::OnLattice(circles), Points::AtPlaces(population)) => engine.simulate(
                &**population,
                &|drawn: &Drawn| best(circles, &stacks(population, drawn)),
                numbers,
            ),
            (Circles::OnLattice(circles), Points::Anywhere(points, simulator)) => {
                let boxes = self
                    .taken
                    .iter()
                    .map(|spot| Bounds::of([spot.centre]).grown(1.001 * spot.radius));
                let null = Elsewhere {
                    simulator,
                    n: points.len(),
                    taken: &self.taken,
                    boxes: BoxTree::new(boxes),
                };
                engine.simulate(&null, &|points: &Vec<Stack>| best(circles, points), numbers)
            }
            (Circles::ThroughPlaces(..), Points::Anywhere(..)) => {
                unreachable!("those circles need places")
            }
        }
    }

    /// What a circle holds, with its exact count and radius, and whether it holds each site. A lattice counts
    /// in single precision, which may misjudge a point on the very rim.
    pub(super) fn measure(&self, mut spot: Candidate) -> (Extent, Vec<bool>) {
        let pattern = self.pattern;
        let Points::AtPlaces(population) = &self.points else {
            let mut extent =
                Extent::new(spot, pattern, |point| spot.holds(pattern.points()[point]));
            extent.circle.observed = extent.points.len() as u32;
            return (extent, Vec::new());
        };
        let places = &population.sites.places;
        let mut held: Vec<bool> = places.iter().map(|&p| spot.holds(p)).collect();
        let mut lines: Vec<Segment> = Vec::new();
        if let (Some(circles), Some(network)) = (self.place_circles(), pattern.space().network()) {
            let inside: Vec<usize> = circles.places_in(&spot).collect();
            held.fill(false);
            inside.iter().for_each(|&site| held[site] = true);
            spot.radius = pattern
                .space()
                .distance(spot.centre, places[inside[inside.len() - 1]]);
            let own = self
                .pieces
                .iter()
                .filter(|(_, centre)| held[population.sites.position(*centre)]);
            lines.extend(own.map(|&(piece, _)| piece));
            if lines.is_empty() {
                // A hot spot at one address has no length, and must still be seen.
                lines = network.stretches_within(
                    network.locate(spot.centre),
                    spot.radius.max(1e-4 * network.bounds().diagonal()),
                );
            }
        }
        let inside = population
            .observed
            .iter()
            .filter(|&&(site, _)| held[site as usize]);
        spot.observed = inside.map(|&(_, count)| count).sum();
        let extent = Extent::of_sites(spot, pattern, (population, &held), |_| true);
        (Extent { lines, ..extent }, held)
    }

    /// Takes a hot spot out.
    pub(super) fn take(&mut self, spot: Candidate) -> Extent {
        let (extent, held) = self.measure(spot);
        let spot = extent.circle;
        match &mut self.points {
            Points::Anywhere(points, _) => points.retain(|&(p, _)| !spot.holds(p)),
            Points::AtPlaces(population) => {
                if let Circles::ThroughPlaces(circles, _) = &mut self.circles {
                    if population.is_of_areas() || self.pattern.is_on_network() {
                        circles.drop_where(|_, site| held[site]);
                    } else {
                        let places = &population.sites.places;
                        circles.drop_where(|centre, site| {
                            !spot.is_apart_from(centre, norm2(places[site] - centre).sqrt())
                        });
                    }
                }
                population.remove(&held);
            }
        }
        self.left.n -= f64::from(spot.observed);
        self.left.references -= spot.reference;
        self.taken.push(spot);
        extent
    }

    /// Whether a circle lies apart from every hot spot. Among areas a circle may also cross one that
    /// it shares no area with, but only a new search finds those. On a network
    /// a candidate's radius is not yet known, so none counts as apart.
    pub(super) fn is_free(&self, circle: &Candidate) -> bool {
        !self.pattern.is_on_network()
            && self
                .taken
                .iter()
                .all(|spot| spot.is_apart_from(circle.centre, circle.radius))
    }
}

/// [`PlaceCircles::maxima`] as a statistic, with its likelihood and the scores that must be exact.
struct SideBySide<'a>(&'a PlaceCircles, Likelihood, Exact);

impl Score<Drawn> for SideBySide<'_> {
    type Value = f64;

    fn score(&self, numbers: Range<usize>, draw: Draw<Drawn>) -> Result<Vec<f64>> {
        self.0
            .maxima(&Vec::from_iter(numbers), draw, self.1, self.2)
    }
}

/// `n` points, none of which is in a hot spot that was `taken`. `boxes` has the box around each of those.
struct Elsewhere<'a> {
    simulator: &'a Simulator<'a>,
    n: usize,
    taken: &'a [Candidate],
    boxes: BoxTree,
}

impl Chance for Elsewhere<'_> {
    type Sample = Vec<Stack>;

    fn kind(&self) -> Null {
        self.simulator.kind()
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<Stack>> {
        let is_free = |&p: &Coord| {
            let mut is_free = true;
            self.boxes.visit(&Bounds::of([p]), |_, spot| {
                is_free &= !self.taken[spot].holds(p)
            });
            is_free
        };
        let mut points = Vec::with_capacity(self.n);
        while points.len() < self.n {
            let free = self
                .simulator
                .points(self.n, random)?
                .into_iter()
                .filter(is_free);
            points.extend(free.take(self.n - points.len()).map(|p| (p, 1)));
        }
        Ok(points)
    }
}
