//! The sentences that say what a result means. The terminal and the report share them.

use crate::io::source::Source;

use crate::base::words::{agree, area, count, counted, distance, figure, listed, two_distances};
use crate::crs::plane::in_words;
use crate::load::network::NetworkSummary;
use crate::load::outcome::CrsSummary;
use crate::null::Null;
use crate::stats::hypothesis::{Alternative, Method, Test, Verdict};
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::summary::{Counts, WindowSummary};
use crate::stats::statistic::{Effect, Statistic};
use crate::stats::time::strata::Shuffling;

/// A move that is shorter than this is only rounding, in any unit.
const UNMOVED: f64 = 1e-7;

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
        Verdict::RegularAndClustered => "regular and clustered",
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

/// A layer as a reader would name it: its file without the folder, and which part of that is meant.
pub(crate) fn short_name(label: &str) -> String {
    let Ok(source) = Source::parse(label) else {
        return label.into();
    };
    let file = source.file();
    let mut name = file
        .file_name()
        .unwrap_or(file.as_os_str())
        .to_string_lossy()
        .into_owned();
    if let Some(layer) = &source.layer {
        name = format!("{layer} in {name}");
    }
    if let Some(shapes) = source.shapes() {
        name += &format!(" with {}", short_name(&shapes.to_string()));
    }
    match &source.subset {
        Some(condition) => format!("{name} ({condition})"),
        None => name,
    }
}

/// As in " beyond what pop1990 explains", or nothing without a baseline.
pub(crate) fn beyond(null: Null, source: Option<&str>, weight: Option<&str>) -> String {
    let name = match weight {
        _ if !null.has_baseline() => return String::new(),
        _ if null.words().goes_by_name => format!("the {}", null.words().name),
        Some(weight) => weight.into(),
        None => {
            let file = short_name(source.unwrap_or("the baseline"));
            return match null.words().takes {
                "" => format!(" beyond what {file} explains"),
                taken => format!(" beyond what the {taken} in {file} explain"),
            };
        }
    };
    let verb = if is_plural(&name) {
        "explain"
    } else {
        "explains"
    };
    format!(" beyond what {name} {verb}")
}

/// For the name of a field, such as people or households.
fn is_plural(name: &str) -> bool {
    let name = name.to_lowercase();
    name == "people" || name.ends_with('s') && !name.ends_with("us")
}

pub(crate) fn beyond_baseline(test: &Test, baseline: Option<&BaselineSummary>) -> String {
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

pub(crate) fn without_baseline(test: &Test, baseline: &BaselineSummary) -> String {
    let uniform = baseline.uniform_index;
    if test.is_by_mean_distance() {
        format!("Without the baseline R would be {uniform:.2}.")
    } else {
        format!(
            "By the mean distance R is {:.2}. Without the baseline R would be {uniform:.2}.",
            test.index
        )
    }
}

/// As in "2.1 times".
pub(crate) fn times(effect: &Effect) -> String {
    let ratio = effect.observed / effect.expected;
    match ratio {
        _ if !ratio.is_finite() => "many times".into(),
        0.8..1.2 => format!("{ratio:.2} times"),
        _ => format!("{} times", figure(ratio, 2)),
    }
}

/// As in "58 for 27".
pub(crate) fn observed_for_expected(effect: &Effect) -> String {
    let rounded = |value: f64| {
        if value < 10.0 {
            figure(value, 2)
        } else {
            count(value.round() as usize)
        }
    };
    format!(
        "{} for {}",
        rounded(effect.observed),
        rounded(effect.expected)
    )
}

/// The verdict on clustering that is lost once the repeats are merged.
pub(crate) fn only_repeats(points: &Counts) -> String {
    // Points may also come to share a place as they are moved onto lines.
    let repeats = match points.coincident {
        0 => "some points share a place on the lines".into(),
        some => format!(
            "{} of the {} {} an earlier one",
            count(some),
            counted(points.used, "point"),
            agree(some, "repeats", "repeat")
        ),
    };
    format!(
        "Only the repeated locations stand out: {repeats}. With those merged, there is no evidence of clustering."
    )
}

/// A sentence to follow a verdict whose effect is too small to matter, or nothing.
pub(crate) fn negligible(test: &Test) -> &'static str {
    const NEGLIGIBLE: f64 = 0.03;
    if test.verdict != Verdict::Random
        && test.is_by_mean_distance()
        && (test.index - 1.0).abs() < NEGLIGIBLE
    {
        " That is significant, but negligible."
    } else {
        ""
    }
}

