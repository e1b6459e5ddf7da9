//! The sentences that say what both tests show together. The terminal and the report share them.

use super::habitat;
use super::result::Analysis;
use super::words::{effect, reservation, verdict};
use crate::base::words::{coordinate, count, distance, figure, round_down};
use crate::render::prose::{self, beyond_baseline, p_equals};
use crate::stats::hypothesis::{Verdict, least_p};
use crate::stats::statistic::Distance;
use crate::stats::wider::Wider;

/// What any covariates do, and the verdict, with the size of the effect at each scale.
pub(crate) fn headline(analysis: &Analysis, units: &str) -> String {
    let Analysis { test, wider, .. } = analysis;
    let effects = habitat::sentences(&analysis.covariates, test.alpha, units);
    match analysis.verdict {
        _ if effects.is_empty() => pattern(analysis, units),
        Verdict::Clustered if test.verdict == Verdict::Clustered => {
            let uneven = wider.as_ref().filter(|wider| wider.is_clustered());
            let within = distance(uneven.map_or(test.expected, |own| own.scale), units, 2);
            format!(
                "{effects} Beyond that the points are still clustered, within about {within}: neighbours are {}.",
                effect(test.index)
            )
        }
        _ => format!("{effects} {}", pattern(analysis, units)),
    }
}

fn pattern(analysis: &Analysis, units: &str) -> String {
    let Analysis { test, baseline, .. } = analysis;
    if analysis.verdict == Verdict::Repeated {
        return prose::only_repeats(&analysis.points);
    }
    let finest = verdict(test, baseline.as_ref(), units);
    let Some(wider) = &analysis.wider else {
        return finest + prose::negligible(test);
    };
    if !wider.is_clustered() {
        return format!(
            "{finest}{} {}",
            prose::negligible(test),
            nothing_wider(wider, units)
        );
    }
    let uneven = unevenness(wider, units);
    let beyond = beyond_baseline(test, baseline.as_ref());
    match test.verdict {
        Verdict::Clustered => format!("{finest} They are also {uneven}."),
        Verdict::Regular => format!(
            "The points are evenly spaced close by, and clustered further out{beyond}. Neighbours are {}, but the points are {uneven}.",
            effect(test.index)
        ),
        _ => {
            let neighbours = if test.undecided {
                "The simulations were too few to judge the neighbours"
            } else if test.is_by_mean_distance() {
                "Neighbours are about as far apart as chance would put them"
            } else {
                "A case's nearest are cases about as often as by chance"
            };
            format!("The points are clustered{beyond}. {neighbours}, but the points are {uneven}.")
        }
    }
}

fn nothing_wider(wider: &Wider, units: &str) -> String {
    if least_p(wider.nsim) > wider.alpha * (1.0 + 1e-9) {
        return "The simulations were too few to judge wider scales.".into();
    }
    let widest = wider.scales.last().map_or(wider.scale, |last| last.scale);
    format!(
        "At wider scales, up to {}, any unevenness could be chance.",
        distance(widest, units, 2)
    )
}

/// As in "uneven over about 1.5 km: densest in the north-east, with 2.1 times what chance would give (58 for 27)".
fn unevenness(wider: &Wider, units: &str) -> String {
    const COMPASS: [&str; 8] = [
        "north",
        "north-east",
        "east",
        "south-east",
        "south",
        "south-west",
        "west",
        "north-west",
    ];
    // A plain plane may be a slide or a plot, which has no north.
    const SIDES: [&str; 8] = [
        "top",
        "top right",
        "right",
        "bottom right",
        "bottom",
        "bottom left",
        "left",
        "top left",
    ];
    let place = match wider
        .bearing
        .map(|bearing| (bearing / 45.0).round() as usize % 8)
    {
        Some(sector) if matches!(units, "units" | "px" | "um" | "mm" | "cm") => {
            format!("towards the {}", SIDES[sector])
        }
        Some(sector) => format!("in the {}", COMPASS[sector]),
        None => "near the middle".into(),
    };
    let effect = &wider.effect;
    let size = if effect.observed > effect.expected {
        format!(
            "densest {place}, with {} what chance would give ({})",
            prose::times(effect),
            prose::observed_for_expected(effect)
        )
    } else {
        format!(
            "sparsest {place}, with {} where chance would give {}",
            count(effect.observed as usize),
            figure(effect.expected, 2)
        )
    };
    format!(
        "uneven over about {}: {size}",
        distance(wider.scale, units, 2)
    )
}

/// The figures behind it.
pub(crate) fn evidence(analysis: &Analysis) -> String {
    let mut finest = prose::evidence(&analysis.test);
    if analysis.verdict == Verdict::Repeated {
        finest.insert_str(0, "The figures count them all. ");
    }
    match &analysis.wider {
        Some(wider) => format!(
            "{finest} At wider scales {} (one-sided, alpha {}).",
            p_equals(wider.p),
            figure(wider.alpha, 6)
        ),
        None => finest,
    }
}

/// What the verdict does not show, and what to run next. It is empty if there is nothing to add.
pub(crate) fn advice(analysis: &Analysis, units: &str) -> String {
    let is_clustered = analysis.verdict.has_clusters();
    let next = is_clustered.then(|| "The command hotspots shows where.".to_string());
    let doubts = reservation(&analysis.test, is_clustered, analysis.baseline.as_ref());
    Vec::from_iter(next.into_iter().chain(doubts).chain(trend(analysis, units))).join(" ")
}

/// For unevenness that nothing has been given to explain.
fn trend(analysis: &Analysis, units: &str) -> Option<String> {
    let wider = analysis
        .wider
        .as_ref()
        .filter(|wider| wider.is_clustered())?;
    if analysis.baseline.is_some() || analysis.test.distance == Distance::Network {
        return None;
    }
    // Squares must be no wider than the unevenness, and yet hold several points.
    let side = round_down(wider.scale.max(4.0 / analysis.intensity.sqrt()));
    let unit = if units == "units" { "" } else { units };
    Some(format!(
        "To keep the wide unevenness and test only the finer pattern, add `trend={}{unit}`.",
        coordinate(side)
    ))
}
