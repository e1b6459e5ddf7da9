//! A comparison in words, as text and as CSV.

use super::result::{ComparedGroup, Comparison, Difference};
use crate::base::warning::Warning;
use crate::base::words::{count, counted, distance, figure, shortener};
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;
use crate::render::facts::Fact;
use crate::render::finding::Finding;
use crate::render::prose::{self, p_equals};
use crate::render::table::{Table, heading};
use crate::render::text::{aligned, fact_lines, wrap};

impl Finding for Comparison {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let table = groups(outcome);
        [
            wrap("", &format!("{} {}", verdict(outcome), evidence(outcome))),
            aligned(&table.rows, 1),
            wrap("", &table.note),
            fact_lines(facts(outcome)),
        ]
        .join("\n")
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let rows = outcome.result.samples.iter().map(|own| {
            serde_json::json!({
                "name": own.name,
                "unit": own.unit,
                "group": own.group,
                "points": own.points,
                "area": own.area,
                "index": own.index,
                "radius": outcome.result.radius,
            })
        });
        Sheet::of_objects(rows.collect())
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

impl Comparison {
    pub(super) fn neighbours(&self) -> &'static str {
        if self.to.is_some() {
            "targets"
        } else {
            "neighbours"
        }
    }

    /// That of its mean curve, at the distance of the samples' indices.
    pub(super) fn index(&self, group: &ComparedGroup) -> f64 {
        (group.mean[self.r.partition_point(|&r| r < self.radius)] / self.radius).powi(2)
    }
}

pub(super) fn verdict(Outcome { result, units, .. }: &Outcome<Comparison>) -> String {
    let Some(difference) = &result.difference else {
        return match result.test.undecided {
            true => "The test cannot decide whether the groups differ.".into(),
            false => "There is no evidence that the groups differ in their pattern.".into(),
        };
    };
    let (higher, lower) = (&difference.higher, &difference.lower);
    let finding = match result.to {
        Some(_) => format!("the points lie nearer their targets in '{higher}' than in '{lower}'"),
        None if difference.indices[0] <= 1.0 => {
            format!("'{lower}' is more regular than '{higher}'")
        }
        None => format!("'{higher}' is more clustered than '{lower}'"),
    };
    let [from, to] = [difference.from, difference.to].map(|r| distance(r, units, 2));
    let range = if from == to {
        format!("at {to}")
    } else {
        format!("from {from} to {to}")
    };
    format!("The groups differ: {finding}, {range}.")
}

/// The size of any difference, and its test.
pub(super) fn evidence(Outcome { result, units, .. }: &Outcome<Comparison>) -> String {
    let Comparison {
        test, by, sample, ..
    } = result;
    let size = result.difference.as_ref().map_or(String::new(), |Difference { higher, lower, radius, indices, .. }| {
        let [more, less] = indices.map(|index| figure(index, 3));
        format!(
            "Within {} a point has {more} times the {} that chance would give in '{higher}', and {less} times in '{lower}'. ",
            distance(*radius, units, 2),
            result.neighbours()
        )
    });
    format!(
        "{size}Here {} (alpha {}), from {} of {by} {} {}.",
        p_equals(test.p),
        test.alpha,
        counted(test.nsim, "shuffle"),
        if test.paired > 0 {
            "within each"
        } else {
            "among the values of"
        },
        sample[0]
    )
}

pub(super) fn groups(Outcome { result, units, .. }: &Outcome<Comparison>) -> Table {
    let short = shortener(result.groups.iter().map(|group| group.name.as_str()), 30);
    let mut rows = vec![heading(&["Group", "Units", "Samples", "Points", "Index"])];
    for group in &result.groups {
        let index = format!("{:.2}", result.index(group));
        rows.push(vec![
            short(&group.name),
            count(group.units),
            count(group.samples),
            count(group.points),
            index,
        ]);
    }
    let note = format!(
        "The index is the {} within {} of a point, over those that chance would give at its sample's density. Each value of {} is one unit, and counts once.",
        result.neighbours(),
        distance(result.radius, units, 2),
        result.sample[0]
    );
    Table { rows, note }
}

pub(super) fn facts(
    Outcome {
        result, units, crs, ..
    }: &Outcome<Comparison>,
) -> Vec<Fact> {
    let mut facts = vec![Fact::new(
        "Distances",
        format!("up to {}", distance(2.0 * result.radius, units, 3)),
    )];
    facts.extend(
        result
            .to
            .iter()
            .map(|to| Fact::new("To", prose::short_name(to))),
    );
    facts.push(Fact::new("CRS", prose::crs(crs)));
    facts
}
