//! Circles of many sizes, those of each size centred on a lattice.
//!
//! The circles are fixed, so what chance puts in each is counted once. A pattern then costs the
//! same for each of its points, however many there are.

use std::ops::{Range, RangeInclusive};
use std::sync::{Mutex, PoisonError};

use geo::Coord;
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::{Candidate, Circles, Offer};
use crate::geometry::planar::Bounds;

/// The most circles of one size.
const MOST_CENTRES: f64 = 4e6;
/// It is fixed, so that the smallest size does not depend on the threads.
const SIZES_AT_ONCE: usize = 4;

/// How closely the circles follow one another.
#[derive(Clone, Copy)]
pub(crate) struct Fineness {
    /// Centres in one radius, which is also the number of sizes in which the radius halves.
    pub steps: u8,
}

/// The circles of one size.
pub(super) struct Size {
    pub radius: f64,
    origin: Coord,
    spacing: f64,
    /// The radius in spacings.
    reach: f64,
    columns: usize,
    rows: usize,
    /// The reference points in each circle, or 0 if it is not to be tried.
    pub references: Vec<u32>,
}

impl Size {
    fn new(bounds: Bounds, radius: f64, fineness: Fineness) -> Self {
        let reach = f64::from(fineness.steps);
        let spacing = radius / reach;
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|side| (side / spacing) as usize + 1);
        let span = Coord {
            x: (columns - 1) as f64,
            y: (rows - 1) as f64,
        } * spacing;
        Self {
            radius,
            origin: bounds.centre() - span / 2.0,
            spacing,
            reach,
            columns,
            rows,
            references: Vec::new(),
        }
    }

    pub(super) fn centre(&self, circle: usize) -> Coord {
        self.origin
            + Coord {
                x: (circle % self.columns) as f64,
                y: (circle / self.columns) as f64,
            } * self.spacing
    }

    /// Visits the circles that hold a point, a run of them in each row.
    #[inline]
    fn each_run(&self, p: Coord, mut visit: impl FnMut(Range<usize>)) {
        // One is added, so that casting rounds down for a point just before the first centre too.
        let at = (p - self.origin) * self.spacing.recip() + Coord { x: 1.0, y: 1.0 };
        let between = |low: f64, high: f64, count: usize| {
            low as u32 as usize..count.min(high as u32 as usize)
        };
        for row in between(at.y - self.reach, at.y + self.reach, self.rows) {
            let rise = (row + 1) as f64 - at.y;
            let half = (self.reach * self.reach - rise * rise).max(0.0).sqrt();
            let columns = between(at.x - half, at.x + half, self.columns);
            if !columns.is_empty() {
                visit(row * self.columns + columns.start..row * self.columns + columns.end);
            }
        }
    }

    /// Adds the points of each circle to `counts`, which start at 0.
    fn count(&self, points: &[Coord], counts: &mut [u32]) {
        if !self.is_crowded(points.len()) {
            for &p in points {
                self.each_run(p, |run| {
                    counts[run].iter_mut().for_each(|count| *count += 1)
                });
            }
            return;
        }
        // Marking where each run starts and ends is quicker, if there are few circles to sum over.
        for &p in points {
            self.each_run(p, |run| {
                counts[run.start] = counts[run.start].wrapping_add(1);
                counts[run.end] = counts[run.end].wrapping_sub(1);
            });
        }
        let mut sum = 0_u32;
        for count in &mut counts[..=self.circles()] {
            sum = sum.wrapping_add(*count);
            *count = sum;
        }
    }

    /// Returns the most that any circle holds, allowed or not.
    fn count_references(&mut self, references: &[Coord], allowed: &RangeInclusive<u32>) -> u32 {
        let mut counts = vec![0; self.circles() + 1];
        self.count(references, &mut counts);
        let fullest = counts.iter().copied().max().unwrap_or(0);
        for count in counts.iter_mut().filter(|count| !allowed.contains(count)) {
            *count = 0;
        }
        self.references = counts;
        fullest
    }

    fn circles(&self) -> usize {
        self.columns * self.rows
    }

    /// Whether it is less work to look at every circle than at those around each point.
    fn is_crowded(&self, n: usize) -> bool {
        self.circles() < 30 * n
    }
}

pub(crate) struct LatticeCircles {
    pub(super) sizes: Vec<Size>,
    likelihood: Likelihood,
    /// Counters that are all 0 again, since new ones would cost more than a search.
    spare_counts: Mutex<Vec<Vec<u32>>>,
}

impl LatticeCircles {
    /// The circles within `bounds` whose number of reference points is `allowed`.
    pub(crate) fn new(
        bounds: Bounds,
        references: &[Coord],
        allowed: RangeInclusive<u32>,
        likelihood: Likelihood,
        fineness: Fineness,
    ) -> Self {
        let steps = f64::from(fineness.steps);
        let radii =
            (0..).map(|size| bounds.diagonal() / 2.0 * 0.5_f64.powf(f64::from(size) / steps));
        let empty = radii.map(|radius| Size::new(bounds, radius, fineness));
        let mut sizes: Vec<Size> = empty
            .take_while(|size| size.circles() as f64 <= MOST_CENTRES)
            .collect();
        for few in sizes.chunks_mut(SIZES_AT_ONCE) {
            let fullest = few
                .par_iter_mut()
                .map(|size| size.count_references(references, &allowed))
                .min();
            // Smaller circles would hold fewer still.
            if fullest < Some(*allowed.start()) {
                break;
            }
        }
        sizes.retain(|size| size.references.iter().any(|&count| count > 0));
        Self {
            sizes,
            likelihood,
            spare_counts: Mutex::default(),
        }
    }
}

impl Circles for LatticeCircles {
    fn search(&self, points: &[Coord], mut floor: f64, offer: Offer) {
        let spare = || {
            self.spare_counts
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut counts = spare().pop().unwrap_or_default();
        for size in &self.sizes {
            counts.resize(counts.len().max(size.circles() + 1), 0);
            size.count(points, &mut counts);
            let mut try_and_clear = |circles: Range<usize>| {
                for circle in circles {
                    let observed = std::mem::take(&mut counts[circle]);
                    // One point is no cluster.
                    if observed < 2 {
                        continue;
                    }
                    let reference = size.references[circle];
                    if reference > 0
                        && let Some(llr) = self.likelihood.above(floor, observed, reference)
                    {
                        floor = offer(Candidate {
                            centre: size.centre(circle),
                            radius: size.radius,
                            observed,
                            reference,
                            llr,
                        });
                    }
                }
            };
            if size.is_crowded(points.len()) {
                try_and_clear(0..size.circles());
            } else {
                for &p in points {
                    size.each_run(p, &mut try_and_clear);
                }
            }
        }
        spare().push(counts);
    }
}
