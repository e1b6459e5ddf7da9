//! Which types go together, from the pairs within a distance.
//!
//! Shuffling alone calls two unrelated types apart if each has its own clumps. Shifting alone calls them
//! together if they share a habitat. So a finding must hold against both.

use geo::Coord;
use rayon::prelude::*;

use super::neighbourhood::{Neighbourhood, UnderShifts, UnderShuffles};
use super::result::Association;
use super::shuffles::Typed;
use super::summed::{Summed, Tally, add};
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::geometry::window::{Estimate, Window};
use crate::stats::benjamini_hochberg;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::{Alternative, Verdict};
use crate::stats::sites::Sites;
use crate::stats::summary::quantile;

/// The usual radius holds so many other locations.
const NEIGHBOURS: usize = 10;
/// It is found from so many samples and locations in each.
const PROBES: [usize; 2] = [25, 1000];
/// The pairs that are kept, for one sample and for all.
const MOST_PAIRS: [usize; 2] = [300_000, 20_000_000];

pub(super) struct Associations {
    /// For each type and then each type.
    pub pairs: Vec<Association>,
    pub nsim: usize,
    /// The unordered pairs that only more simulations could decide.
    pub undecided: usize,
    /// Whether any circle is in its window, without which shifts can show nothing.
    pub has_room: bool,
}

pub(super) fn associations(
    samples: &[Typed],
    count: usize,
    radius: Option<f64>,
    engine: &Engine,
) -> Result<Associations> {
    let windows: Vec<Option<Window>> = samples.par_iter().map(window_of).collect();
    let radius = radius.map_or_else(|| usual_radius(samples, &windows, engine), Ok)?;
    let reach = (radius, MOST_PAIRS[0].min(MOST_PAIRS[1] / samples.len()));
    let neighbourhood = |(sample, window)| {
        Neighbourhood::new(
            sample,
            Option::as_ref(window),
            count,
            reach,
            &mut random(engine.options.seed, Stream::Thinning),
        )
    };
    let all: Vec<Neighbourhood> = samples
        .par_iter()
        .zip(&windows)
        .map(neighbourhood)
        .collect();
    let mut expected = vec![0.0; count * count];
    all.iter()
        .for_each(|own| add(&mut expected, &own.expected()));
    let shuffles = Summed::new(all.iter().map(UnderShuffles).collect(), count, engine)?;
    let shifts = Summed::new(all.iter().map(UnderShifts).collect(), count, engine)?;

    // Each unordered pair as its two cells. Most types gather with their own kind, and those easy findings
    // would lower the bar for the others, so they come last and are adjusted apart.
    let of_two =
        (0..count).flat_map(|a| (a + 1..count).map(move |b| [a * count + b, b * count + a]));
    let twos: Vec<[usize; 2]> = of_two
        .chain((0..count).map(|own| [own * (count + 1); 2]))
        .collect();
    let index = |two: &[usize; 2]| {
        two.iter().map(|&cell| shuffles.observed[cell]).sum::<f64>() / (2.0 * expected[two[0]])
    };
    let [mut shuffled, mut shifted] = [Tally::new(count), Tally::new(count)];
    engine.until_decided(|numbers| {
        let (nsim, alpha) = (numbers.end, engine.options.alpha);
        shuffles.simulate(engine, numbers.clone(), &mut shuffled)?;
        shifts.simulate(engine, numbers, &mut shifted)?;
        let p_of = |two: &[usize; 2]| {
            [&shuffled, &shifted]
                .iter()
                .flat_map(|tally| two.map(|cell| tally.p_towards(cell, index(two) > 1.0)))
                .fold(0.0, f64::max)
        };
        let p: Vec<f64> = twos.iter().map(p_of).collect();
        let (of_two, of_one) = p.split_at(twos.len() - count);
        let adjusted = [of_two, of_one].map(benjamini_hochberg::adjust).concat();
        let least = Alternative::TwoSided.least_p(nsim);
        let (mut pairs, mut undecided) = (vec![None; count * count], 0);
        for ((two, &p), p_adjusted) in twos.iter().zip(&p).zip(adjusted) {
            let leaning = if index(two) > 1.0 {
                Verdict::Together
            } else {
                Verdict::Apart
            };
            let own = Association {
                index: Some(index(two)).filter(|index| index.is_finite()),
                radius,
                p,
                p_adjusted,
                verdict: leaning.if_significant(p_adjusted, alpha),
            };
            undecided += usize::from(p <= least && own.verdict == Verdict::Random);
            two.iter().for_each(|&cell| pairs[cell] = Some(own));
        }
        let adjusted = (undecided > 0).then(|| least * twos.len() as f64 / undecided as f64);
        Ok((
            Associations {
                pairs: pairs.into_iter().flatten().collect(),
                nsim,
                undecided,
                has_room: shifts.observed.iter().any(|&excess| excess != 0.0),
            },
            adjusted,
        ))
    })
}

/// Its own, or else an estimate. `None` if its points enclose no area, so that nothing can be shifted.
fn window_of(sample: &Typed) -> Option<Window> {
    match &sample.window {
        Some(window) => Some(window.in_plane()),
        None => Estimate::default()
            .ring(&sample.places())
            .and_then(Window::convex)
            .ok(),
    }
}

/// The median distance to the tenth location, but short enough for half the circles to be in the window.
fn usual_radius(samples: &[Typed], windows: &[Option<Window>], engine: &Engine) -> Result<f64> {
    let mut distances = Vec::new();
    for (sample, window) in samples
        .iter()
        .zip(windows)
        .step_by(samples.len().div_ceil(PROBES[0]))
    {
        let sites = Sites::of(sample.places()).places;
        if sites.len() < 2 {
            continue;
        }
        let probes: Vec<Coord> = sites
            .iter()
            .copied()
            .step_by(sites.len().div_ceil(PROBES[1]))
            .collect();
        // The nearest to each is itself.
        let k = sites.len().min(NEIGHBOURS + 1);
        let nearest =
            Finder::numbered(&sites, &Space::Plane, engine.progress)?.nearest_to(&probes, k)?;
        let to_boundary =
            |window: &Window| Vec::from_iter(probes.iter().map(|&p| window.boundary_distance(p)));
        let most = window.as_ref().map_or(f64::INFINITY, |window| {
            quantile(&mut to_boundary(window), 0.5)
        });
        distances.extend(nearest.order(k).map(|distance| distance.min(most)));
    }
    Ok(if distances.is_empty() {
        0.0
    } else {
        quantile(&mut distances, 0.5)
    })
}
