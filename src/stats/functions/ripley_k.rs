//! Ripley's K: the expected number of other points within r of a point, over the intensity.

use geo::Coord;
use rayon::prelude::*;

use super::distance_distribution::Spans;
use super::pair_correlation::PairDistances;
use super::stepped_k::SteppedK;
use crate::base::error::Result;
use crate::base::partition::partition;
use crate::base::progress::Progress;
use crate::distance::plane::grid::Grid;
use crate::distance::targets::Places;
use crate::geometry::planar::location_key;
use crate::geometry::window::Window;
use crate::geometry::window::share_table::{RADII, ShareTable};
use crate::stats::pattern::only_guarded;
use crate::stats::sites::Sites;

/// The largest isotropic weight. A circle that barely touches the window would otherwise let one
/// pair decide the curve.
const HEAVIEST: f64 = 100.0;
/// Points in one piece of work. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 2048;

pub(crate) struct RipleyK {
    /// NaN where no point is r from the boundary. With a table it is not worked out.
    pub border: Option<Vec<f64>>,
    pub isotropic: Vec<f64>,
    /// The pair correlation, if it was asked for.
    pub correlation: Option<Vec<f64>>,
}

impl Sites {
    /// Grids that together hold each site as often as it counts, each with the count of its own
    /// sites: 1, 2, 4 and so on. A pair in one grid is then nothing but a distance.
    fn in_grids(&self, area_each: f64) -> Vec<(Grid, f64)> {
        let most = self.counts.iter().copied().max().unwrap_or(0);
        let mut grids = Vec::new();
        for power in (0..u32::BITS - most.leading_zeros()).map(|bit| 1 << bit) {
            let all = self.places.iter().zip(&self.counts);
            let own: Vec<Coord> = all
                .filter(|&(_, count)| count & power != 0)
                .map(|(&p, _)| p)
                .collect();
            if !own.is_empty() {
                grids.push((Grid::new(&own, area_each), f64::from(power)));
            }
        }
        grids
    }
}

/// The points that pairs start from, and those that they end at.
pub(crate) struct Pairs<'a> {
    pub points: &'a [Coord],
    /// With a guard, only the points that it admits start a pair.
    pub guarded: Option<&'a [bool]>,
    /// The ends, unless they are the points themselves.
    pub targets: Option<&'a [Coord]>,
    /// The places of those that are among the points too.
    pub shared: Option<&'a Places>,
    /// Whether to work out the pair correlation from them too.
    pub with_correlation: bool,
    /// Where to read off the isotropic weights, if they need not be exact. It reaches as far as
    /// [`longest_pair`].
    pub table: Option<&'a ShareTable>,
}

/// The longest pair that counts for curves up to `rmax`, with the pair correlation or without.
pub(crate) fn longest_pair(rmax: f64, intensity: f64, with_correlation: bool) -> f64 {
    if with_correlation {
        PairDistances::new(intensity, rmax).reach(rmax)
    } else {
        rmax
    }
}

