//! Tables that the terminal and the report both show.

use super::prose::{p_value, verdict_word};
use crate::analyses::types::run::{Colocation, TypePair};
use crate::base::words::{count, counted, figure};
use crate::stats::hypothesis::Verdict;

#[derive(Default)]
pub(crate) struct Table {
    /// The heading, then each line. The first and the last column are words.
    pub rows: Vec<Vec<String>>,
    pub note: String,
}

/// Every pair of a few types. Of many types, the pairs that depart most from chance.
pub(crate) fn pairs(result: &Colocation) -> Table {
    const MOST_ROWS: usize = 25;
    let mut note =
        "R is the colocation quotient: how often the nearest neighbour is of that type, over \
                    chance. The verdict follows p (BH), which allows for the many pairs."
            .to_string();
    let mut shown: Vec<&TypePair> = result.pairs.iter().collect();
    if shown.len() > MOST_ROWS {
        let surprise =
            |pair: &TypePair| (pair.observed - pair.expected).abs() / (pair.expected + 1.0).sqrt();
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
    for pair in shown {
        rows.push(vec![
            format!("{:.16} to {:.16}", pair.from, pair.to),
            figure(pair.observed, 4),
            figure(pair.expected, 4),
            pair.index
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

pub(crate) fn heading(names: &[&str]) -> Vec<String> {
    names.iter().map(ToString::to_string).collect()
}
