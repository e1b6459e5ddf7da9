//! The five-number summary and mean of a list of distances.

use serde::{Deserialize, Serialize};

use crate::null::urn::number_of;

/// Nearest-neighbour distances in brief. Quartiles interpolate linearly, as R's default does.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "command", derive(schemars::JsonSchema))]
#[non_exhaustive]
pub struct Distances {
    /// The shortest.
    pub min: f64,
    /// The lower quartile.
    pub q1: f64,
    /// The median.
    pub median: f64,
    /// The mean.
    pub mean: f64,
    /// The upper quartile.
    pub q3: f64,
    /// The longest.
    pub max: f64,
}

impl Distances {
    /// Summarises those that are not NaN, of which there must be one.
    pub(crate) fn of(mut distances: Vec<f64>) -> Self {
        distances.retain(|distance| !distance.is_nan());
        let mean = mean(distances.iter().copied());
        let (min, max) = distances
            .iter()
            .fold((f64::INFINITY, 0.0_f64), |(min, max), &d| {
                (min.min(d), max.max(d))
            });
        let [q1, median, q3] = [0.25, 0.5, 0.75].map(|share| quantile(&mut distances, share));
        Self {
            min,
            q1,
            median,
            mean,
            q3,
            max,
        }
    }

    /// The same if each stands as often as its count says.
    pub(crate) fn of_counts(mut distances: Vec<(f64, u32)>) -> Self {
        distances.retain(|(distance, _)| !distance.is_nan());
        let mean = mean_of_counts(distances.iter().copied());
        let [min, q1, median, q3, max] =
            [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| quantile_of_counts(&mut distances, share));
        Self {
            min,
            q1,
            median,
            mean,
            q3,
            max,
        }
    }
}

/// As [`mean`], if each value stands as often as its count says.
pub(crate) fn mean_of_counts(values: impl Iterator<Item = (f64, u32)>) -> f64 {
    let (sum, n) = values.fold((0.0, 0.0), |(sum, n), (value, count)| {
        (sum + value * f64::from(count), n + f64::from(count))
    });
    sum / n
}

/// As [`quantile`], likewise.
pub(crate) fn quantile_of_counts(values: &mut [(f64, u32)], share: f64) -> f64 {
    let position = share * (number_of(values) - 1) as f64;
    let [below, above] =
        [position.floor(), position.ceil()].map(|rank| at_rank(values, rank as usize));
    below + (above - below) * position.fract()
}

/// Summed in order, so that the result does not depend on threads. NaN if there are no values.
pub(crate) fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0_usize), |(sum, count), value| {
        (sum + value, count + 1)
    });
    sum / count as f64
}

/// The value at a `rank` from 0, if each stood as often as its count says. Reorders them.
pub(crate) fn at_rank(mut values: &mut [(f64, u32)], mut rank: usize) -> f64 {
    loop {
        let middle = values.len() / 2;
        let (below, &mut (value, count), above) =
            values.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0));
        let before = number_of(below);
        match rank.checked_sub(before) {
            None => values = below,
            Some(rest) if rest < count as usize => return value,
            Some(rest) => (values, rank) = (above, rest - count as usize),
        }
    }
}

/// A quantile of at least one non-negative value. Reorders them.
pub(crate) fn quantile(values: &mut [f64], share: f64) -> f64 {
    let position = share * (values.len() - 1) as f64;
    let (_, &mut below, rest) =
        values.select_nth_unstable_by_key(position as usize, |value| value.to_bits());
    let above = rest
        .iter()
        .map(|value| value.to_bits())
        .min()
        .map_or(below, f64::from_bits);
    below + (above - below) * position.fract()
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    proptest! {
        #![proptest_config(seeded(64))]

        #[test]
        fn counts_give_the_summary_of_their_values_repeated(rows in prop::collection::vec((0..20_u8, 1..9_u32), 1..30)) {
            let counted = Vec::from_iter(rows.iter().map(|&(value, count)| (f64::from(value), count)));
            let repeated = counted.iter().flat_map(|&(value, count)| vec![value; count as usize]).collect();
            prop_assert_eq!(Distances::of_counts(counted), Distances::of(repeated));
        }
    }
}
