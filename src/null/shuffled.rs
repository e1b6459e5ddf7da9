//! The points stay where they are, and chance decides which has which type, value or date.

use rand::seq::SliceRandom;

use super::urn::{Urn, count_at_each, total_of};
use super::{Chance, Null};
use crate::base::error::Result;
use crate::base::random::Random;

/// A value for each point.
pub(crate) struct Shuffled<'a, T>(pub &'a [T]);

impl<T: Copy + Sync> Chance for Shuffled<'_, T> {
    type Sample = Vec<T>;

    fn kind(&self) -> Null {
        Null::Shuffled
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<T>> {
        let mut values = self.0.to_vec();
        values.shuffle(random);
        Ok(values)
    }
}

/// A value for each point, which stays within the stratum that lists its position.
pub(crate) struct ShuffledWithin<T> {
    /// The values of one stratum after another, and how many each has.
    values: Vec<T>,
    sizes: Vec<usize>,
    /// For each point, its position among them. It is empty if that is its own.
    slots: Vec<u32>,
}

impl<T: Copy> ShuffledWithin<T> {
    pub(crate) fn new(values: &[T], strata: &[Vec<u32>]) -> Self {
        let order = strata.concat();
        let mut slots = vec![0; values.len()];
        for (slot, &position) in (0..).zip(&order) {
            slots[position as usize] = slot;
        }
        Self {
            values: order
                .iter()
                .map(|&position| values[position as usize])
                .collect(),
            sizes: strata.iter().map(Vec::len).collect(),
            slots,
        }
    }

    /// For strata of these `sizes` that follow one another.
    pub(crate) fn in_runs(values: &[T], sizes: impl Iterator<Item = usize>) -> Self {
        Self {
            values: values.to_vec(),
            sizes: sizes.collect(),
            slots: Vec::new(),
        }
    }
}

impl<T: Copy + Sync> Chance for ShuffledWithin<T> {
    type Sample = Vec<T>;

    fn kind(&self) -> Null {
        Null::Shuffled
    }

    fn draw(&self, random: &mut Random) -> Result<Vec<T>> {
        let mut values = self.values.clone();
        let mut start = 0;
        for size in &self.sizes {
            values[start..start + size].shuffle(random);
            start += size;
        }
        if self.slots.is_empty() {
            return Ok(values);
        }
        Ok(self
            .slots
            .iter()
            .map(|&slot| values[slot as usize])
            .collect())
    }
}

/// For each type, its points at each site. The cost follows the sites, however large the counts.
pub(crate) struct ShuffledCounts<'a>(pub &'a [Vec<u32>]);

impl Chance for ShuffledCounts<'_> {
    type Sample = Vec<Vec<u32>>;

    fn kind(&self) -> Null {
        Null::Shuffled
    }

    fn draw(&self, random: &mut Random) -> Result<Self::Sample> {
        let all_at = |site: usize| self.0.iter().map(|counts| counts[site]).sum();
        let mut left: Vec<u32> = (0..self.0[0].len()).map(all_at).collect();
        let of_type = |counts: &Vec<u32>| take_from(&mut left, total_of(counts), random);
        Ok(self.0.iter().map(of_type).collect())
    }
}

/// Takes `n` points at random from those that are `left` at each site. To do so for each label in turn
/// is to shuffle the labels.
pub(super) fn take_from(left: &mut [u32], n: usize, random: &mut Random) -> Vec<u32> {
    let urn = Urn::without_replacement(left.iter().map(|&count| count.into()));
    let taken = count_at_each(&urn.draw(n, random), left.len());
    for (left, taken) in left.iter_mut().zip(&taken) {
        *left -= taken;
    }
    taken
}