/// Both estimates at the ascending distances `r`. Pairs are counted as they are found.
pub(crate) fn estimate(
    pairs: Pairs,
    window: &Window,
    r: &[f64],
    progress: &Progress,
) -> Result<RipleyK> {
    if let Some(quick) = SteppedK::new(&pairs, window, r) {
        return Ok(RipleyK {
            border: None,
            isotropic: quick.isotropic(progress)?,
            correlation: None,
        });
    }
    let rmax = r[r.len() - 1];
    let ends = pairs.targets.unwrap_or(pairs.points);
    let intensity = ends.len() as f64 / window.area();
    let mut by_distance = pairs
        .with_correlation
        .then(|| PairDistances::new(intensity, rmax));
    let reach = longest_pair(rmax, intensity, pairs.with_correlation);
    let is_shared = |p| {
        pairs
            .shared
            .is_some_and(|places| places.contains(&location_key(p)))
    };
    let itself = |p: Coord| f64::from(pairs.targets.is_none() || is_shared(p));
    let starts = Sites::of(only_guarded(pairs.points.iter().copied(), pairs.guarded).collect());
    let pairs_of =
        |(&p, &count): (&Coord, &u32)| f64::from(count) * (ends.len() as f64 - itself(p));
    let pair_count: f64 = starts.places.iter().zip(&starts.counts).map(pairs_of).sum();
    let area_each = intensity.recip().min(reach * reach / 4.0);
    let grids = match (pairs.targets, pairs.guarded) {
        (None, None) => starts.in_grids(area_each),
        _ => Sites::of(ends.to_vec()).in_grids(area_each),
    };
    let ends = Ends {
        grids,
        itself: &itself,
        reach,
    };
    let centres: Vec<usize> = (0..starts.places.len()).collect();
    let task = progress.start("Counting pairs", centres.len());
    let tallies = centres
        .par_chunks(CHUNK.max(centres.len() / 512))
        .map(|centres| {
            let mut tally = Tally::new(r, by_distance.clone());
            for &centre in centres {
                let count = starts.counts[centre].into();
                let centre = starts.places[centre];
                match pairs.table {
                    Some(table) => tally.add_pairs_by_table(centre, count, &ends, window, table),
                    None => tally.add_pairs_of(centre, count, &ends, window),
                }
            }
            task.advance(centres.len())?;
            Ok(tally)
        });
    let tallies: Vec<Tally> = tallies.collect::<Result<_>>()?;

    let eligible = total(tallies.iter().map(|tally| &tally.eligible), r.len());
    let border = total(
        tallies
            .iter()
            .flat_map(|tally| [&tally.inner, &tally.expired]),
        r.len(),
    );
    let isotropic = total(
        tallies
            .iter()
            .flat_map(|tally| [&tally.inner, &tally.outer]),
        r.len(),
    );

    if let Some(all) = &mut by_distance {
        tallies
            .iter()
            .flat_map(|tally| &tally.by_distance)
            .for_each(|part| all.join(part));
    }
    Ok(RipleyK {
        correlation: by_distance.map(|pairs| {
            r.iter()
                .map(|&r| window.area() * pairs.density_at(r) / pair_count)
                .collect()
        }),
        border: pairs.table.is_none().then(|| {
            let both = border.iter().zip(eligible);
            both.map(|(close, eligible)| close / (intensity * eligible))
                .collect()
        }),
        isotropic: isotropic
            .iter()
            .map(|weight| window.area() * weight / pair_count)
            .collect(),
    })
}

struct Ends<'a> {
    grids: Vec<(Grid, f64)>,
    /// 1 if the start at a place is also among the ends, and else 0.
    itself: &'a (dyn Fn(Coord) -> f64 + Sync),
    /// The longest pair that counts.
    reach: f64,
}

/// The sums at each r for some of the points.
struct Tally<'a> {
    /// The points at least r from the boundary.
    eligible: Spans<'a>,
    /// The pairs within r whose circle stays in the window.
    inner: Spans<'a>,
    /// Less those of them whose start is nearer than r to the boundary.
    expired: Spans<'a>,
    /// The weights of the pairs within r whose circle leaves the window.
    outer: Spans<'a>,
    /// The weights of all pairs, for the pair correlation.
    by_distance: Option<PairDistances>,
    /// Room for the distances and the weights of one site's pairs.
    distances: Vec<f64>,
    weights: Vec<f64>,
}

impl<'a> Tally<'a> {
    fn new(r: &'a [f64], by_distance: Option<PairDistances>) -> Self {
        let empty = || Spans::of(r, std::iter::empty());
        Self {
            eligible: empty(),
            inner: empty(),
            expired: empty(),
            outer: empty(),
            by_distance,
            distances: Vec::new(),
            weights: Vec::new(),
        }
    }

