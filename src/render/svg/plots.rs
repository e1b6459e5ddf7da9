//! The charts of a result.

use std::f64::consts::{PI, TAU};

use super::chart::{Axis, Chart, HEIGHT, WIDTH};
use super::{BLUE, GREY, INK, PALE_BLUE, VERMILION, picture};
use crate::analyses::analyze::run::Analysis;
use crate::analyses::curves::meaning as reading;
use crate::analyses::curves::result::{Curve, Curves, Function};
use crate::base::words::{count, distance, figure, two_distances};
use crate::load::outcome::Outcome;
use crate::stats::hypothesis::Test;
use crate::stats::summary::{mean, quantile};

/// The picture of every curve, two to a row.
pub(crate) fn plot_curves(outcome: &Outcome<Curves>) -> String {
    let curves = &outcome.result.curves;
    let columns = curves.len().min(2);
    let rows = curves.len().div_ceil(2);
    let width = WIDTH * columns as f64;
    let height = (HEIGHT + 10.0) * rows as f64;
    let panel = |(at, one): (usize, &Curve)| {
        let x = WIDTH * (at % 2) as f64;
        let y = (HEIGHT + 10.0) * (at / 2) as f64 + 5.0;
        format!(
            "<g transform=\"translate({x} {y})\">{}</g>\n",
            curve(one, &outcome.result, &outcome.units)
        )
    };
    let body = format!(
        "<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}",
        curves.iter().enumerate().map(panel).collect::<String>()
    );
    let readings: Vec<String> = curves
        .iter()
        .map(|one| {
            format!(
                "{:?}: {}.",
                one.function,
                reading::reading(one, &outcome.result, &outcome.units)
            )
        })
        .collect();
    picture(width, height, &readings.join(" "), &body)
}

/// How many steps of r are worth showing. Where K and L set the range, G and F end long before it.
fn informative_steps(curve: &Curve, curves: &Curves) -> usize {
    let all = curves.r.len();
    let estimate = curve.estimate();
    if curve.function.counts_pairs()
        || all < 50
        || !curves
            .curves
            .iter()
            .any(|other| other.function.counts_pairs())
    {
        return all;
    }
    let intensity = curves.points.used as f64 / curves.window.area;
    let random_ends = curves.r.partition_point(|r| intensity * PI * r * r < 7.0);
    let data_end = if curve.function == Function::J {
        0
    } else {
        estimate
            .iter()
            .position(|value| value.is_some_and(|value| value >= 0.95))
            .unwrap_or(all)
    };
    let last_departure = curve
        .envelope
        .iter()
        .flat_map(|envelope| &envelope.departures)
        .map(|range| range.to)
        .fold(0.0, f64::max);
    (random_ends
        .max(data_end.min(3 * random_ends))
        .max(curves.r.partition_point(|&r| r <= last_departure))
        + 2)
    .min(all)
}

