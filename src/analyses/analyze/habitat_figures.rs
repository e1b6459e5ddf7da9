//! The map of a fit to covariates, and the density of the points against each of them.

use super::habitat::subject;
use crate::base::words::{figure, shortener};
use crate::null::fitted::Fit;
use crate::render::html::figures::Figure;
use crate::render::svg::canvas::{Canvas, Map, Scale};
use crate::render::svg::chart::{Axis, Chart};
use crate::render::svg::map::dot_size;
use crate::render::svg::ratios::Ladder;
use crate::render::svg::{BLUE, INK, PALE_BLUE, VERMILION};
use crate::stats::habitat::CovariateEffect;
use crate::stats::pattern::Pattern;

const MOST_DOTS: usize = 5000;
/// Bands of equal area into which a covariate is cut, at most.
const BANDS: usize = 12;
/// Classes whose names fit under a chart. The table has them all.
const MOST_CLASSES: usize = 8;

pub(super) fn map(pattern: &Pattern, scale: Scale) -> Option<Map> {
    pattern.fit()?;
    let model = &pattern.baseline.as_ref()?.model;
    let mut canvas = Canvas::over(pattern);
    let survey = canvas.survey(|p| model.density(p).unwrap_or(0.0) / pattern.intensity());
    let ladder = Ladder::suiting(&survey);
    canvas.shade_ratios(&survey, ladder);
    canvas.ratio_keys(ladder, "the mean density");
    canvas.border();
    let points = pattern.points();
    if points.len() <= MOST_DOTS {
        canvas.dots(points.iter().copied(), INK, 0.6 * dot_size(points.len()));
        canvas.dot_key(INK, "A point");
    }
    let caption = "The density that the covariates predict.".into();
    Some(canvas.finish(scale, "the fitted density", caption))
}

pub(super) fn figures(fit: &Fit, covariates: &[CovariateEffect], scale: Scale) -> Vec<Figure> {
    let one = |(position, own): (usize, &CovariateEffect)| match own.coefficient {
        Some(_) => Some(by_number(fit, position, own, scale)),
        None => (2..=MOST_CLASSES)
            .contains(&own.classes.len())
            .then(|| by_class(own)),
    };
    covariates.iter().enumerate().filter_map(one).collect()
}

fn by_class(own: &CovariateEffect) -> Figure {
    let names = || own.classes.iter().map(|class| class.name.as_str());
    let short = shortener(names(), 48 / own.classes.len());
    let places = (0..).map(f64::from).zip(&own.classes);
    let bars = Vec::from_iter(places.map(|(at, class)| (at - 0.2, at + 0.2, class.ratio)));
    let heights = bars.iter().map(|bar| bar.2).chain([0.0, 1.0]);
    let mut chart = Chart::new(
        format!("Density by {}", own.name),
        Axis::named(own.name.clone(), names().map(short).collect()),
        Axis::new("Times the mean density", heights, 0.08),
    );
    chart.bars("Observed", PALE_BLUE, &bars);
    chart.line("Even", INK, true, &[(-1.0, 1.0), (bars.len() as f64, 1.0)]);
    let caption = format!("The density of the points in each class of {}.", own.name);
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}

/// Some of the ground, with the values of a covariate up to `top`.
#[derive(Default)]
struct Band {
    top: f32,
    area: f64,
    /// Each is summed over the area.
    values: f64,
    fitted: f64,
}

fn bands(fit: &Fit, position: usize) -> Vec<Band> {
    let (areas, densities) = (
        &fit.regression.areas,
        fit.regression.densities(&fit.coefficients),
    );
    let each = areas.iter().sum::<f64>() / BANDS.min(2 + fit.points.len() / 15) as f64;
    let mut bands = vec![Band::default()];
    for (value, row) in fit.in_order_of(position) {
        if bands
            .last()
            .is_some_and(|last| last.area >= each && value > last.top)
        {
            bands.push(Band::default());
        }
        let band = bands.last_mut().expect("there is one from the start");
        band.top = value;
        band.area += areas[row];
        band.values += areas[row] * f64::from(value);
        band.fitted += areas[row] * densities[row];
    }
    bands
}

fn by_number(fit: &Fit, position: usize, own: &CovariateEffect, scale: Scale) -> Figure {
    let bands = bands(fit, position);
    let mut points = vec![0.0; bands.len()];
    let at_points = fit.survey.readings[position].at_points.iter();
    for &value in at_points.filter(|value| !value.is_nan()) {
        points[bands[..bands.len() - 1].partition_point(|band| band.top < value)] += 1.0;
    }
    let factor = if own.is_distance { scale.factor } else { 1.0 };
    let area: f64 = bands.iter().map(|band| band.area).sum();
    let over_mean = |amounts: Vec<f64>| -> Vec<(f64, f64)> {
        let mean = amounts.iter().sum::<f64>() / area;
        let place = |(band, amount): (&Band, f64)| {
            (factor * band.values / band.area, amount / band.area / mean)
        };
        bands.iter().zip(amounts).map(place).collect()
    };
    let fitted = over_mean(bands.iter().map(|band| band.fitted).collect());
    let observed = over_mean(points);

    let x = Axis::new(subject(own), observed.iter().map(|dot| dot.0), 0.05);
    let heights = observed.iter().chain(&fitted).map(|dot| dot.1).chain([0.0]);
    let mut chart = Chart::new(
        format!("Density by {}", subject(own)),
        if own.is_distance {
            x.of_lengths(scale.units)
        } else {
            x
        },
        Axis::new("Times the mean density", heights, 0.08),
    );
    chart.line("Fitted", VERMILION, true, &fitted);
    chart.line("Observed", BLUE, false, &observed);
    chart.dots(BLUE, &observed);
    let caption = format!(
        "Each dot is the density in about {}% of the study area. If the dots bend away from the fit, its shape is wrong, and what it misses counts as clustering.",
        figure(100.0 / bands.len() as f64, 1)
    );
    Figure {
        svg: chart.finish(&caption),
        caption,
    }
}
