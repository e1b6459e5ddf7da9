//! Makes long lists on all threads. New memory is slow when it is first touched, since the system
//! must then find and clear each page.

use rayon::prelude::*;

/// The items that are worth a task of their own.
const LEAST_SHARE: usize = 50_000;

pub(crate) fn filled<T: Copy + Send>(value: T, count: usize) -> Vec<T> {
    let values = rayon::iter::repeat_n(value, count);
    values.with_min_len(LEAST_SHARE).collect()
}

pub(crate) fn copy_of<T: Copy + Send + Sync>(values: &[T]) -> Vec<T> {
    values
        .par_iter()
        .with_min_len(LEAST_SHARE)
        .copied()
        .collect()
}

/// The items of all the `pieces`, one piece after the other.
pub(crate) fn joined<T: Copy + Default + Send + Sync>(pieces: &[&[T]]) -> Vec<T> {
    let mut all = filled(T::default(), pieces.iter().map(|piece| piece.len()).sum());
    let mut rest = &mut all[..];
    let mut rooms = Vec::new();
    for piece in pieces {
        let (room, after) = rest.split_at_mut(piece.len());
        rooms.push(room);
        rest = after;
    }
    let copies = rooms.into_par_iter().zip(pieces);
    copies.for_each(|(room, piece)| room.copy_from_slice(piece));
    all
}
