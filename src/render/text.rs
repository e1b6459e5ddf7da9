//! Results for a terminal 80 columns wide.

use textwrap::core::display_width;

use super::finding::{Common, Finding};
use super::table::heading;
use super::{prose, table as tables};
use crate::analyses::analyze::run::{Analysis, Counts, WindowSummary};
use crate::analyses::curves::meaning as reading;
use crate::analyses::curves::result::{Curves, Function};
use crate::analyses::near::run::Nearness;
use crate::analyses::types::study::Types;
use crate::base::words::{Readable, count, counted, figure};
use crate::batch::results::Batch;
use crate::groups::results::Groups;
use crate::groups::rows::{self, Row};
use crate::load::outcome::{Calculated, Outcome, Written};
use crate::null::Null;
use crate::stats::hypothesis::{Method, Test};
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::summary::Distances;

const WIDTH: usize = 80;

/// Replaces the control characters with which text from a file could rewrite the screen.
fn without_controls(text: &str) -> String {
    text.replace(|c: char| c.is_control(), " ")
}

/// A paragraph that starts with `label` and hangs from its end. Long names are never broken.
pub(crate) fn wrap(label: &str, text: &str) -> String {
    let indent = " ".repeat(label.len());
    let options = textwrap::Options::new(WIDTH)
        .initial_indent(label)
        .subsequent_indent(&indent);
    let options = options
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    // Spaces that cannot break keep "p = 0.002" on one line.
    textwrap::fill(
        &without_controls(text).replace(" = ", "\u{a0}=\u{a0}"),
        options,
    )
    .replace('\u{a0}', " ")
        + "\n"
}

/// Aligns the first column and the last `words` columns left, and the figures between them right.
fn table(rows: &[Vec<String>], words: usize) -> String {
    let rows: Vec<Vec<String>> = rows
        .iter()
        .map(|row| row.iter().map(|cell| without_controls(cell)).collect())
        .collect();
    let mut widths = vec![0; rows[0].len()];
    for row in &rows {
        for (width, cell) in widths.iter_mut().zip(row) {
            *width = display_width(cell).max(*width);
        }
    }
    let mut text = String::new();
    for row in &rows {
        let mut line = String::new();
        for (column, cell) in row.iter().enumerate() {
            let padding = " ".repeat(widths[column] - display_width(cell));
            if column == 0 || column + words >= widths.len() {
                line += &format!("{cell}{padding}  ");
            } else {
                line += &format!("{padding}{cell}  ");
            }
        }
        text += line.trim_end();
        text += "\n";
    }
    text
}

fn headline(test: &Test, baseline: Option<&BaselineSummary>) -> String {
    wrap(
        "",
        &format!(
            "{} {}",
            prose::verdict(test, baseline),
            prose::evidence(test)
        ),
    )
}

fn indices(indices: &ClarkEvans, test: &Test, units: &str, digits: usize) -> String {
    let row = |name: &str, figures: [Option<f64>; 4], p: f64| {
        let figures =
            figures.map(|value| value.map_or(String::new(), |value| figure(value, digits)));
        std::iter::once(name.into())
            .chain(figures)
            .chain([prose::p_value(p)])
            .collect()
    };
    let mut rows = vec![heading(&[
        "Correction",
        &format!("Mean ({units})"),
        "Expected",
        "R",
        "z",
        "p",
    ])];
    if !matches!(test.method, Method::None | Method::Donnelly | Method::Guard) {
        let name = if test.method == Method::DonnellyEffective {
            "effective"
        } else if test.null != Null::Uniform {
            "baseline"
        } else {
            "simulation"
        };
        rows.push(row(
            name,
            [
                Some(test.observed),
                Some(test.expected),
                Some(test.index),
                test.z(),
            ],
            test.p,
        ));
    }
    rows.extend(
        prose::corrections(indices)
            .map(|(name, z)| row(name, [z.observed, z.expected, z.index, z.z].map(Some), z.p)),
    );
    table(&rows, 0)
}

/// What was measured, and where.
pub(crate) fn setting<T>(
    outcome: &Outcome<T>,
    points: &Counts,
    guarded: Option<usize>,
    window: &WindowSummary,
    digits: usize,
) -> String {
    [
        wrap("Points     ", &prose::points(points, guarded)),
        wrap("Window     ", &window.source),
        wrap("Area       ", &prose::size(window, &outcome.units, digits)),
        wrap("CRS        ", &prose::crs(&outcome.crs)),
    ]
    .concat()
}

