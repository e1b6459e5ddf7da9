//! The circles of one size, centred on a lattice, and the counting of points in them.
//!
//! A point can only be in the circles of one small block of the lattice. Each row of that block is
//! tested and counted four circles at a time.

use geo::Coord;
use wide::bytemuck::cast;
use wide::{f32x4, i32x4};

use super::Candidate;
use super::likelihood::Likelihood;
use crate::geometry::planar::Bounds;

/// A place with its number of points.
pub(crate) type Stack = (Coord, u32);

/// Takes a candidate, and answers with the score that the next must exceed.
pub(super) type Offer<'a> = &'a mut dyn FnMut(Candidate) -> f64;

/// How closely the circles follow one another.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Fineness {
    Coarse,
    Fine,
}

impl Fineness {
    /// Centres in one radius, which is also the number of sizes in which the radius halves.
    pub(super) fn steps(self) -> usize {
        match self {
            Self::Coarse => 2,
            Self::Fine => 3,
        }
    }
}

pub(super) struct Size {
    pub radius: f64,
    /// The first centre. A margin of circles that are never tried lets each block lie on the lattice.
    origin: Coord,
    spacing: f64,
    fineness: Fineness,
    columns: usize,
    rows: usize,
    /// The weight of the null in each circle, or 0 if it is not to be tried.
    pub references: Vec<i32>,
    /// The least of those that is not 0.
    lightest: i32,
}

fn four(counts: &[i32]) -> i32x4 {
    i32x4::from([counts[0], counts[1], counts[2], counts[3]])
}

/// The whole part is huge for a value below 0. Adding 2²⁸ leaves 24 binary digits after the point in a
/// double, where they can be read off much sooner than a cast would round.
#[inline(always)]
fn whole_and_fraction(value: f64) -> (usize, f32) {
    const SHIFT: f64 = (1 << 28) as f64;
    const DIGITS: u32 = 24;
    let fixed = (value + SHIFT).to_bits().wrapping_sub(SHIFT.to_bits());
    let fraction = (fixed & ((1 << DIGITS) - 1)) as i32;
    (
        (fixed >> DIGITS) as usize,
        fraction as f32 / (1 << DIGITS) as f32,
    )
}

impl Size {
    pub(super) fn new(bounds: Bounds, radius: f64, fineness: Fineness) -> Self {
        let spacing = radius / fineness.steps() as f64;
        let [columns, rows] = [bounds.width(), bounds.height()]
            .map(|side| ((side / spacing) as usize).saturating_add(1 + 2 * Self::margin(fineness)));
        let span = Coord {
            x: (columns - 1) as f64,
            y: (rows - 1) as f64,
        } * spacing;
        Self {
            radius,
            origin: bounds.centre() - span / 2.0,
            spacing,
            fineness,
            columns,
            rows,
            references: Vec::new(),
            lightest: 0,
        }
    }

    /// The width of a block, rounded up to whole fours.
    fn margin(fineness: Fineness) -> usize {
        (2 * fineness.steps()).next_multiple_of(4)
    }

    pub(super) fn is_in_margin(&self, circle: usize) -> bool {
        let margin = Self::margin(self.fineness);
        let (row, column) = (circle / self.columns, circle % self.columns);
        row.min(column) < margin || row >= self.rows - margin || column >= self.columns - margin
    }

