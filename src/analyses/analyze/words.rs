//! The sentences that say what the index means. The terminal and the report share them.

use crate::base::words::{distance, figure};
use crate::render::prose::{beyond_baseline, observed_for_expected, times, without_baseline};
use crate::stats::hypothesis::{Alternative, Test, Verdict};
use crate::stats::nearest::clark_evans::{ClarkEvans, ZTest};
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::statistic::{Distance, Effect, Statistic};

/// The size of the effect, as in "about half as far apart as chance would put them".
pub(super) fn effect(index: f64) -> String {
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

/// What the verdict does not show, or `None` if it needs no such remark.
pub(super) fn reservation(
    test: &Test,
    is_clustered: bool,
    baseline: Option<&BaselineSummary>,
) -> Option<String> {
    let Some(baseline) = baseline else {
        let hint = match test.distance {
            Distance::Network => {
                "Points that only follow traffic or people are clustered too; to allow for that, add `weight` or `controls`."
            }
            Distance::Straight => {
                "Points that only follow people, streets or habitat are clustered too; to allow for that, add `baseline` or `covariates`."
            }
        };
        return Some(hint.into()).filter(|_| is_clustered);
    };
    let mut text = without_baseline(test, baseline);
    if is_clustered && test.is_by_mean_distance() {
        text += test.null.words().doubt;
    }
    if test.distance == Distance::Straight {
        text += test.null.words().crow_flies;
    }
    Some(text)
}

/// The verdict, with the size of the effect.
pub(crate) fn verdict(test: &Test, baseline: Option<&BaselineSummary>, units: &str) -> String {
    match &test.effect {
        Some(effect) if !test.is_by_mean_distance() => {
            by_scales(test, effect, &beyond_baseline(test, baseline), units)
        }
        _ => by_mean_distance(test, baseline),
    }
}

/// The verdict of the counts in areas, or of the cases among neighbours.
fn by_scales(test: &Test, effect: &Effect, beyond: &str, units: &str) -> String {
    let is_of_areas = test.statistic == Statistic::AreaCounts;
    if test.undecided {
        return "The test could not decide: the points are beyond every random pattern, but those were too few.".into();
    }
    if test.verdict == Verdict::Clustered {
        let [times, counts] = [times(effect), observed_for_expected(effect)];
        let within = distance(effect.within, units, 2);
        let size = match test.scale {
            _ if is_of_areas => format!(
                "at their densest there are {times} as many as it would give ({counts}), within about {within}"
            ),
            Some(k) if k > 1.0 => format!(
                "each case's {k} nearest, usually within {within}, hold {times} the cases that chance would give"
            ),
            _ => format!(
                "a case's nearest, usually within {within}, is a case {times} as often as by chance"
            ),
        };
        return format!("The points are clustered{beyond}: {size}.");
    }
    let [finest, widest] = [test.scales.first(), test.scales.last()]
        .map(|score| score.map_or(0.0, |score| score.scale));
    let tested = if is_of_areas {
        format!(
            "the counts in its areas are within the normal range, at scales from {} to {}",
            distance(finest, units, 2),
            distance(widest, units, 2)
        )
    } else {
        format!(
            "the cases among each case's nearest, up to {widest} of them, are within the normal range"
        )
    };
    let sought = if test.alternative == Alternative::TwoSided {
        "any pattern"
    } else {
        "clustering"
    };
    format!("There is no evidence of {sought}{beyond}: {tested}.")
}

fn by_mean_distance(test: &Test, baseline: Option<&BaselineSummary>) -> String {
    let effect = effect(test.index);
    if test.undecided {
        return format!(
            "The test could not decide: neighbours are {effect}, which is beyond every random \
             pattern, but those were too few."
        );
    }
    let mut beyond = beyond_baseline(test, baseline);
    if test.distance == Distance::Network && beyond.is_empty() {
        beyond = " along the network".into();
    }
    match (test.verdict, test.alternative) {
        (Verdict::Clustered, _) => {
            format!("The points are clustered{beyond}: neighbours are {effect}.")
        }
        (Verdict::Regular, _) => {
            let comma = if baseline.is_none() { "" } else { "," };
            format!(
                "The points are regular, or evenly spaced{comma}{beyond}: neighbours are {effect}."
            )
        }
        (_, Alternative::TwoSided) if !beyond.is_empty() => format!(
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

/// Each correction that has a result, with its name in JSON.
pub(crate) fn corrections(indices: &ClarkEvans) -> impl Iterator<Item = (&'static str, ZTest)> {
    let all = [
        ("none", Some(indices.none).filter(|_| !indices.is_absent())),
        ("donnelly", indices.donnelly),
        ("cdf", indices.cdf.filter(|_| indices.cdf_is_sound)),
        ("guard", indices.guard),
    ];
    all.into_iter()
        .filter_map(|(name, test)| Some((name, test?)))
}