/// What the baseline is, and how the points were brought onto it.
pub(crate) fn baseline(null: Null, baseline: &BaselineSummary, units: &str) -> String {
    let kind = null.words().features;
    let source = baseline.source.as_deref().unwrap_or("the baseline");
    if kind.is_empty() {
        return source.into();
    }
    let mut text = format!(
        "the {kind} of {}",
        weighted(source, baseline.weight.as_deref())
    );
    if let Some(moves) = baseline.moves.filter(|moves| moves.max > UNMOVED) {
        let [mean, max] = [moves.mean, moves.max].map(|length| distance(length, units, 3));
        text +=
            &format!("; the points were moved onto them by {mean} on average, and {max} at most");
    }
    text
}

pub(crate) fn method(test: &Test) -> String {
    let draws = counted(test.nsim, test.null.words().draw);
    match test.method {
        Method::MonteCarlo => match (test.statistic, test.statistic.words()) {
            (Statistic::SameType, _) => format!("{draws} of the types"),
            (Statistic::ShiftedCloseness, Some([name, _])) => {
                format!(
                    "{name}, against {} of the whole pattern",
                    counted(test.nsim, "random shift")
                )
            }
            (_, Some([name, _])) if !test.is_by_mean_distance() => {
                format!("{name}, against {draws}")
            }
            _ => format!("a Monte Carlo test against {draws}"),
        },
        Method::SimulatedT => format!("a t-test against {draws}"),
        Method::ChiSquare => "the χ² distribution".into(),
        Method::SimulatedZ => format!("a z-test against the points of {draws}"),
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
    let rest = format!(
        "({}, alpha {}), from {}",
        sides(test),
        test.alpha,
        method(test)
    );
    if test.is_by_mean_distance() {
        format!(
            "R = {:.decimals$}, {} {rest}.",
            test.index,
            p_equals(test.p)
        )
    } else {
        format!("Here {} {rest}.", p_equals(test.p))
    }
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

/// How the points were recorded along a network, if they keep to its junctions or its middles.
pub(crate) fn marks(counts: &Counts) -> Option<String> {
    let kinds = [
        (counts.on_junctions, "on junctions"),
        (counts.at_middles, "at the middles of blocks"),
    ];
    let used = kinds.into_iter().filter(|&(points, _)| points > 0);
    let parts: Vec<String> = used
        .map(|(points, place)| format!("{} {place}", counted(points, "point")))
        .collect();
    (!parts.is_empty()).then(|| format!("{}, so chance puts as many there", listed(&parts)))
}

/// `None` if each row is an incident, and no field says so.
pub(crate) fn incidents(shuffling: &Shuffling, points: &Counts) -> Option<String> {
    let rule = match &shuffling.incident_field {
        Some(field) => format!("one value of {field}"),
        None if shuffling.incidents == points.used => return None,
        None => "one place and one date".into(),
    };
    Some(format!(
        "{} in {}, since those with {rule} count once",
        count(shuffling.incidents),
        counted(points.used, "row")
    ))
}

/// `None` if any date could go to any incident.
pub(crate) fn strata(shuffling: &Shuffling) -> Option<String> {
    let kept = [
        shuffling.weekdays.then(|| "weekdays".to_string()),
        shuffling
            .block_days
            .map(|days| format!("blocks of about {days} days")),
        (shuffling.parts > 1).then(|| format!("{} parts of the map", count(shuffling.parts))),
        shuffling
            .firsts_of_months
            .then(|| "the heaped firsts of months".into()),
    ];
    let kept: Vec<String> = kept.into_iter().flatten().collect();
    (!kept.is_empty()).then(|| format!("within {}", listed(&kept)))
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

/// What was joined and what stayed apart, and how far the points moved.
pub(crate) fn network(network: &NetworkSummary, units: &str) -> String {
    let [mean, max] = two_distances([network.mean_move, network.max_move], units, 2);
    let moves = match network.max_move > UNMOVED {
        true => {
            format!(". The points were moved onto them by {mean} on average, and {max} at most")
        }
        false => String::new(),
    };
    format!(
        "{} of lines in {}, with {} joined, {} and {}{moves}",
        distance(network.length, units, 3),
        counted(network.parts, "part"),
        counted(network.joined, "end"),
        counted(network.loose_ends, "loose end"),
        counted(network.flyovers, "flyover")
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
