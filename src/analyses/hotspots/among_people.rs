//! The scan in space and time where chance places each day's events by a population.

use super::in_time::{Cylinders, Plan};
use super::study::Subject;
use crate::base::error::{Error, Result};
use crate::load::baseline::BaselineLayer;
use crate::null::Chance;
use crate::null::each_day::EachDay;
use crate::null::shuffled_table::Occurrence;
use crate::stats::population::Population;
use crate::stats::time::expected::Expected;
use crate::stats::time::when::When;

impl Subject<'_> {
    /// For so many events at each of some `times`, each at one of the population's `sites` unless it is left out.
    pub(super) fn search_among_people(
        &self,
        plan: &Plan,
        population: &Population,
        sites: &[Option<u32>],
        (times, counts): (&[When], &[u32]),
    ) -> Result<Cylinders> {
        let located = (sites.iter().zip(times).zip(counts))
            .filter_map(|((site, &when), &count)| Some(((*site)?, when, count)));
        let (sites, times, counts): (Vec<u32>, Vec<When>, Vec<u32>) = located.collect();
        if times.len() < 2 {
            return Err(Error::input(
                "fewer than 2 points are where the baseline has weight",
                "Check the `baseline` and its `weight`.",
            ));
        }
        let (calendar, days) = plan.calendar(&times, &counts);
        let weights = self.weights_by_day(population, &calendar.days)?;
        let events: Vec<Occurrence> = sites
            .into_iter()
            .zip(days)
            .zip(counts)
            .map(|((site, day), count)| Occurrence { site, day, count })
            .collect();
        let has_no_people =
            |own: &Occurrence| weights[own.day as usize % weights.len()][own.site as usize] == 0.0;
        if let Some(event) = events.iter().position(has_no_people) {
            let cause = format!(
                "an area has points on {}, when its weight is 0",
                times[event].day
            );
            return Err(Error::input(cause, "Fill in its people for that date."));
        }

        let totals = calendar.totals();
        let expected = Expected::by_weight(&totals, &weights);
        let null = EachDay::new(totals, &weights, population.noise(), population.kind())?;
        let scan = plan.scan(&population.sites.places, expected, calendar);
        let observed = scan.occurring(&events);
        plan.search(scan, &observed, |engine, scan, numbers, enough| {
            let score = |sample: &Vec<Occurrence>| {
                let counts = || sample.iter().map(|own| (own.site, own.count)).collect();
                let correction =
                    (population.noise()).map_or(1.0, |noise| noise.correction(&counts()));
                // The margin keeps rounding from putting the product below the data's score.
                let enough = 1.001 * enough / correction;
                Ok(correction * scan.best_score(&scan.occurring(sample), enough))
            };
            engine.simulate(&null, &score, numbers)
        })
    }

    /// The weight of each site on each of some days, or one list if the people do not change.
    fn weights_by_day(&self, population: &Population, days: &[i32]) -> Result<Vec<Vec<f64>>> {
        let layers = &self.inputs.layers;
        let (Some(people), Some(BaselineLayer::Shapes(areas))) = (&layers.people, &layers.baseline)
        else {
            return Ok(vec![population.weights.clone()]);
        };
        let mut rows = self.rows();
        // A group may repeat a row that has a count, and the layer knows that count too.
        rows.dedup();
        let group = layers
            .points
            .by
            .as_ref()
            .filter(|by| people.is_divided_by(&by.values));
        let expectation = people.expectation(
            &layers.points,
            rows.iter().copied(),
            group.map(|by| &by.values[rows[0]]),
        )?;
        if !expectation.varies_by_day() {
            return Ok(vec![population.weights.clone()]);
        }
        let site_of_row = self.site_of_each_row(areas, population)?;
        let by_site = |weights: Vec<f64>| {
            let mut sums = vec![0.0; population.weights.len()];
            for (site, weight) in site_of_row.iter().zip(weights) {
                site.iter().for_each(|&site| sums[site] += weight);
            }
            sums
        };
        // An area that the window cuts has only a part of its people, on every day.
        let whole = by_site(expectation.weights())
            .into_iter()
            .zip(&population.weights);
        let parts: Vec<f64> = whole
            .map(|(whole, part)| if whole > 0.0 { part / whole } else { 0.0 })
            .collect();
        let on = |&day: &i32| {
            by_site(expectation.weights_on(day))
                .into_iter()
                .zip(&parts)
                .map(|(weight, part)| weight * part)
                .collect()
        };
        Ok(days.iter().map(on).collect())
    }
}
