//! Poisson regression of points on the cells of a study area, by Newton's method.
//!
//! The density is proportional to exp(β·x). The number of points is taken as given, so there is no intercept.
//! The likelihood is then greatest where the fitted mean of each column equals its mean over the points.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

const MOST_STEPS: usize = 60;
const MOST_HALVINGS: usize = 40;
/// The columns have about unit variance, so this is far below any standard error.
const SETTLED: f64 = 1e-6;
/// Rows that one thread adds up. The number is fixed, so that the sums are the same on any number of threads.
const ROWS_AT_ONCE: usize = 1 << 14;

/// A column with its value. A covariate of classes has a column for each, and a row names only its own.
pub(crate) type Entry = (u32, f32);

#[derive(Debug)]
pub(crate) struct Regression {
    /// One entry for each covariate, row after row.
    pub entries: Vec<Entry>,
    /// The area of each row.
    pub areas: Vec<f64>,
    /// The mean of each column over the points.
    pub observed: DVector<f64>,
}

/// Those of the columns under a fitted density.
pub(crate) struct Moments {
    /// The log likelihood for each point.
    likelihood: f64,
    means: DVector<f64>,
    pub covariances: DMatrix<f64>,
}

pub(crate) fn weighted_sum(row: &[Entry], weights: &DVector<f64>) -> f64 {
    let terms = row.iter();
    (terms.map(|&(column, value)| weights[column as usize] * f64::from(value))).sum()
}

/// The `x` among the `free` columns for which `matrix · x = target` there. It is 0 in the others.
pub(crate) fn solve(
    matrix: &DMatrix<f64>,
    target: &DVector<f64>,
    free: &[usize],
) -> Option<DVector<f64>> {
    let factors = matrix.select_rows(free).select_columns(free).cholesky()?;
    let mut whole = DVector::zeros(target.len());
    for (&column, &value) in free.iter().zip(&factors.solve(&target.select_rows(free))) {
        whole[column] = value;
    }
    Some(whole)
}

impl Regression {
    pub(crate) fn rows(&self) -> std::slice::ChunksExact<'_, Entry> {
        self.entries.chunks_exact(self.width())
    }

    fn width(&self) -> usize {
        self.entries.len() / self.areas.len()
    }

    /// The density in each row, over that at a typical point.
    pub(crate) fn densities(&self, coefficients: &DVector<f64>) -> Vec<f64> {
        let typical = coefficients.dot(&self.observed);
        let rows = self.entries.par_chunks_exact(self.width());
        (rows.map(|row| (weighted_sum(row, coefficients) - typical).exp())).collect()
    }

    pub(crate) fn moments(&self, coefficients: &DVector<f64>) -> Moments {
        let (columns, width) = (coefficients.len(), self.width());
        let densities = self.densities(coefficients);
        let of_some = |(at, entries): (usize, &[Entry])| {
            let (mut total, mut sums) = (0.0, DVector::zeros(columns));
            let mut products = DMatrix::zeros(columns, columns);
            for (number, row) in (at * ROWS_AT_ONCE..).zip(entries.chunks_exact(width)) {
                let weight = self.areas[number] * densities[number];
                total += weight;
                for (position, &(column, value)) in row.iter().enumerate() {
                    let weighted = weight * f64::from(value);
                    sums[column as usize] += weighted;
                    for &(other, second) in &row[position..] {
                        products[(other as usize, column as usize)] += weighted * f64::from(second);
                    }
                }
            }
            (total, sums, products)
        };
        let parts = self.entries.par_chunks(ROWS_AT_ONCE * width).enumerate();
        let parts: Vec<(f64, DVector<f64>, DMatrix<f64>)> = parts.map(of_some).collect();
        let (total, sums, mut products) = (parts.into_iter())
            .reduce(|a, b| (a.0 + b.0, a.1 + b.1, a.2 + b.2))
            .expect("there is a row");
        products.fill_upper_triangle_with_lower_triangle();
        let means = sums / total;
        Moments {
            likelihood: -total.ln(),
            covariances: products / total - &means * means.transpose(),
            means,
        }
    }

    /// The best coefficients of the `free` columns, with the others as they are at the start. If some grow
    /// without end, the error is the column of the largest.
    pub(crate) fn fit(
        &self,
        mut coefficients: DVector<f64>,
        free: &[usize],
    ) -> Result<(DVector<f64>, Moments), usize> {
        let mut moments = self.moments(&coefficients);
        for _ in 0..MOST_STEPS {
            let shortfall = &self.observed - &moments.means;
            let Some(mut step) = solve(&moments.covariances, &shortfall, free) else {
                break;
            };
            if step.amax() < SETTLED {
                return Ok((coefficients, moments));
            }
            let better = (0..MOST_HALVINGS).find_map(|_| {
                let tried = &coefficients + &step;
                step /= 2.0;
                let own = self.moments(&tried);
                // Near the top, a gain is smaller than the rounding of the sums.
                (own.likelihood.is_finite() && own.likelihood > moments.likelihood - 1e-11)
                    .then_some((tried, own))
            });
            let Some(better) = better else { break };
            (coefficients, moments) = better;
        }
        let size = |&column: &usize| coefficients[column].abs();
        let largest = (free.iter().copied()).max_by(|a, b| size(a).total_cmp(&size(b)));
        Err(largest.unwrap_or(0))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two cells, of areas 3 and 1, with the values 0 and 1.
    fn fitted(share_in_second: f64) -> Result<f64, usize> {
        let regression = Regression {
            entries: vec![(0, 0.0), (0, 1.0)],
            areas: vec![3.0, 1.0],
            observed: DVector::from_element(1, share_in_second),
        };
        Ok(regression.fit(DVector::zeros(1), &[0])?.0[0])
    }

    #[test]
    fn the_coefficient_of_two_cells_is_the_log_of_their_ratio_of_densities() {
        for share in [0.001_f64, 0.25, 0.5, 0.9999] {
            let wanted = (share / ((1.0 - share) / 3.0)).ln();
            assert!((fitted(share).unwrap() - wanted).abs() < 1e-5, "{share}");
        }
    }

    #[test]
    fn points_that_all_lie_at_one_end_have_no_coefficient() {
        assert_eq!([0.0, 1.0, 1.2].map(fitted), [Err(0); 3]);
    }
}
