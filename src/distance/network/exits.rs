//! The nearest site to a place, read from the lists of the nodes at the ends of its edge.

use super::Place;
use super::shortcuts::Shortcuts;
use super::sites::NetworkSites;
use crate::distance::shortlist::Shortlist;

/// The first site along an edge from one of its nodes.
struct Exit {
    site: u32,
    gap: f64,
    /// The next of the same node, counted from 1.
    next: u32,
}

/// For each node, the sites that it reaches without passing another node or site.
pub(super) struct Exits<'a> {
    sites: &'a NetworkSites,
    shortcuts: &'a Shortcuts,
    /// For each node its first exit, counted from 1, or else 0.
    first: Vec<u32>,
    exits: Vec<Exit>,
}

impl<'a> Exits<'a> {
    pub(super) fn new(sites: &'a NetworkSites, shortcuts: &'a Shortcuts) -> Self {
        let mut first = vec![0; sites.network.nodes.len()];
        let mut exits = Vec::with_capacity(2 * sites.places.len());
        let mut site = 0;
        for on_edge in sites.places.chunk_by(|a, b| a.edge == b.edge) {
            let edge = sites.network.edges[on_edge[0].edge as usize];
            let last = on_edge.len() - 1;
            let from_ends = [
                (site, on_edge[0].along),
                (site + last as u32, edge.length - on_edge[last].along),
            ];
            for (node, (site, gap)) in edge.ends.into_iter().zip(from_ends) {
                exits.push(Exit {
                    site,
                    gap,
                    next: first[node as usize],
                });
                first[node as usize] = exits.len() as u32;
            }
            site += on_edge.len() as u32;
        }
        Self {
            sites,
            shortcuts,
            first,
            exits,
        }
    }

    /// Offers the nearest site to a shortlist of one, with some that are not, and some twice.
    /// Returns false if a list of nodes ended too soon to be sure.
    #[inline]
    pub(super) fn offer_nearest(&self, from: Place, nearest: &mut Shortlist) -> bool {
        let sites = self.sites;
        let (on_edge, next) = (sites.on(from.edge), sites.first_from(from));
        // The next site may be the asker's own, so the one after it counts too.
        for site in next.saturating_sub(1).max(on_edge.start)..(next + 2).min(on_edge.end) {
            let distance = (sites.places[site as usize].along - from.along).abs();
            nearest.offer(distance, sites.rows_at(site).iter().copied());
        }
        let edge = sites.network.edges[from.edge as usize];
        let ends = edge
            .ends
            .into_iter()
            .zip([from.along, edge.length - from.along]);
        let mut reached = f64::INFINITY;
        for (end, to_end) in ends {
            reached = reached.min(self.offer_beyond(end, to_end, nearest));
        }
        nearest.bound2() < reached || reached.is_infinite()
    }

    /// Returns the distance below which every node has been seen.
    #[inline]
    fn offer_beyond(&self, end: u32, to_end: f64, nearest: &mut Shortlist) -> f64 {
        let mut bound = nearest.bound2();
        let mut reached = to_end;
        for (node, distance) in self.shortcuts.around(end) {
            reached = to_end + distance;
            if reached > bound || reached.is_infinite() {
                break;
            }
            let mut next = self.first[node as usize];
            while next != 0 {
                let exit = &self.exits[next as usize - 1];
                nearest.offer(
                    reached + exit.gap,
                    self.sites.rows_at(exit.site).iter().copied(),
                );
                bound = nearest.bound2();
                next = exit.next;
            }
        }
        reached
    }
}
