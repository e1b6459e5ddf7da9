//! The analysis as text and as CSV.

use super::result::Analysis;
use super::words::corrections;
use super::{habitat, overall};
use crate::base::warning::Warning;
use crate::base::words::figure;
use crate::load::outcome::Outcome;
use crate::render::csv::{
    Column, Sheet, Z_TEST, as_json, columns, common_columns, null_columns, sheet_of,
    statistic_columns,
};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose;
use crate::render::table::heading;
use crate::render::text::{aligned, distances, fact_lines, wrap};
use crate::stats::hypothesis::{Method, Test};
use crate::stats::nearest::clark_evans::ClarkEvans;
use crate::stats::statistic::Distance;

impl Finding for Analysis {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let advice = outcome.spelling.apply(&overall::advice(result, units));
        let mut text = [
            wrap(
                "",
                &format!(
                    "{} {}",
                    overall::headline(result, units),
                    overall::evidence(result)
                ),
            ),
            if advice.is_empty() {
                advice
            } else {
                wrap("", &advice)
            } + "\n",
            fact_lines(facts(outcome, Medium::Terminal(digits))),
            distances(&result.distances, units, digits) + "\n",
            indices(&result.clark_evans, &result.test, units, digits),
        ]
        .concat();
        for table in habitat::tables(&result.covariates, units, digits) {
            text += &format!("\n{}", aligned(&table.rows, 0));
        }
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
                        .chain([order.observed, order.expected, order.index].map(|value| {
                            if value.is_nan() {
                                String::new()
                            } else {
                                figure(value, digits)
                            }
                        }))
                        .collect(),
                );
            }
            text += &format!("\n{}", aligned(&rows, 0));
        }
        text
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        sheet_of(
            &[
                analysis_columns(outcome.result.orders.len()),
                statistic_columns(),
                wider_columns(),
                habitat::covariate_columns(outcome.result.covariates.len()),
            ]
            .concat(),
            [as_json(outcome)],
        )
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

pub(crate) fn indices(indices: &ClarkEvans, test: &Test, units: &str, digits: usize) -> String {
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
        } else if test.distance == Distance::Network {
            "network"
        } else if test.null.has_baseline() {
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
            test.mean_distance_p.unwrap_or(test.p),
        ));
    }
    rows.extend(
        corrections(indices)
            .map(|(name, z)| row(name, [z.observed, z.expected, z.index, z.z].map(Some), z.p)),
    );
    aligned(&rows, 0)
}

pub(crate) fn z_tests(corrections: &[&str]) -> Vec<Column> {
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

pub(crate) fn analysis_columns(orders: usize) -> Vec<Column> {
    let order = |order: usize| {
        columns(
            &format!("order{}_", order + 1),
            &format!("/orders/{order}"),
            &["observed", "expected", "index"],
        )
    };
    [
        common_columns("/verdict"),
        z_tests(&["none", "donnelly", "cdf", "guard"]),
        columns("guard_", "/clark_evans/guard", &["n"]),
        columns("", "", &["warnings"]),
        (1..orders).flat_map(order).collect(),
        null_columns(),
    ]
    .concat()
}

/// They follow all the others.
pub(crate) fn wider_columns() -> Vec<Column> {
    [
        columns("test_", "/test", &["verdict"]),
        columns("wider_", "/wider", &["verdict", "p", "scale", "bearing"]),
        columns("wider_", "/wider/effect", &["observed", "expected"]),
        columns("", "", &["noise"]),
    ]
    .concat()
}

pub(super) fn facts(outcome: &Outcome<Analysis>, medium: Medium) -> Vec<Fact> {
    let Outcome { result, units, .. } = outcome;
    let guarded = result.clark_evans.guard.and_then(|guard| guard.n);
    let mut facts = medium.setting(outcome, &result.points, guarded, &result.window);
    facts.extend(medium.tested_baseline(&result.test, result.baseline.as_ref(), units));
    facts.extend(Fact::noise(result.noise));
    facts
}
