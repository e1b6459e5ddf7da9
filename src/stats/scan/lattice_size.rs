//! The circles of one size, centred on a lattice, and the counting of points in them.
//!
//! A point can only be in the circles of one small block of the lattice. Each row of that block is
//! tested and counted at once, in one vector register.

use geo::Coord;

use super::Candidate;
use super::likelihood::Likelihood;
use crate::base::registers::with_wide_registers;
use crate::geometry::planar::Bounds;

/// A place with its number of points.
pub(crate) type Stack = (Coord, u32);

/// Takes a candidate, and answers with the score that the next must exceed.
pub(super) type Offer<'a> = &'a mut dyn FnMut(Candidate) -> f64;

/// A search through the sizes for circles that score above a floor.
pub(super) struct Search<'a> {
    pub likelihood: Likelihood,
    pub floor: f64,
    /// The least weight of any circle of any size.
    pub lightest: i32,
    pub offer: Offer<'a>,
}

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
    pub lightest: i32,
}

/// Unlike `any`, this looks at every count, and so needs no branch.
#[inline(always)]
fn is_any_above(counts: &[i32], too_few: i32) -> bool {
    (counts.iter()).fold(false, |is_any, &count| is_any | (count > too_few))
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

    /// Visits the first circle of each point's block, the point's offset from it in spacings, and the
    /// point. The block has `ROWS` rows of `WIDTH` circles.
    #[inline(always)]
    fn each_block<const ROWS: usize, const WIDTH: usize>(
        &self,
        points: &[Stack],
        mut visit: impl FnMut(usize, [f32; 2], Stack),
    ) {
        let per_spacing = self.spacing.recip();
        let before = (ROWS / 2 - 1) as f32;
        let origin = self.origin + Coord { x: 1.0, y: 1.0 } * (f64::from(before) * self.spacing);
        let columns = self.columns;
        let [last_column, last_row] = [columns - WIDTH, self.rows - ROWS];
        for &(p, count) in points {
            let (column, x) = whole_and_fraction((p.x - origin.x) * per_spacing);
            let (row, y) = whole_and_fraction((p.y - origin.y) * per_spacing);
            if column <= last_column && row <= last_row {
                visit(row * columns + column, [x + before, y + before], (p, count));
            }
        }
    }

    /// Adds the points of each circle to `counts`.
    #[inline(always)]
    fn count<const ROWS: usize, const WIDTH: usize>(&self, points: &[Stack], counts: &mut [i32]) {
        let (reach2, columns) = ((ROWS * ROWS / 4) as f32, self.columns);
        self.each_block::<ROWS, WIDTH>(
            points,
            #[inline(always)]
            |first, [x, y], (_, count)| {
                let across2: [f32; WIDTH] =
                    std::array::from_fn(|column| (column as f32 - x).powi(2));
                let block = &mut counts[first..][..(ROWS - 1) * columns + WIDTH];
                for row in 0..ROWS {
                    let room = reach2 - (row as f32 - y).powi(2);
                    let circles = &mut block[row * columns..][..WIDTH];
                    let sums: [i32; WIDTH] = std::array::from_fn(|column| {
                        circles[column] + (-i32::from(across2[column] <= room) & count as i32)
                    });
                    circles.copy_from_slice(&sums);
                }
            },
        );
    }

    /// Keeps the circles whose weight of `references` is `allowed`. Returns the most that any holds.
    pub(super) fn weigh(
        &mut self,
        references: &[Stack],
        allowed: &std::ops::RangeInclusive<i32>,
    ) -> i32 {
        let mut weights = vec![0; self.circles()];
        with_wide_registers(
            #[inline(always)]
            || match self.fineness {
                Fineness::Coarse => self.count::<4, 4>(references, &mut weights),
                Fineness::Fine => self.count::<6, 8>(references, &mut weights),
            },
        );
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

    /// Offers each circle in which the points score above the floor. The `counts` are all 0, before and after.
    ///
    /// It may return those of the points that are near enough others to matter. A circle with at most 0.64 of
    /// this radius lies within one of these, so that any other point is in no such circle with more than too few.
    pub(super) fn search(
        &self,
        points: &[Stack],
        counts: &mut [i32],
        search: &mut Search,
    ) -> Option<Vec<Stack>> {
        with_wide_registers(
            #[inline(always)]
            || match self.fineness {
                Fineness::Coarse => self.search_blocks::<4, 4>(points, counts, search),
                Fineness::Fine => self.search_blocks::<6, 8>(points, counts, search),
            },
        )
    }

    #[inline(always)]
    fn search_blocks<const ROWS: usize, const WIDTH: usize>(
        &self,
        points: &[Stack],
        counts: &mut [i32],
        search: &mut Search,
    ) -> Option<Vec<Stack>> {
        self.count::<ROWS, WIDTH>(points, counts);
        let Search {
            likelihood,
            floor,
            lightest,
            ..
        } = *search;
        // One point is no cluster.
        let too_few = likelihood.most_below(floor, lightest.into(), 1) as i32;
        let passes = likelihood.sieve(floor);
        // With few circles, it is less work to look at all of them than at the block of each point.
        if self.circles() < ROWS * ROWS * points.len() {
            let counts = &mut counts[..self.circles()];
            for (part, counts) in counts.chunks_exact(WIDTH).enumerate() {
                self.try_row(WIDTH * part, counts, (too_few, &passes), search);
            }
            // Any that are left over lie in the margin.
            counts.fill(0);
            return None;
        }
        let (mut crowded, columns) = (Vec::new(), self.columns);
        self.each_block::<ROWS, WIDTH>(
            points,
            #[inline(always)]
            |first, _, point| {
                let mut most = [0; WIDTH];
                for row in 0..ROWS {
                    let counts = &counts[first + row * columns..][..WIDTH];
                    most = std::array::from_fn(|column| most[column].max(counts[column]));
                }
                if is_any_above(&most, too_few) {
                    crowded.push(point);
                }
            },
        );
        // Only now may the counts be cleared, which also keeps a circle from being offered twice.
        for (some, are_crowded) in [(&crowded[..], true), (points, false)] {
            self.each_block::<ROWS, WIDTH>(
                some,
                #[inline(always)]
                |first, _, _| {
                    for first in (0..ROWS).map(|row| first + row * columns) {
                        let counts = &mut counts[first..][..WIDTH];
                        if are_crowded {
                            self.try_row(first, counts, (too_few, &passes), search);
                        }
                        counts.fill(0);
                    }
                },
            );
        }
        Some(crowded)
    }

    /// Rules out the circles from the `first` on together, if all their `counts` are `too_few` or none `passes`.
    #[inline(always)]
    fn try_row(
        &self,
        first: usize,
        counts: &[i32],
        (too_few, passes): (i32, &impl Fn(i32, i32) -> bool),
        search: &mut Search,
    ) {
        if !is_any_above(counts, too_few) {
            return;
        }
        let mut is_any = false;
        for (&count, &reference) in counts.iter().zip(&self.references[first..][..counts.len()]) {
            is_any |= (count > too_few) & (reference > 0) & passes(count, reference);
        }
        if is_any {
            self.offer_each(first, counts, too_few, search);
        }
    }

    /// Scores those circles from the `first` on whose `counts` are more than `too_few`.
    fn offer_each(&self, first: usize, counts: &[i32], too_few: i32, search: &mut Search) {
        for (circle, &count) in (first..).zip(counts).filter(|&(_, &count)| count > too_few) {
            let (observed, reference) = (count as u32, f64::from(self.references[circle]));
            if reference > 0.0
                && let Some(llr) = search.likelihood.above(search.floor, observed, reference)
            {
                search.floor = (search.offer)(Candidate {
                    centre: self.centre(circle),
                    radius: self.radius,
                    places: [0, 0],
                    observed,
                    reference,
                    llr,
                });
            }
        }
    }
}
