//! The sentences that say what a result means. The terminal and the report share them.

use std::path::Path;

use crate::analyses::analyze::run::{Counts, WindowSummary};
use crate::analyses::near::run::Nearness;
use crate::analyses::types::study::Types;
use crate::base::words::{area, count, counted, distance, figure, two_distances};
use crate::crs::plane::in_words;
use crate::groups::results::Groups;
use crate::load::outcome::CrsSummary;
use crate::null::Null;
use crate::stats::hypothesis::{Alternative, Method, Test, Verdict};
use crate::stats::nearest::clark_evans::{ClarkEvans, ZTest};
use crate::stats::nearest::explained::BaselineSummary;

pub(crate) fn p_value(p: f64) -> String {
    if p < 1e-300 {
        "<1e-300".into()
    } else {
        figure(p, 3)
    }
}

pub(crate) fn p_equals(p: f64) -> String {
    if p < 1e-300 {
        "p < 1e-300".into()
    } else {
        format!("p = {}", p_value(p))
    }
}

pub(crate) fn verdict_word(verdict: Verdict, undecided: bool) -> &'static str {
    match verdict {
        Verdict::Random if undecided => "undecided",
        Verdict::Random => "no evidence",
        other => other.name(),
    }
}

/// R, z and p for a table of many analyses. Each is empty where there is none.
pub(crate) fn test_cells(test: Option<&Test>) -> [String; 3] {
    let cells = [
        test.map(|test| format!("{:.3}", test.index)),
        test.and_then(Test::z).map(|z| format!("{z:.2}")),
        test.map(|test| p_value(test.p)),
    ];
    cells.map(Option::unwrap_or_default)
}

/// The size of the effect, as in "about half as far apart as chance would put them".
fn effect(index: f64) -> String {
    let fractions = [
        (0.1, "a tenth"),
        (0.2, "a fifth"),
        (0.25, "a quarter"),
        (1.0 / 3.0, "a third"),
        (0.5, "half"),
        (2.0 / 3.0, "two thirds"),
        (0.75, "three quarters"),
        (2.0, "twice"),
    ];
    let percent = |share: f64| figure(100.0 * share, if share < 0.095 { 1 } else { 2 });
    match fractions
        .iter()
        .find(|(value, _)| (index / value - 1.0).abs() < 0.04)
    {
        Some((_, words)) => format!("about {words} as far apart as chance would put them"),
        None if index == 0.0 => "at the very same places".into(),
        None if index < 0.5 => format!(
            "only {}% as far apart as chance would put them",
            percent(index)
        ),
        None if index < 1.0 => format!(
            "{}% closer together than chance would put them",
            percent(1.0 - index)
        ),
        None if index < 2.0 => format!(
            "{}% further apart than chance would put them",
            percent(index - 1.0)
        ),
        None => format!(
            "{} times as far apart as chance would put them",
            figure(index, 2)
        ),
    }
}

/// The name of a layer without its folder.
pub(crate) fn short_name(label: &str) -> String {
    let (file, settings) = label.split_at(label.find('|').unwrap_or(label.len()));
    let name = Path::new(file)
        .file_name()
        .map_or(file.into(), |name| name.to_string_lossy());
    format!("{name}{settings}")
}

/// As in " beyond what pop1990 explains", or nothing without a baseline.
pub(crate) fn beyond(null: Null, source: Option<&str>, weight: Option<&str>) -> String {
    let name = match (null, source, weight) {
        (Null::Uniform, ..) => return String::new(),
        (Null::Controls, ..) => return " beyond what the controls explain".into(),
        (_, _, Some(weight)) => weight.into(),
        (_, source, None) => short_name(source.unwrap_or("the baseline")),
    };
    format!(" beyond what {name} explains")
}

fn beyond_baseline(test: &Test, baseline: Option<&BaselineSummary>) -> String {
    baseline.map_or(
        String::new(),
        |BaselineSummary { source, weight, .. }| {
            beyond(test.null, source.as_deref(), weight.as_deref())
        },
    )
}

/// A layer with the field of its weights, if it has one.
pub(crate) fn weighted(source: &str, weight: Option<&str>) -> String {
    match weight {
        Some(weight) => format!("{source}, weighted by {weight}"),
        None => source.into(),
    }
}

fn without_baseline(baseline: &BaselineSummary) -> String {
    format!(
        "Without the baseline R would be {:.2}.",
        baseline.uniform_index
    )
}

