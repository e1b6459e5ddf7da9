//! Which inputs each analysis takes, and which options go together. Every refusal of a combination is
//! made here, for the command, batches, Python and the library alike.
//!
//! An option is known by its field. `window_file`, `window_shape`, `merge`, `neighbours` and
//! `geopackage` stand for particular values of `window`, `coincident`, `outside` and `output`. `dates` is
//! `time` in a rule that needs a command's own options too.

use super::error::{Error, Result};
use Set::*;

/// Options that a command takes or leaves together. The first of each set declares it as its heading.
#[derive(Debug, Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "command"), allow(dead_code))]
pub(crate) enum Set {
    Points,
    StudyArea,
    Guard,
    Network,
    Baseline,
    Time,
    Incidents,
    Groups,
    Samples,
    Targets,
    Test,
    Output,
}

/// The sets that each analysis takes whole. Its command may take single options of other sets too.
const TAKES: [(&str, &[Set]); 13] = [
    (
        "analyze",
        &[
            Points, StudyArea, Guard, Network, Baseline, Time, Groups, Samples, Test,
        ],
    ),
    (
        "annotate",
        &[Points, StudyArea, Guard, Network, Samples, Targets],
    ),
    (
        "curves",
        &[
            Points, StudyArea, Guard, Network, Baseline, Groups, Samples, Targets,
        ],
    ),
    (
        "near",
        &[
            Points, StudyArea, Guard, Network, Baseline, Time, Groups, Samples, Targets, Test,
        ],
    ),
    ("types", &[Points, StudyArea, Samples]),
    ("values", &[Points, StudyArea, Network, Samples]),
    ("compare", &[Points, StudyArea, Samples, Targets]),
    (
        "hotspots",
        &[
            Points, StudyArea, Network, Baseline, Time, Incidents, Groups,
        ],
    ),
    ("density", &[Points, StudyArea, Network, Baseline, Time]),
    ("quadrats", &[Points, StudyArea, Baseline, Test]),
    ("repeats", &[Points, StudyArea, Time, Incidents]),
    ("calc", &[]),
    ("simulate", &[StudyArea, Baseline]),
];

/// The options that change the question, so that no analysis may pass over one. Each set has the
/// reason why an analysis would not take it, with the remedy.
pub(crate) const INPUTS: [(Set, &[&str], &str); 8] = [
    (
        Guard,
        &["guard", "guard_region"],
        "It needs no guard against the edge.",
    ),
    (
        Network,
        &["network"],
        "It measures only as the crow flies. Along lines, use analyze, curves, near, values, hotspots or density, or give them as a `baseline`.",
    ),
    (
        Baseline,
        &["baseline", "weight", "controls", "covariates", "trend"],
        "It keeps every point in its place, which allows for any population or habitat.",
    ),
    (
        Time,
        &["time"],
        "The commands repeats and hotspots test dates, and analyze tests periods.",
    ),
    (
        Incidents,
        &["incident"],
        "The commands repeats and hotspots test incidents. Or keep one row of each with `filter`.",
    ),
    (
        Groups,
        &["by", "zones", "per"],
        "The commands analyze, curves, near, values and hotspots test groups. Or select one with `filter`.",
    ),
    (
        Samples,
        &["sample"],
        "It is about one map. Select one sample with `filter`, or use analyze, curves, near, types, values or compare.",
    ),
    (
        Targets,
        &["to"],
        "The commands near, curves, compare and annotate measure to a second layer.",
    ),
];

/// The analyses that a rule is for, or none for all; its options; some other options; and the remedy.
type Rule = (Names, Names, Names, &'static str);
type Names = &'static [&'static str];

/// Options that need one of the others.
#[rustfmt::skip]
const NEEDS: &[Rule] = &[
    (&[], &["window_layer", "zones"], &["window_file"], "Give a polygon layer with `window=FILE`."),
    (&[], &["window_crs"], &["window_shape"], "Give a file or a rectangle as `window`. For the points, use `points_crs`."),
    (&[], &["weight"], &["baseline", "count", "network"], "Add `baseline=LAYER`, or `count=FIELD` if the rows hold both cases and people."),
    (&[], &["strata"], &["weight"], "Name the field of the people with `weight`."),
    (&[], &["negative"], &["baseline", "weight"], "It is about weights, so add a `baseline` with its `weight`."),
    (&[], &["control_count"], &["controls"], "Add `controls=LAYER`, which may be the layer of the cases."),
    (&[], &["join", "crossings", "max_move", "parts_output", "loose_ends_output", "junctions_output"], &["network"], "Add `network=LINES`."),
    (&[], &["time_format", "until", "incident", "per", "ongoing", "max_duration"], &["time"], "Name the field of the dates with `time`."),
    (&[], &["tally"], &["count_within"], "Say how near the neighbours must be with `count_within`."),
    (&[], &["zones_output"], &["zones"], "Add `zones=FIELD`."),
    (&[], &["output_layer"], &["geopackage"], "Only a GeoPackage has layers, so give one as `output`."),
    (&["analyze", "near"], &["time"], &["per"], "Add `per=month` or the like. The commands repeats and hotspots test the dates themselves."),
    (&["density"], &["dates"], &["top"], "Dates serve to try the forecast of `top`. To map one period, select it with `filter`."),
    (&["analyze"], &["id_field"], &["output", "links"], "It names the neighbours in a layer, so add `output` or `links`."),
    (&["hotspots"], &["areas_output"], &["baseline", "weight", "network"], "It is about areas or lines, so add a `baseline` with its `weight`, or a `network`."),
];

