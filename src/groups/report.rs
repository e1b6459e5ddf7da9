//! The overview of many groups.

use askama::Template;

use super::GroupedStudy;
use super::map::ZoneResult;
use super::results::{Group, Groups};
use super::tested::Tested;
use super::text::tally;
use crate::base::error::Result;
use crate::base::words::{count, counted};
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::outline::Outline;
use crate::load::provenance::Provenance;
use crate::render::facts::Fact;
use crate::render::html::figures::Figure;
use crate::render::html::methods::{rules, software, testing, wider_testing};
use crate::render::html::page::{caveats, render, settings, subject};
use crate::render::prose;
use crate::render::svg::canvas::{Map, Scale};
use crate::stats::hypothesis::Test;
use crate::stats::wider::Wider;

/// The headings of a line's figures.
const FIGURE_NAMES: [&str; 6] = ["n", "R", "z", "p", "Adjusted", "Wider, adjusted"];

const MOST_MAPS: usize = 12;
const MOST_ROWS: usize = 2000;

struct Line {
    rank: String,
    name: String,
    /// In the order of [`FIGURE_NAMES`].
    figures: Vec<String>,
    verdict: &'static str,
}

#[derive(Template)]
#[template(path = "groups/report.html")]
struct Page<'a> {
    subject: String,
    verdict: String,
    index_meaning: &'static str,
    ranking: &'static str,
    warnings: Vec<String>,
    /// Each with the value of the points that it shows, if they are divided.
    maps: Vec<(String, Map)>,
    names: &'static [&'static str],
    lines: Vec<Line>,
    /// For periods, the index over time in each of the first zones.
    figures: Vec<Figure>,
    left_out: Vec<String>,
    methods: String,
    settings: Vec<Fact>,
    provenance: &'a Provenance,
}

pub(crate) fn page<T: Tested>(
    study: &GroupedStudy,
    outcome: &Outcome<Groups<T>>,
    command: &str,
) -> Result<String> {
    study.check_own(outcome)?;
    let provenance = &Provenance::of(&study.inputs, command, outcome.result.seed)?;
    let groups = &outcome.result.groups;
    let mut tests: Vec<&Test> = groups
        .iter()
        .filter_map(|group| Some(group.result()?.common().test))
        .collect();
    let tested = tests.len();
    let wider = groups
        .iter()
        .find_map(|group| group.result()?.common().wider);
    tests.sort_by_key(|test| test.method as u8);
    tests.dedup_by_key(|test| test.method);

    let mut left_out = Vec::new();
    let mut lines = ranked_lines(groups, study.per.is_none());
    let has_wider = groups.iter().any(|group| group.wider_p_adjusted.is_some());
    let names = &FIGURE_NAMES[..if has_wider { 6 } else { 5 }];
    lines
        .iter_mut()
        .for_each(|line| line.figures.truncate(names.len()));
    if lines.len() > MOST_ROWS {
        lines.truncate(tested);
        if tested > MOST_ROWS {
            lines.drain(MOST_ROWS / 2..tested - MOST_ROWS / 2);
        }
        left_out.push(format!(
            "The table shows the {} groups at the two ends of the ranking; the result as CSV has \
             them all.",
            count(lines.len())
        ));
    }
    let maps = maps(study, outcome);
    if !maps.is_empty() && maps.len() < study.values().len() {
        left_out.push(format!(
            "Only the first {} values are mapped; a layer of the zones has them all.",
            maps.len()
        ));
    }
    render(&Page {
        subject: subject(&study.inputs),
        index_meaning: T::INDEX,
        ranking: if study.per.is_some() {
            "In order of time"
        } else {
            T::RANKING
        },
        figures: groups
            .chunks(study.values().len())
            .take(MOST_MAPS)
            .filter(|_| study.per.is_some() && study.samples.is_none())
            .map(super::periods::figure)
            .collect(),
        verdict: tally(&outcome.result),
        warnings: caveats(&outcome.result.warnings, provenance),
        maps,
        names,
        lines,
        left_out,
        methods: methods::<T>(&study.inputs, &outcome.units, &tests, wider, tested),
        settings: settings(&study.inputs, provenance, &outcome.units),
        provenance,
    })
}