/// Nothing without a baseline.
pub(crate) fn baseline_line(source: &Option<String>, weight: &Option<String>) -> String {
    source.as_ref().map_or(String::new(), |source| {
        wrap("Baseline   ", &prose::weighted(source, weight.as_deref()))
    })
}

/// The same for a test, which may have moved the points.
fn tested_baseline_line(test: &Test, baseline: Option<&BaselineSummary>, units: &str) -> String {
    baseline.map_or(String::new(), |baseline| {
        wrap("Baseline   ", &prose::baseline(test.null, baseline, units))
    })
}

pub(crate) fn analysis(outcome: &Outcome<Analysis>, digits: usize) -> String {
    let Outcome { result, units, .. } = outcome;
    let baseline = result.baseline.as_ref();

    let mut text = [
        headline(&result.test, baseline),
        prose::reservation(&result.test, baseline)
            .map_or(String::new(), |remark| wrap("", &remark))
            + "\n",
        setting(
            outcome,
            &result.points,
            result.clark_evans.guard.and_then(|guard| guard.n),
            &result.window,
            digits,
        ),
        tested_baseline_line(&result.test, baseline, units),
        distances(&result.distances, units, digits) + "\n",
        indices(&result.clark_evans, &result.test, units, digits),
    ]
    .concat();
    if result.orders.len() > 1 {
        let mut rows = vec![heading(&[
            "Order",
            &format!("Mean ({units})"),
            "Expected",
            "R",
        ])];
        for order in &result.orders {
            rows.push(
                std::iter::once(order.k.to_string())
                    .chain(
                        [order.observed, order.expected, order.index]
                            .map(|value| figure(value, digits)),
                    )
                    .collect(),
            );
        }
        text += &format!("\n{}", table(&rows, 0));
    }
    text
}

fn distances(all: &Distances, units: &str, digits: usize) -> String {
    let unit = Readable::near(all.median, units);
    let [min, q1, median, q3, max] = [all.min, all.q1, all.median, all.q3, all.max]
        .map(|distance| unit.number(distance, digits.min(4)));
    wrap(
        "Distances  ",
        &format!(
            "min {min}, quartiles {q1} / {median} / {q3}, max {max} {}",
            unit.name
        ),
    )
}

pub(crate) fn nearness(outcome: &Outcome<Nearness>, digits: usize) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut text = wrap(
        "",
        &format!(
            "{} {}",
            prose::nearness(result, units),
            prose::evidence(&result.test)
        ),
    );
    if let Some(remark) = prose::nearness_reservation(result) {
        text += &wrap("", &remark);
    }
    text += "\n";
    text += &setting(outcome, &result.points, None, &result.window, digits);
    text += &tested_baseline_line(&result.test, result.baseline.as_ref(), units);
    text + &distances(&result.distances, units, digits)
}

pub(crate) fn types(outcome: &Outcome<Types>) -> String {
    let result = &outcome.result;
    let pairs = tables::pairs(&result.colocation);
    [
        wrap(
            "",
            &format!(
                "{} {}",
                prose::segregation(result),
                prose::evidence(&result.colocation.test)
            ),
        ) + "\n",
        wrap("Points     ", &prose::points(&result.points, None)),
        wrap(
            "Types      ",
            &format!(
                "{} values of {}",
                count(result.colocation.types.len()),
                result.by
            ),
        ),
        wrap("CRS        ", &prose::crs(&outcome.crs)) + "\n",
        table(&pairs.rows, 1) + "\n",
        wrap("", &pairs.note),
    ]
    .concat()
}

pub(crate) fn calculation(Calculated { result, units, .. }: &Calculated, digits: usize) -> String {
    format!(
        "{}\n{}",
        headline(&result.test, None),
        indices(&result.clark_evans, &result.test, units, digits)
    )
}

