//! Results as one table each. Columns are named after the JSON keys, and are only ever added.

use serde::Serialize;
use serde_json::Value;

use super::finding::Finding;
use crate::analyses::analyze::run::Analysis;
use crate::analyses::curves::result::Curves;
use crate::analyses::density::run::Density;
use crate::analyses::hotspots::run::HotSpots;
use crate::analyses::near::run::Nearness;
use crate::analyses::types::study::Types;
use crate::batch::results::Batch;
use crate::groups::results::Groups;
use crate::groups::rows::{self, Row};
use crate::io::write::csv::inert;
use crate::load::outcome::{Calculated, Outcome, Written};

const TEST: [&str; 8] = [
    "verdict",
    "index",
    "p",
    "method",
    "alternative",
    "alpha",
    "nsim",
    "seed",
];
const GROUP: [&str; 4] = ["name", "zone", "by", "n"];
const Z_TEST: [&str; 6] = ["observed", "expected", "se", "index", "z", "p"];

#[derive(Clone)]
struct Column {
    name: String,
    /// Where its value is in the JSON.
    pointer: String,
}

fn columns(prefix: &str, parent: &str, keys: &[&str]) -> Vec<Column> {
    keys.iter()
        .map(|key| Column {
            name: format!("{prefix}{key}"),
            pointer: format!("{parent}/{key}"),
        })
        .collect()
}

fn z_tests(corrections: &[&str]) -> Vec<Column> {
    corrections
        .iter()
        .flat_map(|name| {
            columns(
                &format!("{name}_"),
                &format!("/clark_evans/{name}"),
                &Z_TEST,
            )
        })
        .collect()
}

fn common_columns() -> Vec<Column> {
    [
        columns("", "/test", &TEST),
        columns("", "", &["units", "intensity"]),
        columns(
            "points_",
            "/points",
            &["read", "used", "outside", "skipped", "coincident", "merged"],
        ),
        columns("window_", "/window", &["source", "area", "perimeter"]),
        columns("crs_", "/crs", &["source", "analysis", "scale_error"]),
        columns(
            "distance_",
            "/distances",
            &["min", "q1", "median", "mean", "q3", "max"],
        ),
    ]
    .concat()
}

fn null_columns() -> Vec<Column> {
    [
        columns("", "/test", &["undecided", "null"]),
        columns(
            "baseline_",
            "/baseline",
            &["source", "weight", "uniform_index"],
        ),
    ]
    .concat()
}

fn nearness_columns() -> Vec<Column> {
    [
        common_columns(),
        columns("", "/test", &["observed", "expected", "se"]),
        columns("", "", &["to", "warnings"]),
        null_columns(),
    ]
    .concat()
}

fn analysis_columns(orders: usize) -> Vec<Column> {
    let order = |order: usize| {
        columns(
            &format!("order{}_", order + 1),
            &format!("/orders/{order}"),
            &["observed", "expected", "index"],
        )
    };
    [
        common_columns(),
        z_tests(&["none", "donnelly", "cdf", "guard"]),
        columns("guard_", "/clark_evans/guard", &["n"]),
        columns("", "", &["warnings"]),
        (1..orders).flat_map(order).collect(),
        null_columns(),
    ]
    .concat()
}

fn cell(value: &Value) -> String {
    match value {
        Value::Null => String::new(),
        Value::String(text) => inert(text).into(),
        Value::Array(warnings) => warnings
            .iter()
            .filter_map(|warning| warning["code"].as_str())
            .collect::<Vec<_>>()
            .join(" "),
        other => other.to_string(),
    }
}

fn json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

fn table(columns: &[Column], rows: impl IntoIterator<Item = Value>) -> String {
    const IN_MEMORY: &str = "rows of equal length can always be written to memory";
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer
        .write_record(columns.iter().map(|column| &column.name))
        .expect(IN_MEMORY);
    for row in rows {
        let cells = columns
            .iter()
            .map(|column| row.pointer(&column.pointer).map(cell).unwrap_or_default());
        writer.write_record(cells).expect(IN_MEMORY);
    }
    String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into()
}

pub(crate) fn analysis(outcome: &Outcome<Analysis>) -> String {
    table(
        &analysis_columns(outcome.result.orders.len()),
        [json(outcome)],
    )
}

