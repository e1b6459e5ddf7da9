//! Cuzick and Edwards's (1990) test: how many of each case's k nearest are cases too, among all
//! who could have been. Neighbours that tie for the last places share them equally.

use rayon::prelude::*;

use crate::base::error::Result;
use crate::distance::finder::Finder;
use crate::null::urn::{Drawn, Picks, Urn, count_at_each, number_of};
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::pattern::Pattern;
use crate::stats::sites::{Sites, TIE};
use crate::stats::statistic::{Effect, Statistic};
use crate::stats::summary::quantile;

const ORDERS: [u8; 6] = [1, 2, 4, 8, 16, 32];
/// Sites to find around each: itself, the highest order, and room for a ring of ties beyond.
const SITES_SOUGHT: usize = 44;
/// Sites whose neighbours are found together, which bounds the memory for them.
const AT_ONCE: usize = 1 << 16;

/// The cases from which the usual distance to a neighbour is taken.
const REACH_SAMPLE: usize = 2000;

/// A site among the nearest of another, or that site itself.
#[derive(Clone, Copy)]
struct Nearby {
    site: u32,
    /// How many others are nearer, and how many are just as far.
    nearer: u8,
    tied: f32,
}

pub(crate) struct CaseNeighbours {
    orders: Vec<u8>,
    /// For each site. It is empty for one that a guard does not admit.
    nearby: Vec<Vec<Nearby>>,
    /// For each order, the usual distance from a case to that neighbour.
    reaches: Vec<f64>,
    /// The cases picked anew from the pool.
    pub null: Picks,
    pool_size: f64,
    cases: Drawn,
}

impl CaseNeighbours {
    /// `None` unless the pattern's points are picked from a pool.
    pub(crate) fn of(pattern: &Pattern) -> Result<Option<Self>> {
        let Some(pool) = pattern.pool() else {
            return Ok(None);
        };
        let (sites, sizes) = Sites::weighing(pool);
        let pool_size: f64 = sizes.iter().sum();
        let cases = sites.locate(pattern.selection.weighted());
        // With half the pool as neighbours, the count could hardly vary.
        let orders: Vec<u8> = ORDERS
            .into_iter()
            .filter(|&k| k == 1 || 2.0 * f64::from(k) < pool_size)
            .collect();

        let finder = Finder::numbered(&sites.places, pattern.space(), &pattern.progress)?;
        let sought = SITES_SOUGHT.min(sites.places.len());
        let mut nearby: Vec<Vec<Nearby>> = Vec::with_capacity(sites.places.len());
        for places in sites.places.chunks(AT_ONCE) {
            let found = finder.nearest_to(places, sought)?;
            let lists = found
                .rows
                .par_chunks(sought)
                .zip(found.distances.par_chunks(sought));
            nearby.par_extend(lists.zip(places).map(|((rows, distances), &place)| {
                if pattern.admits(place) {
                    ranked(rows, distances, &sizes)
                } else {
                    Vec::new()
                }
            }));
        }
        let reach = |&k: &u8| {
            let to_last = |&(case, _): &(u32, u32)| {
                let last = nearby[case as usize]
                    .iter()
                    .rfind(|other| other.nearer < k)?;
                Some(pattern.space().distance(
                    sites.places[case as usize],
                    sites.places[last.site as usize],
                ))
            };
            let sample = cases.iter().step_by(cases.len().div_ceil(REACH_SAMPLE));
            let mut distances: Vec<f64> = sample.filter_map(to_last).collect();
            if distances.is_empty() {
                0.0
            } else {
                quantile(&mut distances, 0.5)
            }
        };
        Ok(Some(Self {
            reaches: orders.iter().map(reach).collect(),
            orders,
            nearby,
            null: Picks {
                urn: Urn::without_replacement(sizes),
                n: number_of(&cases),
                kind: pattern.null(),
            },
            pool_size,
            cases,
        }))
    }