pub(crate) fn curve(curve: &Curve, curves: &Curves, units: &str) -> String {
    let function = curve.function;
    let r = &curves.r[..informative_steps(curve, curves)];
    let simulated_mean = curve
        .envelope
        .as_ref()
        .filter(|_| curves.needs_simulated_mean())
        .map(|envelope| &envelope.mean);
    let by_chance = |step: usize| match simulated_mean {
        Some(mean) => mean[step],
        None => Some(curve.theory[step]),
    };
    // L is drawn less its value by chance, which turns a diagonal into a level line and shows the band.
    let shown = |step: usize, value: Option<f64>| {
        let level = if function == Function::L {
            by_chance(step)
        } else {
            Some(0.0)
        };
        value
            .zip(level)
            .map_or(f64::NAN, |(value, level)| value - level)
    };
    let mut observed = Vec::new();
    let mut theory = Vec::new();
    let mut band = Vec::new();
    for (step, &r) in r.iter().enumerate() {
        observed.push((r, shown(step, curve.estimate()[step])));
        theory.push((r, shown(step, by_chance(step))));
        if let Some(envelope) = &curve.envelope {
            band.push((
                r,
                shown(step, envelope.lo[step]),
                shown(step, envelope.hi[step]),
            ));
        }
    }

    let mut heights: Vec<f64> = observed
        .iter()
        .chain(&theory)
        .map(|point| point.1)
        .chain(band.iter().flat_map(|span| [span.1, span.2]))
        .collect();
    let (label, clustering) = match function {
        Function::G => ("G(r), share of points", "above"),
        Function::F => ("F(r), share of the window", "below"),
        Function::J => ("J(r)", "below"),
        Function::K => ("K(r)", "above"),
        Function::L if simulated_mean.is_some() => ("L(r) − simulated mean", "above"),
        Function::L => ("L(r) − r", "above"),
    };
    if function == Function::J {
        // As F nears 1, J swings without bound.
        heights = heights
            .into_iter()
            .filter(|height| height.is_finite())
            .map(|height| height.min(3.0))
            .chain([0.0, 2.0])
            .collect();
    }
    let sign = if curves.to.is_some() {
        "near"
    } else {
        "clustered"
    };
    let title = format!(
        "{function:?}: {} ({sign} if {clustering})",
        reading::function_name(function, curves)
    );
    let x = Axis::new("Distance r", r.iter().copied(), 0.0).of_lengths(units);
    let y = Axis::new(label, heights, 0.03);
    let y = match function {
        Function::K => y.of_areas(units),
        Function::L => y.of_lengths(units),
        Function::G | Function::F | Function::J => y,
    };
    let mut chart = Chart::new(title, x, y);
    if let Some(envelope) = &curve.envelope {
        let level = figure(100.0 * (1.0 - curves.alpha), 4);
        chart.band(
            &if envelope.pointwise {
                "Pointwise band: not a test".into()
            } else {
                format!("{level}% global envelope")
            },
            GREY,
            &band,
        );
    }
    chart.line(
        if simulated_mean.is_some() {
            "By chance"
        } else {
            "Random"
        },
        INK,
        true,
        &theory,
    );
    chart.line("Observed", BLUE, false, &observed);
    if r.len() < 20 {
        chart.dots(BLUE, &observed);
    }
    chart.finish(&format!(
        "The {function:?} function: {}.",
        reading::reading(curve, curves, units)
    ))
}

/// Equal bins from `low` to `high`, each with its edges and count. Values beyond are left out.
fn histogram(values: &[f64], low: f64, high: f64, bins: usize) -> Vec<(f64, f64, f64)> {
    let width = (high - low) / bins as f64;
    let mut bars: Vec<_> = (0..bins)
        .map(|bin| {
            (
                low + bin as f64 * width,
                low + (bin + 1) as f64 * width,
                0.0,
            )
        })
        .collect();
    values
        .iter()
        .filter(|&&value| value <= high)
        .for_each(|value| bars[(((value - low) / width) as usize).min(bins - 1)].2 += 1.0);
    bars
}

/// The observed mean against the means of random patterns, or against their normal curve.
pub(crate) fn null_distribution(test: &Test, what: &str, units: &str) -> String {
    let se = test.se.unwrap_or(0.1 * test.expected).max(1e-9);
    let (low, high) = test.simulated.iter().fold(
        (
            (test.expected - 3.5 * se).max(0.0),
            test.expected + 3.5 * se,
        ),
        |(low, high), &mean| (low.min(mean), high.max(mean)),
    );
    let x = Axis::new(
        format!("Mean distance to the nearest {what}"),
        [low, high, test.observed],
        0.06,
    )
    .of_lengths(units);
    let title = "The observed mean against chance";
    let mut chart = if test.simulated.is_empty() {
        let density = |step: i32| {
            (
                test.expected + f64::from(step) / 10.0 * se,
                0.0,
                (-(f64::from(step) / 10.0).powi(2) / 2.0).exp(),
            )
        };
        let bell: Vec<_> = (-35..=35).map(density).collect();
        let mut chart = Chart::new(title, x, Axis::new("Relative frequency", [0.0, 1.0], 0.05));
        chart.band("Random patterns, by formula", "#5b9bc4", &bell);
        chart
    } else {
        let share = (high - low) / (high.max(test.observed) - low.min(test.observed));
        let bars = histogram(
            &test.simulated,
            low,
            high,
            ((60.0 * share) as usize)
                .min(test.simulated.len().isqrt() * 2)
                .clamp(1, 30),
        );
        let mut chart = Chart::new(
            title,
            x,
            Axis::new(
                "Random patterns",
                bars.iter().map(|bar| bar.2).chain([0.0]),
                0.05,
            )
            .whole(),
        );
        chart.bars(
            &format!("{} random patterns", count(test.nsim)),
            PALE_BLUE,
            &bars,
        );
        chart
    };
    chart.rule("Observed", VERMILION, test.observed);
    let [observed, expected] = two_distances([test.observed, test.expected], units, 3);
    chart.finish(&format!(
        "The observed mean distance is {observed}; random patterns average {expected}."
    ))
}