/// What the baseline is, and how the points were brought onto it.
pub(crate) fn baseline(null: Null, baseline: &BaselineSummary, units: &str) -> String {
    let kind = match null {
        Null::Polygons => "polygons",
        Null::Raster => "cells",
        Null::Lines => "lines",
        Null::Controls => "controls",
        _ => "points",
    };
    let source = baseline.source.as_deref().unwrap_or("the baseline");
    let mut text = format!(
        "the {kind} of {}",
        weighted(source, baseline.weight.as_deref())
    );
    if let Some(moves) = baseline.moves {
        let [mean, max] = [moves.mean, moves.max].map(|length| distance(length, units, 3));
        text +=
            &format!("; the points were moved onto them by {mean} on average, and {max} at most");
    }
    text
}

/// What the verdict does not show, or `None` if it needs no such remark.
pub(crate) fn reservation(test: &Test, baseline: Option<&BaselineSummary>) -> Option<String> {
    let is_clustered = test.verdict == Verdict::Clustered;
    let Some(baseline) = baseline else {
        let hint = "Points that only follow people, streets or habitat are clustered too; to allow for \
                    that, add --baseline.";
        return Some(hint.into()).filter(|_| is_clustered);
    };
    let mut text = without_baseline(baseline);
    if is_clustered {
        text += match test.null {
            Null::Polygons => {
                " People or habitat also cluster within a polygon, which this cannot rule out."
            }
            Null::Raster => {
                " People or habitat also cluster within a cell, which this cannot rule out."
            }
            Null::Lines => " Activity also varies along a line, which this cannot rule out.",
            _ => "",
        };
    }
    Some(text)
}

/// The verdict, with the size of the effect.
pub(crate) fn verdict(test: &Test, baseline: Option<&BaselineSummary>) -> String {
    let effect = effect(test.index);
    if test.undecided {
        return format!(
            "The test could not decide: neighbours are {effect}, which is beyond every random \
             pattern, but those were too few."
        );
    }
    let beyond = beyond_baseline(test, baseline);
    match (test.verdict, test.alternative) {
        (Verdict::Clustered, _) => {
            format!("The points are clustered{beyond}: neighbours are {effect}.")
        }
        (Verdict::Regular, _) => {
            let comma = if beyond.is_empty() { "" } else { "," };
            format!(
                "The points are regular, or evenly spaced{comma}{beyond}: neighbours are {effect}."
            )
        }
        (_, Alternative::TwoSided) if baseline.is_some() => format!(
            "There is no evidence of any pattern{beyond}: neighbours are {effect}, which is within \
             the normal range."
        ),
        (_, Alternative::TwoSided) => format!(
            "There is no evidence against randomness: neighbours are {effect}, which is within the \
             normal range for random points."
        ),
        (_, sought) => {
            let sought = if matches!(sought, Alternative::Clustered | Alternative::Near) {
                "clustering"
            } else {
                "regularity"
            };
            format!(
                "There is no evidence against randomness in a test for {sought} only: neighbours are {effect}."
            )
        }
    }
}

pub(crate) fn method(test: &Test) -> String {
    match test.method {
        Method::MonteCarlo if test.null == Null::Shuffled => {
            format!("{} of the types", counted(test.nsim, "shuffle"))
        }
        Method::MonteCarlo => format!(
            "a Monte Carlo test against {}",
            counted(test.nsim, "random pattern")
        ),
        Method::SimulatedT => format!("a t-test against {}", counted(test.nsim, "random pattern")),
        Method::SimulatedZ => format!(
            "a z-test against the points of {}",
            counted(test.nsim, "random pattern")
        ),
        Method::DonnellyEffective => {
            "Donnelly's z-test with the window's effective perimeter".into()
        }
        Method::Donnelly => "Donnelly's z-test".into(),
        Method::Guard => "the z-test of the guarded points".into(),
        Method::None => "the z-test with no edge correction".into(),
    }
}

pub(crate) fn sides(test: &Test) -> &'static str {
    if test.alternative == Alternative::TwoSided {
        "two-sided"
    } else {
        "one-sided"
    }
}

/// The figures behind the verdict.
pub(crate) fn evidence(test: &Test) -> String {
    let decimals = if (test.index - 1.0).abs() < 0.01 {
        4
    } else {
        2
    };
    format!(
        "R = {:.decimals$}, {} ({}, alpha {}), from {}.",
        test.index,
        p_equals(test.p),
        sides(test),
        test.alpha,
        method(test)
    )
}

/// Each correction that has a result, with its name in JSON.
pub(crate) fn corrections(indices: &ClarkEvans) -> impl Iterator<Item = (&'static str, ZTest)> {
    let all = [
        ("none", Some(indices.none)),
        ("donnelly", indices.donnelly),
        ("cdf", indices.cdf.filter(|_| indices.cdf_is_sound)),
        ("guard", indices.guard),
    ];
    all.into_iter()
        .filter_map(|(name, test)| Some((name, test?)))
}

