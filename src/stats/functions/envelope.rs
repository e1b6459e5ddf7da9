//! Simulation envelopes. The global one orders whole curves by extreme rank length
//! (Myllymäki, Mrkvička, Grabarnik, Seijo and Hahn, 2017).

use rayon::prelude::*;

/// A band, NaN where some curve is undefined, and the global test's p-value.
pub(crate) struct Band {
    pub lo: Vec<f64>,
    pub hi: Vec<f64>,
    pub p: f64,
}

/// The band of `curves`, of which the first is the data's and the rest are simulated. It
/// leaves out the steps before `first_step`.
///
/// The global band holds every curve but the most extreme share `alpha`. The data leave it exactly
/// when `p < alpha`. The pointwise band drops the extreme values at each r separately.
pub(crate) fn band(curves: &[&[f64]], first_step: usize, alpha: f64, pointwise: bool) -> Band {
    let steps: Vec<usize> = (first_step..curves[0].len())
        .filter(|&step| curves.iter().all(|curve| curve[step].is_finite()))
        .collect();
    let shares = extremeness(curves, &steps);

    // The least alpha at which the data are beyond every curve left in the band. Without ties that
    // is the data's own share. With ties it may be more, which keeps band and test in agreement.
    let escape = |step: usize, beyond: fn(&f64, &f64) -> bool| {
        let blockers = curves
            .iter()
            .zip(&shares)
            .filter(|(curve, _)| beyond(&curve[step], &curves[0][step]));
        blockers.map(|(_, &share)| share).fold(0.0, f64::max)
    };
    let p = steps
        .iter()
        .flat_map(|&step| [escape(step, f64::le), escape(step, f64::ge)])
        .fold(1.0, f64::min);

    let mut lo = vec![f64::NAN; curves[0].len()];
    let mut hi = vec![f64::NAN; curves[0].len()];
    for &step in &steps {
        (lo[step], hi[step]) = if pointwise {
            let mut values: Vec<f64> = curves[1..].iter().map(|curve| curve[step]).collect();
            values.sort_unstable_by(f64::total_cmp);
            let rank = ((alpha / 2.0 * curves.len() as f64 + 1e-9) as usize).max(1);
            (values[rank - 1], values[values.len() - rank])
        } else {
            let kept = curves
                .iter()
                .zip(&shares)
                .filter(|&(_, &share)| share >= alpha)
                .map(|(curve, _)| curve[step]);
            kept.fold((f64::INFINITY, f64::NEG_INFINITY), |(lo, hi), value| {
                (lo.min(value), hi.max(value))
            })
        };
    }
    Band { lo, hi, p }
}

/// A curve as results give it, with `None` where it is undefined.
pub(crate) fn defined(values: Vec<f64>) -> Vec<Option<f64>> {
    values
        .into_iter()
        .map(|value| value.is_finite().then_some(value))
        .collect()
}

/// For each curve, the share of all curves that are at least as extreme.
fn extremeness(curves: &[&[f64]], steps: &[usize]) -> Vec<f64> {
    let total = curves.len();
    let mut ranks: Vec<Vec<u32>> = vec![Vec::with_capacity(steps.len()); total];
    let mut column: Vec<(f64, usize)> = Vec::with_capacity(total);
    for &step in steps {
        column.clear();
        column.extend(curves.iter().map(|curve| curve[step]).zip(0..));
        column.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0;
        for tied in column.chunk_by(|a, b| a.0 == b.0) {
            // Twice the mid-rank, counted from the nearer end.
            let rank = 2 * below.min(total - below - tied.len()) + tied.len() + 1;
            tied.iter()
                .for_each(|&(_, curve)| ranks[curve].push(rank as u32));
            below += tied.len();
        }
    }
    ranks.par_iter_mut().for_each(|ranks| ranks.sort_unstable());
    let mut order: Vec<usize> = (0..total).collect();
    order.sort_unstable_by(|&a, &b| ranks[a].cmp(&ranks[b]));
    let mut shares = vec![0.0; total];
    let mut passed = 0;
    for tied in order.chunk_by(|&a, &b| ranks[a] == ranks[b]) {
        passed += tied.len();
        tied.iter()
            .for_each(|&curve| shares[curve] = passed as f64 / total as f64);
    }
    shares
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(500))]

        #[test]
        fn leaving_the_band_agrees_with_the_p_value(
            values in prop::collection::vec(prop::collection::vec(0.0..1.0_f64, 6), 2..40),
            levels in prop::sample::select(vec![3.0, 10.0, 1e9]),
            alpha in 0.01..0.6,
        ) {
            let tied: Vec<Vec<f64>> = values.iter().map(|curve| curve.iter().map(|v| (v * levels).floor()).collect()).collect();
            let curves: Vec<&[f64]> = tied.iter().map(Vec::as_slice).collect();
            let Band { lo, hi, p } = band(&curves, 0, alpha, false);
            let leaves = (0..6).any(|step| curves[0][step] < lo[step] || curves[0][step] > hi[step]);
            prop_assert_eq!(leaves, p < alpha);
            let own = extremeness(&curves, &[0, 1, 2, 3, 4, 5])[0];
            prop_assert!(p == own || p > own && levels < 1e9);
        }
    }

    #[test]
    fn the_longer_stay_at_the_extreme_ranks_first() {
        let curves: [&[f64]; 5] = [
            &[9.0, 9.0, 3.0],
            &[0.0, 2.0, 2.0],
            &[2.0, 3.0, 4.0],
            &[3.0, 0.0, 0.0],
            &[4.0, 4.0, 9.0],
        ];
        assert_eq!(extremeness(&curves, &[0, 1, 2]), [0.4, 0.8, 1.0, 0.4, 0.8]);
    }
}
