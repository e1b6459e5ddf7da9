//! A null model as a list of places: pooled cases and controls, a baseline's points, or the centres
//! of its areas. A pattern is then a count at each place, however many points it has.

use super::areas::counts::AreaCounts;
use super::pattern::Pattern;
use super::pattern::selection::Coincident;
use super::simulation::{Refit, Simulator};
use super::sites::Sites;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::distance::space::Space;
use crate::null::baseline::no_weight;
use crate::null::noise::Noise;
use crate::null::urn::{Drawn, Urn, number_of};
use crate::null::{Chance, Null, Weighted, one_each};

pub(crate) struct Population<'a> {
    pub sites: Sites,
    /// The weight of each site, or its members if chance picks `without_replacement`.
    pub weights: Vec<f64>,
    pub without_replacement: bool,
    /// The data. A point where chance puts none is left out.
    pub observed: Drawn,
    /// The site of each used point in turn, unless it is left out.
    pub site_of_point: Vec<Option<u32>>,
    /// Under a baseline of areas, the site of each. Areas with one centre share one.
    pub site_of_area: Vec<u32>,
    /// The noise between the sites, once that has been estimated.
    noise: Option<Noise>,
    draws: Draws<'a>,
    kind: Null,
}

enum Draws<'a> {
    Counts(Urn),
    /// Rounding and merging act on points, so those must be simulated and then counted.
    PointsInAreas(AreaCounts<'a>),
    Points(Simulator<'a>),
}

pub(crate) fn urn(weights: &[f64], without_replacement: bool) -> Result<Urn> {
    if without_replacement {
        return Ok(Urn::without_replacement(weights.iter().copied()));
    }
    Urn::with_replacement(weights).ok_or_else(no_weight)
}

impl Pattern {
    /// The [population](Self::population), whose chance has the noise that the data have between their areas,
    /// and the size of that noise if it could be estimated.
    pub(crate) fn noisy_population(
        &self,
        seed: u64,
    ) -> Result<(Option<Population<'_>>, Option<f64>)> {
        let Some(mut population) = self.population(seed)? else {
            return Ok((None, None));
        };
        let noise = population.allow_for_noise(self.space())?;
        Ok((Some(population), noise))
    }

    /// `None` if chance can put a point anywhere in the window, or along lines. This must be the
    /// pattern as it is tested.
    pub(crate) fn population(&self, seed: u64) -> Result<Option<Population<'_>>> {
        if let Some(counts) = self.area_counts(seed)? {
            return Population::of_areas(counts).map(Some);
        }
        let Some(places) = self
            .baseline
            .as_ref()
            .and_then(|placed| placed.model.places())
        else {
            return Ok(None);
        };
        let (sites, weights) = Sites::weighing(&places);
        let without_replacement = self.pool().is_some();
        let (observed, site_of_point) =
            with_weight(sites.locate(self.selection.weighted()), &weights);
        let draws = if self.rules.coincident == Coincident::Merge && !without_replacement {
            Draws::Points(self.simulator(None, Refit::Never)?)
        } else {
            Draws::Counts(urn(&weights, without_replacement)?)
        };
        Ok(Some(Population {
            sites,
            weights,
            without_replacement,
            observed,
            site_of_point,
            site_of_area: Vec::new(),
            noise: None,
            draws,
            kind: self.null(),
        }))
    }
}

/// The points whose sites have weight, and for each of all the points its site if that has.
fn with_weight(mut points: Drawn, weights: &[f64]) -> (Drawn, Vec<Option<u32>>) {
    let has_weight = |&site: &u32| weights[site as usize] > 0.0;
    let sites = points
        .iter()
        .map(|&(site, _)| Some(site).filter(has_weight));
    let sites = sites.collect();
    points.retain(|(site, _)| has_weight(site));
    (points, sites)
}

fn renumbered(mut drawn: Drawn, numbers: &[u32]) -> Drawn {
    for (place, _) in &mut drawn {
        *place = numbers[*place as usize];
    }
    drawn
}

