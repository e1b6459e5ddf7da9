//! Nulls: what chance would give. Each is a [`Chance`], or a [`NullModel`] if it places points.

pub(crate) mod areas;
pub(crate) mod askew_grid;
pub(crate) mod baseline;
pub(crate) mod controls;
pub(crate) mod covariate;
#[cfg(feature = "formats")]
pub(crate) mod each_day;
pub(crate) mod fitted;
pub(crate) mod hosts;
pub(crate) mod lattice;
pub(crate) mod noise;
pub(crate) mod patch;
pub(crate) mod patches;
pub(crate) mod processes;
mod redrawn;
pub(crate) mod regression;
pub(crate) mod rounding;
pub(crate) mod segments;
pub(crate) mod shifts;
pub(crate) mod shuffled;
pub(crate) mod shuffled_table;
pub(crate) mod survey;
#[cfg(test)]
mod tests;
mod trend;
pub(crate) mod uniform;
pub(crate) mod urn;
#[cfg(feature = "formats")]
pub(crate) mod words;

use std::fmt::Debug;
use std::panic::RefUnwindSafe;

use geo::Coord;
use rand_distr::weighted::WeightedAliasIndex;
use serde::{Deserialize, Serialize};

use self::fitted::Fit;
use self::patches::Patches;
use self::segments::Stretch;
use self::uniform::Uniform;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::base::warning::Warning;
use crate::geometry::cell_grid::CellGrid;
#[cfg(feature = "formats")]
use crate::geometry::segments::Segment;

/// The null hypothesis of a test: where chance would put the points.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Null {
    /// Anywhere in the window.
    #[default]
    Uniform,
    /// In weighted polygons.
    Polygons,
    /// In the cells of a raster.
    Raster,
    /// Along weighted lines.
    Lines,
    /// At the points of a layer: without replacement if they are hosts, and else with.
    Points,
    /// At some of the points and their controls together, without replacement.
    Controls,
    /// Where they are, with their types, their values or their dates shuffled.
    Shuffled,
    /// By a log-linear Poisson fit to covariates.
    Fitted,
    /// Each in its own square of a grid.
    Trend,
}

impl Null {
    /// Whether chance followed something that the user gave: a layer, covariates or a trend.
    pub(crate) fn has_baseline(self) -> bool {
        !matches!(self, Self::Uniform | Self::Shuffled)
    }
}

/// A null as the engine sees it: it draws samples like the data.
pub(crate) trait Chance: Sync {
    /// Such as points, counts at some places, or the dates in another order.
    type Sample;

    fn kind(&self) -> Null;

    fn draw(&self, random: &mut Random) -> Result<Self::Sample>;

    /// The points that one sample holds in memory, if those can be many.
    fn size(&self) -> usize {
        0
    }
}

/// A place, with how many points stand there or how much weight it has.
pub(crate) type Weighted = (Coord, f64);

pub(crate) fn one_each(points: &[Coord]) -> impl Iterator<Item = Weighted> + Clone {
    points.iter().map(|&p| (p, 1.0))
}

pub(crate) fn total(places: &[Weighted]) -> f64 {
    places.iter().map(|(_, weight)| weight).sum()
}

/// Where chance puts points. A `Simulator` makes a [`Chance`] of it, with the data's recordings.
pub(crate) trait NullModel: Send + Sync + RefUnwindSafe + Debug {
    fn kind(&self) -> Null;

    /// One pattern of `n` points.
    fn points(&self, n: usize, random: &mut Random) -> Result<Vec<Coord>>;

    /// The model as plain complete spatial randomness, if it is that. Only then may a formula
    /// stand in for simulating it.
    fn as_uniform(&self) -> Option<&Uniform<'_>> {
        None
    }

    /// Whether it is a habitat that fills the window, and so is no different from having none.
    fn is_uniform(&self) -> bool {
        false
    }

    /// Whether its weights say all about it, so that counts may be drawn in place of points.
    fn is_independent(&self) -> bool {
        true
    }

    /// The scale beyond which it keeps the data's own unevenness, and so tests nothing.
    fn widest_scale(&self) -> Option<f64> {
        None
    }

    /// The regression behind it, if it was fitted to covariates.
    fn as_fit(&self) -> Option<&Fit> {
        None
    }

    /// Its weight per unit area at a place, if it is spread over ground that reaches there.
    fn density(&self, _p: Coord) -> Option<f64> {
        None
    }

    /// The model as areas with totals, if it is that.
    fn as_areas(&self) -> Option<&Patches> {
        None
    }

    /// Everyone who could have been a case, if chance picks among them without replacement.
    fn pool(&self) -> Option<&[Weighted]> {
        None
    }

    /// The only places where it puts points, each with its weight, if they are points themselves.
    fn places(&self) -> Option<Vec<Weighted>> {
        self.pool().map(Vec::from)
    }

    /// Its lines in the window, if it is one of lines.
    fn stretches(&self) -> &[Stretch] {
        &[]
    }

    /// The position among those of one that has weight at a settled place.
    fn stretch_at(&self, _p: Coord) -> Option<usize> {
        None
    }

    /// Its weight in each cell of a grid over the window. It is empty for a model that has only
    /// [`NullModel::places`], or is uniform.
    fn weight_in_cells(&self, _grid: &CellGrid) -> Vec<f64> {
        Vec::new()
    }

    /// The area in which `n` uniform points would be as crowded as its own. `None` if its points
    /// can only be at given places, which rounding does not move.
    fn effective_area(&self, _n: usize) -> Option<f64> {
        None
    }

    /// Where an observed point stands for the test.
    fn settle(&self, p: Coord) -> Coord {
        p
    }

    /// Whether it could put a point at a settled place.
    fn allows(&self, _p: Coord) -> bool {
        true
    }

    /// Its caveats.
    fn warnings(&self) -> Vec<Warning> {
        Vec::new()
    }

    /// What a map can show of one that has no density: lines, or points as lines of no length.
    #[cfg(feature = "formats")]
    fn sketch(&self) -> Option<Vec<Segment>> {
        None
    }
}

/// Picks one of many things in proportion to their weights. `None` if they have none.
pub(crate) fn lottery(weights: Vec<f64>) -> Option<WeightedAliasIndex<f64>> {
    WeightedAliasIndex::new(weights).ok()
}

/// Moves points, in place, between the plane and the coordinates that a layer came in.
pub(crate) trait Mapping: Send + Sync + RefUnwindSafe + Debug {
    fn apply(&self, points: &mut [Coord]) -> Result<()>;
}

/// `n` of a pool, each at most once.
pub(crate) fn pick<T: Copy>(pool: &[T], n: usize, random: &mut Random) -> Vec<T> {
    let picked = rand::seq::index::sample(random, pool.len(), n);
    picked.into_iter().map(|position| pool[position]).collect()
}