/// What chance would make of the distances.
pub(crate) enum Chance {
    /// Uniform points at this intensity.
    Uniform(f64),
    Simulated(Vec<f64>),
}

/// The histogram of distances to the nearest `what` against chance, and how many are too long to show.
pub(crate) fn distances(
    mut distances: Vec<f64>,
    chance: &Chance,
    what: &str,
    units: &str,
) -> (String, usize) {
    let n = distances.len() as f64;
    let expected = match chance {
        Chance::Uniform(intensity) => 0.5 / intensity.sqrt(),
        Chance::Simulated(all) => mean(all.iter().copied()),
    };
    let high = quantile(&mut distances, if n > 100.0 { 0.99 } else { 1.0 })
        .max(3.0 * expected)
        .max(1e-9);
    let bins = (2 * distances.len().isqrt()).clamp(6, 40);
    let bars = histogram(&distances, 0.0, high, bins);
    let by_chance: Vec<(f64, f64)> = match chance {
        Chance::Uniform(intensity) => {
            let density = |r: f64| TAU * intensity * r * (-intensity * PI * r * r).exp();
            let radii = (0..=200).map(|step| high * f64::from(step) / 200.0);
            radii
                .map(|r| (r, n * high / bins as f64 * density(r)))
                .collect()
        }
        Chance::Simulated(all) => histogram(all, 0.0, high, bins)
            .into_iter()
            .map(|(from, to, count)| ((from + to) / 2.0, n * count / all.len() as f64))
            .collect(),
    };
    let heights = bars
        .iter()
        .map(|&(_, _, count)| count)
        .chain(by_chance.iter().map(|&(_, count)| count));
    let x =
        Axis::new(format!("Distance to the nearest {what}"), [0.0, high], 0.0).of_lengths(units);
    let mut chart = Chart::new(
        format!("Each point's nearest {what}"),
        x,
        Axis::new("Points", heights.chain([0.0]), 0.05).whole(),
    );
    chart.bars("Observed", PALE_BLUE, &bars);
    chart.line("By chance", INK, true, &by_chance);
    let median = distance(quantile(&mut distances, 0.5), units, 3);
    let hidden = distances
        .iter()
        .filter(|&&distance| distance > high)
        .count();
    (
        chart.finish(&format!("Histogram of distances. Half are below {median}.")),
        hidden,
    )
}

pub(crate) fn orders(analysis: &Analysis) -> String {
    let points: Vec<_> = analysis
        .orders
        .iter()
        .map(|order| (order.k as f64, order.index))
        .collect();
    let first = points[0];
    let last = points[points.len() - 1];
    let x = Axis::new(
        "Neighbour order (1 is the nearest)",
        [first.0, last.0],
        0.05,
    )
    .whole();
    let mut chart = Chart::new(
        "The index by neighbour order",
        x,
        Axis::new(
            "R, uncorrected",
            points.iter().map(|point| point.1).chain([0.9, 1.1]),
            0.08,
        ),
    );
    chart.line("Random", INK, true, &[(0.0, 1.0), (last.0 * 2.0, 1.0)]);
    chart.line("Observed", BLUE, false, &points);
    chart.dots(BLUE, &points);
    chart.finish(&format!(
        "R is {:.2} for the nearest neighbour and {:.2} for neighbour {}.",
        first.1, last.1, last.0
    ))
}
