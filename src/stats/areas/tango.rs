//! Tango's (1995) index: observed less expected counts, multiplied for each pair of areas under a
//! Gaussian kernel. It is high where excesses lie together, or where single areas stray far.

use geo::Coord;
use rayon::prelude::*;

use super::blocks::Blocks;
use super::counts::AreaCounts;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;
use crate::null::noise::Noise;
use crate::null::urn::{Drawn, number_of};
use crate::stats::engine::scales::ScaledStatistic;
use crate::stats::pattern::Pattern;
use crate::stats::statistic::{Effect, Statistic};

/// The kernel is cut off at this many standard deviations, where it has fallen to 1%.
const REACH: f64 = 3.0;
/// Up to this many areas are paired one by one. More are gathered in blocks as wide as the kernel.
const MOST_UNGATHERED: usize = 300;
/// With more areas than this, the finest kernel is widened until there are about as many blocks.
const MOST_BLOCKS: f64 = 60_000.0;
/// An effect is counted within this many standard deviations of a centre.
const EFFECT_REACH: f64 = 1.5;

pub(crate) struct Tango<'a> {
    pub counts: AreaCounts<'a>,
    /// The noise that the null has, if it has any.
    pub noise: Option<Noise>,
    kernels: Vec<Kernel>,
}

/// The pairs of blocks at one scale.
struct Kernel {
    /// Its standard deviation.
    width: f64,
    blocks: Blocks,
    /// For each block, the later ones within reach, each with the kernel's weight.
    later: Vec<Vec<(u32, f32)>>,
    /// For each block, the sum of all blocks' shares under the kernel about it.
    smoothed_shares: Vec<f64>,
    /// The mean of those over the points of chance.
    mean_smoothed_share: f64,
}

impl<'a> Tango<'a> {
    pub(crate) fn new(counts: AreaCounts<'a>, pattern: &Pattern) -> Self {
        let _task = pattern.progress.start("Pairing areas", 0);
        let finest = match (counts.centres.len() as f64 / MOST_BLOCKS).sqrt() {
            gathered if gathered > 1.0 => gathered * counts.spacing,
            _ => counts.spacing / 2.0,
        };
        // Four scales suit tracts. Small blocks need more, to see an excess as wide as a district.
        let widest = (8.0 * finest).max(pattern.window.area().sqrt() / 10.0);
        let widths = (0..12).map(|doublings| finest * 2.0_f64.powi(doublings));
        let widths: Vec<f64> = widths.take_while(|&width| width <= widest).collect();
        let kernels = widths
            .par_iter()
            .map(|&width| Kernel::new(&counts, width, pattern.space()))
            .collect();
        Self {
            counts,
            noise: None,
            kernels,
        }
    }
}

impl Kernel {
    fn new(counts: &AreaCounts, width: f64, space: &Space) -> Self {
        let centres = &counts.centres;
        let side = if centres.len() > MOST_UNGATHERED {
            width
        } else {
            0.0
        };
        let blocks = Blocks::new(centres, &counts.shares, side);
        let index = EdgeIndex::of_points(&blocks.centres, space);
        let limit2 = (REACH * width).powi(2);
        let later_than = |(own, &centre): (usize, &Coord)| {
            let mut later = Vec::new();
            index.search(centre, limit2, usize::MAX, &mut |_, other, distance2| {
                if other > own {
                    later.push((
                        other as u32,
                        (-0.5 * distance2 / (width * width)).exp() as f32,
                    ));
                }
                limit2
            });
            later.sort_unstable_by_key(|&(other, _)| other);
            later.dedup_by_key(|&mut (other, _)| other);
            later
        };
        let later: Vec<Vec<(u32, f32)>> = blocks
            .centres
            .par_iter()
            .enumerate()
            .map(later_than)
            .collect();
        let mut smoothed_shares = blocks.shares.clone();
        for (own, pairs) in later.iter().enumerate() {
            for &(other, weight) in pairs {
                smoothed_shares[own] += f64::from(weight) * blocks.shares[other as usize];
                smoothed_shares[other as usize] += f64::from(weight) * blocks.shares[own];
            }
        }
        Self {
            mean_smoothed_share: blocks
                .shares
                .iter()
                .zip(&smoothed_shares)
                .map(|(share, smoothed)| share * smoothed)
                .sum(),
            width,
            blocks,
            later,
            smoothed_shares,
        }
    }

