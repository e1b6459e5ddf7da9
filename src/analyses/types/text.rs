//! The table of types in words, as text and as CSV.

use super::result::{Association, Colocation, TypePair};
use super::study::Types;
use crate::base::warning::Warning;
use crate::base::words::{count, counted, distance, figure, listed, shortener};
use crate::load::outcome::Outcome;
use crate::render::csv::{Sheet, as_json};
use crate::render::facts::Fact;
use crate::render::finding::Finding;
use crate::render::prose::{self, p_value, verdict_word};
use crate::render::table::{Table, heading};
use crate::render::text::{aligned, fact_lines, wrap};
use crate::stats::hypothesis::Verdict;

const MOST_ROWS: usize = 25;
/// The pairs that the first sentences name, of each verdict.
const MOST_NAMED: usize = 3;

impl Finding for Types {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let result = &outcome.result;
        let mut parts = Vec::new();
        if let Some(lead) = lead(result, &outcome.units) {
            let table = associations(&result.colocation, &outcome.units);
            parts.extend([
                wrap("", &lead),
                aligned(&table.rows, 1),
                wrap("", &table.note),
            ]);
        }
        let evidence = prose::evidence(&result.colocation.test);
        let nearest = wrap("", &format!("{} {evidence}", segregation(result)));
        // Two long tables would bury the answer.
        let has_room = parts.is_empty() || result.colocation.pairs.len() <= MOST_ROWS;
        parts.push(nearest);
        if has_room {
            let table = pairs(&result.colocation);
            parts.extend([aligned(&table.rows, 1), wrap("", &table.note)]);
        }
        parts.push(fact_lines(facts(outcome)));
        parts.join("\n")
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
            if let Some(serde_json::Value::Object(association)) = row.shift_remove("association") {
                row.extend(
                    association
                        .into_iter()
                        .map(|(key, value)| (format!("association_{key}"), value)),
                );
            }
        }
        Sheet::of_objects(rows)
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.colocation.warnings
    }
}

pub(super) fn facts(Outcome { result, crs, .. }: &Outcome<Types>) -> Vec<Fact> {
    let mut facts = vec![
        Fact::new("Points", prose::points(&result.points, None)),
        Fact::new(
            "Types",
            format!(
                "{} values of {}",
                count(result.colocation.types.len()),
                result.by
            ),
        ),
    ];
    facts.extend(result.samples.map(|samples| {
        Fact::new(
            "Samples",
            format!("{}, each measured and shuffled apart", count(samples)),
        )
    }));
    facts.push(Fact::new("CRS", prose::crs(crs)));
    facts
}

/// Each unordered pair once. Those of two types come first, and among them the strongest findings.
fn strongest_first(result: &Colocation) -> Vec<(&TypePair, Association)> {
    let types = result.types.len();
    let once = result
        .pairs
        .iter()
        .enumerate()
        .filter(|(cell, _)| cell / types <= cell % types);
    let mut pairs: Vec<_> = once
        .filter_map(|(_, pair)| Some((pair, pair.association?)))
        .collect();
    let rank = |(pair, own): &(&TypePair, Association)| {
        (
            own.verdict == Verdict::Random,
            pair.from == pair.to,
            own.verdict == Verdict::Apart,
        )
    };
    let strength = |own: &Association| own.index.map_or(0.0, |index| index.ln().abs());
    pairs.sort_by(|a, b| {
        rank(a)
            .cmp(&rank(b))
            .then(strength(&b.1).total_cmp(&strength(&a.1)))
    });
    pairs
}

/// Which different types go together, and which keep apart.
pub(super) fn lead(result: &Types, units: &str) -> Option<String> {
    let pairs = strongest_first(&result.colocation);
    let within = distance(pairs.first()?.1.radius, units, 2);
    let short = shortener(
        result
            .colocation
            .types
            .iter()
            .map(|kind| kind.name.as_str()),
        30,
    );
    let sentence = |(verdict, start, link): (Verdict, &str, &str)| {
        let found = pairs
            .iter()
            .filter(|(pair, own)| own.verdict == verdict && pair.from != pair.to);
        let mut named: Vec<String> = found
            .map(|(pair, _)| format!("{} {link} {}", short(&pair.from), short(&pair.to)))
            .collect();
        if named.len() > MOST_NAMED {
            let more = named.drain(MOST_NAMED..).count();
            named.push(counted(more, "more pair"));
        }
        (!named.is_empty()).then(|| format!("{start}: {}.", listed(&named)))
    };
    let together = format!("Found together, within {within}");
    let sentences = [
        (Verdict::Together, together.as_str(), "with"),
        (Verdict::Apart, "Keeping apart", "from"),
    ]
    .map(sentence);
    Some(match sentences {
        [None, None] => format!(
            "There is no evidence that any two types go together or keep apart, within {within}."
        ),
        some => some.into_iter().flatten().collect::<Vec<_>>().join(" "),
    })
}

pub(super) fn associations(result: &Colocation, units: &str) -> Table {
    let mut pairs = strongest_first(result);
    let mut note = format!(
        "The index is the pairs within {}, over those with the types shuffled. A verdict must also hold against shifts of each type, so that neither a shared habitat nor their own clumps can give it.",
        distance(pairs.first().map_or(0.0, |(_, own)| own.radius), units, 2)
    );
    if pairs.len() > MOST_ROWS {
        let all = counted(pairs.len(), "pair");
        pairs.retain(|(_, own)| own.verdict != Verdict::Random);
        note += &format!(
            " Of {all}, {} depart from chance. The result as CSV has them all.",
            count(pairs.len())
        );
        pairs.truncate(MOST_ROWS);
    }
    let mut rows = vec![heading(&["Pair", "Index", "p", "p (BH)", "Verdict"])];
    let short = shortener(result.types.iter().map(|kind| kind.name.as_str()), 20);
    for (pair, own) in pairs {
        rows.push(vec![
            format!("{} and {}", short(&pair.from), short(&pair.to)),
            own.index
                .map_or(String::new(), |index| format!("{index:.2}")),
            p_value(own.p),
            p_value(own.p_adjusted),
            verdict_word(own.verdict, false).into(),
        ]);
    }
    Table { rows, note }
}

/// The verdict on the nearest neighbours, with the size of the effect.
pub(crate) fn segregation(result: &Types) -> String {
    let test = &result.colocation.test;
    let finding = match test.verdict {
        Verdict::Segregated => "The types are segregated",
        Verdict::Mixed => "The types are mixed",
        _ if test.undecided => "The test could not decide, since the shuffles were too few",
        _ => "There is no evidence that the types are segregated or mixed",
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
    let mut note =
        "R is the colocation quotient: how often the nearest neighbour is of that type, over \
                    chance. The verdict follows p (BH), which allows for the many pairs."
            .to_string();
    if result.types.len() > 2 {
        note += " Two different types are compared among their own points alone, so that a third cannot make them look like friends. It is unclear if R among all the points is on the other side of 1.";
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
                _ if pair.p_adjusted < result.test.alpha => "unclear",
                other => verdict_word(other, false),
            }
            .into(),
        ]);
    }
    Table { rows, note }
}
