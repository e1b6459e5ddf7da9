//! A bucket grid, which serves simulated patterns and the pairs of K.
//!
//! It is exact for any points, but quick only where they are spread evenly.

use std::ops::Range;

use geo::Coord;

use crate::geometry::planar::{Bounds, lesser, norm2};

/// Candidates compared at once. Reading past the end of a cell is harmless, since what follows
/// is other points or padding, and it saves a branch that cannot be predicted.
const LANES: usize = 8;

/// Points in a typical occupied cell.
const OCCUPANCY: f64 = 1.3;
/// The most cells for each point, where the points fill little of their bounding box.
const MOST_CELLS: f64 = 6.0;

pub(crate) struct Grid {
    origin: Coord,
    side: f64,
    per_unit: f64,
    columns: usize,
    rows: usize,
    /// The first cell of each row.
    row_starts: Vec<usize>,
    is_folded: bool,
    /// Cell `c` holds slots `starts[c]..starts[c + 1]`. A rim of empty cells surrounds the points.
    starts: Vec<u32>,
    xs: Vec<f64>,
    ys: Vec<f64>,
    /// The position among the points given of the point in each slot.
    indices: Vec<u32>,
    crowding: f64,
}

impl Grid {
    /// Buckets at least one point, expecting one in every `area_each` of the region they occupy.
    pub(crate) fn new(points: &[Coord], area_each: f64) -> Self {
        Self::build(points, area_each, false)
    }

    /// As [`Grid::new`], but where the points fill little of their bounding box the cells stay small
    /// and the rows share memory. A search then also meets points from elsewhere, which are merely
    /// too far away. Such a grid cannot count pairs, and gives NaN for a neighbour that is not near.
    pub(crate) fn folded(points: &[Coord], area_each: f64) -> Self {
        Self::build(points, area_each, true)
    }

    fn build(points: &[Coord], area_each: f64, may_fold: bool) -> Self {
        let bounds = Bounds::of(points.iter().copied());
        let n = points.len();
        let most = MOST_CELLS * n as f64;
        let ideal = (OCCUPANCY * area_each)
            .sqrt()
            .max(3.0 * bounds.diagonal() / most)
            .max(bounds.rounding() * 1e3);
        let coarse = (bounds.width() * bounds.height() / most).sqrt();
        let is_folded = may_fold && coarse > ideal;
        let side = if is_folded { ideal } else { ideal.max(coarse) };
        let [columns, rows] =
            [bounds.width(), bounds.height()].map(|span| (span / side) as usize + 3);
        let scattered =
            |row: usize| ((row as f64 * 0.618_033_988_749_895).fract() * 3.0 * n as f64) as usize;
        let row_starts: Vec<usize> = (0..rows)
            .map(|row| {
                if is_folded {
                    scattered(row)
                } else {
                    row * columns
                }
            })
            .collect();
        let cells = row_starts.iter().max().unwrap_or(&0) + columns;
        let mut grid = Self {
            origin: bounds.grown(side).min,
            side,
            per_unit: 1.0 / side,
            columns,
            rows,
            row_starts,
            is_folded,
            starts: vec![0; cells + 1],
            xs: vec![f64::INFINITY; n + LANES],
            ys: vec![f64::INFINITY; n + LANES],
            indices: vec![0; n],
            crowding: 0.0,
        };
        let cell_of = |&p: &Coord| {
            let (column, row) = grid.locate(p);
            grid.row_starts[row] + column
        };
        let own_cells: Vec<usize> = points.iter().map(cell_of).collect();
        for &cell in &own_cells {
            grid.starts[cell] += 1;
        }
        let mut total = 0;
        let mut squares = 0;
        for start in &mut grid.starts {
            squares += u64::from(*start).pow(2);
            total += *start;
            *start = total;
        }
        grid.crowding = squares as f64 / n as f64;
        for (index, (&p, cell)) in points.iter().zip(own_cells).enumerate() {
            grid.starts[cell] -= 1;
            let slot = grid.starts[cell] as usize;
            grid.xs[slot] = p.x;
            grid.ys[slot] = p.y;
            grid.indices[slot] = index as u32;
        }
        grid
    }

    /// How many points share the cell of a typical point.
    pub(crate) fn crowding(&self) -> f64 {
        self.crowding
    }

    /// The column and row of `p`, kept off the rim.
    #[inline]
    fn locate(&self, p: Coord) -> (usize, usize) {
        let at = (p - self.origin) * self.per_unit;
        (
            (at.x as u32 as usize).max(1).min(self.columns - 2),
            (at.y as u32 as usize).max(1).min(self.rows - 2),
        )
    }

    #[inline]
    fn slots(&self, row: usize, left: usize, right: usize) -> Range<usize> {
        let first = self.row_starts[row];
        self.starts[first + left] as usize..self.starts[first + right + 1] as usize
    }

    #[inline]
    pub(crate) fn at(&self, slot: usize) -> Coord {
        Coord {
            x: self.xs[slot],
            y: self.ys[slot],
        }
    }

    /// The slots of all cells within `radius` of `p`, a row at a time.
    #[inline]
    fn around(&self, p: Coord, radius: f64) -> impl Iterator<Item = Range<usize>> + Clone {
        let area = Bounds::of([p]).grown(radius);
        let (left, bottom) = self.locate(area.min);
        let (right, top) = self.locate(area.max);
        (bottom..top + 1).map(move |row| self.slots(row, left, right))
    }

