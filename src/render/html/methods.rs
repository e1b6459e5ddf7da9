//! The paragraphs to paste into a paper.

use crate::base::words::{area, count, counted, distance, two_distances};
use crate::crs::plane::Plane;
use crate::load::inputs::Inputs;
use crate::null::Null;
use crate::render::prose;
use crate::stats::hypothesis::{Method, Test, Verdict};
use crate::stats::pattern::Guard;
use crate::stats::pattern::selection::Outside;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::pattern::world::WHOLE_GLOBE;
use crate::stats::statistic::Statistic;
use crate::stats::time::strata::Shuffling;
use crate::stats::wider::Wider;

/// What was tested, where and how.
pub(crate) fn one_test(
    statistic: String,
    inputs: &Inputs,
    window: &WindowSummary,
    points: &Counts,
    test: &Test,
    units: &str,
) -> Vec<String> {
    let mut sentences = vec![
        statistic,
        software(inputs),
        study_area(inputs, window, points, units),
    ];
    sentences.extend(fates(inputs, points));
    sentences.extend(rules(inputs, units));
    sentences.push(testing(inputs, test));
    sentences
}

pub(crate) fn software(inputs: &Inputs) -> String {
    if inputs.frame.network.is_some() {
        return software_in_plane(inputs);
    }
    match inputs.frame.plane().and_then(Plane::ellipsoid_name) {
        Some(name) => measured(&format!("along {name}")),
        None => software_in_plane(inputs),
    }
}

/// The same for work that stays in the plane, even in a study on the globe.
pub(crate) fn software_in_plane(inputs: &Inputs) -> String {
    if let Some(network) = &inputs.frame.network {
        return measured(&format!(
            "as the shortest routes along the lines of {}, in either direction",
            prose::short_name(&network.summary.source)
        ));
    }
    match inputs.frame.plane() {
        Some(plane) => measured(&format!("in the plane of {}", plane.crs.title())),
        None => measured("on a plain plane"),
    }
}

pub(crate) fn measured(how: &str) -> String {
    format!(
        "Distances were measured {how}, using nearstat {}.",
        env!("CARGO_PKG_VERSION")
    )
}

