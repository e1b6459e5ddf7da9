//! What the samples show together, by Stouffer's method.
//!
//! Each sample's p becomes a normal deviate with the sign of its departure. They are added up with the root
//! of the sample's points as its weight, so that many slight departures of one kind can be significant.

use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, Normal};

use super::results::Group;
use super::tested::{Common, Tested};
use super::{GroupedStudy, label};
use crate::base::error::Result;
use crate::base::warning::WarningCode;
use crate::stats::hypothesis::{Alternative, Tails, TestOptions, Verdict};
use crate::stats::pattern::selection::Coincident;
use crate::stats::wider::Wider;

/// The result of all the samples together. It says nothing of other samples that might have been taken.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Pooled {
    /// The value of the points that it is of, if they are divided.
    pub by: Option<String>,
    /// The samples that gave a result.
    pub samples: usize,
    /// Their points.
    pub points: usize,
    /// The mean of their indices, weighted by their points.
    pub index: f64,
    /// The p-value of their tests together.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// The same for their tests of wider scales, which is judged at a fifth of alpha.
    pub wider_p: Option<f64>,
    /// The conclusion from both.
    pub verdict: Verdict,
}

/// The chance of so high a weighted sum, from the one-sided p-values of samples with so many points.
fn together(parts: impl Iterator<Item = (f64, usize)>) -> Option<f64> {
    /// A formula may give 0 or 1, which no deviate has.
    const LEAST: f64 = 1e-12;
    let normal = Normal::standard();
    let (sum, points) = parts.fold((0.0, 0), |(sum, points), (p, n)| {
        (
            sum - (n as f64).sqrt() * normal.inverse_cdf(p.clamp(LEAST, 1.0 - LEAST)),
            points + n,
        )
    });
    (points > 0).then(|| normal.sf(sum / (points as f64).sqrt()))
}

/// `words` are the verdicts for points that are closer than by chance, and further.
fn of(results: &[Common], words: [Verdict; 2], options: &TestOptions) -> Option<Pooled> {
    let is_closer = |verdict| matches!(verdict, Verdict::Clustered | Verdict::Near);
    // A p of 1 is only as sure as the simulations behind it.
    let short_of_one = |p: f64, nsim: usize| p.min(1.0 - 0.5 / (nsim + 1).max(100) as f64);
    let towards_closer = results.iter().map(|Common { test, points, .. }| {
        let tail = short_of_one(test.p / test.alternative.sides(), test.nsim);
        (
            if is_closer(test.leaning) {
                tail
            } else {
                1.0 - tail
            },
            points.used,
        )
    });
    let lower = together(towards_closer)?;
    let p = options.alternative.p(Tails {
        lower,
        upper: 1.0 - lower,
    });
    let leaning = words
        [usize::from(Alternative::leaning(options.alternative, lower < 0.5) == Verdict::Regular)];
    let wider = results
        .iter()
        .filter_map(|own| Some((short_of_one(own.wider?.p, own.wider?.nsim), own.points.used)));
    let wider_p = together(wider);
    let points: usize = results.iter().map(|own| own.points.used).sum();
    Some(Pooled {
        by: None,
        samples: results.len(),
        points,
        index: results
            .iter()
            .map(|own| own.test.index * own.points.used as f64)
            .sum::<f64>()
            / points as f64,
        p,
        wider_p,
        verdict: leaning
            .if_significant(p, options.alpha)
            .with_wider(wider_p.is_some_and(|p| p < Wider::bound(options.alpha))),
    })
}

impl GroupedStudy {
    /// With samples, one result for each value of the points. `merged` gives the groups with their repeated
    /// locations merged, with which a verdict of clustering must still hold.
    pub(super) fn pool<T: Tested>(
        &self,
        groups: &[Group<T>],
        merged: impl FnOnce() -> Result<Vec<Group<T>>>,
        options: &TestOptions,
    ) -> Result<Vec<Pooled>> {
        if self.samples.is_none() {
            return Ok(Vec::new());
        }
        let words = match self.inputs.layers.to {
            Some(_) => [Verdict::Near, Verdict::Far],
            None => [Verdict::Clustered, Verdict::Regular],
        };
        let of_each = |groups: &[Group<T>]| -> Vec<Option<Pooled>> {
            let mut results: Vec<Vec<Common>> = self.values().iter().map(|_| Vec::new()).collect();
            for (group, member) in groups.iter().zip(&self.members) {
                results[member.class].extend(group.result().map(T::common));
            }
            results
                .iter()
                .map(|results| of(results, words, options))
                .collect()
        };
        let mut pooled = of_each(groups);
        let warnings = groups
            .iter()
            .filter_map(Group::result)
            .flat_map(|own| own.common().warnings);
        if pooled
            .iter()
            .flatten()
            .any(|own| own.verdict.has_clusters())
            && self.doubts_repeats(warnings.map(|warning| warning.code))
        {
            for (own, merged) in pooled.iter_mut().zip(of_each(&merged()?)) {
                if let (Some(own), Some(merged)) = (own, merged)
                    && own.verdict.has_clusters()
                    && !merged.verdict.has_clusters()
                {
                    own.verdict = Verdict::Repeated;
                }
            }
        }
        let named = |(own, value): (Option<Pooled>, _)| {
            Some(Pooled {
                by: self.has_classes().then(|| label(value)),
                ..own?
            })
        };
        Ok(pooled
            .into_iter()
            .zip(self.values())
            .filter_map(named)
            .collect())
    }

    /// Whether groups with warnings of these codes repeat locations that chance would not, and that could be merged.
    pub(crate) fn doubts_repeats(&self, mut codes: impl Iterator<Item = WarningCode>) -> bool {
        let rules = &self.inputs.rules;
        let has_controls = rules
            .baseline
            .as_ref()
            .is_some_and(|own| own.pooled_controls().is_some());
        rules.coincident == Coincident::Keep
            && !rules.are_counted
            && !has_controls
            && codes.any(|code| code == WarningCode::CoincidentPoints)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deviates_add_up_by_the_roots_of_their_points() {
        let p = |deviate: f64| Normal::standard().sf(deviate);
        let found = together([(p(2.0), 9), (p(-1.0), 16)].into_iter()).unwrap();
        assert!((found - p(0.4)).abs() < 1e-9 && together([].into_iter()).is_none());
    }
}