    /// Fills `found` with an `item` for every point within `radius` of `p`, made from its index and
    /// its squared distance.
    pub(crate) fn within<T: Copy + Default>(
        &self,
        p: Coord,
        radius: f64,
        found: &mut Vec<T>,
        item: impl Fn(u32, f64) -> T,
    ) {
        let radius = radius * (1.0 + 1e-12);
        let rows = self.around(p, radius);
        found.resize(rows.clone().map(|slots| slots.len()).sum(), T::default());
        let room = &mut found[..];
        let mut kept = 0;
        for slots in rows {
            let places = self.xs[slots.clone()].iter().zip(&self.ys[slots.clone()]);
            // Writing every candidate and keeping only some saves a branch that cannot be predicted.
            for ((&x, &y), &index) in places.zip(&self.indices[slots]) {
                let distance2 = norm2(Coord { x, y } - p);
                room[kept] = item(index, distance2);
                kept += usize::from(distance2 <= radius * radius);
            }
        }
        found.truncate(kept);
    }

    /// Fills `distances` with those of the points within `radius` of `p`.
    pub(crate) fn distances_within(&self, p: Coord, radius: f64, distances: &mut Vec<f64>) {
        self.within(p, radius, distances, |_, distance2| distance2);
        distances
            .iter_mut()
            .for_each(|distance| *distance = distance.sqrt());
    }

    /// Appends the squared distances, in some `unit`, from the point in a slot to those in the slots from `first` on.
    /// They include all that are within `radius`, and some that are further. The slots count from 0.
    #[inline]
    pub(crate) fn add_squares(
        &self,
        [own, first]: [usize; 2],
        [radius, unit]: [f64; 2],
        squares: &mut Vec<f32>,
    ) {
        let (p, scale) = (self.at(own), (unit * unit).recip());
        for Range { start, end } in self.around(p, radius).filter(|slots| slots.end > first) {
            let start = start.max(first);
            let length = squares.len() + end - start;
            for block in (start..end).step_by(LANES) {
                let (xs, ys) = (
                    &self.xs[block..block + LANES],
                    &self.ys[block..block + LANES],
                );
                squares.extend_from_slice(&std::array::from_fn::<_, LANES, _>(|lane| {
                    let [dx, dy] = [xs[lane] - p.x, ys[lane] - p.y];
                    ((dx * dx + dy * dy) * scale) as f32
                }));
            }
            squares.truncate(length);
        }
    }

    /// The distance from each of the first `count` points to its nearest other point.
    pub(crate) fn among_themselves(&self, count: usize) -> Vec<f64> {
        let mut distances = vec![0.0; self.indices.len()];
        for (slot, &index) in self.indices.iter().enumerate() {
            distances[index as usize] = self.nearest(self.at(slot), slot);
        }
        distances.truncate(count);
        distances
    }

    /// The distance from each location to the nearest point.
    pub(crate) fn nearest_to(&self, locations: &[Coord]) -> Vec<f64> {
        let nearest = |&p: &Coord| self.nearest(p, usize::MAX);
        locations.iter().map(nearest).collect()
    }

    /// The distance from `p` to the nearest slot but its `own`.
    #[inline(always)]
    fn nearest(&self, p: Coord, own: usize) -> f64 {
        let [a, b, c, d] = self.least_in(&self.rows_about(p), p, own);
        let best2 = lesser(lesser(a, b), lesser(c, d));
        if best2 <= (0.99 * self.side).powi(2) {
            best2.sqrt()
        } else {
            self.widen(p, own, best2)
        }
    }

    /// Where the slots start and end in each row of the nine cells about `p`.
    #[inline(always)]
    fn rows_about(&self, p: Coord) -> [[u32; 2]; 3] {
        let (column, row) = self.locate(p);
        let firsts = &self.row_starts[row - 1..row + 2];
        std::array::from_fn(|row| {
            let starts = &self.starts[firsts[row] + column - 1..][..4];
            [starts[0], starts[3]]
        })
    }

    /// Four squared distances from `p`, whose least is that of the nearest slot but its `own`.
    #[inline(always)]
    fn least_in(&self, rows: &[[u32; 2]; 3], p: Coord, own: usize) -> [f64; 4] {
        /// Row `i` pushes lane `i` out of reach; the last row leaves all lanes in.
        const EXCLUDE: [[f64; LANES]; LANES + 1] = {
            let mut table = [[0.0; LANES]; LANES + 1];
            let mut lane = 0;
            while lane < LANES {
                table[lane][lane] = f64::INFINITY;
                lane += 1;
            }
            table
        };
        let mut least = [f64::INFINITY; 4];
        for &[start, end] in rows {
            let mut start = start as usize;
            loop {
                let xs = &self.xs[start..start + LANES];
                let ys = &self.ys[start..start + LANES];
                let exclude = &EXCLUDE[own.wrapping_sub(start).min(LANES)];
                let distance2 = |lane: usize| {
                    let [dx, dy] = [xs[lane] - p.x, ys[lane] - p.y];
                    dx * dx + dy * dy + exclude[lane]
                };
                for (lane, least) in least.iter_mut().enumerate() {
                    *least = lesser(lesser(distance2(lane), distance2(lane + 4)), *least);
                }
                start += LANES;
                if start >= end as usize {
                    break;
                }
            }
        }
        least
    }

    /// Searches ever wider squares until one surely holds the nearest point.
    #[cold]
    fn widen(&self, p: Coord, own: usize, mut best2: f64) -> f64 {
        let mut radius = self.side;
        loop {
            radius = (2.0 * radius).min(best2.sqrt());
            if self.is_folded && radius > 4.0 * self.side {
                return f64::NAN;
            }
            for slots in self.around(p, radius) {
                for slot in slots.filter(|&slot| slot != own) {
                    best2 = best2.min(norm2(self.at(slot) - p));
                }
            }
            if best2.sqrt() <= radius {
                return best2.sqrt();
            }
        }
    }
}
