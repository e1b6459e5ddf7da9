//! The table of types in words, as text and as CSV.

use super::result::{Colocation, TypePair};
use super::study::Types;
use crate::base::warning::Warning;
use crate::base::words::{count, counted, figure, shortener};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json};
use crate::render::facts::Fact;
use crate::render::finding::Finding;
use crate::render::prose::{self, p_value, verdict_word};
use crate::render::table::{Table, heading};
use crate::render::text::{aligned, fact_lines, wrap};
use crate::stats::hypothesis::Verdict;

impl Finding for Types {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let result = &outcome.result;
        let pairs = pairs(&result.colocation);
        let types = count(result.colocation.types.len());
        [
            wrap(
                "",
                &format!(
                    "{} {}",
                    segregation(result),
                    prose::evidence(&result.colocation.test)
                ),
            ) + "\n",
            fact_lines([
                Fact::new("Points", prose::points(&result.points, None)),
                Fact::new("Types", format!("{types} values of {}", result.by)),
                Fact::new("CRS", prose::crs(&outcome.crs)),
            ]) + "\n",
            aligned(&pairs.rows, 1) + "\n",
            wrap("", &pairs.note),
        ]
        .concat()
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let mut rows: Vec<_> = outcome
            .result
            .colocation
            .pairs
            .iter()
            .map(as_json)
            .collect();
        for row in rows.iter_mut().filter_map(|row| row.as_object_mut()) {
            row.shift_remove("name");
        }
        Sheet::of_objects(rows)
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.colocation.warnings
    }
}

/// The verdict of `types`, with the size of the effect.
pub(crate) fn segregation(result: &Types) -> String {
    let test = &result.colocation.test;
    let finding = match test.verdict {
        Verdict::Segregated => "The types are segregated",
        Verdict::Mixed => "The types are mixed",
        _ if test.undecided => "The test could not decide, since the shuffles were too few",
        _ => "There is no evidence that the types keep together or apart",
    };
    let [observed, expected] = [test.observed, test.expected]
        .map(|points| figure(100.0 * points / result.points.used as f64, 2));
    format!(
        "{finding}: {observed}% of the points have a neighbour of their own {}, where chance would \
         give {expected}%.",
        result.by
    )
}

/// Every pair of a few types. Of many types, the pairs that depart most from chance.
pub(crate) fn pairs(result: &Colocation) -> Table {
    const MOST_ROWS: usize = 25;
    let mut note =
        "R is the colocation quotient: how often the nearest neighbour is of that type, over \
                    chance. The verdict follows p (BH), which allows for the many pairs."
            .to_string();
    if result.types.len() > 2 {
        note += " Two different types are compared among their own points alone, so that a third cannot make them look like friends.";
    }
    let mut shown: Vec<&TypePair> = result.pairs.iter().collect();
    if shown.len() > MOST_ROWS {
        let surprise = |pair: &TypePair| {
            (pair.pair_observed - pair.pair_expected).abs() / (pair.pair_expected + 1.0).sqrt()
        };
        shown.retain(|pair| pair.verdict != Verdict::Random);
        note += &format!(
            " Of {}, {} depart from chance",
            counted(result.pairs.len(), "pair"),
            count(shown.len())
        );
        if shown.len() > MOST_ROWS {
            note += &format!(", and the strongest {MOST_ROWS} are shown");
        }
        note += ". The result as CSV has them all.";
        shown.sort_by(|a, b| surprise(b).total_cmp(&surprise(a)));
        shown.truncate(MOST_ROWS);
    }
    let mut rows = vec![heading(&[
        "Pair", "Observed", "Expected", "R", "p", "p (BH)", "Verdict",
    ])];
    let short = shortener(result.types.iter().map(|kind| kind.name.as_str()), 16);
    for pair in shown {
        rows.push(vec![
            format!("{} to {}", short(&pair.from), short(&pair.to)),
            figure(pair.pair_observed, 4),
            figure(pair.pair_expected, 4),
            pair.pair_index
                .map_or(String::new(), |index| format!("{index:.2}")),
            p_value(pair.p),
            p_value(pair.p_adjusted),
            match pair.verdict {
                Verdict::Near => "more often",
                Verdict::Far => "less often",
                other => verdict_word(other, false),
            }
            .into(),
        ]);
    }
    Table { rows, note }
}
