//! Points gathered by location, so that many at one address cost no more than one.

use geo::Coord;

use crate::geometry::planar::{location_key, norm2};
use crate::null::Weighted;
use crate::null::urn::Drawn;

/// Distances that differ by less than this share are tied. Rounded coordinates make many ties,
/// which binary fractions would otherwise break at random.
pub(crate) const TIE: f64 = 1e-9;

/// The distinct locations of some points. Their order owes nothing to that of the points.
pub(crate) struct Sites {
    pub places: Vec<Coord>,
    /// The points at each.
    pub counts: Vec<u32>,
}

/// With y first, sites that follow one another are in the same rows of a grid.
fn key(p: &Coord) -> [u64; 2] {
    location_key(Coord { x: p.y, y: p.x })
}

impl Sites {
    pub(crate) fn of(mut points: Vec<Coord>) -> Self {
        points.sort_unstable_by_key(key);
        let (places, counts) = points
            .chunk_by(|a, b| a == b)
            .map(|same| (same[0], same.len() as u32))
            .unzip();
        Self { places, counts }
    }

    /// How many of the points repeat the location of another.
    #[cfg(feature = "formats")]
    pub(crate) fn repeats(&self) -> usize {
        self.counts.iter().map(|&count| count as usize - 1).sum()
    }

    /// The sites of some places, and the weight at each.
    pub(crate) fn weighing(places: &[Weighted]) -> (Self, Vec<f64>) {
        let mut places = places.to_vec();
        places.sort_by_key(|(p, _)| key(p));
        let sites = Self::of(places.iter().map(|&(p, _)| p).collect());
        let weights = places.chunk_by(|a, b| a.0 == b.0).map(crate::null::total);
        (sites, weights.collect())
    }

    /// The site of each of some points, with its count.
    pub(crate) fn locate(&self, points: impl Iterator<Item = Weighted>) -> Drawn {
        points
            .map(|(p, count)| (self.position(p) as u32, count as u32))
            .collect()
    }

    /// The site of one of the points. Another place, as one that was moved onto the globe's sites
    /// and differs in its last digits, gets the nearest.
    pub(crate) fn position(&self, p: Coord) -> usize {
        self.places
            .binary_search_by_key(&key(&p), key)
            .unwrap_or_else(|_| {
                let gap2 = |&site: &usize| norm2(self.places[site] - p);
                (0..self.places.len())
                    .min_by(|a, b| gap2(a).total_cmp(&gap2(b)))
                    .unwrap_or(0)
            })
    }
}
