//! What a curve says, in words.

use super::result::{Curve, Curves, Departure, Envelope, Function};
use crate::base::words::{Readable, counted, distance};
use crate::render::prose::p_equals;
use crate::stats::hypothesis::Verdict;

const MOST_RANGES: usize = 4;

pub(crate) fn function_name(function: Function, curves: &Curves) -> &'static str {
    match function {
        Function::G if curves.to.is_some() => "nearest target",
        Function::K | Function::L if curves.to.is_some() => "all targets",
        Function::G => "nearest neighbour",
        Function::F => "empty space",
        Function::J => "G against F",
        Function::K | Function::L => "all pairs",
        Function::Pcf => "pair correlation",
    }
}

/// As in "clustered from 0 to 310 m (p = 0.001)".
pub(crate) fn meaning(curve: &Curve, curves: &Curves, units: &str) -> String {
    let Some(envelope) = &curve.envelope else {
        return "not tested, since nothing was simulated".into();
    };
    if let Some(size) = curves.tested_from.filter(|_| !is_tested(envelope)) {
        return format!(
            "not tested, since it tells only of distances below the size of the baseline's areas ({})",
            distance(size, units, 2)
        );
    }
    let ranges = bridged(&envelope.departures, &curves.r);
    let mut said = Vec::new();
    for range in ranges.iter().take(MOST_RANGES) {
        let is_in_tail = curve.function == Function::G
            && curves.to.is_none()
            && (range.verdict != ranges[0].verdict || starts_late(range, envelope, &curves.r));
        let follows_clusters = ranges
            .iter()
            .any(|earlier| earlier.verdict == Verdict::Clustered && earlier.to < range.from);
        let meaning = match range.verdict {
            Verdict::Clustered if is_in_tail => "fewer isolated points than by chance",
            Verdict::Regular if is_in_tail => "more isolated points than by chance",
            Verdict::Regular if curve.function == Function::Pcf && follows_clusters => {
                "gaps between the clusters"
            }
            // A clump within one area, which is not tested, leaves too few pairs further apart.
            Verdict::Regular if curve.function.counts_pairs() && curves.tested_from.is_some() => {
                "fewer pairs than by chance"
            }
            Verdict::Repeated => "only the repeated locations stand out,",
            Verdict::Near => "nearer than chance",
            Verdict::Far => "further than chance",
            verdict => verdict.name(),
        };
        said.push(format!("{meaning} {}", extent(range, &curves.r, units)));
    }
    if ranges.len() > MOST_RANGES {
        said.push(format!(
            "and {} further on",
            counted(ranges.len() - MOST_RANGES, "more range")
        ));
    }
    let said = said.join("; ");
    match envelope.p.map(p_equals) {
        Some(p) if envelope.undecided => format!("too few simulations to decide ({p})"),
        Some(p) if said.is_empty() && curves.tested_from.is_some() => {
            format!("no evidence of any pattern wider than the baseline's areas ({p})")
        }
        Some(p) if said.is_empty() => format!("no evidence against randomness ({p})"),
        Some(p) => format!("{said} ({p})"),
        None if said.is_empty() => "inside the pointwise band, which is not a test".into(),
        None => format!("looks {said} (pointwise band: not a test)"),
    }
}

/// How wide the clusters are, if the pair correlation shows any. Two points of one cluster are at
/// most its width apart, so that is where the excess of pairs ends.
pub(crate) fn cluster_width(curves: &Curves, units: &str) -> Option<String> {
    let curve = curves.get(Function::Pcf)?;
    let envelope = curve
        .envelope
        .as_ref()
        .filter(|envelope| !envelope.pointwise)?;
    let ranges = bridged(&envelope.departures, &curves.r);
    let first = ranges
        .iter()
        .find(|range| range.verdict == Verdict::Clustered)?;
    // The band only says where the excess is beyond doubt. It ends where the curve is back at chance.
    let mut later = curves.r.partition_point(|&r| r < first.to)..curves.r.len();
    Some(
        match later.find(|&step| curve.estimate()[step] <= envelope.mean[step]) {
            Some(step) => {
                let width = distance(curves.r[step], units, 2);
                format!(
                    "Pairs are more common than by chance up to {width} apart, so the clusters are about that wide."
                )
            }
            None => {
                let width = distance(curves.r[curves.r.len() - 1], units, 2);
                format!(
                    "Pairs are still more common than by chance at {width} apart, so the clusters are at least that wide."
                )
            }
        },
    )
}

/// A curve that hugs the edge of its band crosses it many times, so short gaps are bridged.
fn bridged(departures: &[Departure], r: &[f64]) -> Vec<Departure> {
    let gap = if r.len() > 50 {
        0.04 * r[r.len() - 1]
    } else {
        0.0
    };
    let mut ranges = Vec::<Departure>::new();
    for &next in departures {
        match ranges.last_mut() {
            Some(last) if last.verdict == next.verdict && next.from - last.to <= gap => {
                last.to = next.to
            }
            _ => ranges.push(next),
        }
    }
    ranges
}

/// G counts only nearest neighbours. Where most points have found theirs already, it tells of the
/// few that have not, and nothing of spacing.
fn starts_late(range: &Departure, envelope: &Envelope, r: &[f64]) -> bool {
    let step = r.partition_point(|&r| r < range.from);
    step > 0 && envelope.lo[step].is_some_and(|share| share > 0.6)
}

fn extent(range: &Departure, r: &[f64], units: &str) -> String {
    let unit = Readable::near(range.to, units);
    let to = unit.length(range.to, 3);
    let runs_on = if range.to == r[r.len() - 1] {
        "at least "
    } else {
        ""
    };
    if range.from == range.to {
        return format!("at {to}");
    }
    // Most curves are 0 at r = 0, and cannot leave the band until the first step.
    let from = if r[0] == 0.0 && range.from == r[1] {
        0.0
    } else {
        range.from
    };
    // Two ends in one unit name it once.
    let from = if from == 0.0 || Readable::near(from, units).name == unit.name {
        unit.number(from, 3)
    } else {
        distance(from, units, 3)
    };
    format!("from {from} to {runs_on}{to}")
}

/// Whether the band has any width. G and F are all 1 once every point has found a neighbour.
pub(super) fn is_tested(envelope: &Envelope) -> bool {
    envelope.lo.iter().zip(&envelope.hi).any(|(lo, hi)| lo < hi)
}