/// If they are to be sorted `by_index` it ascends, with the groups that failed last.
fn ranked_lines<T: Tested>(groups: &[Group<T>], by_index: bool) -> Vec<Line> {
    let index = |group: &Group<T>| {
        group
            .result()
            .map_or(f64::INFINITY, |result| result.common().test.index)
    };
    let mut ranked: Vec<&Group<T>> = groups.iter().collect();
    if by_index {
        ranked.sort_by(|a, b| index(a).total_cmp(&index(b)));
    }
    (1..)
        .zip(ranked)
        .map(|(rank, group)| line(rank, group))
        .collect()
}

fn line<T: Tested>(rank: usize, group: &Group<T>) -> Line {
    let test = group.result().map(|result| result.common().test);
    let [index, z, p] = prose::test_cells(test);
    let [adjusted, wider] = [group.p_adjusted, group.wider_p_adjusted]
        .map(|p| p.map(prose::p_value).unwrap_or_default());
    Line {
        rank: test.map_or(String::new(), |_| count(rank)),
        name: group.analysis.name.clone(),
        figures: vec![count(group.n), index, z, p, adjusted, wider],
        verdict: group.verdict_adjusted.map_or("not analysed", |verdict| {
            prose::verdict_word(verdict, group.undecided_adjusted)
        }),
    }
}

/// A map of the zones for each of the first values of the points.
fn maps<T>(study: &GroupedStudy, outcome: &Outcome<Groups<T>>) -> Vec<(String, Map)> {
    if !study.zones.iter().any(|zone| zone.window.is_ok()) {
        return Vec::new();
    }
    let groups = &outcome.result.groups;
    let values = study.values().len();
    let shown = values.min(MOST_MAPS);
    let mut maps = Vec::new();
    for value in 0..shown {
        let mut zones = Vec::new();
        for (zone, group) in study
            .zones
            .iter()
            .zip(groups[value..].iter().step_by(values))
        {
            if let (Ok(window), Some(name)) = (&zone.window, &group.zone) {
                zones.push(ZoneResult {
                    window,
                    name,
                    verdict: group.verdict_adjusted,
                });
            }
        }
        let map = super::map::zones(
            &zones,
            shown,
            Scale::of(&study.inputs.frame, &outcome.units),
        );
        maps.push((groups[value].by.clone().unwrap_or_default(), map));
    }
    maps
}

/// `tests` holds one test of each method that the groups used.
fn methods<T: Tested>(
    inputs: &Inputs,
    units: &str,
    tests: &[&Test],
    wider: Option<&Wider>,
    tested: usize,
) -> String {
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
    let fields: Vec<&str> = inputs
        .layers
        .points
        .samples
        .iter()
        .map(|column| &*column.field.name)
        .collect();
    divisions.extend((!fields.is_empty()).then(|| format!("each sample ({})", fields.join(", "))));
    if let Some(column) = &inputs.layers.points.by {
        divisions.push(format!("each value of {}", column.field.name));
    }
    if inputs.frame.time.is_some() && inputs.layers.points.by.is_none() {
        divisions.push("each period".into());
    }
    let mut sentences = vec![
        T::statistic(inputs),
        software(inputs),
        format!(
            "Points were analysed separately for {}.",
            divisions.join(" and ")
        ),
    ];
    sentences.extend(rules(inputs, units));
    sentences.extend(tests.iter().map(|test| testing(inputs, test)));
    sentences.extend(wider.map(wider_testing));
    sentences.push(format!(
        "The {} were adjusted to control the false discovery rate (Benjamini and Hochberg 1995).",
        counted(tested, "p-value")
    ));
    sentences.extend((!fields.is_empty()).then(|| {
        "The samples were pooled by Stouffer's method, weighted by the root of their points.".into()
    }));
    sentences.join(" ")
}
