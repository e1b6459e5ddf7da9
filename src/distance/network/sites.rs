//! Points on a network, and the searches for their nearest. Points at one place are one site, and the
//! sites of an edge are in order along it, so that no search looks at all of a crowded edge.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use geo::Coord;
use rayon::prelude::*;

use super::exits::Exits;
use super::labels::Labels;
use super::reach::Piece;
use super::shortcuts::Shortcuts;
use super::walk::Walk;
use super::{Network, Place};
use crate::distance::neighbours::Neighbours;
use crate::distance::shortlist::Shortlist;

/// Searches that share one walk.
const AT_ONCE: usize = 512;

/// Searches whose lists are fetched together.
const FETCHED_AT_ONCE: usize = 32;
/// The labels that may be held for all nodes together.
const MOST_LABELS: usize = 50_000_000;

#[derive(Debug)]
pub(crate) struct NetworkSites {
    pub(super) network: Arc<Network>,
    pub places: Vec<Place>,
    /// For each edge its first site, and for each site its first row. Each then ends with the total.
    first_site: Vec<u32>,
    first_row: Vec<u32>,
    /// Those of one site ascend.
    rows: Vec<u32>,
    /// The place and the row of each point, in the order given.
    points: Vec<(Place, u32)>,
}

impl Network {
    pub(crate) fn locate_all(&self, points: &[Coord]) -> Vec<Place> {
        let shortcuts = self.shortcuts.get();
        let locate = |points: &[Coord]| {
            shortcuts.inspect(|shortcuts| shortcuts.fetch_cells(points));
            let nearest = |&p: &Coord| {
                shortcuts
                    .and_then(|shortcuts| shortcuts.nearest_edge(p))
                    .unwrap_or_else(|| self.nearest_edge(p))
            };
            // The lengths of the edges are read in a loop of their own, so that those waits overlap too.
            let edges: Vec<(u32, f64)> = points.iter().map(nearest).collect();
            edges.into_iter().map(|found| self.place_on(found))
        };
        points.par_chunks(AT_ONCE).flat_map_iter(locate).collect()
    }
}

impl NetworkSites {
    pub(crate) fn new(
        network: &Arc<Network>,
        points: &[Coord],
        rows: impl IntoIterator<Item = u32>,
    ) -> Self {
        let points: Vec<(Place, u32)> = network.locate_all(points).into_iter().zip(rows).collect();
        let mut sorted = points.clone();
        sorted.sort_unstable_by_key(|&(place, row)| (place.edge, place.along.abs().to_bits(), row));
        let mut places = Vec::new();
        let mut first_site = Vec::with_capacity(network.edges.len() + 1);
        let mut first_row = vec![0];
        for same in sorted.chunk_by(|a, b| a.0 == b.0) {
            let place = same[0].0;
            first_site.resize(place.edge as usize + 1, places.len() as u32);
            first_row.push(first_row[places.len()] + same.len() as u32);
            places.push(place);
        }
        first_site.resize(network.edges.len() + 1, places.len() as u32);
        let rows = sorted.into_iter().map(|(_, row)| row).collect();
        Self {
            network: Arc::clone(network),
            places,
            first_site,
            first_row,
            rows,
            points,
        }
    }

    #[inline]
    pub(super) fn on(&self, edge: u32) -> Range<u32> {
        self.first_site[edge as usize]..self.first_site[edge as usize + 1]
    }

    /// The first site that is not before a place, or else the first of a later edge.
    pub(super) fn first_from(&self, from: Place) -> u32 {
        let Range { start, end } = self.on(from.edge);
        start
            + self.places[start as usize..end as usize]
                .partition_point(|place| place.along < from.along) as u32
    }

    pub(crate) fn rows_at(&self, site: u32) -> &[u32] {
        &self.rows
            [self.first_row[site as usize] as usize..self.first_row[site as usize + 1] as usize]
    }

    /// The sites on a piece that are within `limit`.
    pub(crate) fn within(&self, piece: &Piece, limit: f64) -> [Range<u32>; 2] {
        piece.within(limit).map(|[start, end]| {
            let [first, after] = [start, end.next_up()].map(|along| {
                self.first_from(Place {
                    edge: piece.edge,
                    along,
                })
            });
            first..after.max(first)
        })
    }

