//! What a hot spot holds, in the plane.

use std::cmp::Reverse;

use geo::Coord;

use crate::geometry::segments::Segment;
use crate::null::{Chance, Null};
use crate::stats::pattern::Pattern;
use crate::stats::population::Population;
use crate::stats::scan::Candidate;

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Extent {
    pub circle: Candidate,
    /// The positions of its points in the pattern as it is tested.
    pub points: Vec<u32>,
    /// With dates, those of the points in its circle on any day.
    pub ever: Vec<u32>,
    /// The positions of the baseline's areas that are in it, or the baseline's points. The busiest is first.
    pub areas: Vec<u32>,
    pub places: Vec<Coord>,
    /// On a network, its lines.
    pub lines: Vec<Segment>,
    /// Where each of its names belongs on a map.
    pub named_places: Vec<Coord>,
}

impl Extent {
    /// A circle with those points of a pattern that `are_in` it, given their positions.
    pub(super) fn new(
        circle: Candidate,
        pattern: &Pattern,
        are_in: impl Fn(usize) -> bool,
    ) -> Self {
        let all = 0..pattern.points().len() as u32;
        Self {
            circle,
            points: all.filter(|&point| are_in(point as usize)).collect(),
            ever: Vec::new(),
            areas: Vec::new(),
            places: Vec::new(),
            lines: Vec::new(),
            named_places: Vec::new(),
        }
    }

    /// A circle that has `held` some sites of a population, with those of their points that `count`.
    pub(super) fn of_sites(
        circle: Candidate,
        pattern: &Pattern,
        (population, held): (&Population, &[bool]),
        count: impl Fn(usize) -> bool,
    ) -> Self {
        let site = |point: usize| population.site_of_point[point].map(|site| site as usize);
        let is_in = |point| site(point).is_some_and(|site| held[site]) && count(point);
        let mut extent = Self::new(circle, pattern, is_in);
        let mut busy = vec![0; held.len()];
        for &point in &extent.points {
            let row = pattern.selection.rows[point as usize];
            busy[site(point as usize).expect("it is held")] += pattern.selection.count_in(row);
        }
        let site_of = |&area: &u32| population.site_of_area[area as usize] as usize;
        let areas = 0..population.site_of_area.len() as u32;
        extent.areas = areas.filter(|area| held[site_of(area)]).collect();
        extent
            .areas
            .sort_by_key(|area| Reverse(busy[site_of(area)]));
        if population.kind() == Null::Points {
            let mut sites: Vec<usize> = (0..held.len()).filter(|&site| held[site]).collect();
            sites.sort_by_key(|&site| Reverse(busy[site]));
            let place = |site: usize| population.sites.places[site];
            extent.places = sites.into_iter().map(place).collect();
        }
        extent
    }
}
