//! Divides a list in two, faster than a sort would.

use std::cmp::Ordering;

/// Moves the values that are `first` to the front, and returns their number. There is no branch,
/// since one on scattered coordinates or distances would be mispredicted half of the time.
#[inline]
pub(crate) fn partition<T>(values: &mut [T], first: impl Fn(&T) -> bool) -> usize {
    let mut middle = 0;
    for i in 0..values.len() {
        let is_first = first(&values[i]);
        values.swap(i, middle);
        middle += usize::from(is_first);
    }
    middle
}

/// Moves the half of the values with the lower keys to the front. No key may be NaN.
pub(crate) fn split_at_median<T>(values: &mut [T], key: impl Fn(&T) -> f64) {
    const FEW: usize = 200;
    let mut middle = values.len() / 2;
    let mut open = values;
    // Two passes, at keys from a sample, nearly always leave only a small part to be searched.
    if open.len() > FEW {
        let step = open.len().isqrt();
        let mut sample: Vec<f64> = open.iter().step_by(step).map(&key).collect();
        sample.sort_unstable_by(f64::total_cmp);
        let margin = sample.len().isqrt();
        for pivot in [sample.len() / 2 - margin, sample.len() / 2 + margin].map(|rank| sample[rank])
        {
            let below = partition(open, |value| key(value) < pivot);
            if middle < below {
                open = &mut open[..below];
            } else {
                open = &mut open[below..];
                middle -= below;
            }
        }
    }
    open.select_nth_unstable_by(middle, |a, b| {
        key(a).partial_cmp(&key(b)).unwrap_or(Ordering::Equal)
    });
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    proptest! {
        #![proptest_config(crate::geometry::window::tests::seeded(200))]

        #[test]
        fn no_value_of_the_first_half_is_above_one_of_the_second(
            mut values in prop_oneof![prop::collection::vec(0..3_i32, 2..900), prop::collection::vec(0..5000_i32, 2..900)],
        ) {
            super::split_at_median(&mut values, |&value: &i32| value.into());
            let (low, high) = values.split_at(values.len() / 2);
            prop_assert!(low.iter().max() <= high.iter().min());
        }
    }
}
