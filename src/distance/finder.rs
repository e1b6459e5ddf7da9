//! Nearest neighbours in the plane, on the globe or along a network.

use geo::Coord;
use rayon::prelude::*;

use super::globe::sites::GlobeSites;
use super::neighbours::Neighbours;
use super::network::sites::NetworkSites;
use super::plane::triangulation::Triangulation;
use super::space::Space;
use crate::base::error::Result;
use crate::base::progress::Progress;

/// Its methods are those of [`Triangulation`].
pub(crate) enum Finder {
    Plane(Triangulation),
    Globe(GlobeSites),
    Network(NetworkSites),
}

impl Finder {
    pub(crate) fn new(
        points: &[Coord],
        rows: &[u32],
        space: &Space,
        progress: &Progress,
    ) -> Result<Self> {
        Ok(match space {
            Space::Plane => Self::Plane(Triangulation::new(points, rows, progress)?),
            Space::Globe(globe) => Self::Globe(GlobeSites::new(points, rows, globe, progress)),
            Space::Network(network) => {
                Self::Network(NetworkSites::new(network, points, rows.iter().copied()))
            }
        })
    }

    /// The same, with each point's position as its row.
    pub(crate) fn numbered(points: &[Coord], space: &Space, progress: &Progress) -> Result<Self> {
        let rows: Vec<u32> = (0..points.len() as u32).collect();
        Self::new(points, &rows, space, progress)
    }

    pub(crate) fn among_themselves(&self, count: usize, k: usize) -> Result<Neighbours> {
        match self {
            Self::Plane(triangulation) => triangulation.among_themselves(count, k),
            Self::Globe(sites) => sites.among_themselves(count, k),
            Self::Network(sites) => Ok(sites.among_themselves(count, k)),
        }
    }

    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Result<Neighbours> {
        match self {
            Self::Plane(triangulation) => triangulation.nearest_to(locations, k),
            Self::Globe(sites) => sites.nearest_to(locations, k),
            Self::Network(sites) => Ok(sites.nearest_to(locations, k)),
        }
    }
}

/// How many of the `points` are within a distance of each place.
pub(crate) fn count_within(
    points: &[Coord],
    places: &[Coord],
    limit: f64,
    space: &Space,
) -> Vec<usize> {
    if let Some(network) = space.network() {
        return NetworkSites::new(network, points, 0..).count_within(places, limit);
    }
    let tree = super::edge_index::EdgeIndex::of_points(points, space);
    let count = |&p: &Coord| tree.count_within(p, limit * limit);
    places.par_iter().map(count).collect()
}

/// What `sum_up` makes of the `points` within a distance of each place. It gets that place's position, and
/// theirs with their distances.
pub(crate) fn each_within<T: Send>(
    points: &[Coord],
    places: &[Coord],
    (limit, space): (f64, &Space),
    sum_up: impl Fn(usize, Vec<(u32, f64)>) -> T + Sync,
) -> Vec<T> {
    type Found = Vec<(u32, f64)>;
    let each = |within: &(dyn Fn(Coord, &mut Found) + Sync)| {
        let one = |(position, &p): (usize, &Coord)| {
            let mut found = Vec::new();
            within(p, &mut found);
            // A search on the globe may meet a point twice.
            found.sort_unstable_by_key(|&(point, _)| point);
            found.dedup_by_key(|&mut (point, _)| point);
            sum_up(position, found)
        };
        places.par_iter().enumerate().map(one).collect()
    };
    if let Some(network) = space.network() {
        let sites = NetworkSites::new(network, points, 0..);
        return each(&|p, found| {
            sites.explore(p, limit, |site, distance| {
                found.extend(sites.rows_at(site).iter().map(|&point| (point, distance)));
                limit
            })
        });
    }
    let tree = super::edge_index::EdgeIndex::of_points(points, space);
    each(&|p, found| {
        tree.search(p, limit * limit, usize::MAX, &mut |_, point, distance2| {
            found.push((point as u32, distance2.sqrt()));
            limit * limit
        })
    })
}
