//! The density along a network, in points per unit of length.

use geo::Coord;
use rand::RngExt;

use super::result::{Density, DensityOptions, Peak, Piece};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::random::{DEFAULT_SEED, Stream, random};
use crate::distance::network::Network;
use crate::distance::network::mesh::Mesh;
use crate::null::{Weighted, total};
use crate::stats::pattern::Pattern;
use crate::stats::sites::Sites;

const MOST_PIECES: f64 = 5e6;
/// The sums of one smoothing, and of one that only tries a bandwidth.
const MOST_WORK: f64 = 2e10;
const MOST_WORK_TO_TRY: f64 = 2e8;
const FOLDS: usize = 4;
/// The search goes on past this many bandwidths that are no better.
const PATIENCE: usize = 4;
/// A ratio is left empty where chance gives less than this share of the mean density.
const LEAST_EXPECTED: f64 = 0.05;

impl Pattern {
    /// This must be the pattern as it is tested.
    pub(super) fn density_along(
        &self,
        network: &Network,
        options: &DensityOptions,
        blank: Density,
    ) -> Result<Density> {
        let bandwidth = options
            .bandwidth
            .map_or_else(|| self.bandwidth_along(network), Ok)?;
        limits::check_distance("cell", options.cell, "Give the length of a piece of line.")?;
        // Blocks that are far shorter than the pieces would slow the kernel down.
        let longest = options
            .cell
            .unwrap_or(f64::INFINITY)
            .min(bandwidth / 4.0)
            .min(network.usual_block());
        if network.length() / longest > MOST_PIECES {
            return Err(Error::limit(
                "the network would be cut into over 5 million pieces",
                "Give a larger `bandwidth` or `cell`.",
            ));
        }
        if Mesh::work(network, longest, bandwidth) > MOST_WORK {
            return Err(Error::limit(
                "the kernel is too wide for such short pieces of line",
                "Give a smaller `bandwidth`, or a larger `cell`.",
            ));
        }

        let _task = self.progress.start("Smoothing", 0);
        let points: Vec<Weighted> = self.selection.weighted().collect();
        let (mesh, located) = self.mesh(network, longest, &points);
        let chance = self.chance_along(longest);
        let their_places: Vec<Coord> = chance.iter().map(|&(p, _)| p).collect();
        let theirs = network
            .locate_all(&their_places)
            .into_iter()
            .map(|place| mesh.locate(place));
        // Controls are pooled with the cases, which are no part of what chance would give.
        let pooled = f64::from(self.is_pooled());
        let own = located
            .into_iter()
            .zip(&points)
            .map(|(at, &(_, count))| (at, [count, -pooled * count]));
        let weights = own.chain(
            theirs
                .zip(&chance)
                .map(|(at, &(_, weight))| (at, [0.0, weight])),
        );
        let densities = mesh.spread(weights, bandwidth, &self.progress)?;

        let each = total(&points) / (total(&chance) - pooled * total(&points));
        let least = LEAST_EXPECTED * total(&points) / network.length();
        let all = mesh.lines().into_iter().zip(&mesh.pieces).zip(densities);
        let pieces: Vec<Piece> = all
            .filter(|((lines, piece), _)| piece.is_open && !lines.is_empty())
            .map(|((lines, piece), [density, expected])| Piece {
                lines,
                length: piece.length,
                density,
                ratio: (!chance.is_empty() && each * expected > least)
                    .then(|| density / (each * expected)),
            })
            .collect();
        let highest = pieces.iter().max_by(|a, b| a.density.total_cmp(&b.density));
        let peak = highest.map(|piece| {
            let Coord { x, y } = piece.lines[piece.lines.len() / 2].at(0.5);
            Peak {
                x,
                y,
                value: piece.density,
            }
        });
        Ok(Density {
            bandwidth,
            cell: longest,
            max: peak.map(|peak| peak.value),
            peak,
            pieces: Some(pieces.len()),
            along: pieces,
            ..blank
        })
    }

