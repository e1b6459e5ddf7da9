//! The pair correlation: how many pairs are about r apart, over how many would be by chance.

use std::f64::consts::TAU;

/// The kernel's half-width, times the root of the intensity (Stoyan and Stoyan, 1994).
const STOYAN: f64 = 0.15;
/// Distances are gathered in bins, so many to a half-width. Finer ones change no third digit.
const BINS_IN_HALF_WIDTH: f64 = 64.0;
const MOST_BINS: f64 = 100_000.0;

/// The weights of pairs, by their distance.
#[derive(Clone)]
pub(super) struct PairDistances {
    half_width: f64,
    bin: f64,
    weights: Vec<f64>,
}

impl PairDistances {
    /// With no pairs yet, for a curve as far as `rmax`.
    pub(super) fn new(intensity: f64, rmax: f64) -> Self {
        let half_width = STOYAN / intensity.sqrt();
        let reach = rmax + half_width;
        let bin = (half_width / BINS_IN_HALF_WIDTH).max(reach / MOST_BINS);
        Self {
            // Where r spans very many half-widths, the kernel must still cover several bins.
            half_width: half_width.max(4.0 * bin),
            bin,
            weights: vec![0.0; (reach / bin) as usize + 6],
        }
    }

    /// The longest pair that counts at `rmax`.
    pub(super) fn reach(&self, rmax: f64) -> f64 {
        rmax + self.half_width
    }

    pub(super) fn add(&mut self, distances: &[f64], weights: impl Iterator<Item = f64>) {
        let per_bin = self.bin.recip();
        for (distance, weight) in distances.iter().zip(weights) {
            self.weights[(distance * per_bin) as u32 as usize] += weight;
        }
    }

    pub(super) fn join(&mut self, other: &Self) {
        for (sum, weight) in self.weights.iter_mut().zip(&other.weights) {
            *sum += weight;
        }
    }

    /// The weights under an Epanechnikov kernel about r, for each unit of area at that distance. It
    /// is NaN at 0.
    pub(super) fn density_at(&self, r: f64) -> f64 {
        if r == 0.0 {
            return f64::NAN;
        }
        let first = ((r - self.half_width) / self.bin) as usize;
        let last = (((r + self.half_width) / self.bin) as usize).min(self.weights.len() - 1);
        let per_width = self.half_width.recip();
        let kernel =
            |bin: usize| (1.0 - (((bin as f64 + 0.5) * self.bin - r) * per_width).powi(2)).max(0.0);
        let sum: f64 = (first..=last)
            .map(|bin| self.weights[bin] * kernel(bin))
            .sum();
        0.75 * per_width * sum / (TAU * r)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::planar::norm2;
    use crate::{CurveOptions, Function, Pattern, Process, Window};

    #[test]
    fn it_equals_the_sum_over_all_pairs_and_leaves_k_as_it_is() {
        let window = Window::rectangle(0.0, 0.0, 30.0, 10.0).unwrap();
        let mut points = Process::clustered(None, Some(1.0))
            .simulate(&window, 150, 1)
            .unwrap();
        points.push(points[0]);
        let pattern = Pattern::new(points.clone(), &window).unwrap();
        let mut options = CurveOptions {
            r: vec![0.1, 0.5, 2.0, 4.0],
            functions: vec![Function::K],
            ..CurveOptions::default()
        };
        options.test.nsim = Some(0);
        let alone = pattern.curves(&options).unwrap().curves;
        options.functions.push(Function::Pcf);
        let both = pattern.curves(&options).unwrap().curves;
        for (a, b) in [
            (&alone[0].isotropic, &both[0].isotropic),
            (&alone[0].border, &both[0].border),
        ] {
            let mut pairs = a.iter().flatten().zip(b.iter().flatten());
            assert!(pairs.all(|(a, b)| (a.unwrap() / b.unwrap() - 1.0).abs() < 1e-9));
        }

        let half_width = 0.15 / (151.0_f64 / 300.0).sqrt();
        for (&r, found) in options.r.iter().zip(both[1].estimate()) {
            let mut sum = 0.0;
            for (from, to) in (0..151)
                .flat_map(|from| (0..151).map(move |to| (from, to)))
                .filter(|(from, to)| from != to)
            {
                let apart = norm2(points[from] - points[to]).sqrt();
                let share = if apart > 0.0 {
                    window.circle_shares(points[from], &[apart]).next().unwrap()
                } else {
                    1.0
                };
                sum +=
                    0.75 / half_width * (1.0 - ((apart - r) / half_width).powi(2)).max(0.0) / share;
            }
            let wanted = 300.0 / (151.0 * 150.0) * sum / (TAU * r);
            assert!(
                (found.unwrap() / wanted - 1.0).abs() < 2e-3,
                "{found:?} for {wanted}"
            );
        }
    }
}
