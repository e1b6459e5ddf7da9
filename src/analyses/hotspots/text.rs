//! Hot spots in words, as a table and as text.

use serde_json::Value;

use super::extent::Extent;
use super::result::{HotSpot, HotSpots, Named};
use super::study::Scanned;

use crate::base::day::Day;
use crate::base::warning::Warning;
use crate::base::words::{agree, coordinate, count, counted, distance, figure, listed};
use crate::load::outcome::Outcome;
use crate::null::Null;
use crate::render::csv::{Sheet, as_json, columns, sheet_of};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose::{beyond, p_equals, p_value};
use crate::render::table::{Table, heading};
use crate::render::text::{fact_lines, wrap};
use crate::stats::time::when::{MONTH, YEAR, duration};

/// The text lists so many hot spots. The other forms have them all.
const MOST_IN_TEXT: usize = 20;
pub(super) const KEYS: &[&str] = &[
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
    "length",
];

/// A hot spot, or the strongest circle, with what is known of it.
pub(super) struct Shown<'a> {
    pub spot: &'a HotSpot,
    pub names: &'a [String],
    extent: Option<&'a Extent>,
    result: &'a HotSpots,
}

impl HotSpots {
    pub(super) fn shown(&self) -> impl Iterator<Item = Shown<'_>> {
        self.hotspots.iter().enumerate().map(|(at, spot)| Shown {
            spot,
            names: self.areas.get(at).map_or(&[], Vec::as_slice),
            extent: self.extents.get(at),
            result: self,
        })
    }

    fn shown_strongest(&self) -> Option<Shown<'_>> {
        Some(Shown {
            spot: self.strongest.as_ref()?,
            names: &self.strongest_areas,
            extent: self.strongest_extent.as_ref(),
            result: self,
        })
    }
}

