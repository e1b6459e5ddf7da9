//! Dijkstra's search, with room that is used again and again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::PoisonError;

use super::Network;

/// The stops of a search are numbered: the nodes, and after them any others.
#[derive(Default)]
pub(super) struct Walk {
    /// The shortest way so far to each stop.
    distances: Vec<f64>,
    touched: Vec<u32>,
    /// The bits of distances ascend as the distances do.
    open: BinaryHeap<Reverse<(u64, u32)>>,
}

impl Walk {
    pub(super) fn restart(&mut self) {
        for stop in self.touched.drain(..) {
            self.distances[stop as usize] = f64::INFINITY;
        }
        self.open.clear();
    }

    pub(super) fn distance(&self, stop: u32) -> f64 {
        self.distances[stop as usize]
    }

    #[inline]
    pub(super) fn offer(&mut self, stop: u32, distance: f64) {
        let known = &mut self.distances[stop as usize];
        if distance < *known {
            if known.is_infinite() {
                self.touched.push(stop);
            }
            // Adding 0 turns −0, whose bits are the highest, into 0.
            *known = distance + 0.0;
            self.open.push(Reverse((known.to_bits(), stop)));
        }
    }

    /// The nearest stop that has not had its turn, if that is within `limit`.
    #[inline]
    pub(super) fn next_within(&mut self, limit: f64) -> Option<(u32, f64)> {
        while let Some(Reverse((bits, stop))) = self.open.pop() {
            let distance = f64::from_bits(bits);
            if distance == self.distance(stop) {
                return Some((stop, distance)).filter(|_| distance <= limit);
            }
        }
        None
    }
}

impl Network {
    /// Lends `work` a walk that has room for the nodes and so many `other` stops.
    pub(super) fn with_walk<T>(&self, others: usize, work: impl FnOnce(&mut Walk) -> T) -> T {
        let spare = || {
            self.spare_walks
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut walk = spare().pop().unwrap_or_default();
        walk.restart();
        let stops = walk.distances.len().max(self.nodes.len() + others);
        walk.distances.resize(stops, f64::INFINITY);
        let result = work(&mut walk);
        spare().push(walk);
        result
    }
}
