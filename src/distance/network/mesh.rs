//! A network in short pieces, along which weight spreads as heat does (McSwiggan, Baddeley and Nair, 2017).
//!
//! On a straight line that is the Gaussian kernel. It splits evenly at a junction and turns back at a dead
//! end, so no weight is lost, and its cost does not grow with the points.

use super::runs::Division;
use super::{Network, Place};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::geometry::segments::Segment;

/// A step of the spreading adds this share of a squared piece to the variance. With it, pieces of half the
/// full length still pass on no more than half of their weight.
const STEP: f64 = 0.125;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Piece {
    ends: [usize; 2],
    pub length: f64,
    /// Whether weight spreads along it.
    pub is_open: bool,
}

pub(crate) struct Mesh<'a> {
    network: &'a Network,
    pub pieces: Vec<Piece>,
    /// The first piece of each block, and then the number of all.
    first: Vec<usize>,
    /// The ends of the pieces: the network's own nodes, and then those between.
    nodes: usize,
    longest: f64,
}

impl Network {
    /// The median length from one junction to the next.
    pub(crate) fn usual_block(&self) -> f64 {
        let mut lengths: Vec<f64> = self
            .runs(Division::Blocks)
            .runs
            .iter()
            .map(|run| run.length)
            .collect();
        let middle = lengths.len() / 2;
        *lengths.select_nth_unstable_by(middle, f64::total_cmp).1
    }
}

impl<'a> Mesh<'a> {
    /// Cuts each block into equal pieces of at most the `longest` length.
    pub(crate) fn new(network: &'a Network, longest: f64) -> Self {
        let mut mesh = Self {
            network,
            pieces: Vec::new(),
            first: vec![0],
            nodes: network.nodes.len(),
            longest,
        };
        for run in &network.runs(Division::Blocks).runs {
            let count = (run.length / longest).ceil() as usize;
            let [start, end] = run.nodes.map(|node| node as usize);
            let between = mesh.nodes..mesh.nodes + count - 1;
            mesh.nodes = between.end;
            let ends = std::iter::once(start)
                .chain(between.clone())
                .zip(between.chain([end]));
            let length = run.length / count as f64;
            mesh.pieces.extend(ends.map(|ends| Piece {
                ends: ends.into(),
                length,
                is_open: true,
            }));
            mesh.first.push(mesh.pieces.len());
        }
        mesh
    }

    /// About how many sums it takes to spread weight so far along pieces of the `longest` length.
    pub(crate) fn work(network: &Network, longest: f64, bandwidth: f64) -> f64 {
        let pieces = network.length() / longest + network.runs(Division::Blocks).runs.len() as f64;
        pieces * (bandwidth / longest).powi(2) / STEP
    }

    /// The piece that a place is on, and the share of the way along it.
    pub(crate) fn locate(&self, place: Place) -> (usize, f64) {
        let (run, along) = self.network.runs(Division::Blocks).position(place);
        let pieces = along / self.pieces[self.first[run]].length;
        let piece = (self.first[run] + pieces as usize).min(self.first[run + 1] - 1);
        (piece, (pieces - (piece - self.first[run]) as f64).min(1.0))
    }

    /// The straight lines of each piece, in order.
    pub(crate) fn lines(&self) -> Vec<Vec<Segment>> {
        let runs = self.network.runs(Division::Blocks);
        let span = |(edge, own): (u32, &super::Edge)| {
            let [(run, from), (_, to)] =
                [0.0, own.length].map(|along| runs.position(Place { edge, along }));
            let Segment { a, b } = self.network.segment(edge);
            if from < to {
                (run, [from, to], Segment { a, b })
            } else {
                (run, [to, from], Segment { a: b, b: a })
            }
        };
        let mut spans: Vec<_> = (0..).zip(&self.network.edges).map(span).collect();
        spans.sort_by(|a, b| a.1[0].total_cmp(&b.1[0]));
        let mut lines = vec![Vec::new(); self.pieces.len()];
        for (run, [from, to], segment) in spans {
            let own = &mut lines[self.first[run]..self.first[run + 1]];
            let length = self.pieces[self.first[run]].length;
            let at = |along: f64| {
                if along < to {
                    segment.at(((along - from) / (to - from)).max(0.0))
                } else {
                    segment.b
                }
            };
            let reached = own
                .iter_mut()
                .enumerate()
                .take((to / length).ceil() as usize);
            for (piece, lines) in reached.skip((from / length) as usize) {
                let [a, b] = [piece, piece + 1].map(|end| at(end as f64 * length));
                lines.extend((a != b).then_some(Segment { a, b }));
            }
        }
        lines
    }

