//! Sums of a Gaussian kernel over many points, on a grid of nodes.

use geo::Coord;
use rayon::prelude::*;

use crate::geometry::planar::Bounds;
use crate::null::Weighted;

/// The kernel is cut off at this many standard deviations, where it has lost 0.006% of its mass.
const REACH: f64 = 4.0;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Nodes {
    pub origin: Coord,
    pub spacing: f64,
    columns: usize,
    rows: usize,
}

impl Nodes {
    pub(crate) fn over(bounds: Bounds, spacing: f64) -> Self {
        let [columns, rows] = [bounds.width(), bounds.height()]
            .map(|side| ((side / spacing) as usize).saturating_add(2));
        Self {
            origin: bounds.min,
            spacing,
            columns,
            rows,
        }
    }

    pub(crate) fn count(&self) -> usize {
        self.columns.saturating_mul(self.rows)
    }

    /// The four nodes around a place, each with its share of it.
    #[inline]
    fn around(&self, p: Coord) -> [(usize, f64); 4] {
        let at = (p - self.origin) / self.spacing;
        let column = (at.x as usize).min(self.columns - 2);
        let row = (at.y as usize).min(self.rows - 2);
        let right = (at.x - column as f64).clamp(0.0, 1.0);
        let up = (at.y - row as f64).clamp(0.0, 1.0);
        let first = row * self.columns + column;
        [
            (first, (1.0 - right) * (1.0 - up)),
            (first + 1, right * (1.0 - up)),
            (first + self.columns, (1.0 - right) * up),
            (first + self.columns + 1, right * up),
        ]
    }

    /// At each node, the points per unit area under a kernel with this standard deviation.
    pub(crate) fn smooth(&self, points: &[Weighted], bandwidth: f64) -> Vec<f64> {
        self.spread(self.gather(points.iter().copied()), bandwidth)
    }

    /// The first half of [`Nodes::smooth`]: each point is shared among the nodes around it.
    pub(crate) fn gather(&self, points: impl Iterator<Item = Weighted>) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        for (p, weight) in points {
            for (node, share) in self.around(p) {
                sums[node] += share * weight;
            }
        }
        sums
    }

    /// The second half.
    pub(crate) fn spread(&self, mut sums: Vec<f64>, bandwidth: f64) -> Vec<f64> {
        // Sharing a point between nodes has spread it by a sixth of a square spacing already.
        let variance = (bandwidth / self.spacing).powi(2) - 1.0 / 6.0;
        let reach = (REACH * variance.sqrt()).ceil() as isize;
        let weight = |step: isize| {
            (-0.5 * (step * step) as f64 / variance).exp()
                / (std::f64::consts::TAU * variance).sqrt()
                / self.spacing
        };
        let kernel: Vec<(isize, f64)> = (-reach..=reach).map(|step| (step, weight(step))).collect();

        let mut across = vec![0.0; sums.len()];
        across
            .par_chunks_mut(self.columns)
            .zip(sums.par_chunks(self.columns))
            .for_each(|(smoothed, row)| {
                for &(step, weight) in &kernel {
                    let shift = step.unsigned_abs().min(self.columns);
                    if step < 0 {
                        add(&mut smoothed[shift..], row, weight)
                    } else {
                        add(smoothed, &row[shift..], weight)
                    }
                }
            });
        sums.par_chunks_mut(self.columns)
            .enumerate()
            .for_each(|(row, smoothed)| {
                smoothed.fill(0.0);
                for &(step, weight) in &kernel {
                    if let Some(other) = row
                        .checked_add_signed(step)
                        .filter(|&other| other < self.rows)
                    {
                        add(smoothed, &across[other * self.columns..], weight);
                    }
                }
            });
        sums
    }

    pub(crate) fn interpolate(&self, values: &[f64], p: Coord) -> f64 {
        self.around(p)
            .iter()
            .map(|&(node, share)| share * values[node])
            .sum()
    }
}

fn add(sums: &mut [f64], values: &[f64], weight: f64) {
    for (sum, value) in sums.iter_mut().zip(values) {
        *sum += weight * value;
    }
}
