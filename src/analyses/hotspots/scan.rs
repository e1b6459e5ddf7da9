//! What a scan searches: the circles, the points as it sees them, and how chance would place those.

use geo::Coord;

use super::result::ScanOptions;
use crate::base::error::{Error, Result};
use crate::base::random::{Random, Stream, random};
use crate::null::as_recorded::Rounding;
use crate::null::{Null, pick};
use crate::stats::areas::counts::AreaCounts;
use crate::stats::pattern::Pattern;
use crate::stats::pattern::baseline::PlacedBaseline;
use crate::stats::scan::Circles;
use crate::stats::scan::lattice_circles::{Fineness, LatticeCircles};
use crate::stats::scan::likelihood::Likelihood;
use crate::stats::scan::place_circles::PlaceCircles;
use crate::stats::simulation::Simulator;

/// With fewer reference points in it, what a circle should hold is too uncertain.
const LEAST_REFERENCES: u32 = 50;
/// Above this many points the lattice of circles is coarser.
const MOST_FOR_FINE_LATTICE: usize = 5000;

pub(super) struct Scan<'a> {
    pub circles: Box<dyn Circles>,
    pub likelihood: Likelihood,
    /// The data. Under a baseline of areas, each point stands at the centre of its area.
    pub points: Vec<Coord>,
    pub draws: Draws<'a>,
    /// Whether there are too many places to try every circle about one of them.
    pub has_fewer_circles: bool,
}

/// Where simulated points come from.
pub(super) enum Draws<'a> {
    Areas(AreaCounts<'a>),
    Pool(&'a [Coord]),
    Model(Simulator<'a>),
}

impl Draws<'_> {
    /// `n` points, none of which is at a place that `is_taken`.
    pub(super) fn points(
        &self,
        n: usize,
        is_taken: &dyn Fn(Coord) -> bool,
        random: &mut Random,
    ) -> Result<Vec<Coord>> {
        let mut points = Vec::with_capacity(n);
        while points.len() < n {
            let drawn = match self {
                Self::Areas(counts) => centres(counts, &counts.draw(n, random)?),
                Self::Model(simulator) => simulator.null().points(n, random)?,
                Self::Pool(pool) => {
                    let rest: Vec<Coord> = pool.iter().copied().filter(|&p| !is_taken(p)).collect();
                    return Ok(pick(&rest, n.min(rest.len()), random));
                }
            };
            points.extend(drawn.into_iter().filter(|&p| !is_taken(p)));
        }
        points.truncate(n);
        Ok(points)
    }
}

fn centres(counts: &AreaCounts, areas: &[u32]) -> Vec<Coord> {
    areas
        .iter()
        .map(|&area| counts.areas.centres[area as usize])
        .collect()
}

impl<'a> Scan<'a> {
    /// `pattern` is the one that is tested, after any moves onto its baseline.
    pub(super) fn new(
        pattern: &'a Pattern,
        rounding: Option<&'a Rounding>,
        options: &ScanOptions,
    ) -> Result<Self> {
        let _task = pattern.progress.start("Laying out circles", 0);
        let seed = options.test.seed;
        let mut points = pattern.points().to_vec();
        let mut places = None;
        let draws = if let Some(counts) = pattern.area_counts(seed)? {
            points = centres(&counts, &counts.observed);
            places = Some(
                counts
                    .areas
                    .centres
                    .iter()
                    .copied()
                    .zip(counts.shares.iter().copied())
                    .collect(),
            );
            Draws::Areas(counts)
        } else {
            if let Some(PlacedBaseline { model, .. }) = &pattern.baseline {
                places = model.places();
                // A circle that expects nothing would score without bound.
                points.retain(|&p| places.is_none() || model.allows(p));
            }
            match pattern.pool() {
                Some(pool) => Draws::Pool(pool),
                None => Draws::Model(Simulator::in_fixed_window(pattern, rounding, seed)?),
            }
        };

        let n = points.len() as f64;
        let likelihood = |references| Likelihood {
            n,
            references,
            is_pooled: pattern.null() == Null::Controls,
        };
        if let Some(places) = &places {
            let weight: f64 = places.iter().map(|(_, weight)| weight).sum();
            if let Some(circles) = PlaceCircles::new(places, options.max_share * weight) {
                return Ok(Self {
                    circles: Box::new(circles),
                    likelihood: likelihood(weight),
                    points,
                    draws,
                    has_fewer_circles: false,
                });
            }
        }
        let (circles, references) = on_a_lattice(pattern, &draws, options)?;
        Ok(Self {
            circles: Box::new(circles),
            likelihood: likelihood(references as f64),
            points,
            draws,
            has_fewer_circles: places.is_some(),
        })
    }
}

/// The circles, and the number of reference points that stand for the null.
fn on_a_lattice(
    pattern: &Pattern,
    draws: &Draws,
    options: &ScanOptions,
) -> Result<(LatticeCircles, usize)> {
    let seed = options.test.seed;
    let (references, least, least_radius) = match draws {
        Draws::Pool(pool) => (pool.to_vec(), 2, 0.0),
        Draws::Model(simulator) => (pattern.references(simulator, seed)?, LEAST_REFERENCES, 0.0),
        Draws::Areas(counts) => {
            let areas = counts.draw(
                pattern.references_wanted(),
                &mut random(seed, Stream::Reference(0)),
            )?;
            // A smaller circle would hold one area, as some of these do.
            (
                centres(counts, &areas),
                LEAST_REFERENCES,
                counts.areas.spacing / 3.0,
            )
        }
    };
    let most = (options.max_share * references.len() as f64) as u32;
    if most < 2 * least {
        return Err(Error::usage(
            "`max_share` leaves no circle to try",
            "Give a larger share.",
        ));
    }
    let steps = if pattern.points().len() <= MOST_FOR_FINE_LATTICE {
        3
    } else {
        2
    };
    let circles = LatticeCircles::new(
        pattern.window.bounds(),
        &references,
        least..=most,
        least_radius,
        Fineness { steps },
    );
    Ok((circles, references.len()))
}
