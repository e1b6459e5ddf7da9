//! What the covariates do, in sentences and in tables.

use crate::base::words::{agree, count, distance, figure, listed};
use crate::render::csv::{Column, columns};
use crate::render::prose::{p_equals, p_value};
use crate::render::table::{Table, heading};
use crate::stats::habitat::{ClassCount, CovariateEffect};

/// A sentence for each covariate that matters at the level `alpha`, and one for all the others.
pub(super) fn sentences(covariates: &[CovariateEffect], alpha: f64, units: &str) -> String {
    let (mut said, mut others) = (Vec::new(), Vec::new());
    for own in covariates {
        match own.p {
            Some(p) if p < alpha => {
                let points = if said.is_empty() {
                    "The points"
                } else {
                    "They"
                };
                said.push(format!(
                    "{points} {} ({}).",
                    finding(own, units),
                    p_equals(p)
                ));
            }
            Some(p) => others.push(format!("{} ({})", subject(own), p_equals(p))),
            None => {}
        }
    }
    if !others.is_empty() {
        let verb = agree(others.len(), "makes", "make");
        said.push(format!(
            "There is no evidence that {} {verb} a difference.",
            listed(&others)
        ));
    }
    said.join(" ")
}

pub(super) fn subject(own: &CovariateEffect) -> String {
    match own.is_distance {
        true => format!("the distance from {}", own.name),
        false => own.name.clone(),
    }
}

/// What follows "The points".
fn finding(own: &CovariateEffect, units: &str) -> String {
    let name = &own.name;
    let (Some(effect), Some(mut ends)) = (own.effect, own.range) else {
        // A small class may have a wild ratio by luck, so the one with the surest excess or lack is named.
        let surplus = |class: &&ClassCount| (class.observed as f64).sqrt() - class.expected.sqrt();
        let mut classes = Vec::from_iter(own.classes.iter().filter(|class| class.expected > 0.0));
        classes.sort_by(|a, b| surplus(b).total_cmp(&surplus(a)));
        let [most, least] = [classes[0], classes[classes.len() - 1]];
        return format!(
            "favour the {name} '{}', with {} times the mean density, and shun '{}', with {} times",
            most.name,
            figure(most.ratio, 2),
            least.name,
            figure(least.ratio, 2)
        );
    };
    if effect > 1.0 {
        ends.reverse();
    }
    let times = match effect.max(effect.recip()) {
        1000.0.. => "over 1,000".into(),
        slight @ ..1.2 => figure(slight, 3),
        times => figure(times, 2),
    };
    let [denser, sparser] = ends.map(|end| value(own, end, units));
    match own.is_distance {
        true => {
            format!("are {times} times as dense {denser} from {name} as {sparser} away")
        }
        false => {
            format!("are {times} times as dense where {name} is {denser} as where it is {sparser}")
        }
    }
}

fn value(own: &CovariateEffect, value: f64, units: &str) -> String {
    let [low, high] = own.range.unwrap_or_default();
    match own.is_distance {
        true => distance(value, units, 2),
        // The two ends must not be rounded to one figure.
        false => figure(
            value,
            2 + (high.abs() / (high - low)).log10().clamp(0.0, 6.0) as usize,
        ),
    }
}

/// That of the covariates, and one of the classes of each that has any.
pub(super) fn tables(covariates: &[CovariateEffect], units: &str, digits: usize) -> Vec<Table> {
    let mut rows = vec![heading(&[
        "Covariate",
        "Coefficient",
        "Middle half",
        "Effect",
        "p",
    ])];
    let mut tables = Vec::new();
    for own in covariates {
        let ends = own
            .range
            .map(|ends| ends.map(|end| value(own, end, units)).join(" to "));
        let cells = [
            own.coefficient.map(|each| figure(each, digits)),
            ends,
            own.effect.map(|effect| figure(effect, 3)),
            own.p.map(p_value),
        ];
        rows.push(
            [own.name.clone()]
                .into_iter()
                .chain(cells.map(Option::unwrap_or_default))
                .collect(),
        );
        if own.classes.is_empty() {
            continue;
        }
        let mut classes = vec![heading(&[&own.name, "Points", "By area", "Ratio"])];
        classes.extend(own.classes.iter().map(|class| {
            let ratio = if class.ratio.is_nan() {
                String::new()
            } else {
                format!("{:.2}", class.ratio)
            };
            vec![
                class.name.clone(),
                count(class.observed),
                figure(class.expected, 3),
                ratio,
            ]
        }));
        tables.push(Table {
            rows: classes,
            note: String::new(),
        });
    }
    let note = "The coefficient is the rise of the log density for each unit. The effect is the ratio of densities across the middle half, with the other covariates equal. Each p comes from shifting the pattern over its covariate, which allows for clumps.";
    if !covariates.is_empty() {
        tables.insert(
            0,
            Table {
                rows,
                note: note.into(),
            },
        );
    }
    tables
}

pub(super) fn covariate_columns(covariates: usize) -> Vec<Column> {
    let of_one = |at: usize| {
        let (prefix, parent) = (format!("covariate{}_", at + 1), format!("/covariates/{at}"));
        columns(&prefix, &parent, &["name", "coefficient", "effect", "p"])
    };
    (0..covariates).flat_map(of_one).collect()
}