pub(crate) fn verdict(result: &HotSpots) -> String {
    let found = result.hotspots.len();
    let words = result.null.words();
    let explained = || {
        beyond(
            result.null,
            result.baseline_source.as_deref(),
            result.baseline_weight.as_deref(),
        )
    };
    let beyond = match (result.until, result.max_duration) {
        (Some(day), _) => format!(
            "{} that {} the last day ({day})",
            explained(),
            agree(found.max(1), "reaches", "reach")
        ),
        (None, Some(_)) => format!(" in space and time{}", explained()),
        _ if words.is_learned => explained(),
        _ if words.goes_by_name => format!(" among the {}", words.name),
        _ if result.null.has_baseline() && result.baseline_source.is_none() => {
            " along the lines".into()
        }
        _ => explained(),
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

/// As in "999 random patterns".
pub(super) fn draws(result: &HotSpots) -> String {
    let of = if result.null == Null::Shuffled {
        " of the dates"
    } else {
        ""
    };
    counted(result.nsim, result.null.words().draw) + of
}

pub(crate) fn evidence(outcome: &Outcome<HotSpots>) -> String {
    let result = &outcome.result;
    let is_in_time = result.max_duration.is_some();
    let mut text = format!(
        "Each p allows for the search, and is from Kulldorff's scan of {} (alpha {}).",
        draws(result),
        result.alpha
    );
    if !outcome.strata.is_empty() {
        text = format!(
            "The expected counts allow for {}. {text}",
            listed(&outcome.strata)
        );
    }
    if !result.null.has_baseline() && !is_in_time && !result.hotspots.is_empty() {
        let hint = " A hot spot may only show where people or habitat are; to allow for that, add `baseline`.";
        text += &outcome.spelling.apply(hint);
    }
    if is_in_time && !result.hotspots.is_empty() {
        text += match result.shuffling.as_ref().and_then(|own| own.block_days) {
            _ if result.null != Null::Shuffled => {
                " The people and busy days are allowed for, but a place whose rate is always high may show too. To find only changes, leave out the weight."
            }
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

/// What several hot spots amount to.
pub(super) fn coverage(result: &HotSpots) -> Option<String> {
    if result.hotspots.len() < 2 || result.max_duration.is_some() {
        return None;
    }
    let share = |of: fn(&HotSpot) -> f64| {
        let sum: f64 = result.hotspots.iter().map(of).sum();
        figure(100.0 * sum / result.points.used as f64, 2)
    };
    let (observed, expected) = (
        share(|spot| spot.observed as f64),
        share(|spot| spot.expected),
    );
    Some(format!(
        "They hold {observed}% of the points, where chance would put {expected}%."
    ))
}

/// A sentence on the strongest circle, unless it is the first hot spot.
pub(super) fn strongest(outcome: &Outcome<HotSpots>) -> Option<String> {
    let shown = outcome.result.shown_strongest()?;
    match outcome.result.hotspots.first() {
        None => Some(format!("The strongest circle has {}.", shown.in_full(&outcome.units))),
        Some(first) if first.llr < shown.spot.llr && outcome.result.chosen_share.is_some() => Some(outcome.spelling.apply(&format!(
            "One wider circle scores higher than any of these, with {} where {} were expected, but smaller ones account for more of the excess. To list the widest, give `max_share=0.5`.",
            counted(shown.spot.observed, "point"),
            figure(shown.spot.expected, 2)
        ))),
        _ => None,
    }
}

impl Shown<'_> {
    /// As in "18 points within 340 m, where 0.3 were expected".
    pub(super) fn in_words(&self, units: &str) -> String {
        let spot = self.spot;
        let size = self.size(units).map(|size| match spot.length {
            Some(_) => format!("along {size}"),
            None => format!("within {size}"),
        });
        let preposition = match self.result.named {
            Named::Areas => "in",
            Named::Streets => "on",
            Named::Addresses => "at",
        };
        let mut place = match (size, self.names()) {
            (Some(size), Some(names)) if self.result.named != Named::Areas => {
                format!("{size}, {preposition} {names}")
            }
            (_, Some(names)) => format!("{preposition} {names}"),
            (size, None) => size.unwrap_or("at one location".into()),
        };
        if let Some((start, end)) = spot.start.zip(spot.end) {
            place += &format!(" {}", period(start, end));
        }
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

    /// The same with its p and its centre.
    fn in_full(&self, units: &str) -> String {
        let chance = p_equals(self.spot.p) + &recurrence(self.spot, self.result);
        format!(
            "{} ({chance}), centred on {}",
            self.in_words(units),
            centre(self.spot)
        )
    }

    /// Its length along a network, or else its radius, unless it is one place.
    fn size(&self, units: &str) -> Option<String> {
        let size = self.spot.length.unwrap_or(self.spot.radius);
        (size > 0.0).then(|| distance(size, units, 2))
    }

    /// The first few of its names, or else the number of its areas.
    pub(super) fn names(&self) -> Option<String> {
        const NAMED: usize = 4;
        let names = self.names;
        // A few numbers help to find the areas, and a long list of them does not.
        if names.is_empty() || names.len() > NAMED && names[0].starts_with("feature ") {
            let areas = self.extent?.areas.len();
            return (areas > 0).then(|| counted(areas, self.result.null.words().area));
        }
        let mut shown: Vec<String> = names.iter().take(NAMED).cloned().collect();
        if names.len() > NAMED {
            shown.push(format!("{} more", count(names.len() - NAMED)));
        }
        Some(listed(&shown))
    }
}

/// How often a scan at each step of the dates would raise so strong a false alarm, if the spot is ongoing.
fn recurrence(spot: &HotSpot, result: &HotSpots) -> String {
    let Some(days) = spot.recurrence_days.filter(|_| spot.p < result.alpha) else {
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

/// The hot spots of a study, or of all its groups.
pub(super) fn table(all: &[Scanned], units: &str) -> Table {
    let is_on_network = all
        .iter()
        .any(|(subject, _)| subject.pattern.is_on_network());
    let is_of_areas = all.iter().any(|(_, found)| found.is_of_areas());
    let has_groups = all.iter().any(|(subject, _)| subject.group.is_some());
    let has_sizes = all.iter().any(|(_, found)| {
        found.named != Named::Areas || found.shown().any(|own| own.names().is_none())
    });
    let mut headings = Vec::from_iter(has_groups.then_some("Group"));
    headings.extend(["Rank", "Points", "Expected", "Ratio"]);
    headings.extend(has_sizes.then_some(if is_on_network { "Length" } else { "Radius" }));
    headings.extend(["p", "Where"]);
    let mut rows = vec![heading(&headings)];
    for (subject, found) in all {
        for shown in found.shown() {
            let spot = shown.spot;
            let mut row = Vec::from_iter(subject.group.map(|(name, _)| name.to_string()));
            row.extend([
                count(spot.rank),
                match spot.locations {
                    Some(few) => {
                        format!("{} at {}", count(spot.observed), counted(few, "location"))
                    }
                    None => count(spot.observed),
                },
                figure(spot.expected, 2),
                figure(spot.ratio, 2),
            ]);
            row.extend(has_sizes.then(|| shown.size(units).unwrap_or("one place".into())));
            let mut place = shown.names().unwrap_or_else(|| centre(spot));
            if let Some((start, end)) = spot.start.zip(spot.end) {
                place += &format!(", {}", period(start, end));
            }
            row.extend([p_value(spot.p), place]);
            rows.push(row);
        }
    }
    let is_in_turn = all
        .iter()
        .any(|(_, found)| found.hotspots.len() > 1 && found.max_duration.is_none());
    let among = if is_in_turn {
        ", once the earlier ones are taken out"
    } else {
        ""
    };
    let shape = if is_on_network {
        "A hot spot is all the lines within some distance of its centre, measured along them."
    } else if is_of_areas {
        "An area is in a hot spot whole, if its centre is in the circle. The excess may lie in only a part of it."
    } else {
        "A circle shows roughly where the excess is, and its true outline may be another shape."
    };
    Table {
        rows,
        note: format!(
            "The ratio is the points over those expected, and p is how often chance makes so strong a spot anywhere{among}. {shape}"
        ),
    }
}

/// A line for each hot spot, and any word on the strongest circle. Each part ends with a blank line.
pub(super) fn spot_lines(outcome: &Outcome<HotSpots>) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut text = String::new();
    for shown in result.shown().take(MOST_IN_TEXT) {
        text += &wrap(&format!("{:>2}. ", shown.spot.rank), &shown.in_full(units));
    }
    if result.hotspots.len() > MOST_IN_TEXT {
        let more = count(result.hotspots.len() - MOST_IN_TEXT);
        text += &wrap(
            "    ",
            &outcome.spelling.apply(&format!(
                "and {more} more, which `output` and `report` list."
            )),
        );
    }
    if !result.hotspots.is_empty() {
        text += "\n";
    }
    text + &strongest(outcome).map_or(String::new(), |sentence| wrap("", &sentence) + "\n")
}

/// Each hot spot with the [`KEYS`].
pub(super) fn rows(result: &HotSpots) -> impl Iterator<Item = Value> {
    result.shown().map(|shown| {
        let mut row = as_json(shown.spot);
        row["areas"] = (!shown.names.is_empty())
            .then(|| shown.names.join("; "))
            .into();
        row
    })
}

impl Finding for HotSpots {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let sentences = [
            Some(verdict(&outcome.result)),
            coverage(&outcome.result),
            Some(evidence(outcome)),
        ];
        let lead = sentences
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" ");
        wrap("", &lead)
            + "\n"
            + &spot_lines(outcome)
            + &fact_lines(facts(outcome, Medium::Terminal(digits)))
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        sheet_of(&columns("", "", KEYS), rows(&outcome.result))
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

/// Those of one group that hold for all.
pub(super) fn shared_facts(outcome: &Outcome<HotSpots>, medium: Medium) -> Vec<Fact> {
    let baseline = medium.baseline(
        &outcome.result.baseline_source,
        &outcome.result.baseline_weight,
    );
    baseline
        .into_iter()
        .chain(Fact::strata(&outcome.strata))
        .collect()
}
