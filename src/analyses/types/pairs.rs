//! Tests each two types among their own points alone.
//!
//! Shuffling all the types together would call two unrelated ones friends, only because a third
//! keeps to itself and so leaves them each other.

use rayon::prelude::*;

use super::shuffles::{Shuffler, Typed};
use super::summed::{Summed, Tally};
use crate::base::error::Result;
use crate::distance::space::Space;
use crate::null::Weighted;
use crate::stats::engine::Engine;

/// Shuffling stops early once this many were as extreme as the data (Besag and Clifford, 1991).
/// p is then far above any usual level, and known to about a seventh of itself.
const ENOUGH_AS_EXTREME: u32 = 50;
const FIRST_ROUND: usize = 124;
/// In the table of two types, the first's neighbours of the second, and the second's of the first.
const BOTH_WAYS: [usize; 2] = [1, 2];

/// One type's neighbours of another.
#[derive(Clone, Copy, Default)]
pub(super) struct Judged {
    pub observed: f64,
    pub expected: f64,
    pub p: f64,
    /// Whether only more shuffles could make p smaller.
    pub is_at_floor: bool,
}

pub(super) struct Pairs<'a> {
    /// For each type, its points in each sample.
    points: Vec<Vec<Vec<Weighted>>>,
    space: &'a Space,
    engine: Engine<'a>,
    /// For each type and then each type. The caller fills in a type's neighbours of its own.
    pub judged: Vec<Judged>,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(
        samples: &[Typed],
        count: usize,
        space: &'a Space,
        engine: Engine<'a>,
    ) -> Self {
        let mut points = vec![vec![Vec::new(); samples.len()]; count];
        for (number, sample) in samples.iter().enumerate() {
            for (&p, &own) in sample.points.iter().zip(&sample.types) {
                points[own as usize][number].push(p);
            }
        }
        let unjudged = Judged {
            is_at_floor: true,
            ..Judged::default()
        };
        Self {
            points,
            space,
            engine,
            judged: vec![unjudged; count * count],
        }
    }

    /// Shuffles each two types up to `nsim` times, unless fewer shuffles have settled their p already.
    pub(super) fn judge(&mut self, nsim: usize) -> Result<()> {
        let count = self.points.len();
        let mut open: Vec<[usize; 2]> = (0..count)
            .flat_map(|a| (a + 1..count).map(move |b| [a, b]))
            .collect();
        open.retain(|&[a, b]| {
            self.judged[a * count + b].is_at_floor || self.judged[b * count + a].is_at_floor
        });
        let task = self
            .engine
            .progress
            .start("Shuffling pairs of types", open.len());
        let results = open.par_iter().map(|&two| {
            task.advance(1)?;
            self.among(two, nsim)
        });
        let results: Vec<[Judged; 2]> = results.collect::<Result<_>>()?;
        for ([a, b], [there, back]) in open.into_iter().zip(results) {
            self.judged[a * count + b] = there;
            self.judged[b * count + a] = back;
        }
        Ok(())
    }

    fn among(&self, two: [usize; 2], nsim: usize) -> Result<[Judged; 2]> {
        let mut samples = Vec::new();
        for (first, second) in self.points[two[0]].iter().zip(&self.points[two[1]]) {
            if !first.is_empty() && !second.is_empty() {
                let both = Typed {
                    points: [&first[..], second].concat(),
                    types: [vec![0; first.len()], vec![1; second.len()]].concat(),
                    window: None,
                };
                samples.push(Shuffler::new(&both, 2, self.space, self.engine.progress)?);
            }
        }
        let expected = samples
            .iter()
            .map(|sample| sample.expected()[BOTH_WAYS[0]])
            .sum();
        let shuffler = Summed::new(samples, 2, &self.engine)?;
        let mut tally = Tally::new(2);
        Engine::while_in_doubt(FIRST_ROUND, nsim, |numbers| {
            shuffler.simulate(&self.engine, numbers, &mut tally)?;
            let is_in_doubt = |&way: &usize| tally.as_extreme(way) < ENOUGH_AS_EXTREME;
            Ok(BOTH_WAYS.iter().any(is_in_doubt).then_some(nsim))
        })?;
        Ok(BOTH_WAYS.map(|way| Judged {
            observed: shuffler.observed[way],
            expected,
            p: tally.p(way),
            is_at_floor: tally.as_extreme(way) == 0,
        }))
    }
}
