//! Chooses the circles that a scan tries.

use std::ops::RangeInclusive;

use super::result::ScanOptions;
use crate::base::error::{Error, Result};
use crate::stats::pattern::Pattern;
use crate::stats::population::Population;
use crate::stats::scan::Largest;
use crate::stats::scan::lattice_circles::{Fineness, LatticeCircles, Stack};
use crate::stats::scan::place_circles::PlaceCircles;
use crate::stats::simulation::Simulator;

/// With fewer random reference points in it, what a circle should hold is too uncertain.
const LEAST_REFERENCES: i32 = 50;
/// Above this many points the lattice of circles is coarser.
const MOST_FOR_FINE_LATTICE: usize = 5000;
/// A lattice counts in whole numbers, so weights are shared out in about this many parts.
const PARTS: f64 = 1e9;

pub(super) enum Circles {
    /// With whether only some of the larger were tried.
    ThroughPlaces(PlaceCircles, bool),
    OnLattice(LatticeCircles),
}

pub(super) fn largest(options: &ScanOptions) -> Largest {
    Largest {
        share: options.max_share,
        radius: options.max_radius.unwrap_or(f64::INFINITY),
    }
}

/// The circles, and the whole weight of the null as they count it.
pub(super) fn lay_out_among_places(
    pattern: &Pattern,
    population: &Population,
    options: &ScanOptions,
) -> Result<(Circles, f64)> {
    let (places, weights) = (&population.sites.places, &population.weights);
    let total: f64 = weights.iter().sum();
    if let Some(network) = pattern.space().network() {
        let (circles, are_fewer) = PlaceCircles::along(network, places, weights, largest(options));
        return Ok((Circles::ThroughPlaces(circles, are_fewer), total));
    }
    if let Some(circles) = PlaceCircles::new(places, weights, largest(options)) {
        return Ok((Circles::ThroughPlaces(circles, false), total));
    }
    let scale = if population.without_replacement {
        1.0
    } else {
        PARTS / total
    };
    let parts = weights.iter().map(|weight| (weight * scale).ceil() as u32);
    let references: Vec<Stack> = places.iter().copied().zip(parts).collect();
    // A smaller circle would hold one place, as some of these do.
    let smallest = match pattern.area_baseline() {
        Some(patches) => patches.areas().spacing / 3.0,
        None => (pattern.window.area() / places.len() as f64).sqrt() / 10.0,
    };
    on_a_lattice(pattern, &references, 1, smallest, options)
}

/// The same for a null that has no places.
pub(super) fn lay_out_anywhere(
    pattern: &Pattern,
    simulator: &Simulator,
    options: &ScanOptions,
) -> Result<(Circles, f64)> {
    let references = pattern.references(simulator, options.test.seed)?;
    let references: Vec<Stack> = references.into_iter().map(|p| (p, 1)).collect();
    on_a_lattice(pattern, &references, LEAST_REFERENCES, 0.0, options)
}

fn on_a_lattice(
    pattern: &Pattern,
    references: &[Stack],
    least_weight: i32,
    smallest: f64,
    options: &ScanOptions,
) -> Result<(Circles, f64)> {
    let total: f64 = references
        .iter()
        .map(|&(_, weight)| f64::from(weight))
        .sum();
    let largest = largest(options);
    let allowed: RangeInclusive<i32> = least_weight..=(largest.share * total) as i32;
    if *allowed.end() < 2 * least_weight {
        return Err(Error::usage(
            "`max_share` leaves no circle to try",
            "Give a larger share.",
        ));
    }
    let fineness = if pattern.points().len() <= MOST_FOR_FINE_LATTICE {
        Fineness::Fine
    } else {
        Fineness::Coarse
    };
    let circles = LatticeCircles::new(
        pattern.window.bounds(),
        references,
        allowed,
        smallest..=largest.radius,
        fineness,
    );
    if circles.is_empty() {
        return Err(Error::usage(
            "`max_radius` and `max_share` leave no circle that is large enough to try in this window",
            "Allow larger circles, or give a smaller window.",
        ));
    }
    Ok((Circles::OnLattice(circles), total))
}
