//! Hot spots in words, as a table and as text.

use super::result::{HotSpot, HotSpots};
use crate::base::day::Day;
use crate::base::warning::Warning;
use crate::base::words::{agree, coordinate, count, counted, distance, figure, listed};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose::{beyond, p_equals, p_value};
use crate::render::table::{Table, heading};
use crate::render::text::{fact_lines, wrap};
use crate::stats::time::when::{MONTH, YEAR, duration};

pub(crate) fn verdict(result: &HotSpots) -> String {
    let found = result.hotspots.len();
    let words = result.null.words();
    let beyond = match (result.until, result.max_duration) {
        (Some(day), _) => format!(
            " that {} the last day ({day})",
            agree(found.max(1), "reaches", "reach")
        ),
        (None, Some(_)) => " in space and time".into(),
        _ if words.goes_by_name => format!(" among the {}", words.name),
        _ if result.null.has_baseline() && result.baseline_source.is_none() => {
            " along the lines".into()
        }
        _ => beyond(
            result.null,
            result.baseline_source.as_deref(),
            result.baseline_weight.as_deref(),
        ),
    };
    match found {
        0 if result.undecided => {
            "The scan could not decide, since the random patterns were too few.".into()
        }
        0 => format!(
            "There is no hot spot{beyond}: random patterns often have a place as crowded as any here."
        ),
        _ => {
            let repeated = match result
                .hotspots
                .iter()
                .filter(|spot| spot.locations.is_some())
                .count()
            {
                0 => String::new(),
                all if all == found => format!(
                    " Only repeated locations make {}.",
                    agree(all, "it", "them")
                ),
                some => format!(" Only repeated locations make {} of them.", count(some)),
            };
            format!(
                "There {} {}{beyond}.{repeated}",
                agree(found, "is", "are"),
                counted(found, "hot spot")
            )
        }
    }
}

pub(crate) fn evidence(outcome: &Outcome<HotSpots>) -> String {
    let result = &outcome.result;
    let is_in_time = result.max_duration.is_some();
    let mut text = format!(
        "Each p allows for the search, and is from Kulldorff's scan of {} (alpha {}).",
        counted(result.nsim, result.null.words().draw)
            + if is_in_time { " of the dates" } else { "" },
        result.alpha
    );
    if !result.null.has_baseline() && !is_in_time && !result.hotspots.is_empty() {
        let hint = " A hot spot may only show where people or habitat are; to allow for that, add `baseline`.";
        text += &outcome.spelling.apply(hint);
    }
    if is_in_time && !result.hotspots.is_empty() {
        text += match result.shuffling.as_ref().and_then(|own| own.block_days) {
            Some(_) => " Busy places, busy days and changes of some months ago are allowed for.",
            None => {
                " Busy places and busy days are allowed for, but people who move, or a place that starts to report, would look the same as an outbreak."
            }
        };
    }
    if outcome.network.is_some() && result.baseline_source.is_none() && !result.hotspots.is_empty()
    {
        text += &outcome.spelling.apply(" A hot spot may only show where the traffic is; to allow for that, add `weight` or `controls`.");
    }
    text
}

/// As in "18 points within 340 m, where 0.3 were expected".
pub(crate) fn in_words(spot: &HotSpot, result: &HotSpots, units: &str) -> String {
    let place = match areas(spot, result) {
        Some(areas) => format!("in {areas}"),
        None if spot.radius == 0.0 => "at one location".into(),
        None if !result.stretches.is_empty() => format!(
            "within {} along the network",
            distance(spot.radius, units, 2)
        ),
        None => format!("within {}", distance(spot.radius, units, 2)),
    };
    let place = match spot.start.zip(spot.end) {
        Some((start, end)) => format!("{place} {}", period(start, end)),
        None => place,
    };
    let locations = match (spot.locations, spot.incidents) {
        (Some(few), _) => format!(" at only {}", counted(few, "location")),
        (_, Some(fewer)) => format!(" of {}", counted(fewer, "incident")),
        _ => String::new(),
    };
    format!(
        "{}{locations} {place}, where {} were expected",
        counted(spot.observed, "point"),
        figure(spot.expected, 2)
    )
}

