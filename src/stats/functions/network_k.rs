//! K along a network, with the correction of Ang, Baddeley and Nair (2012).
//!
//! A pair counts for one over the number of places that are just as far from its first point. Random
//! points then give K(r) = r on a network of any shape.

use std::sync::Arc;

use geo::Coord;
use rayon::prelude::*;

use super::distance_distribution::Spans;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::distance::network::Network;
use crate::distance::network::reach::Piece;
use crate::distance::network::sites::NetworkSites;
use crate::geometry::window::Window;

/// Sites in one piece of work. It is fixed, so that sums do not depend on the threads.
const CHUNK: usize = 256;

/// The lines of a network that are in a window, by their middles.
pub(crate) struct LinesInWindow {
    network: Arc<Network>,
    is_inside: Vec<bool>,
    length: f64,
}

impl LinesInWindow {
    pub(crate) fn new(network: &Arc<Network>, window: &Window) -> Self {
        let is_inside: Vec<bool> = (0..network.edges.len() as u32)
            .into_par_iter()
            .map(|edge| window.contains(network.segment(edge).at(0.5)))
            .collect();
        let inside = network
            .edges
            .iter()
            .zip(&is_inside)
            .filter(|&(edge, &is_inside)| is_inside && edge.weight.is_some());
        let length = inside.map(|(edge, _)| edge.length).sum();
        Self {
            network: Arc::clone(network),
            is_inside,
            length,
        }
    }

    /// K at the ascending distances `r`, of pairs among the points or from them to `targets`.
    pub(crate) fn k(
        &self,
        points: &[Coord],
        targets: Option<&[Coord]>,
        r: &[f64],
        progress: &Progress,
    ) -> Result<Vec<f64>> {
        let reach = r[r.len() - 1];
        let starts = NetworkSites::new(&self.network, points, 0..);
        let others = targets.map(|targets| NetworkSites::new(&self.network, targets, 0..));
        let ends = others.as_ref().unwrap_or(&starts);
        let sites: Vec<u32> = (0..starts.places.len() as u32).collect();
        let sums = sites.par_chunks(CHUNK).map(|sites| {
            progress.check()?;
            let mut sums = Spans::of(r, std::iter::empty());
            for &start in sites {
                let pieces = self.network.reach(starts.places[start as usize], reach);
                let rim = Rim::of(
                    pieces
                        .iter()
                        .filter(|piece| self.is_inside[piece.edge as usize]),
                );
                for piece in &pieces {
                    for end in ends.within(piece, reach).into_iter().flatten() {
                        let distance = piece
                            .distance_at(ends.places[end as usize].along)
                            .min(reach);
                        let itself = usize::from(targets.is_none() && end == start);
                        let pairs =
                            starts.rows_at(start).len() * (ends.rows_at(end).len() - itself);
                        sums.add_from(sums.first(distance), pairs as f64 / rim.places_at(distance));
                    }
                }
            }
            Ok(sums.totals().collect::<Vec<f64>>())
        });
        let sums: Vec<Vec<f64>> = sums.collect::<Result<_>>()?;
        let pairs = points.len() as f64 * targets.map_or(points.len() - 1, <[Coord]>::len) as f64;
        Ok((0..r.len())
            .map(|step| self.length / pairs * sums.iter().map(|part| part[step]).sum::<f64>())
            .collect())
    }
}

/// The places at each distance from one. Each piece has one for each of its ends that a route runs in
/// from, between the distance of that end and that of its furthest place.
struct Rim {
    begins: Vec<f64>,
    stops: Vec<f64>,
}

impl Rim {
    fn of<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Self {
        let spans =
            pieces.flat_map(|piece| piece.distances.map(|distance| (distance, piece.furthest())));
        let (mut begins, mut stops): (Vec<f64>, Vec<f64>) =
            spans.filter(|(begin, stop)| begin < stop).unzip();
        begins.sort_unstable_by_key(|distance| distance.to_bits());
        stops.sort_unstable_by_key(|distance| distance.to_bits());
        Self { begins, stops }
    }

    /// Just short of the distance, so that rounding cannot decide for a point at a junction.
    fn places_at(&self, distance: f64) -> f64 {
        let distance = distance * (1.0 - 1e-12);
        let passed = |all: &[f64]| all.partition_point(|&own| own <= distance);
        (passed(&self.begins) - passed(&self.stops)).max(1) as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::{Stream, random};
    use crate::distance::network::tests::network;
    use crate::null::baseline::Baseline;

    #[test]
    fn random_points_give_r_on_a_crooked_grid_with_loops_and_dead_ends() {
        let crooked = |x: i32, y: i32| (f64::from(10 * x + y * y % 3), f64::from(10 * y + x % 4));
        let streets: Vec<Vec<_>> = (0..6)
            .flat_map(|at| {
                [
                    (0..7).map(|x| crooked(x, at)).collect(),
                    (0..6).map(|y| crooked(at, y)).collect(),
                ]
            })
            .collect();
        let network = network(&streets, 0.0, false);
        let window = Window::rectangle(-9.0, -9.0, 99.0, 99.0).unwrap();
        let null = Baseline::along(&network, false)
            .within(&window, std::iter::empty(), false)
            .unwrap();
        let points = null.points(1500, &mut random(1, Stream::Process)).unwrap();
        let r = [3.0, 12.0, 40.0];
        let k = LinesInWindow::new(&network, &window)
            .k(&points, None, &r, &Progress::default())
            .unwrap();
        assert!(
            k.iter().zip(r).all(|(k, r)| (k / r - 1.0).abs() < 0.03),
            "{k:?}"
        );
    }
}
