//! Results as one table each. Columns are named after the JSON keys, and are only ever added.

use serde::Serialize;
use serde_json::Value;

use crate::io::write::csv::inert;

pub(crate) const TEST: [&str; 8] = [
    "verdict",
    "index",
    "p",
    "method",
    "alternative",
    "alpha",
    "nsim",
    "seed",
];
pub(crate) const Z_TEST: [&str; 6] = ["observed", "expected", "se", "index", "z", "p"];

#[derive(Clone)]
pub(crate) struct Column {
    name: String,
    /// Where its value is in the JSON.
    pointer: String,
}

pub(crate) fn columns(prefix: &str, parent: &str, keys: &[&str]) -> Vec<Column> {
    keys.iter()
        .map(|key| Column {
            name: format!("{prefix}{key}"),
            pointer: format!("{parent}/{key}"),
        })
        .collect()
}

/// `verdict` says where the JSON has the one that leads.
pub(crate) fn common_columns(verdict: &str) -> Vec<Column> {
    [
        vec![Column {
            name: "verdict".into(),
            pointer: verdict.into(),
        }],
        columns("", "/test", &TEST[1..]),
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

pub(crate) fn null_columns() -> Vec<Column> {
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

/// They come last in every table, after any columns of groups.
pub(crate) fn statistic_columns() -> Vec<Column> {
    [
        columns("", "/test", &["statistic", "mean_distance_p", "scale"]),
        columns(
            "effect_",
            "/test/effect",
            &["observed", "expected", "within"],
        ),
    ]
    .concat()
}

/// A result's table. Its cells keep their types, which CSV would lose.
#[derive(Debug, Clone, Default, PartialEq, Serialize, serde::Deserialize)]
pub struct Sheet {
    pub(crate) names: Vec<String>,
    pub(crate) rows: Vec<Vec<Value>>,
}

impl Sheet {
    /// From objects that all have the same keys, which become the columns.
    pub(crate) fn of_objects(rows: Vec<Value>) -> Self {
        let first = rows.iter().take(1).filter_map(Value::as_object);
        let keys: Vec<&str> = first
            .flat_map(|row| row.keys())
            .map(String::as_str)
            .collect();
        sheet_of(&columns("", "", &keys), rows)
    }

    pub(crate) fn csv(&self) -> String {
        const IN_MEMORY: &str = "rows of equal length can always be written to memory";
        let text = |cell: &Value| match cell {
            Value::Null => String::new(),
            Value::String(text) => inert(text).into(),
            other => other.to_string(),
        };
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(&self.names).expect(IN_MEMORY);
        for row in &self.rows {
            writer.write_record(row.iter().map(text)).expect(IN_MEMORY);
        }
        String::from_utf8_lossy(&writer.into_inner().expect(IN_MEMORY)).into()
    }
}

fn cell(value: &Value) -> Value {
    match value {
        Value::Array(warnings) => warnings
            .iter()
            .filter_map(|warning| warning["code"].as_str())
            .collect::<Vec<_>>()
            .join(" ")
            .into(),
        other => other.clone(),
    }
}

pub(crate) fn as_json(value: &impl Serialize) -> Value {
    serde_json::to_value(value).unwrap_or_default()
}

pub(crate) fn sheet_of(columns: &[Column], rows: impl IntoIterator<Item = Value>) -> Sheet {
    let names = columns.iter().map(|column| column.name.clone()).collect();
    let cells = |row: Value| {
        let values = columns.iter().map(|column| row.pointer(&column.pointer));
        values
            .map(|value| value.map(cell).unwrap_or_default())
            .collect()
    };
    Sheet {
        names,
        rows: rows.into_iter().map(cells).collect(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cells_are_empty_for_no_value_and_never_a_formula() {
        let row = serde_json::json!({"name": "=1+1", "p": null, "warnings": [{"code": "a"}, {"code": "b"}]});
        let table = sheet_of(
            &columns("", "", &["name", "p", "absent", "warnings"]),
            [row],
        );
        assert_eq!(table.csv(), "name,p,absent,warnings\n'=1+1,,,a b\n");
    }
}
