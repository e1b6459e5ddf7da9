//! Do crowded points have other values? The rank correlation between a value and how near its nearest neighbour is.
//!
//! Values that are alike in patches make any correlation with crowding less sure than shuffles suggest. So it
//! is first shrunk by the factor of Clifford, Richardson and Hémon (1989), from the correlation that each of
//! the two has among neighbours.

use serde::{Deserialize, Serialize};

use super::likeness::products_by_order;
use super::stand::{Stand, centred_ranks};
use crate::base::error::Result;
use crate::stats::engine::Engine;
use crate::stats::hypothesis::Verdict;
use crate::stats::statistic::Statistic;
use crate::stats::summary::mean;

/// How the values of crowded points differ.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Crowding {
    /// The rank correlation between a value and the nearness of its nearest neighbour. Below 0, crowded points
    /// have the smaller values.
    pub index: f64,
    /// Its two-sided p-value.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p: f64,
    /// Among groups, the same adjusted over them.
    #[cfg_attr(feature = "command", schemars(range(min = 0, max = 1)))]
    pub p_adjusted: Option<f64>,
    /// Smaller, larger or random. Among groups it follows the adjusted p.
    pub verdict: Verdict,
    /// The mean value of the more crowded half of the points. `None` if all are equally crowded.
    pub crowded_mean: Option<f64>,
    /// That of the other half.
    pub other_mean: Option<f64>,
}

impl Stand {
    pub(crate) fn crowding(&self, engine: Engine) -> Result<Crowding> {
        let nearness = |(distance, site): (f64, &std::ops::Range<usize>)| match site.len() {
            1 => -distance.min(f64::INFINITY),
            _ => 0.0,
        };
        let nearness = Vec::from_iter(self.distances(1).zip(&self.sites).map(nearness));
        let of_sample = |sites: &std::ops::Range<usize>| centred_ranks(&nearness[sites.clone()]);
        let crowded = Vec::from_iter(self.samples.iter().flat_map(of_sample));

        let product =
            |a: &[f32], b: &[f32]| a.iter().zip(b).map(|(a, b)| f64::from(a * b)).sum::<f64>();
        let squares = (product(&self.ranks, &self.ranks) * product(&crowded, &crowded)).max(1e-30);
        let correlation = |ranks: &Vec<f32>| Ok(product(ranks, &crowded) / squares.sqrt());
        let index = correlation(&self.ranks)?;
        let [own, others] = [&self.ranks, &crowded].map(|ranks| products_by_order(self, ranks));
        let inflation = 1.0
            + own
                .iter()
                .zip(others)
                .map(|(a, b)| a * b)
                .sum::<f64>()
                .max(0.0)
                / squares;
        let test = engine
            .rank(
                &self.shuffled_ranks(),
                &correlation,
                Statistic::NeighbourRanks,
                index / inflation.sqrt(),
            )?
            .meaning(Verdict::Smaller, Verdict::Larger);

        let mean_of = |are_crowded: bool| {
            let sites = (0..crowded.len()).filter(|&site| (crowded[site] > 0.0) == are_crowded);
            Some(mean(sites.map(|site| self.value(site)))).filter(|own| !own.is_nan())
        };
        Ok(Crowding {
            index,
            p: test.p,
            p_adjusted: None,
            verdict: test.verdict,
            crowded_mean: mean_of(true),
            other_mean: mean_of(false),
        })
    }
}