pub(crate) fn curves(outcome: &Outcome<Curves>, digits: usize) -> String {
    let Outcome { result, units, .. } = outcome;
    let mut text = String::new();
    for curve in &result.curves {
        let label = format!(
            "{:?} ({})",
            curve.function,
            reading::function_name(curve.function, result)
        );
        text += &wrap(
            &format!("{label:<23}"),
            &reading::reading(curve, result, units),
        );
    }
    text += "\n";
    text += &setting(outcome, &result.points, None, &result.window, digits);
    if let Some(to) = &result.to {
        text += &wrap("To         ", to);
    }
    text += &baseline_line(&result.baseline_source, &result.baseline_weight);
    if let Some(envelope) = result
        .curves
        .iter()
        .find_map(|curve| curve.envelope.as_ref())
    {
        let kind = if envelope.pointwise {
            "pointwise (not a test)"
        } else {
            "global (extreme rank length)"
        };
        let patterns = counted(result.nsim, "random pattern");
        text += &wrap(
            "Envelopes  ",
            &format!("{kind}, alpha {}, {patterns}", result.alpha),
        );
    }
    format!("{text}\n{}", curve_values(result, units))
}

/// The curves at a few of their distances, beside the values for random points.
fn curve_values(curves: &Curves, units: &str) -> String {
    const ROWS: usize = 8;
    // For random points J is 1 and L is r, which need no column.
    let has_baseline = curves.needs_simulated_mean();
    let shows_theory = |function| has_baseline || !matches!(function, Function::J | Function::L);
    let mut first = vec![format!("r ({units})")];
    for curve in &curves.curves {
        first.push(format!("{:?}", curve.function));
        if shows_theory(curve.function) {
            first.push(if has_baseline { "chance" } else { "random" }.into());
        }
    }
    let mut rows = vec![first];
    let stride = if curves.r.len() > 3 * ROWS {
        curves.r.len() / ROWS
    } else {
        1
    };
    let first = if stride > 1 { stride } else { 0 };
    for step in (first..curves.r.len()).step_by(stride) {
        let mut row = vec![figure(curves.r[step], 4)];
        for curve in &curves.curves {
            row.push(curve_cell(curve.estimate()[step]));
            if shows_theory(curve.function) {
                row.push(curve_cell(match &curve.envelope {
                    Some(envelope) if has_baseline => envelope.mean[step],
                    _ => Some(curve.theory[step]),
                }));
            }
        }
        rows.push(row);
    }
    table(&rows, 0)
}

fn curve_cell(value: Option<f64>) -> String {
    match value.filter(|value| value.is_finite()) {
        None => "-".into(),
        Some(value) if value < 10.0 => format!("{value:.3}"),
        Some(value) => figure(value, 3),
    }
}

fn many<T: Finding>(title: &str, rows: &[Row<T>]) -> String {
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
        line.push(row.verdict_word().into());
        lines.push(line);
    }
    table(&lines, 1)
}

pub(crate) fn groups<T: Finding>(outcome: &Outcome<Groups<T>>) -> String {
    let mut methods: Vec<String> = outcome
        .result
        .groups
        .iter()
        .filter_map(|group| Some(prose::method(group.result()?.common().test)))
        .collect();
    methods.sort();
    methods.dedup();
    let tests = format!(
        "Each p is from {}. The verdict follows p (BH), its Benjamini-Hochberg adjustment for multiple tests.",
        methods.join(", or ")
    );
    let mut tests = if methods.is_empty() {
        String::new()
    } else {
        wrap("", &tests)
    };
    if let Some(Common {
        test,
        baseline: Some(baseline),
        ..
    }) = outcome
        .result
        .groups
        .iter()
        .find_map(|group| Some(group.result()?.common()))
    {
        let shared = BaselineSummary {
            moves: None,
            ..baseline.clone()
        };
        tests += &wrap(
            "Baseline: ",
            &prose::baseline(test.null, &shared, &outcome.units),
        );
    }
    format!(
        "{}\n{}\n{tests}{}",
        wrap("", &prose::tally(&outcome.result)),
        many("Group", &rows::of_groups(&outcome.result)),
        wrap("CRS: ", &prose::crs(&outcome.crs))
    )
}

pub(crate) fn batch(batch: &Batch) -> String {
    let all = batch.jobs.len();
    let failed = batch.failures();
    let errors: String = batch
        .jobs
        .iter()
        .filter_map(|job| {
            Some(wrap(
                "",
                &format!("'{}' failed: {}", job.name, job.error.as_ref()?),
            ))
        })
        .collect();
    let gap = if errors.is_empty() { "" } else { "\n" };
    format!(
        "{}: {} done, {} failed.\n\n{}{gap}{errors}",
        counted(all, "job"),
        count(all - failed),
        count(failed),
        many("Job", &rows::of_batch(batch))
    )
}

pub(crate) fn written(written: &Written) -> String {
    let features = counted(written.features, "feature");
    wrap("", &format!("Wrote {features} to {}.", written.output))
}
