//! One search that grows from all sites at once, and leaves each node knowing its nearest few.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Place;
use super::sites::NetworkSites;

/// A site with its distance.
pub(super) type Label = (f64, u32);

const NONE: Label = (f64::INFINITY, u32::MAX);

#[derive(Debug)]
pub(crate) struct Labels {
    kept: usize,
    /// So many for each node, nearest first.
    labels: Vec<Label>,
}

impl Labels {
    pub(super) fn new(sites: &NetworkSites, kept: usize) -> Self {
        let network = &*sites.network;
        let mut all = Self {
            kept,
            labels: vec![NONE; network.nodes.len() * kept],
        };
        let mut open = BinaryHeap::new();
        for (number, edge) in (0..).zip(&network.edges) {
            // Only the first few sites from an end can be among its nearest.
            let on_edge = sites.on(number);
            let along = |site: u32| sites.places[site as usize].along;
            let from_start = on_edge
                .clone()
                .take(kept)
                .map(|site| (along(site), site, edge.ends[0]));
            let from_end = on_edge
                .rev()
                .take(kept)
                .map(|site| (edge.length - along(site), site, edge.ends[1]));
            open.extend(
                from_start
                    .chain(from_end)
                    .map(|(distance, site, node)| Reverse((distance.abs().to_bits(), site, node))),
            );
        }
        while let Some(Reverse((bits, site, node))) = open.pop() {
            let Some(slot) = all.room_for(site, node) else {
                continue;
            };
            let distance = f64::from_bits(bits);
            all.labels[slot] = (distance, site);
            for link in network
                .links(node)
                .iter()
                .filter(|link| all.room_for(site, link.to).is_some())
            {
                open.push(Reverse(((distance + link.length).to_bits(), site, link.to)));
            }
        }
        all
    }

    /// The first empty label of a node, unless it knows the site already.
    fn room_for(&self, site: u32, node: u32) -> Option<usize> {
        let slots = node as usize * self.kept..(node as usize + 1) * self.kept;
        let slot = slots
            .into_iter()
            .find(|&slot| [site, NONE.1].contains(&self.labels[slot].1))?;
        Some(slot).filter(|&slot| self.labels[slot].1 != site)
    }

    /// Puts the nearest sites to a place into `found`, with some that are not, each once.
    pub(super) fn nearest(&self, sites: &NetworkSites, from: Place, found: &mut Vec<Label>) {
        found.clear();
        let edge = sites.network.edges[from.edge as usize];
        for (node, to_node) in edge
            .ends
            .into_iter()
            .zip([from.along, edge.length - from.along])
        {
            let labels = self.labels[node as usize * self.kept..][..self.kept].iter();
            found.extend(
                labels
                    .filter(|&&label| label != NONE)
                    .map(|&(distance, site)| (to_node + distance, site)),
            );
        }
        let on_edge = sites.on(from.edge);
        let next = sites.first_from(from);
        let beside = next.saturating_sub(self.kept as u32).max(on_edge.start)
            ..(next + self.kept as u32).min(on_edge.end);
        found.extend(
            beside.map(|site| ((sites.places[site as usize].along - from.along).abs(), site)),
        );
        found.sort_unstable_by_key(|&(distance, site)| (site, distance.to_bits()));
        found.dedup_by_key(|&mut (_, site)| site);
    }
}
