//! Finds the strongest excess in a table of pairs, and ranks it among those of the shuffles.

use std::ops::Range;

use crate::null::Null;
use crate::stats::hypothesis::{Expectation, Method, Tails, Test, TestOptions, Verdict};
use crate::stats::statistic::{Effect, Statistic};

/// Repeats nearly always fade with distance and time. So one cell alone must score this much more to win,
/// and the many cells cost the test little power.
const HANDICAP: f64 = 2.0;
/// A count that can hardly vary must not get a great score from one pair more.
const LEAST_DISPERSION: f64 = 0.3;

/// Some rows and columns of a table.
pub(super) type Block = [Range<usize>; 2];

/// A table of pairs, kept as the sums from its top left corner, so that any block costs the same.
pub(super) struct Sums {
    rows: usize,
    columns: usize,
    /// It has one more row and one more column than the table.
    corners: Vec<u64>,
}

impl Sums {
    pub(super) fn of(cells: &[u64], columns: usize) -> Self {
        let mut corners = vec![0; columns + 1];
        for row in cells.chunks(columns) {
            let mut passed = 0;
            corners.push(0);
            for cell in row {
                passed += cell;
                corners.push(corners[corners.len() - columns - 1] + passed);
            }
        }
        Self {
            rows: cells.len() / columns,
            columns,
            corners,
        }
    }

    pub(super) fn observed(&self, [rows, columns]: &Block) -> u64 {
        let corner = |row: usize, column: usize| self.corners[row * (self.columns + 1) + column];
        corner(rows.end, columns.end) + corner(rows.start, columns.start)
            - corner(rows.start, columns.end)
            - corner(rows.end, columns.start)
    }

    /// The pairs of its rows times those of its columns, over all pairs (Knox, 1964).
    pub(super) fn expected(&self, [rows, columns]: &Block) -> f64 {
        let [in_rows, in_columns, all] = [
            [rows.clone(), 0..self.columns],
            [0..self.rows, columns.clone()],
            [0..self.rows, 0..self.columns],
        ]
        .map(|block| self.observed(&block) as f64);
        in_rows * in_columns / all
    }

    pub(super) fn ratio(&self, block: &Block) -> Option<f64> {
        Some(self.observed(block) as f64 / self.expected(block)).filter(|ratio| ratio.is_finite())
    }

    /// The cells that it would have if its first band of distance were not in so many more rows, and its first
    /// of time in so many more columns.
    pub(super) fn cells(&self, [more_rows, more_columns]: [usize; 2]) -> Vec<Vec<Block>> {
        let joined = |count: usize, divided: usize, more: usize| {
            (0..count - more).map(move |at| {
                at + if at > divided { more } else { 0 }
                    ..at + 1 + if at >= divided { more } else { 0 }
            })
        };
        // Row 0 is the same place, and is never divided.
        joined(self.rows, 1, more_rows)
            .map(|rows| {
                joined(self.columns, 0, more_columns)
                    .map(|columns| [rows.clone(), columns])
                    .collect()
            })
            .collect()
    }
}

/// The first of the `tables` is the data's. The blocks tried are all the pairs within each distance and lag,
/// and each of the `cells` alone, but for those of the rest.
pub(super) fn judge(tables: &[Sums], cells: &[Vec<Block>], options: &TestOptions) -> (Test, Block) {
    let own = &tables[0];
    let corners =
        (1..own.rows).flat_map(|rows| (1..own.columns).map(move |columns| [0..rows, 0..columns]));
    let cells = cells
        .iter()
        .flatten()
        .filter(|[rows, columns]| rows.end < own.rows && columns.end < own.columns);
    let blocks: Vec<(Block, f64)> = corners
        .map(|corner| (corner, 0.0))
        .chain(cells.map(|cell| (cell.clone(), HANDICAP)))
        .collect();
    // Knox's formula knows nothing of the strata, so a block is scored against its counts in all the tables.
    let counts_in =
        |block: &Block| Vec::from_iter(tables.iter().map(|table| table.observed(block) as f64));
    let by_chance: Vec<Expectation> = blocks
        .iter()
        .map(|(block, _)| Expectation::of(&counts_in(block)))
        .collect();
    // With no excess anywhere, the block to speak of is the first that could have had one.
    let first = blocks
        .iter()
        .position(|(block, _)| own.expected(block) > 0.0)
        .unwrap_or(0);
    let strongest = |table: &Sums| {
        let mut best = (first, 0.0);
        for (position, ((block, handicap), &Expectation { mean, se })) in
            blocks.iter().zip(&by_chance).enumerate()
        {
            // A likelihood ratio does not overrate a single pair, as a z-score would. It is scaled to how
            // much the count varies, since pairs are not independent.
            let llr = Effect {
                observed: table.observed(block) as f64,
                expected: mean,
                within: 0.0,
            }
            .excess();
            let score = llr / (se * se / mean).max(LEAST_DISPERSION) - handicap;
            if score > best.1 {
                best = (position, score);
            }
        }
        best
    };
    let (position, score) = strongest(own);
    let block = blocks[position].0.clone();
    let highest: Vec<f64> = tables[1..].iter().map(|table| strongest(table).1).collect();
    let counts = counts_in(&block);
    let null = Expectation {
        mean: own.expected(&block),
        ..Expectation::of(&counts[1..])
    };
    let tails = Tails {
        lower: Tails::by_rank(score, &highest).upper,
        upper: 1.0,
    };
    let test = Test::new(Method::MonteCarlo, counts[0], null, tails, options)
        .of(Null::Shuffled, Statistic::ClosePairs)
        .with_simulations(counts[1..].into());
    (test.meaning(Verdict::Repeats, Verdict::Random), block)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn divided_bands_join_into_the_cells_of_the_table() {
        let sums = Sums::of(&Vec::from_iter(1..=15), 3);
        let table: Vec<Vec<u64>> = sums
            .cells([2, 1])
            .iter()
            .map(|row| row.iter().map(|cell| sums.observed(cell)).collect())
            .collect();
        assert_eq!(table, [[3, 3], [45, 27], [27, 15]]);
        assert_eq!(sums.expected(&[0..1, 2..3]), 6.0 * 45.0 / 120.0);
    }
}
