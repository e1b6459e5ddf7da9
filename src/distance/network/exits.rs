//! The nearest point to a place, read from the lists of the nodes at the ends of its edge.

use super::Place;
use super::shortcuts::Shortcuts;
use super::sites::NetworkSites;

/// In place of a row, where there is none.
const NOBODY: u32 = u32::MAX;

/// The first site along an edge from one of its nodes.
struct Exit {
    /// Its first two rows. The second counts only if the first is the asker.
    rows: [u32; 2],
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

/// The best so far for one asker.
struct Nearest {
    asker: u32,
    /// The bits of the distance and then the row, so that one comparison also breaks ties.
    rank: u128,
}

impl Nearest {
    const NONE: u128 = (f64::INFINITY.to_bits() as u128) << 64;

    #[inline]
    fn offer(&mut self, distance: f64, [first, second]: [u32; 2]) {
        let row = if first == self.asker { second } else { first };
        let bits = if row == NOBODY {
            u64::MAX
        } else {
            distance.to_bits()
        };
        self.rank = self.rank.min(u128::from(bits) << 64 | u128::from(row));
    }

    #[inline]
    fn distance(&self) -> f64 {
        f64::from_bits((self.rank >> 64) as u64)
    }
}

fn first_two(rows: &[u32]) -> [u32; 2] {
    [rows[0], rows.get(1).copied().unwrap_or(NOBODY)]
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
                    rows: first_two(sites.rows_at(site)),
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

    /// The distance and the row of the nearest point but the `asker`. `None` if there is none, or a
    /// list of nodes ended too soon to be sure.
    #[inline]
    pub(super) fn nearest(&self, from: Place, asker: Option<u32>) -> Option<(f64, u32)> {
        let sites = self.sites;
        let mut nearest = Nearest {
            asker: asker.unwrap_or(NOBODY),
            rank: Nearest::NONE,
        };
        let (on_edge, next) = (sites.on(from.edge), sites.first_from(from));
        // The next site may be the asker's own, so the one after it counts too.
        for site in next.saturating_sub(1).max(on_edge.start)..(next + 2).min(on_edge.end) {
            let distance = (sites.places[site as usize].along - from.along).abs();
            nearest.offer(distance, first_two(sites.rows_at(site)));
        }
        let edge = sites.network.edges[from.edge as usize];
        let mut ends = [
            (edge.ends[0], from.along),
            (edge.ends[1], edge.length - from.along),
        ];
        // The nearer end more often leads to the nearest point, which then cuts the other list short.
        if ends[1].1 < ends[0].1 {
            ends.swap(0, 1);
        }
        let mut reached = f64::INFINITY;
        for (end, to_end) in ends {
            reached = reached.min(self.offer_beyond(end, to_end, &mut nearest));
        }
        (nearest.distance() < reached).then(|| (nearest.distance(), nearest.rank as u32))
    }

    /// Returns the distance below which every node has been seen.
    #[inline]
    fn offer_beyond(&self, end: u32, to_end: f64, nearest: &mut Nearest) -> f64 {
        let mut reached = to_end;
        for (node, distance) in self.shortcuts.around(end) {
            reached = to_end + distance;
            if reached > nearest.distance() || reached.is_infinite() {
                break;
            }
            let mut next = self.first[node as usize];
            while next != 0 {
                let exit = &self.exits[next as usize - 1];
                nearest.offer(reached + exit.gap, exit.rows);
                next = exit.next;
            }
        }
        reached
    }
}
