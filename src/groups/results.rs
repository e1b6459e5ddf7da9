//! The results of many groups, and what they say together.

use serde::{Deserialize, Serialize};

use super::pooled::Pooled;
use super::tested::{Common, Tested};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, counted};
use crate::load::outcome::{Named, Outcome};
use crate::stats::benjamini_hochberg;
use crate::stats::hypothesis::Verdict;
use crate::stats::wider::Wider;

/// The analysis of one group.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema), schemars(inline))]
#[non_exhaustive]
pub struct Group<T> {
    /// Its name, and its result or the reason that it has none.
    #[serde(flatten)]
    pub analysis: Named<Outcome<T>>,
    /// The value of its zone, as text.
    pub zone: Option<String>,
    /// The name of its sample, if there are samples.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "command", schemars(extend("default" = null)))]
    pub sample: Option<String>,
    /// The value of its points, as text.
    pub by: Option<String>,
    /// The points that it used, or for a failed group those that it had.
    pub n: usize,
    /// After Benjamini and Hochberg, over all the groups that gave a result.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p_adjusted: Option<f64>,
    /// The same for the test of wider scales, which is judged at a fifth of alpha.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1), extend("default" = null)))]
    pub wider_p_adjusted: Option<f64>,
    /// The verdict that follows the adjusted p-values.
    pub verdict_adjusted: Option<Verdict>,
    /// Whether a p is the least that the simulations allow, and is not below alpha once adjusted.
    #[serde(default)]
    pub undecided_adjusted: bool,
}

impl<T> Group<T> {
    /// As yet with no place among the others.
    pub(crate) fn new(analysis: Named<Outcome<T>>, n: usize) -> Self {
        Self {
            analysis,
            zone: None,
            sample: None,
            by: None,
            n,
            p_adjusted: None,
            wider_p_adjusted: None,
            verdict_adjusted: None,
            undecided_adjusted: false,
        }
    }

    /// Its analysis, unless it failed.
    pub fn result(&self) -> Option<&T> {
        self.analysis.result.as_ref().map(|outcome| &outcome.result)
    }
}

/// The results of all groups.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema), schemars(inline))]
#[non_exhaustive]
pub struct Groups<T> {
    /// In order of their zones or samples, and within each in order of their values.
    pub groups: Vec<Group<T>>,
    /// The caveats on all groups together.
    pub warnings: Vec<Warning>,
    /// The layers of targets, controls or people of which each group had only the features with its own value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub divided: Vec<String>,
    /// With samples, what they show together.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub pooled: Option<Pooled>,
    /// If their points are divided too, the same for each value in its place.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub pooled_by: Vec<Pooled>,
    /// The orders and the seed that were asked for, which no group shows if all have failed.
    #[serde(skip)]
    pub(crate) k: usize,
    #[serde(skip)]
    pub(crate) seed: u64,
}

impl<T> Groups<T> {
    /// With the warnings of the layers, and those of the groups said once.
    pub(crate) fn new(
        groups: Vec<Group<T>>,
        of_layers: &[Warning],
        warnings_of: fn(&T) -> &[Warning],
        seed: u64,
    ) -> Self {
        Self {
            warnings: [of_layers.to_vec(), summarise(&groups, warnings_of)].concat(),
            groups,
            divided: Vec::new(),
            pooled: None,
            pooled_by: Vec::new(),
            k: 1,
            seed,
        }
    }
}

/// The p of each group that has one, adjusted over those after Benjamini and Hochberg.
pub(crate) fn adjusted<T>(
    groups: &[Group<T>],
    p_of: impl Fn(&T) -> Option<f64>,
) -> Vec<Option<f64>> {
    let own = Vec::from_iter(groups.iter().map(|group| p_of(group.result()?)));
    let mut all =
        benjamini_hochberg::adjust(&Vec::from_iter(own.iter().flatten().copied())).into_iter();
    own.into_iter()
        .map(|p| p.and_then(|_| all.next()))
        .collect()
}

/// Gives each group that has a result its adjusted p-value and verdict.
pub(crate) fn adjust<T: Tested>(groups: &mut [Group<T>], alpha: f64) {
    let of_tests = adjusted(groups, |own| Some(own.common().test.p));
    let of_wider = adjusted(groups, |own| Some(own.common().wider?.p));
    for (group, (p, wider_p)) in groups.iter_mut().zip(of_tests.into_iter().zip(of_wider)) {
        let Some(Common {
            test,
            wider,
            verdict: alone,
            ..
        }) = group.result().map(T::common)
        else {
            continue;
        };
        let is_uneven = wider_p.is_some_and(|p| p < Wider::bound(alpha));
        let verdict =
            p.map(
                |p| match test.leaning.if_significant(p, alpha).with_wider(is_uneven) {
                    adjusted if adjusted.has_clusters() && alone == Verdict::Repeated => alone,
                    adjusted => adjusted,
                },
            );
        let is_at_floor = test.is_at_floor() || wider.is_some_and(Wider::is_at_floor);
        (group.p_adjusted, group.wider_p_adjusted) = (p, wider_p);
        group.verdict_adjusted = verdict;
        group.undecided_adjusted = is_at_floor && verdict == Some(Verdict::Random);
    }
}

/// A kind of warning that some groups have, with the first as an example.
struct Recurring {
    code: WarningCode,
    times: usize,
    example: String,
}

/// One warning for each kind that the groups have, and one for their failures.
pub(crate) fn summarise<T>(groups: &[Group<T>], warnings_of: fn(&T) -> &[Warning]) -> Vec<Warning> {
    let mut kinds: Vec<Recurring> = Vec::new();
    for group in groups {
        let failure = group
            .analysis
            .error
            .as_ref()
            .map(|error| Warning::new(WarningCode::GroupsFailed, error));
        let own = group.result().into_iter().flat_map(warnings_of);
        for Warning { code, message } in own.chain(&failure) {
            match kinds.iter_mut().find(|kind| kind.code == *code) {
                Some(kind) => kind.times += 1,
                None => kinds.push(Recurring {
                    code: *code,
                    times: 1,
                    example: format!("'{}': {message}", group.analysis.name),
                }),
            }
        }
    }
    let mut warnings: Vec<Warning> = kinds.iter().map(Recurring::warning).collect();
    let undecided = groups
        .iter()
        .filter(|group| group.undecided_adjusted)
        .count();
    if undecided > 0 {
        let message = format!(
            "Among so many tests, the simulations are too few to decide for {}. Leave out `nsim`, \
             and as many are made as the decision needs.",
            counted(undecided, "group")
        );
        warnings.push(Warning::new(WarningCode::TooFewSimulations, message));
    }
    warnings
}

impl Recurring {
    fn warning(&self) -> Warning {
        let start = if self.code == WarningCode::GroupsFailed {
            "No result for"
        } else {
            "In"
        };
        let message = match self.times {
            1 => format!("{start} {}", self.example),
            times => format!("{start} {} groups, such as {}", count(times), self.example),
        };
        Warning::new(self.code, message)
    }
}