    /// Spreads several sets of weights at once, from located places. Gives each piece their densities.
    pub(crate) fn spread<const SETS: usize>(
        &self,
        weights: impl Iterator<Item = ((usize, f64), [f64; SETS])>,
        bandwidth: f64,
        progress: &Progress,
    ) -> Result<Vec<[f64; SETS]>> {
        let open = || self.pieces.iter().filter(|piece| piece.is_open);
        let mut sizes = vec![0.0; self.nodes];
        let mut degrees = vec![0.0; self.nodes];
        for piece in open() {
            for end in piece.ends {
                sizes[end] += piece.length / 2.0;
                degrees[end] += 1.0;
            }
        }
        let mut densities = vec![[0.0; SETS]; self.nodes];
        for ((piece, along), weights) in
            weights.filter(|((piece, _), _)| self.pieces[*piece].is_open)
        {
            for (end, share) in self.pieces[piece]
                .ends
                .into_iter()
                .zip([1.0 - along, along])
            {
                (0..SETS).for_each(|set| densities[end][set] += share * weights[set] / sizes[end]);
            }
        }

        let steps = ((bandwidth / self.longest).powi(2) / STEP).ceil();
        let half_variance = bandwidth * bandwidth / steps / 2.0;
        // A very short block would pass on more than its ends hold, so it conducts as a longer one does.
        let flows: Vec<([usize; 2], [f64; 2])> = open()
            .map(|&Piece { ends, length, .. }| {
                let [a, b] = ends.map(|end| sizes[end] / degrees[end] / 2.0);
                let flow = (half_variance / length).min(a).min(b);
                (ends, ends.map(|end| flow / sizes[end]))
            })
            .collect();
        let mut next = densities.clone();
        for _ in 0..steps as usize {
            progress.check()?;
            for &([a, b], [to_a, to_b]) in &flows {
                for set in 0..SETS {
                    let difference = densities[b][set] - densities[a][set];
                    next[a][set] += to_a * difference;
                    next[b][set] -= to_b * difference;
                }
            }
            densities.copy_from_slice(&next);
        }
        let mean = |piece: &Piece| {
            let [a, b] = piece.ends.map(|end| densities[end]);
            std::array::from_fn(|set| {
                if piece.is_open {
                    (a[set] + b[set]) / 2.0
                } else {
                    0.0
                }
            })
        };
        Ok(self.pieces.iter().map(mean).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distance::network::tests::network;

    #[test]
    fn it_is_the_gaussian_split_at_a_junction_and_turned_back_at_a_dead_end() {
        // Three arms meet at the origin. The first is drawn in parts.
        let arms = [
            vec![(-200.0, 0.0), (-13.3, 0.0), (0.0, 0.0)],
            vec![(0.0, 0.0), (200.0, 0.0)],
            vec![(0.0, 0.0), (0.0, 200.0)],
        ];
        let town = network(&arms, 0.0, false);
        let mesh = Mesh::new(&town, 2.0);
        let from = |x: f64, y: f64| {
            let place = mesh.locate(town.locate((x, y).into()));
            mesh.spread([(place, [1.0])].into_iter(), 10.0, &Progress::default())
                .unwrap()
        };
        let bell =
            |apart: f64| (-apart * apart / 200.0).exp() / (200.0 * std::f64::consts::PI).sqrt();
        let (near_junction, near_end) = (from(-10.0, 0.0), from(0.0, 195.0));
        let mut total = [0.0; 2];
        for (piece, lines) in mesh.lines().iter().enumerate() {
            let middle = (lines[0].a + lines[lines.len() - 1].b) / 2.0;
            let out = middle.x.abs() + middle.y;
            let wanted = if middle.x < 0.0 {
                bell(out - 10.0) - bell(out + 10.0) / 3.0
            } else {
                2.0 / 3.0 * bell(out + 10.0)
            };
            assert!(
                (near_junction[piece][0] - wanted).abs() < 6e-4,
                "{middle:?}"
            );
            assert!(
                (near_end[piece][0] - bell(middle.y - 195.0) - bell(middle.y - 205.0)).abs() < 1e-3,
                "{middle:?}"
            );
            let length: f64 = lines.iter().map(Segment::length).sum();
            total = [
                total[0] + length * near_junction[piece][0],
                total[1] + length * near_end[piece][0],
            ];
        }
        assert!(total.iter().all(|total| (total - 1.0).abs() < 1e-9));
    }
}