/// The first few of its areas by name, or else the number of its cells.
fn areas(spot: &HotSpot, result: &HotSpots) -> Option<String> {
    const NAMED: usize = 4;
    // A few numbers help to find the areas, and a long list of them does not.
    let are_numbers = |names: &[String]| names.len() > NAMED && names[0].starts_with("feature ");
    let Some(names) = result
        .areas
        .get(spot.rank - 1)
        .filter(|names| !are_numbers(names))
    else {
        let noun = result.null.words().area;
        return Some(counted(result.members.get(spot.rank - 1)?.len(), noun));
    };
    let mut shown: Vec<String> = names.iter().take(NAMED).cloned().collect();
    if names.len() > NAMED {
        shown.push(format!("{} more", count(names.len() - NAMED)));
    }
    Some(listed(&shown))
}

/// How often a scan at each step of the dates would raise so strong a false alarm, if the spot is ongoing.
fn recurrence(spot: &HotSpot, result: &HotSpots) -> String {
    let Some(days) = spot.recurrence_days else {
        return String::new();
    };
    let (scan, each, unit) = match result.step_days.unwrap_or(1.0) {
        1.0 => ("a daily scan".into(), 1.0, "days"),
        7.0 => ("a weekly scan".into(), 7.0, "weeks"),
        MONTH => ("a monthly scan".into(), MONTH, "months"),
        YEAR => ("a yearly scan".into(), YEAR, "years"),
        step => (format!("a scan every {}", duration(step)), 1.0, "days"),
    };
    format!(
        ": {scan} would see this by chance once in {} {unit}",
        figure(days / each, 3)
    )
}

fn centre(spot: &HotSpot) -> String {
    let [x, y] = [spot.x, spot.y].map(coordinate);
    format!("{x}, {y}")
}

pub(crate) fn table(result: &HotSpots, units: &str) -> Table {
    let place = if result.members.is_empty() {
        "Centre"
    } else {
        "Areas"
    };
    let mut rows = vec![heading(&[
        "Rank", "Points", "Expected", "Ratio", "Radius", "p", place,
    ])];
    for spot in &result.hotspots {
        rows.push(vec![
            count(spot.rank),
            match spot.locations {
                Some(few) => format!("{} at {}", count(spot.observed), counted(few, "location")),
                None => count(spot.observed),
            },
            figure(spot.expected, 2),
            figure(spot.ratio, 2),
            distance(spot.radius, units, 2),
            p_value(spot.p),
            match spot.start.zip(spot.end) {
                Some((start, end)) => format!("{}, {}", centre(spot), period(start, end)),
                None => areas(spot, result).unwrap_or_else(|| centre(spot)),
            },
        ]);
    }
    let note = if !result.stretches.is_empty() {
        "A hot spot is all the lines within a route of that length from its centre, which is in the CRS of the points."
    } else if result.members.is_empty() {
        "A circle shows roughly where the excess is, and its true outline may be another shape. The centres are in the CRS of the points."
    } else {
        "An area is in a hot spot whole, if its centre is in the circle. The excess may lie in only a part of it."
    };
    Table {
        rows,
        note: note.into(),
    }
}

impl Finding for HotSpots {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let mut text = wrap("", &format!("{} {}", verdict(result), evidence(outcome))) + "\n";
        for spot in &result.hotspots {
            let line = format!(
                "{} ({}), centred on {}",
                in_words(spot, result, units),
                p_equals(spot.p) + &recurrence(spot, result),
                centre(spot)
            );
            text += &wrap(&format!("{:>2}. ", spot.rank), &line);
        }
        if !result.hotspots.is_empty() {
            text += "\n";
        }
        text + &fact_lines(facts(outcome, Medium::Terminal(digits)))
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let keys = [
            "rank",
            "x",
            "y",
            "radius",
            "observed",
            "expected",
            "ratio",
            "llr",
            "p",
            "areas",
            "start",
            "end",
            "recurrence_days",
            "locations",
            "incidents",
        ];
        let row = |spot: &HotSpot| {
            let mut row = as_json(spot);
            row["areas"] = outcome
                .result
                .areas
                .get(spot.rank - 1)
                .map(|names| names.join("; "))
                .into();
            row
        };
        sheet_of(
            &columns("", "", &keys),
            outcome.result.hotspots.iter().map(row),
        )
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

pub(super) fn period(start: Day, end: Day) -> String {
    if start == end {
        format!("on {start}")
    } else {
        format!("from {start} to {end}")
    }
}

pub(super) fn facts(outcome: &Outcome<HotSpots>, medium: Medium) -> Vec<Fact> {
    let result = &outcome.result;
    let mut facts = medium.setting(outcome, &result.points, None, &result.window);
    facts.extend(medium.baseline(&result.baseline_source, &result.baseline_weight));
    facts.extend(Fact::noise(result.noise));
    facts.extend(Fact::shuffling(result.shuffling.as_ref(), &result.points));
    facts
}
