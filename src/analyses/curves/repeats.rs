//! A curve's finding of clustering must hold with repeated locations merged.

use super::result::{Curve, CurveOptions, Curves, Departure};
use crate::base::error::Result;
use crate::stats::hypothesis::{TestOptions, Verdict};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;

/// The second run only confirms, so it makes just enough simulations for so many to pass the level.
const BEYOND_LEVEL: f64 = 10.0;

impl Pattern {
    /// Gives the verdict `repeated` to the clustering that is lost then, and raises its p.
    pub(super) fn discount_repeats(
        &self,
        curves: &mut Curves,
        reach: f64,
        options: &CurveOptions,
    ) -> Result<()> {
        if options.pointwise || !curves.show_clustering() {
            return Ok(());
        }
        let nsim = curves
            .nsim
            .min((BEYOND_LEVEL / options.test.alpha) as usize - 1);
        let again = CurveOptions {
            test: TestOptions {
                nsim: Some(nsim),
                ..options.test
            },
            ..options.clone()
        };
        let mut merged = Vec::new();
        let run_again = |pattern: &Self| {
            merged = pattern.curves_as_far_as(reach, &again)?.curves;
            // Each curve is judged for itself below.
            Ok(false)
        };
        if !self.rests_on_repeats(self.rounding_for(Sensitivity::ClosestPairs), run_again)? {
            return Ok(());
        }
        curves.keep_clustering_that_holds_in(&merged);
        Ok(())
    }
}

fn is_clustered(departure: &Departure) -> bool {
    departure.verdict == Verdict::Clustered
}

impl Curves {
    pub(super) fn show_clustering(&self) -> bool {
        let envelopes = self.curves.iter().flat_map(|curve| &curve.envelope);
        envelopes
            .flat_map(|envelope| &envelope.departures)
            .any(is_clustered)
    }

    /// `merged` are the same curves with the repeated locations merged.
    pub(super) fn keep_clustering_that_holds_in(&mut self, merged: &[Curve]) {
        for (position, curve) in self.curves.iter_mut().enumerate() {
            let second = merged
                .get(position)
                .and_then(|curve| curve.envelope.as_ref());
            let holds = second.is_some_and(|second| second.departures.iter().any(is_clustered));
            let Some(envelope) = curve
                .envelope
                .as_mut()
                .filter(|own| !holds && own.departures.iter().any(is_clustered))
            else {
                continue;
            };
            if envelope.departures.iter().all(is_clustered) {
                envelope.p = envelope
                    .p
                    .map(|p| p.max(second.and_then(|second| second.p).unwrap_or(1.0)));
            }
            for departure in envelope
                .departures
                .iter_mut()
                .filter(|departure| is_clustered(departure))
            {
                departure.verdict = Verdict::Repeated;
            }
        }
    }
}
