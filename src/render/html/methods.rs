//! The paragraphs to paste into a paper.

use crate::analyses::analyze::run::{Analysis, Counts, WindowSummary};
use crate::analyses::curves::result::Curves;
use crate::analyses::hotspots::run::HotSpots;
use crate::analyses::near::run::Nearness;
use crate::analyses::types::study::Types;
use crate::base::warning::WarningCode;
use crate::base::words::{area, count, counted, distance, figure, two_distances};
use crate::crs::plane::Plane;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::outline::Outline;
use crate::null::Null;
use crate::render::prose;
use crate::stats::hypothesis::{Method, Test, Verdict};
use crate::stats::pattern::Guard;
use crate::stats::pattern::selection::Outside;
use crate::stats::pattern::world::WHOLE_GLOBE;

pub(crate) fn single(
    inputs: &Inputs,
    outcome: &Outcome<Analysis>,
    curves: Option<&Curves>,
) -> String {
    let Outcome {
        result: analysis,
        units,
        ..
    } = outcome;
    let mut sentences = one_test(
        inputs,
        &analysis.window,
        &analysis.points,
        &analysis.test,
        units,
    );
    if analysis
        .warnings
        .iter()
        .any(|warning| warning.code == WarningCode::RoundedCoordinates)
    {
        sentences.push("Simulated coordinates were rounded as the observed ones were.".into());
    }
    sentences.push(finding(&analysis.test, units));
    if let Some(curves) = curves.filter(|curves| curves.nsim > 0) {
        sentences.push(envelopes(curves, analysis.points.used));
    }
    sentences.join(" ")
}

/// `tests` holds one test of each method that the groups used.
pub(crate) fn grouped(inputs: &Inputs, units: &str, tests: &[&Test], tested: usize) -> String {
    let mut divisions = Vec::new();
    if let Some(Outline {
        key: Some(key),
        label,
        ..
    }) = &inputs.layers.window
    {
        divisions.push(format!(
            "each zone ({}) of {}",
            key.name,
            prose::short_name(label)
        ));
    }
    if let Some(column) = &inputs.layers.points.by {
        divisions.push(format!("each value of {}", column.field.name));
    }
    let mut sentences = vec![
        opening(inputs),
        format!(
            "Points were analysed separately for {}.",
            divisions.join(" and ")
        ),
    ];
    sentences.extend(rules(inputs, units));
    sentences.extend(tests.iter().map(|test| testing(inputs, test)));
    sentences.push(format!(
        "The {} were adjusted to control the false discovery rate (Benjamini and Hochberg 1995).",
        counted(tested, "p-value")
    ));
    sentences.join(" ")
}

pub(crate) fn near(inputs: &Inputs, outcome: &Outcome<Nearness>) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut sentences = one_test(inputs, &result.window, &result.points, &result.test, units);
    sentences.push(finding(&result.test, units));
    sentences.join(" ")
}

pub(crate) fn types(inputs: &Inputs, result: &Types) -> String {
    let test = &result.colocation.test;
    format!(
        "The nearest neighbours of {} were tabulated by {} (Pielou 1961), tied neighbours counting \
         equally. Each count was divided by its expectation to give the colocation quotient (Leslie \
         and Kronenfeld 2011). The counts were tested against {} (seed {}), and their two-sided \
         p-values adjusted to control the false discovery rate (Benjamini and Hochberg 1995). For \
         all pairs of one type together the quotient was {:.3} ({}). {}",
        counted(result.points.used, "point"),
        result.by,
        prose::method(test),
        test.seed,
        test.index,
        prose::p_equals(test.p),
        software(inputs)
    )
}

