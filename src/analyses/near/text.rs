//! The test of nearness in words, as text and as CSV.

use super::result::Nearness;
use crate::base::warning::Warning;
use crate::base::words::{distance, two_distances};
use crate::load::outcome::Outcome;
use crate::render::csv::{
    Column, Sheet, as_json, columns, common_columns, null_columns, sheet_of, statistic_columns,
};
use crate::render::facts::{Fact, Medium};
use crate::render::finding::Finding;
use crate::render::prose::{self, beyond_baseline, short_name, without_baseline};
use crate::render::text::{distances, fact_lines, wrap};
use crate::stats::hypothesis::Verdict;
use crate::stats::statistic::Distance;

impl Finding for Nearness {
    fn text(outcome: &Outcome<Self>, digits: usize) -> String {
        let Outcome { result, units, .. } = outcome;
        let mut text = wrap(
            "",
            &format!(
                "{} {}",
                verdict(result, units),
                prose::evidence(&result.test)
            ),
        );
        if let Some(remark) = reservation(result) {
            text += &wrap("", &outcome.spelling.apply(&remark));
        }
        text += "\n";
        text += &fact_lines(facts(outcome, Medium::Terminal(digits)));
        text + &distances(&result.distances, units, digits)
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        sheet_of(
            &[nearness_columns(), statistic_columns()].concat(),
            [as_json(outcome)],
        )
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

/// The verdict of `near`, with the size of the effect.
pub(crate) fn verdict(result: &Nearness, units: &str) -> String {
    let test = &result.test;
    let to = short_name(result.to.as_deref().unwrap_or("the targets"));
    let beyond = beyond_baseline(test, result.baseline.as_ref());
    let beyond = if beyond.is_empty() {
        beyond
    } else {
        format!(",{beyond}")
    };
    let finding = match test.verdict {
        Verdict::Near => format!("The points are near {to}{beyond}"),
        Verdict::Far => format!("The points are far from {to}{beyond}"),
        _ if test.undecided => {
            "The test could not decide, since the random patterns were too few".into()
        }
        _ => format!("There is no evidence that the points are near {to} or far from it{beyond}"),
    };
    let [observed, expected] = two_distances([test.observed, test.expected], units, 3);
    match &test.effect {
        Some(effect) => {
            let within = distance(effect.within, units, 2);
            let counts = prose::observed_for_expected(effect);
            let normal = if test.verdict == Verdict::Random && !test.undecided {
                ", which is within the normal range"
            } else {
                ""
            };
            format!(
                "{finding}: within {within} of the nearest there are {} as many as chance would give \
                 ({counts}){normal}. On average they are {observed} from it, where chance would give {expected}.",
                prose::times(effect)
            )
        }
        None => format!(
            "{finding}: they are on average {observed} from the nearest, where chance would give {expected}.{}",
            prose::negligible(test)
        ),
    }
}

/// What the verdict of `near` does not show.
pub(crate) fn reservation(result: &Nearness) -> Option<String> {
    match &result.baseline {
        Some(baseline) => Some(shifted_targets(result) + &without_baseline(&result.test, baseline)),
        None if result.test.verdict == Verdict::Near && result.test.distance == Distance::Network => Some(
"Two layers that both follow traffic or people look near each other; to allow for that, add `weight` or `controls`.".into()),
None if result.test.verdict == Verdict::Near => Some(
            "Two layers that both follow people or habitat look near each other; to allow for \
             that, add `baseline`."
                .into(),
        ),
        None => None,
    }
}

/// What the test against shifted targets showed, if it was made.
pub(super) fn shifted_targets(result: &Nearness) -> String {
    match result.shifted_p {
        None => String::new(),
        Some(p) if p < result.test.alpha => format!(
            "The points are clumped, but the finding also holds against targets that are shifted at random ({}). ",
            prose::p_equals(p)
        ),
        Some(p) => format!(
            "The points are clumped, and targets that are shifted at random often do as much ({}). ",
            prose::p_equals(p)
        ),
    }
}

pub(crate) fn nearness_columns() -> Vec<Column> {
    [
        common_columns("/test/verdict"),
        columns("", "/test", &["observed", "expected", "se"]),
        columns("", "", &["to", "warnings"]),
        null_columns(),
    ]
    .concat()
}

pub(super) fn facts(outcome: &Outcome<Nearness>, medium: Medium) -> Vec<Fact> {
    let result = &outcome.result;
    let mut facts = medium.setting(outcome, &result.points, None, &result.window);
    facts.extend(medium.tested_baseline(&result.test, result.baseline.as_ref(), &outcome.units));
    facts
}
