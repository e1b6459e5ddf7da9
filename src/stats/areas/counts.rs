//! The area of each point, in the data and by chance.

use std::borrow::Cow;

use geo::Coord;

use crate::base::error::Result;
use crate::base::random::{DEFAULT_SEED, Random, Stream, random};
use crate::distance::finder::Finder;
use crate::distance::space::Space;
use crate::geometry::planar::location_key;
use crate::null::baseline::no_weight;
use crate::null::noise::Noise;
use crate::null::patches::Patches;
use crate::null::urn::{Drawn, Urn, number_of};
use crate::null::{Chance, Null, Weighted, one_each};
use crate::stats::pattern::Pattern;
use crate::stats::pattern::rounding::Sensitivity;
use crate::stats::pattern::selection::Coincident;
use crate::stats::population::Population;
use crate::stats::simulation::{Refit, Simulator};

/// Simulated points from which the areas' shares are estimated, where they cannot be worked out.
const REFERENCES: usize = 200_000;
/// With so many of the data to each, the points of a baseline are areas and not addresses.
const MANY_EACH: f64 = 15.0;

pub(crate) struct AreaCounts<'a> {
    /// The centre of each area, and the usual distance between them.
    pub centres: Cow<'a, [Coord]>,
    pub spacing: f64,
    /// The share of the counted points that chance puts in each.
    pub shares: Cow<'a, [f64]>,
    /// The area of each point of the data. One where the baseline has no weight is left out.
    pub observed: Drawn,
    /// The same for each used point in turn.
    pub area_of_point: Vec<Option<u32>>,
    draws: Draws<'a>,
    kind: Null,
}

enum Draws<'a> {
    /// Straight from the shares.
    Areas(Urn),
    /// Rounding, merging and a guard act on places, so the points themselves must be simulated.
    Points(&'a Pattern, &'a Patches, Simulator<'a>),
}

impl Pattern {
    /// Its baseline as areas, if it is weighted polygons or a raster.
    pub(crate) fn area_baseline(&self) -> Option<&Patches> {
        self.baseline.as_ref()?.model.as_areas()
    }

    /// Whether its verdict comes from the counts in areas.
    pub(crate) fn is_tested_by_counts(&self) -> bool {
        self.area_baseline().is_some() || self.has_counts_at_places()
    }

    /// Whether the baseline's points stand for areas, as in a table of cases and people with x and y. The rows
    /// of such a table may also have been repeated, so that each place has many.
    pub(crate) fn has_counts_at_places(&self) -> bool {
        let is_drawn_freely = self.null() == Null::Points
            && self.pool().is_none()
            && self.rules.coincident == Coincident::Keep;
        let places = || {
            self.baseline
                .as_ref()
                .and_then(|placed| placed.model.places())
                .map_or(0, |places| places.len())
        };
        is_drawn_freely
            && !self.is_on_network()
            && (self.rules.are_counted || self.selection.used as f64 >= MANY_EACH * places() as f64)
    }

