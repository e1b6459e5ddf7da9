//! The pairs of points within a distance in one sample, by their types, under two nulls.

use std::f64::consts::{PI, SQRT_2};

use geo::Coord;
use rand::seq::SliceRandom;

use super::shuffles::{Typed, shares};
use super::summed::Tabled;
use crate::base::error::Result;
use crate::base::random::Random;
use crate::distance::plane::grid::Grid;
use crate::geometry::window::Window;
use crate::null::Chance;
use crate::null::shifts::random_shift;
use crate::null::shuffled::Shuffled;
use crate::null::urn::Urn;

/// Beyond this, pairs start from a random part of the points. They still end at any.
const MOST_STARTS: usize = 10_000;
/// Larger counts are thinned at random.
const MOST_COUNTED: f64 = 200_000.0;

pub(super) struct Neighbourhood<'a> {
    types: Vec<u16>,
    counts: Vec<f64>,
    /// The position and the place of each point that pairs start from.
    starts: Vec<(usize, Coord)>,
    pairs: Vec<[u32; 2]>,
    grid: Grid,
    radius: f64,
    window: Option<&'a Window>,
}

impl<'a> Neighbourhood<'a> {
    /// `count` is the number of types.
    pub(super) fn new(
        sample: &Typed,
        window: Option<&'a Window>,
        count: usize,
        (radius, most_pairs): (f64, usize),
        random: &mut Random,
    ) -> Self {
        let mut rows: Vec<usize> = (0..sample.points.len()).collect();
        let total = crate::null::total(&sample.points);
        if total > rows.len() as f64 {
            let urn = Urn::without_replacement(sample.points.iter().map(|&(_, count)| count));
            let drawn = urn
                .draw(total.min(MOST_COUNTED) as usize, random)
                .into_iter();
            rows = drawn
                .flat_map(|(row, times)| std::iter::repeat_n(row as usize, times as usize))
                .collect();
        }
        // The order of the rows, and whether they were counted, then changes nothing.
        rows.sort_unstable_by(|&a, &b| {
            let [p, q] = [a, b].map(|row| sample.points[row].0);
            p.y.total_cmp(&q.y)
                .then(p.x.total_cmp(&q.x))
                .then(sample.types[a].cmp(&sample.types[b]))
        });
        let points: Vec<Coord> = rows.iter().map(|&row| sample.points[row].0).collect();
        let types: Vec<u16> = rows.iter().map(|&row| sample.types[row] as u16).collect();
        let mut counts = vec![0.0; count];
        types
            .iter()
            .for_each(|&own| counts[usize::from(own)] += 1.0);

        let grid = Grid::new(&points, radius * radius / 2.0);
        let mut order: Vec<u32> = (0..points.len() as u32).collect();
        order.shuffle(random);
        let (mut starts, mut pairs, mut found) = (Vec::new(), Vec::new(), Vec::new());
        for start in order.into_iter().take(MOST_STARTS) {
            if pairs.len() > most_pairs {
                break;
            }
            grid.within(points[start as usize], radius, &mut found, |end, _| end);
            pairs.extend(
                found
                    .iter()
                    .filter(|&&end| end != start)
                    .map(|&end| [start, end]),
            );
            starts.push((start as usize, points[start as usize]));
        }
        starts.sort_unstable_by_key(|&(start, _)| start);
        pairs.shrink_to_fit();
        Self {
            types,
            counts,
            starts,
            pairs,
            grid,
            radius,
            window,
        }
    }

    /// The mean table of all possible shuffles.
    pub(super) fn expected(&self) -> Vec<f64> {
        shares(&self.counts)
            .map(|share| share * self.pairs.len() as f64)
            .collect()
    }

    fn table(&self, types: &[u16]) -> Vec<f64> {
        let count = self.counts.len();
        let mut table = vec![0_u32; count * count];
        for pair in &self.pairs {
            let [from, to] = pair.map(|point| usize::from(types[point as usize]));
            table[from * count + to] += 1;
        }
        table.into_iter().map(f64::from).collect()
    }

    /// The pairs beyond those of evenly spread types, once the starts are shifted. Only those count whose
    /// circle is in the window. A shift keeps fewer, and dividing by the root of their number makes up for that.
    fn excess(&self, shift: Coord) -> Vec<f64> {
        let count = self.counts.len();
        let mut table = vec![0.0; count * count];
        let Some(window) = self.window else {
            return table;
        };
        let (mut kept, mut found) = (vec![0.0_f64; count], Vec::new());
        for &(start, p) in &self.starts {
            let (from, p) = (usize::from(self.types[start]), p + shift);
            if window.contains(p) && window.boundary_within(p, self.radius).is_none() {
                kept[from] += 1.0;
                self.grid.within(p, self.radius, &mut found, |end, _| end);
                for &end in found.iter().filter(|&&end| end as usize != start) {
                    table[from * count + usize::from(self.types[end as usize])] += 1.0;
                }
            }
        }
        let circle = PI * self.radius * self.radius / window.area();
        for (cell, pairs) in table.iter_mut().enumerate() {
            let [from, to] = [cell / count, cell % count];
            *pairs = (*pairs
                - kept[from] * circle * (self.counts[to] - f64::from(from == to)).max(0.0))
                * (self.counts[from] / kept[from].max(1.0)).sqrt();
        }
        table
    }
}

/// The types shuffled, which allows for a habitat that all of them share.
pub(super) struct UnderShuffles<'a>(pub &'a Neighbourhood<'a>);

impl Tabled for UnderShuffles<'_> {
    fn counts(&self) -> &[f64] {
        &self.0.counts
    }

    fn observed(&self) -> Vec<f64> {
        self.0.table(&self.0.types)
    }

    fn by_chance(&self, random: &mut Random) -> Result<Vec<f64>> {
        Ok(self.0.table(&Shuffled(&self.0.types).draw(random)?))
    }
}

/// Each type shifted whole over the others, which allows for its own clumps.
pub(super) struct UnderShifts<'a>(pub &'a Neighbourhood<'a>);

impl Tabled for UnderShifts<'_> {
    fn counts(&self) -> &[f64] {
        &self.0.counts
    }

    fn observed(&self) -> Vec<f64> {
        let mut table = self.0.excess(Coord::zero());
        // Unshifted, each pair of one type is met from both ends, which doubles the variance.
        for cell in table.iter_mut().step_by(self.0.counts.len() + 1) {
            *cell /= SQRT_2;
        }
        table
    }

    fn by_chance(&self, random: &mut Random) -> Result<Vec<f64>> {
        let shift = self
            .0
            .window
            .map(|window| random_shift(window, random))
            .transpose()?;
        Ok(self.0.excess(shift.unwrap_or_default()))
    }
}