pub(crate) fn points(counts: &Counts, guarded: Option<usize>) -> String {
    let others = [
        (counts.outside, "outside"),
        (counts.skipped, "skipped"),
        (counts.merged, "merged"),
        (counts.coincident, "coincident"),
        (guarded.unwrap_or(0), "guarded"),
    ];
    let others: String = others
        .iter()
        .filter(|(number, _)| *number > 0)
        .map(|(number, what)| format!(", {} {what}", count(*number)))
        .collect();
    format!(
        "{} used of {} read{others}",
        count(counts.used),
        count(counts.read)
    )
}

pub(crate) fn size(window: &WindowSummary, units: &str, digits: usize) -> String {
    let digits = digits.min(4);
    let area = area(window.area, units, digits);
    if window.perimeter == 0.0 {
        return area;
    }
    format!(
        "{area}, with a perimeter of {}",
        distance(window.perimeter, units, digits)
    )
}

pub(crate) fn crs(crs: &CrsSummary) -> String {
    let error = crs
        .scale_error
        .map_or(String::new(), |error| match 100.0 * error {
            percent if percent < 0.001 => " (scale error below 0.001%)".into(),
            _ => format!(" (scale error {})", in_words(error)),
        });
    match (&crs.source, &crs.analysis) {
        (Some(source), Some(plane)) if source == plane => format!("{source}{error}"),
        (Some(source), Some(name)) if crs.scale_error == Some(0.0) => {
            format!("{source}, measured along {name}")
        }
        (Some(source), Some(plane)) => format!("{source}, measured in {plane}{error}"),
        _ => "none: a plain plane".into(),
    }
}

/// How many groups came to each verdict, after adjustment.
pub(crate) fn tally<T>(groups: &Groups<T>) -> String {
    let mut parts = Vec::new();
    for (verdict, undecided, words) in [
        (Some(Verdict::Clustered), false, "clustered"),
        (Some(Verdict::Regular), false, "regular"),
        (Some(Verdict::Near), false, "near"),
        (Some(Verdict::Far), false, "far"),
        (
            Some(Verdict::Random),
            false,
            "with no evidence against randomness",
        ),
        (Some(Verdict::Random), true, "undecided"),
        (None, false, "not analysed"),
    ] {
        let alike = groups.groups.iter().filter(|group| {
            group.verdict_adjusted == verdict && group.undecided_adjusted == undecided
        });
        match alike.count() {
            0 => {}
            number => parts.push(format!("{} {words}", count(number))),
        }
    }
    format!(
        "{}, after allowing for multiple tests: {}.",
        counted(groups.groups.len(), "group"),
        parts.join(", ")
    )
}

/// The verdict of `near`, with the size of the effect.
pub(crate) fn nearness(result: &Nearness, units: &str) -> String {
    let test = &result.test;
    let to = short_name(result.to.as_deref().unwrap_or("the targets"));
    let beyond = beyond_baseline(test, result.baseline.as_ref());
    let beyond = if beyond.is_empty() {
        beyond
    } else {
        format!(",{beyond}")
    };
    let finding = match test.verdict {
        Verdict::Near => format!("The points are near {to}{beyond}"),
        Verdict::Far => format!("The points are far from {to}{beyond}"),
        _ if test.undecided => {
            "The test could not decide, since the random patterns were too few".into()
        }
        _ => format!("There is no evidence that the points are near {to} or far from it{beyond}"),
    };
    let [observed, expected] = two_distances([test.observed, test.expected], units, 3);
    format!(
        "{finding}: they are on average {observed} from the nearest, where chance would give {expected}."
    )
}

/// What the verdict of `near` does not show.
pub(crate) fn nearness_reservation(result: &Nearness) -> Option<String> {
    match &result.baseline {
        Some(baseline) => Some(without_baseline(baseline)),
        None if result.test.verdict == Verdict::Near => Some(
            "Two layers that both follow people or habitat look near each other; to allow for \
             that, add --baseline."
                .into(),
        ),
        None => None,
    }
}

/// The verdict of `types`, with the size of the effect.
pub(crate) fn segregation(result: &Types) -> String {
    let test = &result.colocation.test;
    let finding = match test.verdict {
        Verdict::Segregated => "The types are segregated",
        Verdict::Mixed => "The types are mixed",
        _ if test.undecided => "The test could not decide, since the shuffles were too few",
        _ => "There is no evidence that the types keep together or apart",
    };
    let [observed, expected] = [test.observed, test.expected]
        .map(|points| figure(100.0 * points / result.points.used as f64, 2));
    format!(
        "{finding}: {observed}% of the points have a neighbour of their own {}, where chance would \
         give {expected}%.",
        result.by
    )
}
