//! Circles of many sizes, those of each size centred on a lattice.
//!
//! The circles are fixed, so what chance puts in each is counted once. A pattern then costs the
//! same for each of its points, however many there are.

use std::borrow::Cow;
use std::ops::{Range, RangeInclusive};
use std::sync::{Mutex, PoisonError};

use geo::Coord;
use rayon::prelude::*;

use super::likelihood::Likelihood;
use super::{Candidate, Circles, Offer};
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::Bounds;

/// The most circles of one size.
const MOST_CENTRES: f64 = 4e6;
/// It is fixed, so that the smallest size does not depend on the threads.
const SIZES_AT_ONCE: usize = 4;
/// Enough to halve the radius twenty times.
const MOST_SIZES: u32 = 60;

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
        self.columns.saturating_mul(self.rows)
    }

    /// Whether it is less work to look at every circle than at those around each point.
    fn is_crowded(&self, n: usize) -> bool {
        self.circles() < 30 * n
    }
}

/// Sizes that are laid out in the same parts of the window.
pub(super) struct Layout {
    /// The box of each part, with room for its circles. There is none if the window is one part.
    parts: Option<BoxTree>,
    /// The sizes in each part.
    pub sizes: Vec<Vec<Size>>,
}

impl Layout {
    /// The points of each part.
    fn divide<'a>(&self, points: &'a [Coord]) -> Vec<Cow<'a, [Coord]>> {
        let Some(parts) = &self.parts else {
            return vec![points.into()];
        };
        let mut divided = vec![Vec::new(); self.sizes.len()];
        for &p in points {
            parts.visit(&Bounds::of([p]), |_, part| divided[part].push(p));
        }
        divided.into_iter().map(Cow::from).collect()
    }
}

pub(crate) struct LatticeCircles {
    /// Large circles cover the whole window. Small ones leave out the gaps between its parts,
    /// where they would be too many.
    pub(super) layouts: Vec<Layout>,
    /// Counters that are all 0 again, since new ones would cost more than a search.
    spare_counts: Mutex<Vec<Vec<u32>>>,
}

impl LatticeCircles {
    /// The circles within `bounds` whose number of reference points is `allowed`, down to about
    /// the `least_radius`.
    pub(crate) fn new(
        bounds: Bounds,
        references: &[Coord],
        allowed: RangeInclusive<u32>,
        least_radius: f64,
        fineness: Fineness,
    ) -> Self {
        let steps = f64::from(fineness.steps);
        let radii = (0..MOST_SIZES)
            .map(|size| bounds.diagonal() / 2.0 * 0.5_f64.powf(f64::from(size) / steps));
        let mut radii: Vec<f64> = radii.take_while(|&radius| radius >= least_radius).collect();
        let mut layouts = Vec::new();
        let mut boxes = vec![bounds];
        let mut parts = None;
        loop {
            let circles = |&radius: &f64| {
                boxes
                    .iter()
                    .map(|&part| Size::new(part, radius, fineness).circles() as f64)
                    .sum::<f64>()
            };
            let affordable = radii.partition_point(|radius| circles(radius) <= MOST_CENTRES);
            let own: Vec<f64> = radii.drain(..affordable).collect();
            let mut layout = Layout {
                parts,
                sizes: boxes.iter().map(|_| Vec::new()).collect(),
            };
            let mut are_smaller_useful = false;
            let divided = layout.divide(references);
            for ((sizes, &part), references) in layout.sizes.iter_mut().zip(&boxes).zip(divided) {
                *sizes = own
                    .iter()
                    .map(|&radius| Size::new(part, radius, fineness))
                    .collect();
                are_smaller_useful |= keep_useful(sizes, &references, &allowed);
            }
            layouts.push(layout);
            let Some(&next) = radii
                .first()
                .filter(|_| are_smaller_useful && !own.is_empty())
            else {
                return Self {
                    layouts,
                    spare_counts: Mutex::default(),
                };
            };
            boxes = parts_apart(references.to_vec(), 2.0 * next);
            parts = Some(BoxTree::new(boxes.iter().map(|part| part.grown(next))));
        }
    }
}

/// Counts the references in the circles of each size, and drops the sizes that have none to try.
/// Says whether even the smallest had circles that held enough.
fn keep_useful(sizes: &mut Vec<Size>, references: &[Coord], allowed: &RangeInclusive<u32>) -> bool {
    let hold_enough = sizes.chunks_mut(SIZES_AT_ONCE).all(|few| {
        let fullest = few
            .par_iter_mut()
            .map(|size| size.count_references(references, allowed));
        fullest.min() >= Some(*allowed.start())
    });
    sizes.retain(|size| size.references.iter().any(|&count| count > 0));
    hold_enough
}

/// The boxes of the groups into which empty strips, wider than `gap`, cut the points.
fn parts_apart(points: Vec<Coord>, gap: f64) -> Vec<Bounds> {
    let mut parts = Vec::new();
    let mut open = vec![points];
    'groups: while let Some(mut group) = open.pop() {
        for axis in [|p: &Coord| p.x, |p: &Coord| p.y] {
            group.par_sort_unstable_by(|a, b| axis(a).total_cmp(&axis(b)));
            let pieces: Vec<&[Coord]> = group.chunk_by(|a, b| axis(b) - axis(a) <= gap).collect();
            if pieces.len() > 1 {
                open.extend(pieces.into_iter().map(<[Coord]>::to_vec));
                continue 'groups;
            }
        }
        parts.push(Bounds::of(group));
    }
    parts
}

impl Circles for LatticeCircles {
    fn search(&self, points: &[Coord], likelihood: Likelihood, mut floor: f64, offer: Offer) {
        let spare = || {
            self.spare_counts
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut counts = spare().pop().unwrap_or_default();
        let divided: Vec<_> = self
            .layouts
            .iter()
            .map(|layout| layout.divide(points))
            .collect();
        let parts = self
            .layouts
            .iter()
            .flat_map(|layout| &layout.sizes)
            .zip(divided.iter().flatten());
        for (size, points) in
            parts.flat_map(|(sizes, points)| sizes.iter().map(move |size| (size, &**points)))
        {
            counts.resize(counts.len().max(size.circles() + 1), 0);
            size.count(points, &mut counts);
            let mut try_and_clear = |circles: Range<usize>| {
                for circle in circles {
                    let observed = std::mem::take(&mut counts[circle]);
                    // One point is no cluster.
                    if observed < 2 {
                        continue;
                    }
                    let reference = f64::from(size.references[circle]);
                    if reference > 0.0
                        && let Some(llr) = likelihood.above(floor, observed, reference)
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