    /// The index of points in these areas. It is multiplied out, so that the empty blocks need no visit.
    fn index(&self, areas: &Drawn) -> f64 {
        let n = number_of(areas) as f64;
        let counts = self.blocks.count(areas);
        let mut index = n * n * self.mean_smoothed_share;
        for (own, &count) in counts.iter().enumerate().filter(|&(_, &count)| count > 0.0) {
            let pairs = self.later[own].iter();
            let nearby: f64 = pairs
                .map(|&(other, weight)| f64::from(weight * counts[other as usize]))
                .sum();
            let expected = n * self.smoothed_shares[own];
            index += f64::from(count) * (f64::from(count) + 2.0 * (nearby - expected));
        }
        index
    }

    /// The circle of blocks whose excess is the least likely by chance.
    fn most_crowded(&self, areas: &Drawn) -> Effect {
        let n = number_of(areas) as f64;
        let counts = self.blocks.count(areas);
        let own: Vec<[f64; 2]> = counts
            .iter()
            .zip(&self.blocks.shares)
            .map(|(&count, share)| [count.into(), n * share])
            .collect();
        let mut circles = own.clone();
        let at_the_rim = (-0.5 * EFFECT_REACH * EFFECT_REACH).exp() as f32;
        for (block, pairs) in self.later.iter().enumerate() {
            for &(other, _) in pairs.iter().filter(|&&(_, weight)| weight >= at_the_rim) {
                for (centre, member) in [(block, other as usize), (other as usize, block)] {
                    circles[centre][0] += own[member][0];
                    circles[centre][1] += own[member][1];
                }
            }
        }
        let within = EFFECT_REACH * self.width;
        let effects = circles.into_iter().map(|[observed, expected]| Effect {
            observed,
            expected,
            within,
        });
        effects
            .max_by(|a, b| a.excess().total_cmp(&b.excess()))
            .expect("there is a block")
    }
}

impl ScaledStatistic for Tango<'_> {
    type Sample = Drawn;

    fn name(&self) -> Statistic {
        Statistic::AreaCounts
    }

    fn scales(&self) -> Vec<f64> {
        self.kernels.iter().map(|kernel| kernel.width).collect()
    }

    fn data(&self) -> &Drawn {
        &self.counts.observed
    }

    fn values(&self, areas: &Drawn) -> Vec<f64> {
        let correction = self
            .noise
            .as_ref()
            .map_or(1.0, |noise| noise.correction(areas));
        self.kernels
            .iter()
            .map(|kernel| correction * kernel.index(areas))
            .collect()
    }

    fn effect(&self, position: usize) -> Effect {
        // A wide kernel can win on an excess that lies in one area, and its circle would dilute that.
        let effects = self.kernels[..=position]
            .iter()
            .map(|kernel| kernel.most_crowded(&self.counts.observed));
        effects
            .min_by(|a, b| b.excess().total_cmp(&a.excess()))
            .expect("there is a kernel at that position")
    }
}

#[cfg(test)]
mod tests {
    use geo::Rect;
    use proptest::prelude::*;

    use super::*;
    use crate::geometry::planar::norm2;
    use crate::geometry::window::tests::seeded;
    use crate::{Baseline, Process, Rules, Window};

    proptest! {
        #![proptest_config(seeded(6))]

        #[test]
        fn it_equals_the_sum_over_all_pairs(side in prop::sample::select(vec![7, 20]), totals in prop::collection::vec(0.1..9.0, 400), seed in any::<u64>()) {
            let window = Window::rectangle(0.0, 0.0, 10.0, 10.0).unwrap();
            let people = Baseline::raster(Rect::new((0.0, 0.0), (10.0, 10.0)), side, &totals[..side * side]);
            let rules = Rules { baseline: people.ok(), ..Rules::default() };
            let pattern = Pattern::with_rules(Process::Random.simulate(&window, 80, seed).unwrap(), window, rules).unwrap();
            let tango = Tango::new(pattern.area_counts(1).unwrap().unwrap(), &pattern);
            for (Kernel { width, blocks, .. }, found) in tango.kernels.iter().zip(tango.values(tango.data())) {
                let counts = blocks.count(&tango.counts.observed);
                let expected = |block: usize| 80.0 * blocks.shares[block];
                let excess = |block: usize| f64::from(counts[block]) - expected(block);
                let mut wanted = 0.0;
                for (a, b) in (0..counts.len()).flat_map(|a| (0..counts.len()).map(move |b| (a, b))) {
                    let apart2 = norm2(blocks.centres[a] - blocks.centres[b]);
                    if apart2 <= (REACH * width).powi(2) {
                        wanted += (-0.5 * apart2 / (width * width)).exp() * excess(a) * excess(b);
                    }
                }
                prop_assert!((found - wanted).abs() < 1e-2, "{found} for {wanted}");
            }
        }
    }
}
