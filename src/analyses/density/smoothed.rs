//! What a surface is smoothed from: the points, and references that stand for where chance would put them.

use crate::base::error::Result;
use crate::base::random::DEFAULT_SEED;
use crate::null::urn::count_at_each;
use crate::null::{Weighted, one_each};
use crate::stats::pattern::Pattern;
use crate::stats::simulation::Refit;

/// A baseline's weights have no sampling error, so they count as this many references.
const CERTAIN: f64 = 1e12;

pub(super) struct Smoothed {
    pub points: Vec<Weighted>,
    pub references: Vec<Weighted>,
    /// Whether the two are lists of the same places.
    pub share_places: bool,
}

impl Smoothed {
    /// Without a baseline, references serve only to choose a bandwidth.
    pub(super) fn of(pattern: &Pattern, chooses_bandwidth: bool) -> Result<Self> {
        // Points that were placed by area would be peaks beside people who are spread over theirs.
        let knows_where_in_areas =
            pattern.area_baseline().is_some() && !pattern.is_placed_by_area();
        if !knows_where_in_areas && let Some(population) = pattern.population(DEFAULT_SEED)? {
            let places = population.sites.places.iter().copied();
            let counts = count_at_each(&population.observed, places.len());
            let scale = if population.without_replacement {
                1.0
            } else {
                CERTAIN / population.weights.iter().sum::<f64>()
            };
            let weights = population.weights.iter().map(|weight| weight * scale);
            return Ok(Self {
                points: places
                    .clone()
                    .zip(counts.into_iter().map(f64::from))
                    .collect(),
                references: places.zip(weights).collect(),
                share_places: true,
            });
        }
        let mut references = Vec::new();
        if chooses_bandwidth || pattern.baseline.is_some() {
            let simulator = pattern.simulator(None, Refit::Never)?;
            references = one_each(&pattern.references(&simulator, DEFAULT_SEED)?).collect();
        }
        Ok(Self {
            points: pattern.selection.weighted().collect(),
            references,
            share_places: false,
        })
    }

    /// Leaves only the controls among the pooled references. With the cases among them, no risk
    /// could show as more than the pool over the cases.
    pub(super) fn take_out_cases(&mut self) {
        for ((_, pooled), (_, cases)) in self.references.iter_mut().zip(&self.points) {
            *pooled -= cases;
        }
    }
}
