//! Sets one curve against those of simulated patterns.

use super::result::{Curve, Departure, Envelope, Estimator};
use crate::stats::engine::Engine;
use crate::stats::functions::envelope::{self, defined};
use crate::stats::hypothesis::Verdict;
use crate::stats::summary::mean;

/// What the envelopes of one result share.
pub(super) struct Enclosing<'a> {
    pub r: &'a [f64],
    pub has_targets: bool,
    pub tested_from: Option<f64>,
    pub engine: &'a Engine<'a>,
    pub pointwise: bool,
}

/// `scattered` is the curve of the data after scattering them within the areas of a baseline. A
/// departure counts only if that shows one too.
pub(super) fn enclose(
    curve: &Curve,
    estimator: Estimator,
    simulated: Vec<Vec<f64>>,
    scattered: Option<Vec<f64>>,
    &Enclosing {
        r,
        has_targets,
        tested_from,
        engine,
        pointwise,
    }: &Enclosing,
) -> Envelope {
    let function = curve.function;
    let [closer, further] = if has_targets {
        [Verdict::Near, Verdict::Far]
    } else {
        [Verdict::Clustered, Verdict::Regular]
    };
    let data: Vec<f64> = curve
        .estimate()
        .iter()
        .map(|value| value.unwrap_or(f64::NAN))
        .collect();
    let mut curves = vec![&data[..]];
    curves.extend(simulated.iter().map(Vec::as_slice));
    let first_tested = r.partition_point(|&r| r < tested_from.unwrap_or(0.0));
    let band_of =
        |curves: &[&[f64]]| envelope::band(curves, first_tested, engine.options.alpha, pointwise);
    let mut band = band_of(&curves);
    let mut is_finer_than_areas = false;
    if let Some(scattered) = scattered.as_ref().filter(|_| !pointwise) {
        curves[0] = scattered;
        (band.p, is_finer_than_areas) = engine.under_both(band.p, band_of(&curves).p);
    }

    let is_most_extreme = band.p <= 1.0 / curves.len() as f64;
    let mut departures: Vec<Departure> = Vec::new();
    let mut previous = Verdict::Random;
    for (step, &r) in r.iter().enumerate() {
        let is_above = data[step] > band.hi[step];
        let is_below = data[step] < band.lo[step];
        let verdict = if is_finer_than_areas || !is_above && !is_below {
            Verdict::Random
        } else if is_above == function.rises_with_clustering() {
            closer
        } else {
            further
        };
        match departures.last_mut() {
            _ if verdict == Verdict::Random => {}
            Some(last) if verdict == previous => last.to = r,
            _ => departures.push(Departure {
                verdict,
                from: r,
                to: r,
            }),
        }
        previous = verdict;
    }
    Envelope {
        estimator,
        pointwise,
        lo: defined(band.lo),
        hi: defined(band.hi),
        p: if pointwise { None } else { Some(band.p) },
        mean: defined(
            (0..r.len())
                .map(|step| mean(simulated.iter().map(|curve| curve[step])))
                .collect(),
        ),
        departures,
        undecided: !pointwise && is_most_extreme && band.p >= engine.options.alpha,
        simulated,
        scattered,
        is_finer_than_areas,
    }
}
