//! The curves as charts.

use std::f64::consts::PI;

use super::meaning::{function_name, meaning};
use super::result::{Curve, Curves, Function};
use crate::base::words::figure;
use crate::render::svg::chart::{Axis, Chart, HEIGHT, WIDTH};
use crate::render::svg::{BLUE, GREY, INK, escape, picture};

/// The picture of every curve, two to a row.
pub(crate) fn plot_curves(result: &Curves, units: &str) -> String {
    let curves = &result.curves;
    let [width, height] = size(result);
    let panel = |(at, one): (usize, &Curve)| {
        let x = WIDTH * (at % 2) as f64;
        let y = (HEIGHT + 10.0) * (at / 2) as f64 + 5.0;
        format!(
            "<g transform=\"translate({x} {y})\">{}</g>\n",
            curve(one, result, units)
        )
    };
    let body = format!(
        "<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n{}",
        curves.iter().enumerate().map(panel).collect::<String>()
    );
    let readings: Vec<String> = curves
        .iter()
        .map(|one| format!("{}: {}.", one.function.name(), meaning(one, result, units)))
        .collect();
    picture(width, height, &readings.join(" "), &body)
}

fn size(result: &Curves) -> [f64; 2] {
    let panels = result.curves.len();
    [
        WIDTH * panels.min(2) as f64,
        (HEIGHT + 10.0) * panels.div_ceil(2) as f64,
    ]
}

/// Such pictures one below another, each under its heading.
pub(super) fn plot_each(results: &[(String, &Curves)], units: &str) -> String {
    let (mut body, mut width, mut height) = (String::new(), WIDTH, 0.0);
    for (heading, result) in results {
        body += &format!(
            "<g transform=\"translate(0 {})\"><text x=\"8\" y=\"-8\" font-size=\"19\" font-weight=\"bold\">{}</text>{}</g>\n",
            height + 36.0,
            escape(heading),
            plot_curves(result, units)
        );
        let [across, down] = size(result);
        (width, height) = (width.max(across), height + 36.0 + down);
    }
    let paper = format!("<rect width=\"{width}\" height=\"{height}\" fill=\"white\"/>\n");
    picture(
        width,
        height,
        "The curves of several groups.",
        &(paper + &body),
    )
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
    // A curve of pairs is drawn against its value by chance, which makes that a level line and shows the band.
    let is_simulated = simulated_mean.is_some();
    let shown = |step: usize, value: Option<f64>| {
        let [value, chance] = [value, by_chance(step)].map(|own| own.unwrap_or(f64::NAN));
        match function {
            Function::L => value - chance,
            Function::K if is_simulated || curve.network.is_some() => value - chance,
            Function::Pcf => value / chance,
            _ => value,
        }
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
        Function::K if is_simulated || curve.network.is_some() => {
            ("K(r) less that of chance", "above")
        }
        Function::K => ("K(r)", "above"),
        Function::Pcf => ("g(r), times the pairs of chance", "above"),
        Function::L if is_simulated => ("L(r) − simulated mean", "above"),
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
    if function == Function::Pcf && r.len() > 50 {
        // At the shortest distances a few pairs make it swing without bound.
        let settled = r.len() / 25..;
        let tops = observed[settled.clone()].iter().map(|point| point.1);
        let top = tops
            .chain(
                band.get(settled)
                    .unwrap_or_default()
                    .iter()
                    .map(|span| span.2),
            )
            .fold(1.0, f64::max);
        heights = vec![0.0, 1.2 * top];
    }
    let name = function.name();
    let sign = if curves.to.is_some() {
        "near"
    } else {
        "clustered"
    };
    let title = format!(
        "{name}: {} ({sign} if {clustering})",
        function_name(function, curves)
    );
    let x = Axis::new("Distance r", r.iter().copied(), 0.0).of_lengths(units);
    let y = Axis::new(label, heights, 0.03);
    let y = match function {
        Function::K if curve.network.is_some() => y.of_lengths(units),
        Function::K => y.of_areas(units),
        Function::L => y.of_lengths(units),
        Function::G | Function::F | Function::J | Function::Pcf => y,
    };
    let mut chart = Chart::new(title, x, y);
    if let Some(size) = curves.tested_from {
        chart.shade_below("Within the areas: not tested", size);
    }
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
        if is_simulated { "By chance" } else { "Random" },
        INK,
        true,
        &theory,
    );
    chart.line("Observed", BLUE, false, &observed);
    if r.len() < 20 {
        chart.dots(BLUE, &observed);
    }
    chart.finish(&format!(
        "The {name} function: {}.",
        meaning(curve, curves, units)
    ))
}
