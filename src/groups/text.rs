//! Groups as text and as CSV.

use super::pooled::Pooled;
use super::results::{Group, Groups};
use super::rows::{of_groups, rows_as_sheet, rows_as_text};
use super::tested::{Common, Tested};
use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::base::words::{count, counted};
use crate::load::outcome::{Named, Outcome};
use crate::render::csv::Sheet;
use crate::render::finding::Finding;
use crate::render::prose;
use crate::render::text::wrap;
use crate::stats::hypothesis::Verdict;
use crate::stats::nearest::explained::BaselineSummary;

impl<T: Tested> Finding for Groups<T> {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let mut methods: Vec<String> = outcome
            .result
            .groups
            .iter()
            .filter_map(|group| Some(prose::method(group.result()?.common().test)))
            .collect();
        methods.sort();
        methods.dedup();
        let mut tests = format!(
            "Each p is from {}. The verdict follows p (BH), its Benjamini-Hochberg adjustment for multiple tests.",
            methods.join(", or ")
        );
        if outcome
            .result
            .groups
            .iter()
            .any(|group| group.wider_p_adjusted.is_some())
        {
            tests += " It also follows the p of unevenness at wider scales, which is adjusted alike, and judged at a fifth of alpha.";
        }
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
            wrap("", &tally(&outcome.result)),
            rows_as_text("Group", &of_groups(&outcome.result)),
            wrap("CRS: ", &prose::crs(&outcome.crs))
        )
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        rows_as_sheet(&["name", "zone", "by", "n"], &of_groups(&outcome.result))
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn respell(&mut self, spelling: Spelling) {
        spelling.apply_to(&mut self.warnings);
        respell_each(&mut self.groups, spelling);
    }
}

pub(crate) fn respell_each<T: Finding>(groups: &mut [Group<T>], spelling: Spelling) {
    for group in groups {
        let Named { error, result, .. } = &mut group.analysis;
        *error = error.as_deref().map(|error| spelling.apply(error));
        if let Some(outcome) = result {
            outcome.respell(spelling);
        }
    }
}

/// A sentence, with a space after it.
fn together(pooled: &Pooled) -> String {
    let finding = match pooled.verdict {
        Verdict::Random => "show no evidence against randomness".into(),
        Verdict::Repeated => "stand out only by their repeated locations".into(),
        Verdict::Near => "are nearer to their targets than chance".into(),
        Verdict::Far => "are further from their targets than chance".into(),
        Verdict::RegularAndClustered => "are regular close by, and clustered further out".into(),
        other => format!("are {}", other.name()),
    };
    let wider = pooled.wider_p.map_or(String::new(), |p| {
        format!("; at wider scales {}", prose::p_equals(p))
    });
    format!(
        "Together, the {}{} {finding} (R = {:.2}, {}{wider}). ",
        counted(pooled.samples, "sample"),
        pooled
            .by
            .as_ref()
            .map_or(String::new(), |by| format!(" of {by}")),
        pooled.index,
        prose::p_equals(pooled.p)
    )
}

/// What any samples show together, and how many groups came to each verdict, after adjustment.
pub(crate) fn tally<T>(groups: &Groups<T>) -> String {
    let pooled: String = groups
        .pooled
        .iter()
        .chain(&groups.pooled_by)
        .map(together)
        .collect();
    pooled + &verdicts(&groups.groups, &groups.divided)
}

/// The second of those, and which layers were `divided`.
pub(crate) fn verdicts<T>(groups: &[Group<T>], divided: &[String]) -> String {
    let mut parts = Vec::new();
    for (verdict, undecided, words) in [
        (Some(Verdict::Clustered), false, "clustered"),
        (
            Some(Verdict::RegularAndClustered),
            false,
            "regular close by and clustered further out",
        ),
        (Some(Verdict::Regular), false, "regular"),
        (
            Some(Verdict::Repeated),
            false,
            "with only repeated locations",
        ),
        (Some(Verdict::Near), false, "near"),
        (Some(Verdict::Far), false, "far"),
        (Some(Verdict::Alike), false, "with neighbours alike"),
        (Some(Verdict::Unlike), false, "with neighbours unlike"),
        (
            Some(Verdict::Random),
            false,
            "with no evidence against randomness",
        ),
        (Some(Verdict::Random), true, "undecided"),
        (None, false, "not analysed"),
    ] {
        let alike = groups.iter().filter(|group| {
            group.verdict_adjusted == verdict && group.undecided_adjusted == undecided
        });
        match alike.count() {
            0 => {}
            number => parts.push(format!("{} {words}", count(number))),
        }
    }
    let is_of_samples = groups
        .iter()
        .any(|group| group.sample.is_some() && group.by.is_none());
    let mut text = format!(
        "{}, after allowing for multiple tests: {}.",
        counted(groups.len(), if is_of_samples { "sample" } else { "group" }),
        parts.join(", ")
    );
    for layer in divided {
        let name = prose::short_name(layer);
        text +=
            &format!(" Each is compared only with the features of {name} that have its own value.");
    }
    text
}
