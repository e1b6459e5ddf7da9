//! The five-number summary and mean of a list of distances.

use serde::{Deserialize, Serialize};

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
        let before: usize = below.iter().map(|&(_, count)| count as usize).sum();
        match rank.checked_sub(before) {
            None => values = below,
            Some(rest) if rest < count as usize => return value,
            Some(rest) => (values, rank) = (above, rest - count as usize),
        }
    }
}

pub(crate) fn total_of(counts: &[u32]) -> usize {
    counts.iter().map(|&count| count as usize).sum()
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