    fn add_pairs_of(&mut self, centre: Coord, count: f64, ends: &Ends, window: &Window) {
        let reach = ends.reach;
        let boundary = window
            .boundary_within(centre, reach.next_up())
            .unwrap_or(f64::INFINITY);
        let end = self.eligible.end(boundary);
        self.eligible.add(0, end, count);
        // The search finds each point paired with itself.
        let mut inner_pairs = -count * (ends.itself)(centre);
        self.inner.add_from(0, inner_pairs);
        if let Some(by_distance) = &mut self.by_distance {
            by_distance.add(&[0.0], std::iter::once(inner_pairs));
        }
        let mut distances = std::mem::take(&mut self.distances);
        for (grid, ends_each) in &ends.grids {
            let pairs_each = count * ends_each;
            grid.distances_within(centre, reach, &mut distances);
            let mut middle = distances.len();
            if boundary.is_finite() {
                middle = partition(&mut distances, |&distance| distance <= boundary);
            }
            let (inner, outer) = distances.split_at_mut(middle);
            inner_pairs += pairs_each * inner.len() as f64;
            self.inner.add_each(inner, std::iter::repeat(pairs_each));
            if let Some(by_distance) = &mut self.by_distance {
                by_distance.add(inner, std::iter::repeat(pairs_each));
            }
            if outer.is_empty() {
                continue;
            }
            let weights = exact_weights(centre, outer, window);
            self.add_weighted(outer, &weights, pairs_each);
        }
        self.distances = distances;
        self.expired.add_from(end, -inner_pairs);
    }

    /// Adds the isotropic weights alone, all as if the circles left the window.
    fn add_pairs_by_table(
        &mut self,
        centre: Coord,
        count: f64,
        ends: &Ends,
        window: &Window,
        table: &ShareTable,
    ) {
        // The search finds each point paired with itself.
        self.add_weighted(&[0.0], &[1.0], -count * (ends.itself)(centre));
        let at_radii = table.about(centre).map(weight_for);
        let steps_per_unit = table.radius_step().recip();
        let least_radius = table.least_radius();
        let mut distances = std::mem::take(&mut self.distances);
        let mut weights = std::mem::take(&mut self.weights);
        for (grid, ends_each) in &ends.grids {
            grid.distances_within(centre, ends.reach, &mut distances);
            weights.clear();
            weights.extend(distances.iter().map(|&distance| {
                if distance > least_radius {
                    let steps = (distance * steps_per_unit) as f32;
                    let step = usize::from(steps as u8).min(RADII - 2);
                    let [below, above] = [at_radii[step], at_radii[step + 1]];
                    f64::from(below + (above - below) * (steps - step as f32))
                } else if distance > 0.0 && window.boundary_within(centre, distance).is_some() {
                    exact_weights(centre, &mut [distance], window)[0]
                } else {
                    1.0
                }
            }));
            self.add_weighted(&distances, &weights, count * ends_each);
        }
        (self.distances, self.weights) = (distances, weights);
    }

    /// Adds so many `pairs` at each distance, with its weight.
    fn add_weighted(&mut self, distances: &[f64], weights: &[f64], pairs: f64) {
        let weights = weights.iter().map(|weight| pairs * weight);
        self.outer.add_each(distances, weights.clone());
        if let Some(by_distance) = &mut self.by_distance {
            by_distance.add(distances, weights);
        }
    }
}

/// The isotropic weight of a circle that has this share inside the window, as read from a table.
#[inline]
pub(super) fn weight_for(share: f32) -> f32 {
    share.max(HEAVIEST.recip() as f32).recip()
}

/// Sorts the radii of some circles about a centre, and gives the isotropic weight of each.
pub(super) fn exact_weights(centre: Coord, radii: &mut [f64], window: &Window) -> Vec<f64> {
    radii.sort_unstable_by_key(|radius| radius.to_bits());
    let shares = window.circle_shares(centre, radii);
    shares.map(|share| share.recip().min(HEAVIEST)).collect()
}

fn total<'a>(parts: impl Iterator<Item = &'a Spans<'a>>, steps: usize) -> Vec<f64> {
    let mut sums = vec![0.0; steps];
    for part in parts {
        for (sum, value) in sums.iter_mut().zip(part.totals()) {
            *sum += value;
        }
    }
    sums
}
