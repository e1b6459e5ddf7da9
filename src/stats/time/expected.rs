//! How many events each place expects on the days of a calendar.

use super::events::Events;
use crate::null::urn::total_of;

pub(crate) struct Expected {
    /// In all the days together.
    pub totals: Vec<f64>,
    /// The same if each place always had its smallest share of a day's events.
    pub(super) least: Vec<f64>,
    /// Where those shares change, what each place expects before each day, and then in all.
    pub(super) before: Option<Vec<Vec<f64>>>,
}

impl Expected {
    /// When the dates are shuffled, each place expects the events that it has.
    pub(crate) fn as_they_are(events: &Events, counts: &[u32]) -> Self {
        let own = |site| total_of(&counts[events.at(site)]) as f64;
        Self::steady((0..events.sites.len()).map(own).collect())
    }

    /// For so many events on each day, and places with one list of `weights` for each day or one for all.
    pub(crate) fn by_weight(of_days: &[usize], weights: &[Vec<f64>]) -> Self {
        let n = of_days.iter().sum::<usize>() as f64;
        let sums: Vec<f64> = weights.iter().map(|own| own.iter().sum()).collect();
        let shares_of = |site: usize| {
            weights
                .iter()
                .zip(&sums)
                .map(move |(own, sum)| own[site] / sum)
        };
        let sites = 0..weights[0].len();
        let least = sites
            .clone()
            .map(|site| n * shares_of(site).fold(1.0, f64::min))
            .collect();
        if weights.len() == 1 {
            return Self::steady(least);
        }
        let running = |site| {
            let mut before = vec![0.0];
            for (share, &events) in shares_of(site).zip(of_days) {
                before.push(before[before.len() - 1] + share * events as f64);
            }
            before
        };
        let before: Vec<Vec<f64>> = sites.map(running).collect();
        Self {
            totals: before.iter().map(|own| own[of_days.len()]).collect(),
            least,
            before: Some(before),
        }
    }

    fn steady(totals: Vec<f64>) -> Self {
        Self {
            least: totals.clone(),
            totals,
            before: None,
        }
    }
}
