//! The curves as text and as CSV.

use super::meaning::{cluster_width, function_name, is_tested, meaning};
use super::result::{Curve, Curves, Function};
use crate::base::warning::Warning;
use crate::base::words::{counted, distance, figure};
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::text::{aligned, fact_lines, wrap};

impl Finding for Curves {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let mut text = String::new();
        // Those that a baseline of areas cannot test come last.
        let mut in_order: Vec<&Curve> = result.curves.iter().collect();
        in_order.sort_by_key(|curve| {
            result.tested_from.is_some() && !curve.envelope.as_ref().is_some_and(is_tested)
        });
        for curve in in_order {
            let label = format!(
                "{} ({})",
                curve.function.name(),
                function_name(curve.function, result)
            );
            text += &wrap(&format!("{label:<23}"), &meaning(curve, result, units));
        }
        if let Some(width) = cluster_width(result, units) {
            text += &wrap("", &width);
        }
        text += "\n";
        let medium = Medium::Terminal(digits);
        let mut facts = medium.setting(outcome, &result.points, None, &result.window);
        facts.extend(result.to.iter().map(|to| Fact::new("To", to)));
        facts.extend(medium.baseline(&result.baseline_source, &result.baseline_weight));
        if let Some(size) = result.tested_from.map(|size| distance(size, units, 2)) {
            let from = format!("from {size}, the size of its areas, within which it knows nothing");
            facts.push(Fact::new("Tested", from));
        }
        if let Some(sample) = result.paired {
            let said = format!(
                "L is of {} drawn at random; for all of them, give `functions=L`",
                counted(sample, "point")
            );
            facts.push(Fact::new("Sample", outcome.spelling.apply(&said)));
        }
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
            let is_shifted = result.to.is_some() && !result.null.has_baseline();
            let patterns = counted(
                result.nsim,
                if is_shifted {
                    "random shift"
                } else {
                    "random pattern"
                },
            );
            let envelopes = format!("{kind}, alpha {}, {patterns}", result.alpha);
            facts.push(Fact::new("Envelopes", envelopes));
        }
        format!(
            "{text}{}\n{}",
            fact_lines(facts),
            curve_values(result, units)
        )
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        Sheet::of_objects(rows(&outcome.result))
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

/// A row for each function and distance. An estimator that a function lacks is left empty.
pub(super) fn rows(curves: &Curves) -> Vec<serde_json::Value> {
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
                "network": at_step(curve.network.as_ref()),
            }));
        }
    }
    rows
}

/// The curves at a few of their distances, beside the values for random points.
fn curve_values(curves: &Curves, units: &str) -> String {
    const ROWS: usize = 8;
    // For random points J and pcf are 1 and L is r, which need no column.
    let has_baseline = curves.needs_simulated_mean();
    let shows_theory =
        |function| has_baseline || !matches!(function, Function::J | Function::L | Function::Pcf);
    let mut first = vec![format!("r ({units})")];
    for curve in &curves.curves {
        first.push(curve.function.name().into());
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
    aligned(&rows, 0)
}

fn curve_cell(value: Option<f64>) -> String {
    match value.filter(|value| value.is_finite()) {
        None => "-".into(),
        Some(value) if value < 10.0 => format!("{value:.3}"),
        Some(value) => figure(value, 3),
    }
}
