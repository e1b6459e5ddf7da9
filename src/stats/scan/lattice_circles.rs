//! Circles of many sizes, those of each size centred on a lattice.
//!
//! The circles are fixed, so what chance puts in each is counted once. A pattern then costs the
//! same for each of its points, however many there are.

use std::borrow::Cow;
use std::ops::RangeInclusive;
use std::sync::{Mutex, PoisonError};

use geo::Coord;
use rayon::prelude::*;

use super::Candidate;
pub(crate) use super::lattice_size::{Fineness, Stack};
use super::lattice_size::{Offer, Search, Size};
use super::likelihood::Likelihood;
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::Bounds;

/// The most circles of one size.
const MOST_CENTRES: f64 = 4e6;
/// It is fixed, so that the smallest size does not depend on the threads.
const SIZES_AT_ONCE: usize = 4;
/// Enough to halve the radius twenty times.
const MOST_SIZES: u32 = 60;

/// Sizes that are laid out in the same parts of the window.
pub(super) struct Layout {
    /// The box of each part, with room for its circles. There is none if the window is one part.
    parts: Option<BoxTree>,
    /// The sizes in each part.
    pub sizes: Vec<Vec<Size>>,
}

impl Layout {
    /// The points of each part.
    fn divide<'a>(&self, points: &'a [Stack]) -> Vec<Cow<'a, [Stack]>> {
        let Some(parts) = &self.parts else {
            return vec![points.into()];
        };
        let mut divided = vec![Vec::new(); self.sizes.len()];
        for &stack in points {
            parts.visit(&Bounds::of([stack.0]), |_, part| divided[part].push(stack));
        }
        divided.into_iter().map(Cow::from).collect()
    }
}

pub(crate) struct LatticeCircles {
    /// Large circles cover the whole window. Small ones leave out the gaps between its parts,
    /// where they would be too many.
    pub(super) layouts: Vec<Layout>,
    /// Counters that are all 0 again, since new ones would cost more than a search.
    spare_counts: Mutex<Vec<Vec<i32>>>,
}

impl LatticeCircles {
    /// The circles within `bounds` whose weight of references is `allowed`, with about these `radii`.
    pub(crate) fn new(
        bounds: Bounds,
        references: &[Stack],
        allowed: RangeInclusive<i32>,
        radii: RangeInclusive<f64>,
        fineness: Fineness,
    ) -> Self {
        let largest = radii.end().min(bounds.diagonal() / 2.0);
        let smallest = radii.start().min(largest);
        let radii = (0..MOST_SIZES)
            .map(|size| largest * 0.5_f64.powf(f64::from(size) / fineness.steps() as f64));
        let mut radii: Vec<f64> = radii.take_while(|&radius| radius >= smallest).collect();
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
                .filter(|_| are_smaller_useful && (!own.is_empty() || layouts.len() == 1))
            else {
                return Self {
                    layouts,
                    spare_counts: Mutex::default(),
                };
            };
            boxes = parts_apart(references.iter().map(|&(p, _)| p).collect(), 2.0 * next);
            parts = Some(BoxTree::new(boxes.iter().map(|part| part.grown(next))));
        }
    }
}

/// Counts the references in the circles of each size, and drops the sizes that have none to try.
/// Says whether even the smallest had circles that held enough.
fn keep_useful(sizes: &mut Vec<Size>, references: &[Stack], allowed: &RangeInclusive<i32>) -> bool {
    let hold_enough = sizes.chunks_mut(SIZES_AT_ONCE).all(|few| {
        let fullest = few
            .par_iter_mut()
            .map(|size| size.weigh(references, allowed));
        fullest.min() >= Some(*allowed.start())
    });
    sizes.retain(Size::has_any_to_try);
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

impl LatticeCircles {
    pub(crate) fn is_empty(&self) -> bool {
        self.layouts
            .iter()
            .flat_map(|layout| &layout.sizes)
            .all(Vec::is_empty)
    }

    /// The circles that score above `floor`.
    pub(crate) fn candidates(
        &self,
        points: &[Stack],
        likelihood: Likelihood,
        floor: f64,
    ) -> Vec<Candidate> {
        let mut candidates = Vec::new();
        self.search(points, likelihood, floor, &mut |candidate| {
            candidates.push(candidate);
            floor
        });
        candidates
    }

    /// The best of the circles that are `allowed`, if any has an excess.
    pub(crate) fn best(
        &self,
        points: &[Stack],
        likelihood: Likelihood,
        allowed: impl Fn(&Candidate) -> bool,
    ) -> Option<Candidate> {
        let mut best = None;
        self.search(points, likelihood, 0.0, &mut |candidate| {
            if allowed(&candidate) {
                best = Some(candidate);
            }
            best.map_or(0.0, |best| best.llr)
        });
        best
    }

    fn search(&self, points: &[Stack], likelihood: Likelihood, floor: f64, offer: Offer) {
        let spare = || {
            self.spare_counts
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        let mut counts = spare().pop().unwrap_or_default();
        let mut search = Search {
            likelihood,
            floor,
            lightest: 0,
            offer,
        };
        for layout in &self.layouts {
            for (sizes, points) in layout.sizes.iter().zip(layout.divide(points)) {
                search.lightest = sizes.iter().map(|size| size.lightest).min().unwrap_or(0);
                // The points that one size finds crowded are all that the next but one need count.
                let mut crowded: [Option<Vec<Stack>>; 2] = [None, None];
                for (position, size) in sizes.iter().enumerate() {
                    counts.resize(counts.len().max(size.circles()), 0);
                    let own = &mut crowded[position % 2];
                    if let Some(fewer) =
                        size.search(own.as_deref().unwrap_or(&points), &mut counts, &mut search)
                    {
                        *own = Some(fewer);
                    }
                }
            }
        }
        spare().push(counts);
    }
}
