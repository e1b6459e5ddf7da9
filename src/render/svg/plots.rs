//! The charts of distances that several reports have.

use std::f64::consts::{PI, TAU};

use super::chart::{Axis, Chart};
use super::{INK, PALE_BLUE, VERMILION};
use crate::base::words::{Readable, count, distance, two_distances};
use crate::null::urn::number_of;
use crate::stats::hypothesis::Test;
use crate::stats::statistic::{ScaleScore, Statistic};
use crate::stats::summary::{mean, quantile_of_counts};

/// Equal bins from `low` to `high`, each with its edges and count. Values beyond are left out.
fn histogram(
    values: impl Iterator<Item = (f64, u32)>,
    low: f64,
    high: f64,
    bins: usize,
) -> Vec<(f64, f64, f64)> {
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
    for (value, count) in values.filter(|&(value, _)| value <= high) {
        bars[(((value - low) / width) as usize).min(bins - 1)].2 += f64::from(count);
    }
    bars
}

fn once_each(values: &[f64]) -> impl Iterator<Item = (f64, u32)> {
    values.iter().map(|&value| (value, 1))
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
            once_each(&test.simulated),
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
            &format!("{} random patterns", count(test.simulated.len())),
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
pub(crate) enum ByChance {
    /// Uniform points at this intensity.
    Uniform(f64),
    Simulated(Vec<f64>),
}

/// The histogram of distances to the nearest `what` against chance, and how many are too long to show.
pub(crate) fn distances(
    mut distances: Vec<(f64, u32)>,
    chance: &ByChance,
    what: &str,
    units: &str,
) -> (String, usize) {
    let n = number_of(&distances) as f64;
    let expected = match chance {
        ByChance::Uniform(intensity) => 0.5 / intensity.sqrt(),
        ByChance::Simulated(all) => mean(all.iter().copied()),
    };
    let high = quantile_of_counts(&mut distances, if n > 100.0 { 0.99 } else { 1.0 })
        .max(3.0 * expected)
        .max(1e-9);
    let bins = (2 * distances.len().isqrt()).clamp(6, 40);
    let bars = histogram(distances.iter().copied(), 0.0, high, bins);
    let by_chance: Vec<(f64, f64)> = match chance {
        ByChance::Uniform(intensity) => {
            let density = |r: f64| TAU * intensity * r * (-intensity * PI * r * r).exp();
            let radii = (0..=200).map(|step| high * f64::from(step) / 200.0);
            radii
                .map(|r| (r, n * high / bins as f64 * density(r)))
                .collect()
        }
        ByChance::Simulated(all) => histogram(once_each(all), 0.0, high, bins)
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
    let median = distance(quantile_of_counts(&mut distances, 0.5), units, 3);
    distances.retain(|&(distance, _)| distance > high);
    let hidden = number_of(&distances);
    (
        chart.finish(&format!("Histogram of distances. Half are below {median}.")),
        hidden,
    )
}

/// The score at each scale within its band. The scales roughly double, so they are set evenly apart.
pub(crate) fn scores(statistic: Statistic, scales: &[ScaleScore], units: &str) -> String {
    let (title, unit) = match statistic {
        Statistic::CaseNeighbours | Statistic::NeighbourRanks => (
            "Number of neighbours".into(),
            Readable {
                name: "",
                size: 1.0,
            },
        ),
        _ => {
            let unit = Readable::near(scales[(scales.len() - 1) / 2].scale, units);
            (format!("Scale ({})", unit.name), unit)
        }
    };
    let names = scales.iter().map(|one| unit.number(one.scale, 2));
    let x = Axis::named(title, names.collect());
    let values = Vec::from_iter(scales.iter().map(|one| [one.score, one.lo, one.hi]));
    let above = values.iter().filter(|[score, _, hi]| score > hi).count();
    let y = "Standard deviations from chance";
    let chart = Chart::within_band("The score at each scale", x, y, "Normal range", &values);
    let all = values.len();
    chart.finish(&format!(
        "The score is above the band at {above} of {all} scales."
    ))
}