    /// How many points are within a route's distance of each place.
    pub(crate) fn count_within(&self, places: &[Coord], limit: f64) -> Vec<usize> {
        let count = |from: Place| {
            let sites = self
                .network
                .reach(from, limit)
                .into_iter()
                .flat_map(|piece| self.within(&piece, limit));
            sites
                .map(|sites| {
                    (self.first_row[sites.end as usize] - self.first_row[sites.start as usize])
                        as usize
                })
                .sum()
        };
        self.network
            .locate_all(places)
            .into_par_iter()
            .map(count)
            .collect()
    }

    /// Visits the sites from the nearest outwards, each with its distance. `visit` answers with the
    /// limit from then on.
    pub(crate) fn explore(&self, from: Coord, limit: f64, visit: impl FnMut(u32, f64) -> f64) {
        self.network.with_walk(self.places.len(), |walk| {
            self.walk_from(walk, self.network.locate(from), limit, visit)
        });
    }

    /// The same, which returns the number of steps. Sites are stops of the walk, as nodes are.
    fn walk_from(
        &self,
        walk: &mut Walk,
        from: Place,
        mut limit: f64,
        mut visit: impl FnMut(u32, f64) -> f64,
    ) -> usize {
        let network = &*self.network;
        let nodes = network.nodes.len() as u32;
        let along = |site: u32| self.places[site as usize].along;
        // Goes both ways from a place that lies between the sites `before - 1` and `after`.
        let go_on = |walk: &mut Walk, at: Place, [before, after]: [u32; 2], distance: f64| {
            let (edge, sites) = (network.edges[at.edge as usize], self.on(at.edge));
            if before > sites.start {
                walk.offer(
                    nodes + before - 1,
                    distance + (at.along - along(before - 1)),
                );
            } else {
                walk.offer(edge.ends[0], distance + at.along);
            }
            if after < sites.end {
                walk.offer(nodes + after, distance + (along(after) - at.along));
            } else {
                walk.offer(edge.ends[1], distance + (edge.length - at.along));
            }
        };
        walk.restart();
        go_on(walk, from, [self.first_from(from); 2], 0.0);
        let mut steps = 0;
        while let Some((stop, distance)) = walk.next_within(limit) {
            steps += 1;
            if let Some(site) = stop.checked_sub(nodes) {
                limit = visit(site, distance);
                go_on(walk, self.places[site as usize], [site, site + 1], distance);
                continue;
            }
            for link in network.links(stop) {
                match self.on(link.edge) {
                    sites if sites.is_empty() => walk.offer(link.to, distance + link.length),
                    // An edge runs from its lower node.
                    sites if stop < link.to => {
                        walk.offer(nodes + sites.start, distance + along(sites.start))
                    }
                    sites => walk.offer(
                        nodes + sites.end - 1,
                        distance + (link.length - along(sites.end - 1)),
                    ),
                }
            }
        }
        steps
    }

    /// The `k` nearest others of the first `count` points. A distance is NaN where no route leads to one.
    pub(crate) fn among_themselves(&self, count: usize, k: usize) -> Neighbours {
        let askers: Vec<_> = self.points[..count]
            .iter()
            .map(|&(place, row)| (place, Some(row)))
            .collect();
        self.nearest(&askers, k)
    }

    pub(crate) fn nearest_to(&self, locations: &[Coord], k: usize) -> Neighbours {
        let askers: Vec<_> = self
            .network
            .locate_all(locations)
            .into_iter()
            .map(|place| (place, None))
            .collect();
        self.nearest(&askers, k)
    }

    /// A short walk from each asker is quickest where the points are everywhere. Once those walks have
    /// cost as much as one search from all points at once, that is made instead.
    fn nearest(&self, askers: &[(Place, Option<u32>)], k: usize) -> Neighbours {
        let labels = (k + 1).saturating_mul(self.network.nodes.len());
        let budget = if labels <= MOST_LABELS {
            2 * labels + 4 * (k + 1) * askers.len()
        } else {
            usize::MAX
        };
        self.by_walks(askers, k, budget, self.network.shortcuts.get())
            .unwrap_or_else(|| self.by_labels(askers, k))
    }

