//! Are the values of neighbours alike? Moran's statistic of their ranks, among the 1, 2, 4, 8 and 16 nearest.

use super::stand::{ORDERS, Stand};
use crate::base::error::Result;
use crate::stats::engine::Engine;
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::hypothesis::{Test, Verdict};
use crate::stats::statistic::{Effect, Statistic};
use crate::stats::summary::{mean, quantile};

impl Stand {
    /// Its `observed`, `expected` and `index` describe the difference in rank between nearest neighbours.
    pub(crate) fn likeness(&self, engine: Engine) -> Result<Test> {
        let difference = |ranks: &Vec<f32>| {
            let pairs = ranks.iter().zip(self.slots());
            let known =
                pairs.filter_map(|(own, slots)| Some((own - ranks.get(slots[0] as usize)?).abs()));
            Ok(mean(known.map(f64::from)))
        };
        let null = self.shuffled_ranks();
        let nearest = engine.rank(
            &null,
            &difference,
            Statistic::NeighbourRanks,
            difference(&self.ranks)?,
        )?;
        // With most of a sample for neighbours, each site would have the same ones.
        let largest = self
            .samples
            .iter()
            .map(|sites| sites.len())
            .max()
            .unwrap_or(0);
        let orders = (0..=ORDERS.ilog2()).map(|power| 1 << power);
        let statistic = Likeness {
            stand: self,
            orders: orders.filter(|&k| k == 1 || 3 * k < largest).collect(),
        };
        Ok((engine.rank_over_scales(&null, &statistic, nearest)?)
            .meaning(Verdict::Alike, Verdict::Unlike))
    }
}

struct Likeness<'a> {
    stand: &'a Stand,
    orders: Vec<usize>,
}

/// For each order of neighbour, the sum over the sites of their own rank times that neighbour's.
pub(super) fn products_by_order(stand: &Stand, ranks: &[f32]) -> [f64; ORDERS] {
    let mut sums = [0.0; ORDERS];
    for (&own, slots) in ranks.iter().zip(stand.slots()) {
        for (sum, &other) in sums.iter_mut().zip(slots) {
            *sum += f64::from(own * ranks.get(other as usize).unwrap_or(&0.0));
        }
    }
    sums
}

impl ScaledStatistic for Likeness<'_> {
    type Sample = Vec<f32>;
    const HAS_LOW_SIDE: bool = true;

    fn name(&self) -> Statistic {
        Statistic::NeighbourRanks
    }

    fn scales(&self) -> Vec<f64> {
        self.orders.iter().map(|&k| k as f64).collect()
    }

    fn data(&self) -> &Vec<f32> {
        &self.stand.ranks
    }

    fn values(&self, ranks: &Vec<f32>) -> Vec<f64> {
        let sums = products_by_order(self.stand, ranks);
        self.orders
            .iter()
            .map(|&k| sums[..k].iter().sum())
            .collect()
    }

    /// The links to so many neighbours that join two values on one side of their sample's median.
    fn effect(&self, position: usize) -> Effect {
        let (stand, k) = (self.stand, self.orders[position]);
        let is_high = |site: usize| stand.ranks[site] > 0.0;
        let (mut observed, mut expected) = (0.0, 0.0);
        for sites in stand.samples.iter().filter(|sites| sites.len() > 1) {
            let (all, high) = (
                sites.len() as f64,
                sites.clone().filter(|&site| is_high(site)).count() as f64,
            );
            let by_chance = 1.0 - 2.0 * high * (all - high) / (all * (all - 1.0));
            for site in sites.clone() {
                for other in stand.neighbours(site, k) {
                    observed += f64::from(is_high(site) == is_high(other));
                    expected += by_chance;
                }
            }
        }
        let mut distances = Vec::from_iter(stand.distances(k).filter(|own| !own.is_nan()));
        distances.extend(distances.is_empty().then_some(0.0));
        Effect {
            observed,
            expected,
            within: quantile(&mut distances, 0.5),
        }
    }
}
