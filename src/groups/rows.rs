//! Many results as the lines of one table.

use super::results::{Group, Groups};
use super::tested::{Common, Tested};
use crate::base::words::count;
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json, columns, sheet_of, statistic_columns};
use crate::render::prose::{self, verdict_word};
use crate::render::table::heading;
use crate::render::text::aligned;

pub(crate) struct Row<'a, T> {
    pub job: Option<&'a str>,
    pub group: Option<&'a Group<T>>,
    pub outcome: Option<&'a Outcome<T>>,
    pub error: Option<&'a str>,
}

impl<T: Tested> Row<'_, T> {
    pub(crate) fn common(&self) -> Option<Common<'_>> {
        self.outcome.map(|outcome| outcome.result.common())
    }

    /// For a group, the verdict is that after the adjustment.
    pub(crate) fn verdict_word(&self) -> &'static str {
        match (self.group, self.common()) {
            (
                Some(Group {
                    verdict_adjusted: Some(verdict),
                    undecided_adjusted,
                    ..
                }),
                _,
            ) => verdict_word(*verdict, *undecided_adjusted),
            (_, Some(own)) => verdict_word(own.verdict, own.undecided),
            _ => "failed",
        }
    }

    /// For a group, this too is adjusted.
    fn wider_p(&self) -> Option<f64> {
        match self.group {
            Some(group) => group.wider_p_adjusted,
            None => Some(self.common()?.wider?.p),
        }
    }

    pub(crate) fn name(&self) -> String {
        let group = self.group.map(|group| group.analysis.name.as_str());
        let parts: Vec<&str> = self.job.into_iter().chain(group).collect();
        parts.join(" / ")
    }
}

pub(crate) fn of_groups<T>(groups: &Groups<T>) -> Vec<Row<'_, T>> {
    let rows = groups.groups.iter().map(|group| Row {
        job: None,
        group: Some(group),
        outcome: group.analysis.result.as_ref(),
        error: group.analysis.error.as_deref(),
    });
    rows.collect()
}

pub(crate) fn rows_as_text<T: Tested>(title: &str, rows: &[Row<T>]) -> String {
    let is_adjusted = rows.iter().any(|row| row.group.is_some());
    let has_baseline = rows
        .iter()
        .filter_map(Row::common)
        .any(|common| common.baseline.is_some());
    let mut first = heading(&[title, "n", "R", "z", "p"]);
    if has_baseline {
        first.insert(2, "R (uniform)".into());
    }
    if is_adjusted {
        first.push("p (BH)".into());
    }
    let has_wider = rows.iter().any(|row| row.wider_p().is_some());
    if has_wider {
        first.push("Wider p".into());
    }
    first.push("Verdict".into());
    let mut lines = vec![first];
    for row in rows {
        let common = row.common();
        let test = common.as_ref().map(|common| common.test);
        let n = row
            .group
            .map(|group| group.n)
            .or(common.as_ref().map(|common| common.points.used));
        let mut line = vec![row.name(), n.map(count).unwrap_or_default()];
        if has_baseline {
            let baseline = common.as_ref().and_then(|common| common.baseline);
            line.push(baseline.map_or(String::new(), |baseline| {
                format!("{:.3}", baseline.uniform_index)
            }));
        }
        line.extend(prose::test_cells(test));
        if is_adjusted {
            let p = row.group.and_then(|group| group.p_adjusted);
            line.push(p.map(prose::p_value).unwrap_or_default());
        }
        if has_wider {
            line.push(row.wider_p().map(prose::p_value).unwrap_or_default());
        }
        line.push(row.verdict_word().into());
        lines.push(line);
    }
    aligned(&lines, 1)
}

/// `first` are the columns that name a row.
pub(crate) fn rows_as_sheet<T: Tested>(first: &[&str], rows: &[Row<T>]) -> Sheet {
    let flatten = |row: &Row<T>| {
        let mut value = row.group.map_or_else(|| as_json(&row.outcome), as_json);
        value["group"] = as_json(&row.group.map(|group| &group.analysis.name));
        value["name"] = as_json(&row.job.map_or_else(|| row.name(), Into::into));
        value["status"] = as_json(&if row.error.is_some() { "failed" } else { "ok" });
        value["error"] = as_json(&row.error);
        value
    };
    let results: Vec<&T> = rows
        .iter()
        .filter_map(|row| Some(&row.outcome?.result))
        .collect();
    let common = columns(
        "",
        "",
        &["status", "error", "p_adjusted", "verdict_adjusted"],
    );
    sheet_of(
        &[
            columns("", "", first),
            common,
            T::columns(&results),
            columns("", "", &["undecided_adjusted"]),
            statistic_columns(),
            T::last_columns(&results),
        ]
        .concat(),
        rows.iter().map(flatten),
    )
}
