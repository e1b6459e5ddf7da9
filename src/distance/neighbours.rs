//! The nearest neighbours of some points, however they were found.

use std::iter::{repeat, repeat_n};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU32, AtomicU64};

use rayon::prelude::*;

/// The neighbours of orders 1 to k of a list of points.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Neighbours {
    pub k: usize,
    /// `k` values for each point, nearest first. On a network, one that no route leads to is NaN.
    pub distances: Vec<f64>,
    /// The rows of those neighbours.
    pub rows: Vec<u32>,
}

impl Neighbours {
    /// With room for the neighbours of `count` points.
    pub(crate) fn blank(count: usize, k: usize) -> Self {
        Self {
            k,
            distances: vec![0.0; count * k],
            rows: vec![0; count * k],
        }
    }

    /// The distances and rows of the neighbours of the point at a `position`. Its `own` row is put among them,
    /// since the other points of its count are neighbours too.
    pub(crate) fn around(
        &self,
        position: usize,
        own: Option<u32>,
    ) -> impl Iterator<Item = (f64, u32)> {
        let slots = position * self.k..(position + 1) * self.k;
        let found = slots.map(|slot| (self.distances[slot], self.rows[slot]));
        let own = own.map(|row| (0.0, row));
        let before = found.clone().take_while(|&other| Some(other) < own).count();
        found
            .clone()
            .take(before)
            .chain(own)
            .chain(found.skip(before))
    }

    /// The same up to order `k`, if the points have these `rows` and each row stands for its `count`.
    pub(crate) fn among_counts(&self, k: usize, rows: &[u32], count: impl Fn(u32) -> u32) -> Self {
        let of_point = |(position, &own): (usize, &u32)| {
            let count = &count;
            let copies = move |found: (f64, u32)| {
                repeat_n(found, (count(found.1) - u32::from(found.1 == own)) as usize)
            };
            let all = self.around(position, Some(own)).flat_map(copies);
            all.chain(repeat((f64::NAN, 0))).take(k)
        };
        let (distances, rows) = rows.iter().enumerate().flat_map(of_point).unzip();
        Self { k, distances, rows }
    }

    /// How many of the points, which have these `rows`, repeat the location of an earlier row.
    pub(crate) fn repeats(&self, rows: &[u32]) -> usize {
        let nearest = self.order(1).zip(self.rows.iter().step_by(self.k));
        nearest
            .zip(rows)
            .filter(|&((distance, other), row)| distance == 0.0 && other < row)
            .count()
    }

    /// Each point's distance to its neighbour of one order, counted from 1.
    pub(crate) fn order(&self, order: usize) -> impl ExactSizeIterator<Item = f64> {
        self.distances
            .chunks_exact(self.k)
            .map(move |distances| distances[order - 1])
    }
}

/// Neighbours that are still being found. A search goes by place and not by position, so each
/// thread writes all over the list.
pub(super) struct SharedNeighbours {
    k: usize,
    distances: Vec<AtomicU64>,
    rows: Vec<AtomicU32>,
}

impl SharedNeighbours {
    pub(super) fn blank(count: usize, k: usize) -> Self {
        let slots = || (0..count * k).into_par_iter();
        Self {
            k,
            distances: slots().map(|_| AtomicU64::new(0)).collect(),
            rows: slots().map(|_| AtomicU32::new(0)).collect(),
        }
    }

    /// Records the squared distances and the rows that were `found` for the point at `index`.
    #[inline]
    pub(super) fn record(&self, index: u32, found: &[(f64, u32)]) {
        for (slot, &(distance2, row)) in (index as usize * self.k..).zip(found) {
            self.distances[slot].store(distance2.sqrt().to_bits(), Relaxed);
            self.rows[slot].store(row, Relaxed);
        }
    }

    pub(super) fn finish(self) -> Neighbours {
        let bits = self.distances.into_iter().map(AtomicU64::into_inner);
        Neighbours {
            k: self.k,
            distances: bits.map(f64::from_bits).collect(),
            rows: self.rows.into_iter().map(AtomicU32::into_inner).collect(),
        }
    }
}