pub(crate) fn scan(inputs: &Inputs, outcome: &Outcome<HotSpots>) -> String {
    let Outcome { result, units, .. } = outcome;
    let (model, whole) = match result.null {
        Null::Controls => ("Bernoulli", "cases and controls"),
        _ => ("Poisson", "expected points"),
    };
    let mut sentences = vec![
        format!(
            "Hot spots were sought with the circular scan statistic (Kulldorff 1997) under the {model} \
             model, in circles that held at most {}% of the {whole}.",
            figure(100.0 * result.max_share, 3)
        ),
        software_in_plane(inputs),
        study_area(inputs, &result.window, &result.points, units),
    ];
    sentences.extend(fates(inputs, &result.points));
    sentences.push(format!(
        "Each circle's likelihood ratio was compared with the largest in each of {} (seed {}), and \
         those with p < {} that overlapped no better one were reported.{}",
        counted(result.nsim, "random pattern"),
        result.seed,
        result.alpha,
        baseline(inputs, result.null)
    ));
    sentences.join(" ")
}

/// What was tested, where and how.
fn one_test(
    inputs: &Inputs,
    window: &WindowSummary,
    points: &Counts,
    test: &Test,
    units: &str,
) -> Vec<String> {
    let mut sentences = vec![opening(inputs), study_area(inputs, window, points, units)];
    sentences.extend(fates(inputs, points));
    sentences.extend(rules(inputs, units));
    sentences.push(testing(inputs, test));
    sentences
}

fn opening(inputs: &Inputs) -> String {
    let statistic = match &inputs.layers.to {
        Some(to) => format!(
            "Nearness was assessed by the mean distance to the nearest feature of {}.",
            prose::short_name(&to.layer.label)
        ),
        None => "Spatial pattern was assessed with the nearest-neighbour index R of Clark and \
                 Evans (1954)."
            .into(),
    };
    format!("{statistic} {}", software(inputs))
}

fn software(inputs: &Inputs) -> String {
    match inputs.frame.plane().and_then(Plane::ellipsoid_name) {
        Some(name) => measured(&format!("along {name}")),
        None => software_in_plane(inputs),
    }
}

/// The same for work that stays in the plane, even in a study on the globe.
fn software_in_plane(inputs: &Inputs) -> String {
    match inputs.frame.plane() {
        Some(plane) => measured(&format!("in the plane of {}", plane.crs.title())),
        None => measured("on a plain plane"),
    }
}

fn measured(how: &str) -> String {
    format!(
        "Distances were measured {how}, using nearstat {}.",
        env!("CARGO_PKG_VERSION")
    )
}

fn study_area(inputs: &Inputs, window: &WindowSummary, points: &Counts, units: &str) -> String {
    let origin = match inputs.layers.window {
        Some(_) => format!("given by {}", prose::short_name(&window.source)),
        None if window.source == WHOLE_GLOBE => "the whole globe".into(),
        None => format!(
            "estimated from the points as {}",
            inputs.estimate.description()
        ),
    };
    format!(
        "The study area, {origin}, covered {} and held {}.",
        area(window.area, units, 4),
        counted(points.used, "point")
    )
}

/// What became of the points that were not simply used.
fn fates(inputs: &Inputs, points: &Counts) -> Vec<String> {
    let outside = if inputs.rules.outside == Outside::Neighbours {
        "served only as neighbours"
    } else {
        "were excluded"
    };
    let mut sentences = Vec::new();
    for (n, which, fate) in [
        (
            points.skipped,
            "with no location, a placeholder or a stray one",
            "were excluded",
        ),
        (points.outside, "outside the study area", outside),
        (
            points.coincident,
            "that repeated a location",
            "were kept, at distance 0",
        ),
        (points.merged, "that repeated a location", "were merged"),
    ] {
        if n > 0 {
            sentences.push(format!("Points {which} (n = {}) {fate}.", count(n)));
        }
    }
    sentences
}