pub(crate) fn calculation(calculated: &Calculated) -> String {
    table(
        &[
            columns("", "/test", &TEST[..6]),
            columns("", "", &["units"]),
            z_tests(&["none", "donnelly"]),
            columns("", "", &["warnings"]),
        ]
        .concat(),
        [json(calculated)],
    )
}

pub(crate) fn written(written: &Written) -> String {
    table(
        &columns("", "", &["output", "features", "warnings"]),
        [json(written)],
    )
}

fn most_orders(rows: &[Row]) -> usize {
    rows.iter()
        .filter_map(|row| Some(row.outcome?.result.orders.len()))
        .max()
        .unwrap_or(1)
}

/// `own` are the columns of one result.
fn many<T: Finding>(first: &[&str], own: Vec<Column>, rows: &[Row<T>]) -> String {
    let flatten = |row: &Row<T>| {
        let mut value = row.group.map_or_else(|| json(&row.outcome), json);
        value["group"] = json(&row.group.map(|group| &group.analysis.name));
        value["name"] = json(&row.job.map_or_else(|| row.name(), Into::into));
        value["status"] = json(&if row.error.is_some() { "failed" } else { "ok" });
        value["error"] = json(&row.error);
        value
    };
    let common = columns(
        "",
        "",
        &["status", "error", "p_adjusted", "verdict_adjusted"],
    );
    table(
        &[
            columns("", "", first),
            common,
            own,
            columns("", "", &["undecided_adjusted"]),
        ]
        .concat(),
        rows.iter().map(flatten),
    )
}

pub(crate) fn groups(groups: &Groups) -> String {
    let rows = rows::of_groups(groups);
    many(&GROUP, analysis_columns(most_orders(&rows)), &rows)
}

pub(crate) fn nearness(outcome: &Outcome<Nearness>) -> String {
    table(&nearness_columns(), [json(outcome)])
}

pub(crate) fn near_groups(groups: &Groups<Nearness>) -> String {
    many(&GROUP, nearness_columns(), &rows::of_groups(groups))
}

pub(crate) fn types(result: &Types) -> String {
    let keys = [
        "from",
        "to",
        "observed",
        "expected",
        "index",
        "p",
        "p_adjusted",
        "verdict",
    ];
    table(
        &columns("", "", &keys),
        result.colocation.pairs.iter().map(json),
    )
}

pub(crate) fn hot_spots(result: &HotSpots) -> String {
    let keys = [
        "rank", "x", "y", "radius", "observed", "expected", "ratio", "llr", "p",
    ];
    table(&columns("", "", &keys), result.hotspots.iter().map(json))
}

pub(crate) fn density(outcome: &Outcome<Density>) -> String {
    let keys = [
        "bandwidth",
        "cell",
        "columns",
        "rows",
        "max",
        "null",
        "units",
        "warnings",
    ];
    table(&columns("", "", &keys), [json(outcome)])
}

pub(crate) fn batch(batch: &Batch) -> String {
    let rows = rows::of_batch(batch);
    many(
        &["name", "group"],
        analysis_columns(most_orders(&rows)),
        &rows,
    )
}

/// A row for each function and distance. An estimator that a function lacks is left empty.
pub(crate) fn curves(curves: &Curves) -> String {
    let mut rows = Vec::new();
    for curve in &curves.curves {
        let envelope = curve.envelope.as_ref();
        for (step, r) in curves.r.iter().enumerate() {
            let at_step =
                |values: Option<&Vec<Option<f64>>>| values.and_then(|values| values[step]);
            rows.push(serde_json::json!({
                "function": curve.function,
                "r": r,
                "theory": curve.theory[step],
                "raw": at_step(curve.raw.as_ref()),
                "border": at_step(curve.border.as_ref()),
                "km": at_step(curve.km.as_ref()),
                "isotropic": at_step(curve.isotropic.as_ref()),
                "lo": at_step(envelope.map(|envelope| &envelope.lo)),
                "hi": at_step(envelope.map(|envelope| &envelope.hi)),
                "p": envelope.and_then(|envelope| envelope.p),
                "mean": at_step(envelope.map(|envelope| &envelope.mean)),
            }));
        }
    }
    let names = [
        "function",
        "r",
        "theory",
        "raw",
        "border",
        "km",
        "isotropic",
        "lo",
        "hi",
        "p",
        "mean",
    ];
    table(&columns("", "", &names), rows)
}
