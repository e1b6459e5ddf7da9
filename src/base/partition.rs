//! Divides a list in two, faster than a sort would.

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