    pub(super) fn circles(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    pub(super) fn has_any_to_try(&self) -> bool {
        self.lightest > 0
    }

    pub(super) fn centre(&self, circle: usize) -> Coord {
        self.origin
            + Coord {
                x: (circle % self.columns) as f64,
                y: (circle / self.columns) as f64,
            } * self.spacing
    }

    /// Visits the first circle of each point's block, the point's offset from it in spacings, and its
    /// count. The block has `ROWS` rows of `FOURS` times four circles.
    #[inline(always)]
    fn each_block<const ROWS: usize, const FOURS: usize>(
        &self,
        points: &[Stack],
        mut visit: impl FnMut(usize, [f32; 2], u32),
    ) {
        let per_spacing = self.spacing.recip();
        let before = (ROWS / 2 - 1) as f32;
        let origin = self.origin + Coord { x: 1.0, y: 1.0 } * (f64::from(before) * self.spacing);
        let [last_column, last_row] = [self.columns - 4 * FOURS, self.rows - ROWS];
        for &(p, count) in points {
            let (column, x) = whole_and_fraction((p.x - origin.x) * per_spacing);
            let (row, y) = whole_and_fraction((p.y - origin.y) * per_spacing);
            if column <= last_column && row <= last_row {
                visit(row * self.columns + column, [x + before, y + before], count);
            }
        }
    }

    /// Adds the points of each circle to `counts`.
    fn count<const ROWS: usize, const FOURS: usize>(&self, points: &[Stack], counts: &mut [i32]) {
        let reach2 = (ROWS * ROWS / 4) as f32;
        self.each_block::<ROWS, FOURS>(points, |first, [x, y], count| {
            let squares = |from: f32| -> [f32x4; FOURS] {
                std::array::from_fn(|part| {
                    let apart = f32x4::from([0.0, 1.0, 2.0, 3.0]) + f32x4::splat(4.0 * part as f32)
                        - f32x4::splat(from);
                    apart * apart
                })
            };
            let across2 = squares(x);
            let rooms = squares(y).map(|up2| (f32x4::splat(reach2) - up2).to_array());
            let count = i32x4::splat(count as i32);
            for row in 0..ROWS {
                let room = f32x4::splat(rooms[row / 4][row % 4]);
                let circles = &mut counts[first + row * self.columns..][..4 * FOURS];
                for (circles, across2) in circles.chunks_exact_mut(4).zip(across2) {
                    let is_inside: i32x4 = cast(across2.simd_le(room));
                    let sums = four(circles) + (is_inside & count);
                    circles.copy_from_slice(&sums.to_array());
                }
            }
        });
    }

    /// Keeps the circles whose weight of `references` is `allowed`. Returns the most that any holds.
    pub(super) fn weigh(
        &mut self,
        references: &[Stack],
        allowed: &std::ops::RangeInclusive<i32>,
    ) -> i32 {
        let mut weights = vec![0; self.circles()];
        match self.fineness {
            Fineness::Coarse => self.count::<4, 1>(references, &mut weights),
            Fineness::Fine => self.count::<6, 2>(references, &mut weights),
        }
        let fullest = weights.iter().copied().max().unwrap_or(0);
        for (circle, weight) in weights.iter_mut().enumerate() {
            if !allowed.contains(weight) || self.is_in_margin(circle) {
                *weight = 0;
            }
        }
        self.lightest = weights
            .iter()
            .copied()
            .filter(|&weight| weight > 0)
            .min()
            .unwrap_or(0);
        self.references = weights;
        fullest
    }

    /// Offers each circle in which the points score above the `floor`. The `counts` are all 0, before
    /// and after.
    pub(super) fn search(
        &self,
        points: &[Stack],
        likelihood: Likelihood,
        counts: &mut [i32],
        floor: &mut f64,
        offer: Offer,
    ) {
        match self.fineness {
            Fineness::Coarse => {
                self.search_blocks::<4, 1>(points, likelihood, counts, floor, offer)
            }
            Fineness::Fine => self.search_blocks::<6, 2>(points, likelihood, counts, floor, offer),
        }
    }

    fn search_blocks<const ROWS: usize, const FOURS: usize>(
        &self,
        points: &[Stack],
        likelihood: Likelihood,
        counts: &mut [i32],
        floor: &mut f64,
        offer: Offer,
    ) {
        self.count::<ROWS, FOURS>(points, counts);
        // One point is no cluster.
        let too_few = likelihood.most_below(*floor, self.lightest.into(), 1) as i32;
        let mut try_circles = |first: usize, counts: &[i32]| {
            for (circle, &count) in (first..).zip(counts).filter(|&(_, &count)| count > too_few) {
                let (observed, reference) = (count as u32, f64::from(self.references[circle]));
                if reference > 0.0
                    && let Some(llr) = likelihood.above(*floor, observed, reference)
                {
                    *floor = offer(Candidate {
                        centre: self.centre(circle),
                        radius: self.radius,
                        places: [0, 0],
                        observed,
                        reference,
                        llr,
                    });
                }
            }
        };
        // With few circles, it is less work to look at all of them than at the block of each point.
        if self.circles() < ROWS * ROWS * points.len() {
            let counts = &mut counts[..self.circles()];
            let fours = counts.chunks_exact(4).enumerate();
            for (part, counts) in
                fours.filter(|(_, counts)| four(counts).simd_gt(i32x4::splat(too_few)).any())
            {
                try_circles(4 * part, counts);
            }
            // Any that are left over lie in the margin.
            counts.fill(0);
            return;
        }
        self.each_block::<ROWS, FOURS>(points, |first, _, _| {
            for first in (0..ROWS).map(|row| first + row * self.columns) {
                let counts = &mut counts[first..][..4 * FOURS];
                let mut is_above = i32x4::ZERO;
                for counts in counts.chunks_exact(4) {
                    is_above |= four(counts).simd_gt(i32x4::splat(too_few));
                }
                if is_above.any() {
                    try_circles(first, counts);
                }
                counts.fill(0);
            }
        });
    }
}