    /// `None` if they take more steps than the `budget`.
    pub(super) fn by_walks(
        &self,
        askers: &[(Place, Option<u32>)],
        k: usize,
        budget: usize,
        shortcuts: Option<&Shortcuts>,
    ) -> Option<Neighbours> {
        let shortcuts = shortcuts.filter(|_| k == 1);
        let exits = shortcuts.map(|shortcuts| Exits::new(self, shortcuts));
        let steps = AtomicUsize::new(0);
        let neighbours = collect(askers, k, |askers, record| {
            self.network.with_walk(self.places.len(), |walk| {
                let mut own_steps = 0;
                for (position, &(from, row)) in askers.iter().enumerate() {
                    if let Some(shortcuts) = shortcuts.filter(|_| position % FETCHED_AT_ONCE == 0) {
                        let next = askers[position..].iter().take(FETCHED_AT_ONCE);
                        shortcuts.fetch(
                            next.flat_map(|(place, _)| {
                                self.network.edges[place.edge as usize].ends
                            }),
                        );
                    }
                    if own_steps + steps.load(Ordering::Relaxed) > budget {
                        break;
                    }
                    let listed = exits.as_ref().and_then(|exits| exits.nearest(from, row));
                    record(row, &mut |nearest| {
                        if let Some((distance, other)) = listed {
                            return nearest.offer(distance, std::iter::once(other));
                        }
                        own_steps += self.walk_from(walk, from, f64::INFINITY, |site, distance| {
                            nearest.offer(distance, self.rows_at(site).iter().copied());
                            nearest.bound2()
                        });
                    });
                }
                steps.fetch_add(own_steps, Ordering::Relaxed);
            });
        });
        let steps = steps.into_inner();
        if k == 1 && steps <= budget {
            self.network
                .shortcuts
                .note_walks(&self.network, self.places.len(), steps);
        }
        Some(neighbours).filter(|_| steps <= budget)
    }

    pub(super) fn by_labels(&self, askers: &[(Place, Option<u32>)], k: usize) -> Neighbours {
        // One of the nearest sites may be the asker's own.
        let labels = Labels::new(self, k + 1);
        collect(askers, k, |askers, record| {
            let mut found = Vec::new();
            for &(from, row) in askers {
                labels.nearest(self, from, &mut found);
                record(row, &mut |nearest| {
                    for &(distance, site) in &found {
                        nearest.offer(distance, self.rows_at(site).iter().copied());
                    }
                });
            }
        })
    }

    /// For many later calls of [`NetworkSites::distances_from`].
    pub(crate) fn labels(&self) -> Labels {
        Labels::new(self, 1)
    }

    /// The distance from each place to the nearest site, or NaN if no route leads to one.
    pub(crate) fn distances_from(&self, places: &[Coord], labels: &Labels) -> Vec<f64> {
        let mut found = Vec::new();
        let nearest = |from: Place| {
            labels.nearest(self, from, &mut found);
            found
                .iter()
                .map(|&(distance, _)| distance)
                .fold(f64::NAN, f64::min)
        };
        self.network
            .locate_all(places)
            .into_iter()
            .map(nearest)
            .collect()
    }
}

/// Takes an asker's row, and a function that offers it candidates.
type Record<'a> = &'a mut dyn FnMut(Option<u32>, &mut dyn FnMut(&mut Shortlist));

/// Gives `search` some askers at a time, and gathers what it records for each in turn. The shortlist
/// only puts distances in order, so these need not be squared.
fn collect(
    askers: &[(Place, Option<u32>)],
    k: usize,
    search: impl Fn(&[(Place, Option<u32>)], Record) + Sync,
) -> Neighbours {
    let mut all = Neighbours::blank(askers.len(), k);
    all.distances.fill(f64::NAN);
    let slots = all
        .distances
        .par_chunks_mut(AT_ONCE * k)
        .zip(all.rows.par_chunks_mut(AT_ONCE * k));
    slots
        .zip(askers.par_chunks(AT_ONCE))
        .for_each(|((distances, rows), askers)| {
            let mut nearest = Shortlist::new(k);
            let mut first = 0;
            search(askers, &mut |asker, offer_all| {
                nearest.restart(asker);
                offer_all(&mut nearest);
                for (slot, &(distance, row)) in (first..).zip(nearest.found()) {
                    (distances[slot], rows[slot]) = (distance, row);
                }
                first += k;
            });
        });
    all
}
