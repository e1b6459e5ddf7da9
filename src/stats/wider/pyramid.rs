//! Sums of values over every square of 2 × 2 cells, for cells that double in size.

/// Values in cells, row by row from the top. The first column, the first row and the last two rows are
/// empty, so that a square can be summed wherever it lies, with no case for the rim.
pub(super) struct Level {
    pub columns: usize,
    pub values: Vec<f32>,
}

impl Level {
    /// The sum of each square, at the position of its top left cell.
    pub(super) fn squares(&self) -> Vec<f32> {
        let Self { columns, values } = self;
        let upper = values.iter().zip(&values[1..]);
        let lower = values[*columns..].iter().zip(&values[columns + 1..]);
        upper
            .zip(lower)
            .map(|((a, b), (c, d))| (a + b) + (c + d))
            .collect()
    }

    /// The next level, whose cells are every other one of this one's `squares`. Its second column and its
    /// second row start where this one's do.
    pub(super) fn coarser(&self, squares: &[f32]) -> Self {
        let columns = self.columns / 2 + 1;
        let mut values = Vec::with_capacity(squares.len() / 4 + 5 * columns);
        values.resize(columns, 0.0);
        for row in squares.chunks_exact(self.columns).skip(1).step_by(2) {
            values.push(0.0);
            values.extend(row.chunks_exact(2).map(|pair| pair[1]));
        }
        values.resize(values.len() + 2 * columns, 0.0);
        Self { columns, values }
    }

    /// The squares of the level so many `doublings` up, with the columns that they come in.
    pub(super) fn squares_after(self, doublings: usize) -> (Vec<f32>, usize) {
        let level = (0..doublings).fold(self, |level, _| level.coarser(&level.squares()));
        (level.squares(), level.columns)
    }

    /// The sum of the squared sums at each of so many `levels`, from this one up.
    pub(super) fn unevenness(mut self, levels: usize) -> Vec<f64> {
        let mut totals = Vec::with_capacity(levels);
        for _ in 0..levels {
            let squares = self.squares();
            // Eight running sums let the compiler use vector registers, in an order that is fixed.
            let (eights, rest) = squares.as_chunks::<8>();
            let mut sums = [0.0_f32; 8];
            for eight in eights {
                sums.iter_mut()
                    .zip(eight)
                    .for_each(|(sum, value)| *sum += value * value);
            }
            let rest = rest.iter().map(|value| value * value);
            totals.push(sums.into_iter().chain(rest).map(f64::from).sum());
            self = self.coarser(&squares);
        }
        totals
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::window::tests::seeded;

    proptest! {
        #![proptest_config(seeded(40))]

        #[test]
        fn it_equals_the_sum_over_all_pairs_of_cells(columns in 1..12_usize, rows in 1..12_usize, all in prop::collection::vec(-3.0..3.0_f32, 144)) {
            let cells: Vec<(usize, usize)> = (0..rows).flat_map(|y| (0..columns).map(move |x| (x, y))).collect();
            let mut level = Level { columns: columns + 1, values: vec![0.0; (columns + 1) * (rows + 3)] };
            for (&(x, y), value) in cells.iter().zip(&all) {
                level.values[(y + 1) * (columns + 1) + x + 1] = *value;
            }
            for (doublings, found) in level.unevenness(5).into_iter().enumerate() {
                // Two cells share 2 squares along an axis if they are level, and 1 if they are neighbours.
                let shared = |a: usize, b: usize| 2_usize.saturating_sub((a >> doublings).abs_diff(b >> doublings)) as f64;
                let mut wanted = 0.0;
                for (a, first) in cells.iter().zip(&all) {
                    for (b, second) in cells.iter().zip(&all) {
                        wanted += shared(a.0, b.0) * shared(a.1, b.1) * f64::from(first * second);
                    }
                }
                prop_assert!((found - wanted).abs() < 1e-3 * wanted.max(1.0), "{found} for {wanted}");
            }
        }
    }
}