    fn count(&self, cases: &Drawn) -> Vec<f64> {
        let cases_at = count_at_each(cases, self.nearby.len());
        let mut totals = vec![0.0; self.orders.len()];
        for &(own, count) in cases {
            for &Nearby { site, nearer, tied } in &self.nearby[own as usize] {
                let others = cases_at[site as usize] - u32::from(site == own);
                if others == 0 {
                    continue;
                }
                for (total, &k) in totals.iter_mut().zip(&self.orders) {
                    let share = (f64::from(k.saturating_sub(nearer)) / f64::from(tied)).min(1.0);
                    *total += f64::from(count) * f64::from(others) * share;
                }
            }
        }
        totals
    }
}

/// From a site's nearest sites, the first of which is itself.
fn ranked(sites: &[u32], distances: &[f64], counts: &[f64]) -> Vec<Nearby> {
    let distances = &distances[..distances.partition_point(|distance| !distance.is_nan())];
    let mut nearby = Vec::new();
    let mut nearer = 0;
    let mut start = 0;
    for ring in distances.chunk_by(|a, b| b - a <= TIE * b) {
        if nearer >= u32::from(ORDERS[ORDERS.len() - 1]) {
            break;
        }
        let members = &sites[start..start + ring.len()];
        let tied = members
            .iter()
            .map(|&site| counts[site as usize] as u32)
            .sum::<u32>()
            - u32::from(start == 0);
        if tied > 0 {
            nearby.extend(members.iter().map(|&site| Nearby {
                site,
                nearer: nearer as u8,
                tied: tied as f32,
            }));
        }
        nearer += tied;
        start += ring.len();
    }
    nearby.shrink_to_fit();
    nearby
}

impl ScaledStatistic for CaseNeighbours {
    type Sample = Drawn;

    fn name(&self) -> Statistic {
        Statistic::CaseNeighbours
    }

    fn scales(&self) -> Vec<f64> {
        self.orders.iter().map(|&k| k.into()).collect()
    }

    fn data(&self) -> &Drawn {
        &self.cases
    }

    fn values(&self, cases: &Drawn) -> Vec<f64> {
        self.count(cases)
    }

    fn effect(&self, position: usize) -> Effect {
        let mut admitted = self.cases.clone();
        admitted.retain(|&(case, _)| !self.nearby[case as usize].is_empty());
        let rate = (number_of(&self.cases) - 1) as f64 / (self.pool_size - 1.0);
        Effect {
            observed: self.count(&self.cases)[position],
            expected: number_of(&admitted) as f64 * f64::from(self.orders[position]) * rate,
            within: self.reaches[position],
        }
    }
}

#[cfg(test)]
mod tests {
    use geo::Coord;
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::planar::norm2;
    use crate::geometry::window::tests::seeded;
    use crate::{Baseline, Rules, Window};

    proptest! {
        #![proptest_config(seeded(60))]

        #[test]
        fn it_equals_brute_force_where_ties_are_common(places in prop::collection::vec((0..9, 0..9), 20..120), n in 2..15_usize) {
            let pool: Vec<Coord> = places.iter().map(|&(x, y)| (f64::from(x), f64::from(y)).into()).collect();
            let rules = Rules { baseline: Baseline::controls(pool[n..].to_vec()).ok(), ..Rules::default() };
            let pattern = Pattern::with_rules(pool[..n].to_vec(), Window::rectangle(0.0, 0.0, 9.0, 9.0).unwrap(), rules).unwrap();
            let statistic = CaseNeighbours::of(&pattern).unwrap().unwrap();
            for (k, found) in statistic.scales().into_iter().zip(statistic.values(statistic.data())) {
                let mut wanted = 0.0;
                for (own, case) in (0..n).flat_map(|own| (0..n).map(move |case| (own, case))).filter(|(own, case)| own != case) {
                    let gap = |other: usize| norm2(pool[other] - pool[own]);
                    let others = (0..pool.len()).filter(|&other| other != own);
                    let nearer = others.clone().filter(|&other| gap(other) < gap(case)).count();
                    let tied = others.filter(|&other| gap(other) == gap(case)).count();
                    wanted += ((k - nearer as f64) / tied as f64).clamp(0.0, 1.0);
                }
                prop_assert!((found - wanted).abs() < 1e-9, "k = {k}: {found} for {wanted}");
            }
        }
    }
}