fn rules(inputs: &Inputs, units: &str) -> Vec<String> {
    let length = |plane: f64| distance(plane.abs() * inputs.frame.factor(), units, 4);
    let mut sentences = Vec::new();
    let buffer = inputs.rules.buffer;
    if buffer != 0.0 {
        let changed = if buffer > 0.0 { "grown" } else { "shrunk" };
        sentences.push(format!(
            "The study area had been {changed} by {}.",
            length(buffer)
        ));
    }
    if let Some(guard) = &inputs.rules.guard {
        let which = match guard {
            Guard::Distance(width) => format!("at least {} inside the boundary", length(*width)),
            Guard::Region(_) => "in the guard region".into(),
        };
        sentences.push(format!(
            "Only points {which} were averaged; all served as neighbours."
        ));
    }
    sentences
}

fn testing(inputs: &Inputs, test: &Test) -> String {
    let how = match test.method {
        Method::MonteCarlo | Method::SimulatedT | Method::SimulatedZ => {
            let again = if inputs.layers.window.is_none()
                && test.null == Null::Uniform
                && inputs.layers.to.is_none()
            {
                ", the study area being estimated again from each"
            } else {
                ""
            };
            format!(
                " of the same size in the same study area (seed {}){again}; R is the observed over \
                 the simulated mean distance, which corrects for edge effects",
                test.seed
            )
        }
        Method::Donnelly | Method::DonnellyEffective => " (Donnelly 1978)".into(),
        Method::Guard | Method::None => String::new(),
    };
    let null = if test.null == Null::Uniform {
        "Complete spatial randomness"
    } else {
        "Whether the points follow the baseline"
    };
    format!(
        "{null} was tested ({}, α = {}) with {}{how}.{}",
        prose::sides(test),
        test.alpha,
        prose::method(test),
        baseline(inputs, test.null)
    )
}

/// How patterns were drawn from the baseline, or nothing without one.
pub(crate) fn baseline(inputs: &Inputs, null: Null) -> String {
    let Some(baseline) = &inputs.rules.baseline else {
        return String::new();
    };
    let source = prose::short_name(baseline.source.as_deref().unwrap_or_default());
    let weight = |otherwise| baseline.weight.as_deref().unwrap_or(otherwise);
    let moved = "The observed points were moved to the nearest of them";
    match null {
        Null::Polygons => format!(
            " Simulated points fell in the polygons of {source} in proportion to {}, and \
             uniformly within each.",
            weight("area")
        ),
        Null::Raster => format!(
            " Simulated points fell in the cells of {source} in proportion to their values."
        ),
        Null::Lines => format!(
            " Simulated points fell along the lines of {source} in proportion to {}. {moved}.",
            weight("length")
        ),
        Null::Points => format!(
            " Simulated points were drawn with replacement from the points of {source}, with {} \
             weights. {moved}.",
            weight("equal")
        ),
        _ => format!(
            " Simulated cases were drawn without replacement from the cases and the controls of \
             {source} together (Cuzick and Edwards 1990)."
        ),
    }
}

fn finding(test: &Test, units: &str) -> String {
    let conclusion = match test.verdict {
        Verdict::Clustered => "indicating clustering",
        Verdict::Regular => "indicating regular spacing",
        Verdict::Near => "indicating nearness",
        Verdict::Far => "indicating avoidance",
        _ if test.undecided => "from too few simulations to decide",
        _ => "giving no evidence against randomness",
    };
    let [observed, expected] = two_distances([test.observed, test.expected], units, 4);
    format!(
        "The mean distance was {observed} against {expected} expected \
         (R = {:.3}, {}), {conclusion}.",
        test.index,
        prose::p_equals(test.p)
    )
}

fn envelopes(curves: &Curves, used: usize) -> String {
    let mut thinned = String::new();
    if curves.points.used < used {
        thinned = format!(
            " for a random sample of {}",
            counted(curves.points.used, "point")
        );
    }
    let with_l = match curves.get(crate::Function::L) {
        Some(_) => " and the L function (isotropic correction)",
        None => "",
    };
    format!(
        "The G, F and J functions (Kaplan-Meier estimates){with_l} were computed{thinned} and \
         compared with global extreme-rank-length envelopes of {} (Myllymäki et al. 2017).",
        counted(curves.nsim, "simulation")
    )
}