    /// The counts that the verdict comes from, if it does. This must be the pattern as it is tested.
    pub(crate) fn counts_to_test(&self, seed: u64) -> Result<Option<AreaCounts<'_>>> {
        if !self.has_counts_at_places() {
            return self.area_counts(seed);
        }
        let Population {
            sites,
            weights,
            observed,
            site_of_point,
            ..
        } = self.population(seed)?.ok_or_else(no_weight)?;
        let total: f64 = weights.iter().sum();
        let admitted =
            |(&weight, &p): (&f64, &Coord)| if self.admits(p) { weight / total } else { 0.0 };
        let mut shares: Vec<f64> = weights.iter().zip(&sites.places).map(admitted).collect();
        let counted: f64 = shares.iter().sum();
        shares.iter_mut().for_each(|share| *share /= counted);
        let observed: Drawn = observed
            .into_iter()
            .filter(|&(site, _)| shares[site as usize] > 0.0)
            .collect();
        Ok(Some(AreaCounts {
            spacing: self.spacing_of(&sites.places, &shares)?,
            centres: sites.places.into(),
            draws: Draws::Areas(Urn::with_replacement(&shares).ok_or_else(no_weight)?),
            shares: shares.into(),
            observed,
            area_of_point: site_of_point,
            kind: self.null(),
        }))
    }

    /// How wide the area about a typical point is, if some `places` with these `shares` are the centres of areas.
    fn spacing_of(&self, places: &[Coord], shares: &[f64]) -> Result<f64> {
        // The third nearest is one of the ring of areas around, even where two centres lie close together.
        let k = 3.min(places.len() - 1);
        if k == 0 {
            return Ok(self.window.area().sqrt());
        }
        let nearest = Finder::numbered(places, self.space(), &self.progress)?
            .among_themselves(places.len(), k)?;
        let mut widths: Vec<(f64, f64)> = nearest.order(k).zip(shares.iter().copied()).collect();
        widths.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut passed = 0.0;
        let median = widths.iter().find(|(_, share)| {
            passed += share;
            passed >= 0.5
        });
        Ok(median.map_or(widths[0].0, |&(width, _)| width))
    }

    /// `None` without such a baseline.
    pub(crate) fn area_counts(&self, seed: u64) -> Result<Option<AreaCounts<'_>>> {
        let Some(patches) = self.area_baseline() else {
            return Ok(None);
        };
        let areas = patches.areas();

        // Where merging has left one point to an area, the counts are still all that such data hold.
        let merged = one_each(&self.selection.merged_points).filter(|_| self.is_placed_by_area());
        let random = &mut random(seed, Stream::Locating);
        let points = self.selection.weighted().chain(merged);
        let located: Vec<_> = self.located(patches, points, random).collect();
        let used = located[..self.selection.used].iter();
        let area_of_point = used.map(|own| own.map(|(area, _)| area)).collect();

        let rounding = self.rounding_for(Sensitivity::Mean);
        let mut shares = Cow::from(&areas.shares);
        let draws = if rounding.is_none() && self.guarded.is_none() {
            Draws::Areas(Urn::with_replacement(&areas.shares).ok_or_else(no_weight)?)
        } else {
            let simulator = self.simulator(rounding, Refit::Never)?;
            let n = self.selection.used;
            let mut references = Vec::new();
            for _ in 0..REFERENCES.div_ceil(n) {
                let points = simulator.points(n, random)?;
                references.extend(self.located(patches, one_each(&points), random).flatten());
            }
            if references.is_empty() {
                return Err(no_weight());
            }
            shares = vec![0.0; areas.shares.len()].into();
            for &(area, _) in &references {
                shares.to_mut()[area as usize] += 1.0 / references.len() as f64;
            }
            Draws::Points(self, patches, simulator)
        };
        Ok(Some(AreaCounts {
            centres: Cow::from(&areas.centres),
            spacing: areas.spacing,
            shares,
            observed: located.into_iter().flatten().collect(),
            area_of_point,
            draws,
            kind: self.null(),
        }))
    }

    /// The area of each point with its count, if it has one and any guard admits it.
    fn located(
        &self,
        patches: &Patches,
        points: impl Iterator<Item = Weighted>,
        random: &mut Random,
    ) -> impl Iterator<Item = Option<(u32, u32)>> {
        points.map(move |(p, count)| {
            let area = self.admits(p).then(|| patches.locate(p, random))??;
            Some((area, count as u32))
        })
    }

    /// Whether the points of an area nearly always stand at one place, as when cases are published
    /// at the centres of their tracts. The distances between them then say nothing.
    pub(crate) fn is_placed_by_area(&self) -> bool {
        /// Fewer repeats could be shared addresses.
        const LEAST_REPEATS: usize = 5;
        let Some(patches) = self.area_baseline() else {
            return false;
        };
        if self.has_counts_in_areas() {
            return true;
        }
        *self.placed_by_area.get_or_init(|| {
            let mut places = self.points().to_vec();
            places.sort_unstable_by_key(|&p| location_key(p));
            places.dedup();
            let repeats = self.selection.merged + self.selection.used_total() - places.len();
            if repeats < LEAST_REPEATS {
                return false;
            }
            let random = &mut random(DEFAULT_SEED, Stream::Locating);
            let mut areas: Vec<u32> = places
                .iter()
                .filter_map(|&p| patches.locate(p, random))
                .collect();
            let located = areas.len();
            areas.sort_unstable();
            areas.dedup();
            let second_places = located - areas.len();
            4 * second_places < repeats.min(areas.len())
        })
    }
}

impl AreaCounts<'_> {
    /// The noise between the areas, if they expect enough points for that to be estimated.
    pub(crate) fn noise(&self, space: &Space) -> Result<Option<Noise>> {
        Noise::of(
            &self.centres,
            &self.shares,
            &self.observed,
            self.kind,
            space,
        )
    }

    /// Whether chance picks areas by their shares, and needs no points.
    pub(crate) fn needs_only_shares(&self) -> bool {
        matches!(self.draws, Draws::Areas(_))
    }

    /// The areas of `n` points that chance has placed.
    pub(crate) fn draw_so_many(&self, n: usize, random: &mut Random) -> Result<Drawn> {
        let (pattern, patches, simulator) = match &self.draws {
            Draws::Areas(urn) => return Ok(urn.draw(n, random)),
            Draws::Points(pattern, patches, simulator) => (pattern, patches, simulator),
        };
        let mut areas = Vec::new();
        while areas.len() < n {
            pattern.progress.check()?;
            let points = simulator.points(pattern.selection.used, random)?;
            areas.extend(
                pattern
                    .located(patches, one_each(&points), random)
                    .flatten(),
            );
        }
        areas.truncate(n);
        Ok(areas)
    }
}

impl Chance for AreaCounts<'_> {
    type Sample = Drawn;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Drawn> {
        self.draw_so_many(number_of(&self.observed), random)
    }
}
