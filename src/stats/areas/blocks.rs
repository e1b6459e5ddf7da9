//! Areas gathered into blocks, each area whole, so that work at a wide scale need not visit them all.

use std::collections::HashMap;

use geo::Coord;

pub(crate) struct Blocks {
    /// The block of each area.
    pub of: Vec<u32>,
    /// Each block's centre of weight, and its share of the weight.
    pub centres: Vec<Coord>,
    pub shares: Vec<f64>,
}

impl Blocks {
    /// The areas whose centres are in one square with this `side` make a block. With a side of 0,
    /// each area is its own.
    pub(crate) fn new(centres: &[Coord], shares: &[f64], side: f64) -> Self {
        if side == 0.0 {
            return Self {
                of: (0..centres.len() as u32).collect(),
                centres: centres.into(),
                shares: shares.into(),
            };
        }
        let mut numbers: HashMap<[i64; 2], u32> = HashMap::new();
        let mut blocks = Self {
            of: Vec::with_capacity(centres.len()),
            centres: Vec::new(),
            shares: Vec::new(),
        };

        for (&centre, &share) in centres.iter().zip(shares) {
            // The offset keeps the centres of a grid of areas off the sides of the squares.
            let square = (centre - centres[0]) / side + Coord { x: 0.13, y: 0.13 };
            let square = [square.x.floor() as i64, square.y.floor() as i64];
            let block = *numbers.entry(square).or_insert(blocks.centres.len() as u32);
            blocks.of.push(block);
            let block = block as usize;
            if block == blocks.centres.len() {
                blocks.centres.push(centre);
                blocks.shares.push(share);
            } else if share > 0.0 {
                blocks.shares[block] += share;
                let pull = (centre - blocks.centres[block]) * (share / blocks.shares[block]);
                blocks.centres[block] = blocks.centres[block] + pull;
            }
        }
        blocks
    }

    /// The points in each block, from the area of each.
    pub(crate) fn count(&self, areas: &[(u32, u32)]) -> Vec<f32> {
        let mut counts = vec![0_u32; self.centres.len()];
        for &(area, count) in areas {
            counts[self.of[area as usize] as usize] += count;
        }
        counts.into_iter().map(|count| count as f32).collect()
    }
}