    /// The pieces, and where on them some `points` are. No weight spreads out of the window.
    fn mesh<'a>(
        &self,
        network: &'a Network,
        longest: f64,
        points: &[Weighted],
    ) -> (Mesh<'a>, Vec<(usize, f64)>) {
        let mut mesh = Mesh::new(network, longest);
        for (lines, piece) in mesh.lines().iter().zip(&mut mesh.pieces) {
            piece.is_open = lines
                .get(lines.len() / 2)
                .is_none_or(|line| self.window.contains(line.at(0.5)));
        }
        let places: Vec<Coord> = points.iter().map(|&(p, _)| p).collect();
        let located: Vec<_> = network
            .locate_all(&places)
            .into_iter()
            .map(|place| mesh.locate(place))
            .collect();
        located
            .iter()
            .for_each(|&(piece, _)| mesh.pieces[piece].is_open = true);
        (mesh, located)
    }

    /// Where chance would put the points, at most so far apart. It is empty if that is by length alone.
    fn chance_along(&self, spacing: f64) -> Vec<Weighted> {
        let is_by_length = self.baseline_source().is_none() && self.baseline_weight().is_none();
        let Some(placed) = self.baseline.as_ref().filter(|_| !is_by_length) else {
            return Vec::new();
        };
        placed.model.places().unwrap_or_else(|| {
            let middles = placed.model.stretches().iter().flat_map(|line| {
                let parts = (2.0 * line.segment.length() / spacing).ceil();
                (0..parts as usize).map(move |part| {
                    (
                        line.segment.at((part as f64 + 0.5) / parts),
                        line.weight / parts,
                    )
                })
            });
            middles.collect()
        })
    }

    /// By least-squares cross-validation: each quarter of the places is predicted from the rest.
    fn bandwidth_along(&self, network: &Network) -> Result<f64> {
        let _task = self.progress.start("Choosing a bandwidth", 0);
        let (sites, counts) = Sites::weighing(&self.selection.weighted().collect::<Vec<_>>());
        let stacks: Vec<Weighted> = sites.places.into_iter().zip(counts).collect();
        let random = &mut random(DEFAULT_SEED, Stream::Locating);
        let folds: Vec<usize> = stacks
            .iter()
            .map(|_| random.random_range(0..FOLDS))
            .collect();
        let (n, block) = (total(&stacks), network.usual_block());
        let mut bandwidth = (block.min(network.length() / stacks.len() as f64) / 4.0)
            .max(20.0 * network.length() / MOST_PIECES);
        let mut best = (f64::INFINITY, bandwidth);
        let mut since_best = 0;
        while since_best < PATIENCE && bandwidth < network.bounds().diagonal() / 4.0 {
            let longest = block.min(bandwidth / 2.0);
            if Mesh::work(network, longest, bandwidth) > MOST_WORK_TO_TRY {
                break;
            }
            let (mesh, located) = self.mesh(network, longest, &stacks);
            let all = || located.iter().zip(&stacks).zip(&folds);
            let others = all().map(|((&at, &(_, count)), &own)| {
                (
                    at,
                    std::array::from_fn(|fold| if fold == own { 0.0 } else { count }),
                )
            });
            let densities: Vec<[f64; FOLDS]> = mesh.spread(others, bandwidth, &self.progress)?;
            let squares = densities.iter().zip(&mesh.pieces).map(|(own, piece)| {
                piece.length * own.iter().map(|density| density * density).sum::<f64>()
            });
            let predicted =
                all().map(|((&(piece, _), &(_, count)), &fold)| count * densities[piece][fold]);
            // Each smoothing has three times as many points as it predicts.
            let score =
                (squares.sum::<f64>() - 2.0 * (FOLDS - 1) as f64 * predicted.sum::<f64>()) / n;
            since_best += 1;
            if score < best.0 {
                (best, since_best) = ((score, bandwidth), 0);
            }
            bandwidth *= 2.0_f64.sqrt();
        }
        Ok(best.1)
    }
}

#[cfg(all(test, feature = "formats"))]
mod tests {
    use crate::{Crossings, DensityOptions, Study, StudyOptions};

    #[test]
    fn no_point_is_lost_with_a_window_or_without() {
        for window in [
            None,
            Some("testdata/wards.geojson|subset=name = 'Harbour'".into()),
        ] {
            let mut options = StudyOptions::default();
            (options.network, options.window) = (Some("testdata/streets.geojson".into()), window);
            options.crossings = Crossings::Join;
            let study = Study::open("testdata/crashes.csv", &options).unwrap();
            let found = study.density(&DensityOptions::default()).unwrap().result;
            let points: f64 = found
                .along
                .iter()
                .map(|piece| piece.length * piece.density)
                .sum();
            assert!((points - found.points.used as f64).abs() < 1e-6, "{points}");
        }
    }
}
