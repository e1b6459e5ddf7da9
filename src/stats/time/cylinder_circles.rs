//! The circles of a scan in space and time: all about one place and through another, or a choice of
//! those if there are too many.

use geo::Coord;
use rayon::prelude::*;

use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;
use crate::geometry::planar::{Bounds, norm2};
use crate::stats::scan::{Largest, most_places};
use crate::stats::sites::TIE;

/// Every circle is tried if they, times the days that each may hold, are at most this many.
const MOST_WORK: f64 = 5e7;
/// Otherwise each circle that is tried holds this many times the places of the one before.
const GROWTH: f64 = 1.25;

/// One more site that a growing circle takes in.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub site: u32,
    /// Whether the circle through it is one to try.
    pub is_tried: bool,
}

pub(crate) struct CylinderCircles {
    /// For each site as the centre.
    pub(super) steps: Vec<Vec<Step>>,
    pub are_all: bool,
}

impl CylinderCircles {
    /// If the circles are too many, those that hold k sites are tried about only `overlap` in k of
    /// them. Each site is then still in about `overlap` circles of each size.
    /// Each site expects so many `events` in all the `days`.
    pub(crate) fn new(
        sites: &[Coord],
        events: &[f64],
        days: usize,
        largest: Largest,
        overlap: f64,
    ) -> Self {
        let n: f64 = events.iter().sum();
        let index = EdgeIndex::of_points(sites, &Space::Plane);
        let whole = Bounds::of(sites.iter().copied()).diagonal();
        let limit2 = largest.radius.min(1.001 * whole).powi(2) * (1.0 + TIE);
        let most_events = largest.share * n * (1.0 + TIE);

        let stride = sites.len().div_ceil(100);
        let per_site = n / sites.len() as f64;
        let work = sites.iter().step_by(stride).map(|&centre| {
            let circles =
                (index.count_within(centre, limit2) as f64).min(largest.share * sites.len() as f64);
            stride as f64 * circles * (circles * per_site / 2.0).clamp(1.0, days as f64)
        });
        let are_all = work.sum::<f64>() <= MOST_WORK;

        let steps_about = |centre: usize| {
            let wanted = if are_all {
                sites.len()
            } else {
                most_places(centre, overlap)
            };
            // The search starts small, and widens until it holds enough.
            let mut reach2 = if are_all {
                limit2
            } else {
                limit2.min(whole * whole / sites.len() as f64 / 1000.0)
            };
            while reach2 < limit2 && index.count_within(sites[centre], reach2) <= wanted {
                reach2 = limit2.min(3.0 * reach2);
            }
            let mut nearby: Vec<(f64, u32)> = Vec::new();
            index.search(sites[centre], reach2, usize::MAX, &mut |_, site, _| {
                nearby.push((norm2(sites[site] - sites[centre]), site as u32));
                reach2
            });
            nearby.sort_unstable_by_key(|&(distance2, site)| (distance2.to_bits(), site));

            let mut steps = Vec::new();
            let mut held = 0.0;
            let mut last_tried = 0;
            for ring in nearby.chunk_by(|a, b| b.0 - a.0 <= TIE * b.0) {
                held += ring
                    .iter()
                    .map(|&(_, site)| events[site as usize])
                    .sum::<f64>();
                if held > most_events || steps.len() >= wanted {
                    break;
                }
                steps.extend(ring.iter().map(|&(_, site)| Step {
                    site,
                    is_tried: false,
                }));
                if are_all || steps.len() >= (GROWTH * last_tried as f64) as usize {
                    // Within a step of growth, sites that are close in memory are quicker to read.
                    let rim = steps.len() - 1;
                    steps[last_tried..rim].sort_unstable_by_key(|step| step.site);
                    last_tried = steps.len();
                    steps[last_tried - 1].is_tried = true;
                }
            }
            steps.truncate(last_tried);
            steps.shrink_to_fit();
            steps
        };
        Self {
            steps: (0..sites.len()).into_par_iter().map(steps_about).collect(),
            are_all,
        }
    }
}