/// Options that cannot go with any of the others, or not at all if no others are named.
#[rustfmt::skip]
const EXCLUDES: &[Rule] = &[
    (&[], &["baseline"], &["controls"], "Each says where chance would put points, so give one of them."),
    (&[], &["covariates"], &["trend"], "Each says where chance would put points, so give one of them."),
    (&[], &["covariates", "trend"], &["baseline", "weight", "controls"], "Each says where chance would put points, so give one of them."),
    (&[], &["covariates", "trend"], &["network"], "Both are about ground, not lines. Give the lines a field of totals as `weight`, or give `controls`."),
    (&[], &["weight"], &["controls"], "If a row stands for several controls, use `control_count`."),
    (&[], &["guard"], &["guard_region"], "Give one of them."),
    (&[], &["guard", "guard_region"], &["network"], "On a network the simulations allow for the edge, so leave out the guard."),
    (&[], &["controls"], &["merge"], "That would take cases out of the pool, and controls allow for shared addresses anyway."),
    (&[], &["count"], &["merge"], "Merging would undo the counts, so leave out one of them."),
    (&[], &["count"], &["incident"], "A count is of separate incidents already, so leave out one of them."),
    (&[], &["strata"], &["sample"], "Give each sample's expected counts as the `weight`."),
    (&[], &["strata"], &["network"], "Along a network, give `controls` that were matched to the cases."),
    (&[], &["sample"], &["zones"], "Each divides the window. One that has the field of `sample` is divided by it."),
    (&[], &["by"], &["per"], "Each divides the points. Choose one value with `filter`, and keep `per`."),
    (&["hotspots"], &["time"], &["controls", "network", "covariates", "trend"], "Shuffling the dates keeps every point in its place, so it allows for any population, and measures as the crow flies."),
    (&["hotspots"], &["zones", "per"], &[], "The scan itself finds where, and with `time` when. To scan one part, give it as the `window` or select it with `filter`."),
    (&["hotspots"], &["areas_output", "junctions_output"], &["by"], "That layer has one figure for each feature. Select one group with `filter`."),
    (&["density"], &["top"], &["network", "baseline", "weight", "controls", "covariates", "trend"], "The top is where points are densest in an area, whatever the cause. For the places of highest risk, use the command hotspots."),
    (&["curves"], &["per"], &[], "Select a period with `filter`, or give a field of periods as `by`."),
    (&["compare"], &["neighbours"], &[], "Its weights allow for the edge, so leave it out."),
    (&["types"], &["neighbours"], &[], "Shuffling the types allows for any edge, so leave it out."),
    (&["values"], &["neighbours"], &[], "Shuffling the values allows for any edge, so leave it out."),
    (&["values"], &["count"], &[], "Each row has one value. If the counts are the values, give that field as `value`."),
    (&["simulate"], &["strata"], &[], "The rates of the strata come from cases, so give expected counts as the `weight`."),
    (&["simulate"], &["covariates", "trend"], &[], "It is learned from points. Write their surface with the command density, and give that as the `baseline`."),
    (&["simulate"], &["controls"], &[], "Controls have meaning only beside cases. Give them as a `baseline` of points."),
];

pub(crate) fn takes(analysis: &str, set: Set) -> bool {
    TAKES
        .iter()
        .any(|(name, sets)| *name == analysis && sets.contains(&set))
}

/// The names of those options that are given.
pub(crate) fn given<const N: usize>(options: [(&'static str, bool); N]) -> Vec<&'static str> {
    options
        .into_iter()
        .filter_map(|(name, is_given)| is_given.then_some(name))
        .collect()
}

/// Fails if one of the `given` options would have no effect, or goes against another. Without an
/// `analysis`, only the rules that hold for all of them apply.
pub(crate) fn check(analysis: Option<&str>, given: &[&str]) -> Result<()> {
    let first_of = |options: &[&'static str]| {
        options
            .iter()
            .copied()
            .find(|option| given.contains(option))
    };
    let applies = |analyses: &[&str]| {
        analyses.is_empty() || analysis.is_some_and(|own| analyses.contains(&own))
    };
    for (set, options, remedy) in INPUTS {
        if let (Some(analysis), Some(option)) = (analysis, first_of(options))
            && !takes(analysis, set)
        {
            return Err(Error::usage(
                format!("the command {analysis} does not take `{option}`"),
                remedy,
            ));
        }
    }
    for &(_, options, others, remedy) in EXCLUDES.iter().filter(|rule| applies(rule.0)) {
        let cause = match (
            first_of(options).map(spelled),
            first_of(others).map(spelled),
        ) {
            (Some(option), Some(other)) => format!("{option} cannot go with {other}"),
            (Some(option), None) if others.is_empty() => format!("{option} has no use here"),
            _ => continue,
        };
        return Err(Error::usage(cause, remedy));
    }
    for &(_, options, needed, remedy) in NEEDS.iter().filter(|rule| applies(rule.0)) {
        if let (Some(option), None) = (first_of(options), first_of(needed)) {
            return Err(Error::usage(
                format!("{} would have no effect", spelled(option)),
                remedy,
            ));
        }
    }
    Ok(())
}

fn spelled(option: &str) -> String {
    match option {
        "merge" => "`coincident=merge`".into(),
        "neighbours" => "`outside=neighbours`".into(),
        "dates" => "`time`".into(),
        field => format!("`{field}`"),
    }
}

#[cfg(feature = "command")]
impl Set {
    pub(crate) fn has(self, option: &clap::Arg) -> bool {
        option.get_help_heading() == Some(clap::builder::Str::from(self).as_str())
    }
}

#[cfg(feature = "command")]
impl From<Set> for clap::builder::Str {
    fn from(set: Set) -> Self {
        match set {
            StudyArea => "Study area".into(),
            Targets => "Second layer".into(),
            other => format!("{other:?}").into(),
        }
    }
}
