//! Donnelly's test for large patterns, with the edge effect measured instead of assumed.
//!
//! Donnelly's term counts every metre of boundary alike, but wiggles finer than the spacing of
//! the points have almost no effect. On a ragged coast the test is then wrong however large n is.
//! Here the lengthening of the mean distance is integrated over the real window, and the perimeter
//! that would cause it goes into his formulas.

use std::f64::consts::{PI, TAU};

use geo::Coord;
use rand::RngExt;
use rand_distr::Exp1;
use rayon::prelude::*;

use super::clark_evans::{ZTest, donnelly, edge_term};
use crate::base::random::{Random, Stream, random};
use crate::geometry::window::estimate::Estimate;
use crate::null::uniform::Uniform;
use crate::stats::hypothesis::{Method, Test, TestOptions};
use crate::stats::pattern::Pattern;
use crate::stats::simulation::Simulator;

const BATCH: usize = 10_000;
const LEAST_PROBES: usize = 200_000;
/// Donnelly's variance is trusted while the edge lengthens the mean by less than this share.
const MILD: f64 = 0.02;
/// A probe that meets this many points outside the window is on a speck of land.
const LONELY: usize = 200;

/// The test, or `None` where its assumptions fail and simulation must serve.
pub(crate) fn test(
    pattern: &Pattern,
    null: &Simulator,
    observed: f64,
    options: &TestOptions,
) -> Option<Test> {
    let uniform = null.as_uniform()?;
    // A hull, or a buffered estimate, is biased by an amount that matters at any n.
    let is_biased = pattern
        .estimated
        .as_ref()
        .is_some_and(|how| how.method == Estimate::Hull || pattern.rules.buffer != 0.0);
    let n = pattern.selection.used;
    if is_biased || pattern.guarded.is_some() || pattern.selection.points.len() > n {
        return None;
    }

    if !pattern.space().is_to_scale() {
        // The probes need true circles. A window with no edge, as the whole globe is, needs no probes.
        let null = donnelly(n, pattern.window.area(), 0.0);
        let test = ZTest::new(observed, null, options.alternative);
        return (pattern.window.perimeter() == 0.0)
            .then(|| test.headline(Method::DonnellyEffective, options));
    }

    let batches = n.max(LEAST_PROBES).div_ceil(BATCH);
    let sums = (0..batches).into_par_iter().map(|batch| {
        probe(
            pattern,
            uniform,
            &mut random(options.seed, Stream::EdgeProbes(batch)),
        )
    });
    let probes = (batches * BATCH) as f64;
    let mut mean = Lengthening::default();
    for sum in sums.collect::<Option<Vec<Lengthening>>>()? {
        mean.plain += sum.plain / probes;
        mean.squared += sum.squared / probes;
    }
    let unbounded = 0.5 / pattern.intensity().sqrt();
    if mean.plain > MILD * unbounded || mean.squared > 2.0 * MILD * unbounded * unbounded {
        return None;
    }

    let mut null = donnelly(n, pattern.window.area(), mean.plain / edge_term(n as f64));
    null.se = (null.se * null.se + mean.squared / probes).sqrt();
    Some(
        ZTest::new(observed, null, options.alternative)
            .headline(Method::DonnellyEffective, options),
    )
}

/// Sums or means of the distance that the edge adds.
#[derive(Default)]
struct Lengthening {
    plain: f64,
    squared: f64,
}

/// The sums for one batch of probes, or `None` if one is on a speck of land.
fn probe(pattern: &Pattern, uniform: &Uniform, random: &mut Random) -> Option<Lengthening> {
    let mut sum = Lengthening::default();
    for _ in 0..BATCH {
        let extra = lengthening(pattern, uniform.point(random), random)?;
        sum.plain += extra;
        sum.squared += extra * extra;
    }
    Some(sum)
}

/// Scatters random points outwards from `probe`. Returns how much further the first one inside
/// the window is than the very first.
fn lengthening(pattern: &Pattern, probe: Coord, random: &mut Random) -> Option<f64> {
    let mut area = 0.0;
    let mut first = None;
    for _ in 0..LONELY {
        area += random.sample::<f64, _>(Exp1);
        let radius = (area / (PI * pattern.intensity())).sqrt();
        if first.is_none() && pattern.window.boundary_within(probe, radius).is_none() {
            return Some(0.0);
        }
        let first = *first.get_or_insert(radius);
        let (y, x) = (TAU * random.random::<f64>()).sin_cos();
        if pattern.window.contains(probe + Coord { x, y } * radius) {
            return Some(radius - first);
        }
    }
    None
}