impl<'a> Population<'a> {
    fn of_areas(counts: AreaCounts<'a>) -> Result<Self> {
        let centres = counts.centres.iter().copied();
        let places: Vec<Weighted> = centres.clone().zip(counts.shares.iter().copied()).collect();
        let (sites, weights) = Sites::weighing(&places);
        let site_of_area: Vec<u32> = centres.map(|p| sites.position(p) as u32).collect();
        let observed = renumbered(counts.observed.clone(), &site_of_area);
        let site = |area: &Option<u32>| area.map(|area| site_of_area[area as usize]);
        let site_of_point = counts.area_of_point.iter().map(site).collect();
        let kind = counts.kind();
        let draws = if counts.needs_only_shares() {
            Draws::Counts(urn(&weights, false)?)
        } else {
            Draws::PointsInAreas(counts)
        };
        Ok(Self {
            sites,
            weights,
            without_replacement: false,
            observed,
            site_of_point,
            site_of_area,
            noise: None,
            kind,
            draws,
        })
    }

    /// From places on lines that chance picks by their weights, and the data at some of those.
    pub(crate) fn of_places(
        places: &[Weighted],
        points: impl Iterator<Item = Weighted>,
    ) -> Result<Self> {
        let (sites, weights) = Sites::weighing(places);
        let (observed, site_of_point) = with_weight(sites.locate(points), &weights);
        let draws = Draws::Counts(urn(&weights, false)?);
        Ok(Self {
            sites,
            weights,
            without_replacement: false,
            observed,
            site_of_point,
            site_of_area: Vec::new(),
            noise: None,
            draws,
            kind: Null::Lines,
        })
    }

    /// From now on chance has the noise that the data have between their areas. Returns its size, if the
    /// areas expect enough points for an estimate.
    fn allow_for_noise(&mut self, space: &Space) -> Result<Option<f64>> {
        if self.without_replacement || self.kind == Null::Lines {
            return Ok(None);
        }
        let noise = Noise::of(
            &self.sites.places,
            &self.weights,
            &self.observed,
            self.kind,
            space,
        )?;
        let spread = noise.as_ref().map(Noise::spread);
        self.noise = noise.filter(|noise| noise.spread() > 0.0);
        Ok(spread)
    }

    pub(crate) fn noise(&self) -> Option<&Noise> {
        self.noise.as_ref()
    }

    pub(crate) fn is_of_areas(&self) -> bool {
        !self.site_of_area.is_empty()
    }

    /// Whether chance picks sites by their weights alone, so that sites can be taken together.
    pub(crate) fn needs_only_weights(&self) -> bool {
        matches!(self.draws, Draws::Counts(_)) && self.noise.is_none()
    }

    /// Takes the sites that are `gone` out of the data and of the null.
    pub(crate) fn remove(&mut self, gone: &[bool]) {
        self.observed.retain(|&(site, _)| !gone[site as usize]);
        for (weight, _) in self.weights.iter_mut().zip(gone).filter(|&(_, &gone)| gone) {
            *weight = 0.0;
        }
    }

    /// Call this between removing sites and drawing again.
    pub(crate) fn refill(&mut self, space: &Space) -> Result<()> {
        if let Some(earlier) = self.noise.take() {
            // Too few areas may be left for an estimate of their own.
            if self.allow_for_noise(space)?.is_none() {
                self.noise = Some(earlier.among(&self.weights, &self.observed));
            }
        }
        if let Draws::Counts(own) = &mut self.draws {
            *own = urn(&self.weights, self.without_replacement)?;
        }
        Ok(())
    }
}

impl Chance for Population<'_> {
    /// The sites of as many points as the data have.
    type Sample = Drawn;

    fn kind(&self) -> Null {
        self.kind
    }

    fn draw(&self, random: &mut Random) -> Result<Drawn> {
        if let Some(noise) = &self.noise {
            return noise.draw(random);
        }
        let n = number_of(&self.observed);
        let mut drawn = Vec::new();
        while drawn.len() < n {
            let more = match &self.draws {
                Draws::Counts(urn) => return Ok(urn.draw(n, random)),
                Draws::PointsInAreas(counts) => {
                    renumbered(counts.draw_so_many(n, random)?, &self.site_of_area)
                }
                Draws::Points(simulator) => {
                    self.sites.locate(one_each(&simulator.points(n, random)?))
                }
            };
            drawn.extend(
                more.into_iter()
                    .filter(|&(site, _)| self.weights[site as usize] > 0.0),
            );
        }
        drawn.truncate(n);
        Ok(drawn)
    }
}