pub(crate) fn study_area(
    inputs: &Inputs,
    window: &WindowSummary,
    points: &Counts,
    units: &str,
) -> String {
    if let (None, Some(network)) = (&inputs.layers.window, &inputs.frame.network) {
        return format!(
            "The network was {} long and held {}.",
            distance(network.summary.length, units, 4),
            counted(points.used, "point")
        );
    }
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
pub(crate) fn fates(inputs: &Inputs, points: &Counts) -> Vec<String> {
    let outside = if inputs.rules.outside == Outside::Neighbours {
        "served only as neighbours"
    } else {
        "were excluded"
    };
    let mut sentences = Vec::new();
    let mut repeats = points.coincident;
    if let Some(field) = inputs.layers.points.layer.count_field() {
        sentences.push(format!(
            "Each row stood for as many points as its field {field} says."
        ));
        repeats = 0;
    }
    for (n, which, fate) in [
        (
            points.skipped,
            "with no location, a placeholder or a stray one",
            "were excluded",
        ),
        (points.outside, "outside the study area", outside),
        (
            repeats,
            "that repeated a location",
            "were kept, at distance 0",
        ),
        (points.merged, "that repeated a location", "were merged"),
    ] {
        if n > 0 {
            sentences.push(format!("Points {which} (n = {}) {fate}.", count(n)));
        }
    }
    sentences.extend(prose::marks(points).map(|marks| format!("The records have {marks}.")));
    sentences
}

pub(crate) fn rules(inputs: &Inputs, units: &str) -> Vec<String> {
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

pub(crate) fn testing(inputs: &Inputs, test: &Test) -> String {
    let how = match test.method {
        Method::MonteCarlo | Method::SimulatedT | Method::SimulatedZ => {
            let again = if inputs.layers.window.is_none()
                && !test.null.has_baseline()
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
        Method::Guard | Method::None | Method::ChiSquare => String::new(),
    };
    let null = if test.statistic == Statistic::ShiftedCloseness {
        "Independence of the two layers"
    } else if !test.null.has_baseline() {
        "Complete spatial randomness"
    } else {
        "Whether the points follow the baseline"
    };
    format!(
        "{null} was tested ({}, α = {}) with {}{how}.{}{}",
        prose::sides(test),
        test.alpha,
        prose::method(test),
        statistic(test),
        sampling(
            inputs,
            test.null,
            test.statistic == Statistic::CaseNeighbours
        )
    )
}

pub(crate) fn wider_testing(wider: &Wider) -> String {
    let [_, definition] = wider.statistic.words().unwrap_or_default();
    format!(
        "{definition}. The highest standardised value was ranked among those of {} (one-sided, α = {}).",
        counted(wider.nsim, "random pattern"),
        crate::base::words::figure(wider.alpha, 6)
    )
}

/// The sentences on the incidents and the strata of a test in time.
pub(crate) fn shuffles(shuffling: Option<&Shuffling>, points: &Counts) -> Vec<String> {
    let incidents = shuffling
        .and_then(|own| prose::incidents(own, points))
        .map(|text| format!("The incidents were {text}."));
    let strata = shuffling
        .and_then(prose::strata)
        .map(|text| format!("Dates were shuffled {text}."));
    incidents.into_iter().chain(strata).collect()
}

/// The sentence on the noise between areas, if the null had any.
pub(crate) fn noise(noise: Option<f64>) -> Option<String> {
    let percent = crate::base::words::figure(100.0 * noise.filter(|&size| size > 0.0)?, 2);
    Some(format!(
        "Simulated rates had independent gamma noise of {percent}%, estimated from the differences between neighbouring areas, and scores were divided by the dispersion as estimated in each pattern."
    ))
}

/// How the statistic is defined, or nothing for the mean distance.
fn statistic(test: &Test) -> String {
    let Some([_, definition]) = test.statistic.words() else {
        return String::new();
    };
    match test.scales.len() {
        0 | 1 => format!(" {definition}."),
        scales => format!(
            " {definition}. The most extreme standardised value over {scales} scales was ranked among those of the simulations."
        ),
    }
}

/// How patterns were drawn from the baseline, or nothing without one.
pub(crate) fn sampling(inputs: &Inputs, null: Null, are_hosts: bool) -> String {
    let Some(baseline) = &inputs.rules.baseline else {
        return String::new();
    };
    let source = prose::short_name(baseline.source.as_deref().unwrap_or_default());
    let words = null.words();
    let weight = baseline.weight.as_deref().unwrap_or(words.weight);
    let with = if are_hosts { "without" } else { "with" };
    // The user's names go in piece by piece, so that none can be taken for a place in the sentence.
    let pieces = words.sampling.split(['{', '}']).map(|piece| match piece {
        "source" => &source,
        "weight" => weight,
        "with" => with,
        text => text,
    });
    let mut sentences: String = pieces.collect();
    if !inputs.frame.strata.is_empty() {
        let fields = crate::base::words::listed(&inputs.frame.strata);
        sentences += &format!(
            " The weights were standardised indirectly for {fields}, by the rates of the whole study area."
        );
    }
    sentences
}

pub(crate) fn conclusion(test: &Test, units: &str) -> String {
    let conclusion = match test.verdict {
        Verdict::Clustered => "indicating clustering",
        Verdict::Regular => "indicating regular spacing",
        Verdict::Near => "indicating nearness",
        Verdict::Repeats => "indicating repeats",
        Verdict::Far => "indicating avoidance",
        _ if test.undecided => "from too few simulations to decide",
        _ => "giving no evidence against randomness",
    };
    let [observed, expected] = two_distances([test.observed, test.expected], units, 4);
    if let (false, Some(p)) = (test.is_by_mean_distance(), test.mean_distance_p) {
        return format!(
            "The test gave {}, {conclusion}. The mean distance was {observed} against {expected} expected (R = {:.3}, {}).",
            prose::p_equals(test.p),
            test.index,
            prose::p_equals(p)
        );
    }
    format!(
        "The mean distance was {observed} against {expected} expected \
         (R = {:.3}, {}), {conclusion}.",
        test.index,
        prose::p_equals(test.p)
    )
}
