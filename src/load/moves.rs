//! Points that lie far from a network: leaves them out if that was asked for, and else names them.
//!
//! The rule is the same for the points, the targets, the controls and a baseline of points.

use geo::Coord;

use super::baseline::BaselineLayer;
use super::frame::Frame;
use super::inputs::Inputs;
use super::options::StudyOptions;
use super::point_layer::PointLayer;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, distance};
use crate::distance::network::Network;
use crate::geometry::planar::norm2;
use crate::geometry::window::Window;
use crate::stats::pattern::doubts::{FEW, PROBES, spacing};

/// In metres. Even one point that is moved further than this is worth a warning.
const VERY_FAR: f64 = 1000.0;

/// How far from a network points may lie, in the unit of the plane.
struct Limits<'a> {
    network: &'a Network,
    frame: &'a Frame,
    /// The `max_move` that was given.
    given: Option<f64>,
    /// More than a few points beyond the first are suspect, and any beyond the second.
    far: f64,
    very_far: f64,
}

impl Inputs {
    /// How far each point is moved onto the `network`. Those beyond `max_move` are taken out of their
    /// layers, and out of the `projected` ones.
    pub(super) fn move_onto(
        &mut self,
        network: &Network,
        projected: &mut Vec<Coord>,
        options: &StudyOptions,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<f64>> {
        let Self {
            frame,
            layers,
            rules,
            ..
        } = self;
        let limits = Limits::new(network, frame, options)?;
        // Points outside the window take no part, so it does not matter where they would be moved.
        let outline = layers.window.as_ref();
        let window = || {
            outline
                .map(|outline| frame.window(outline, rules.buffer))
                .transpose()
        };
        let moves = limits.apply(&mut layers.points, projected, &window, warnings)?;

        if let Some(to) = layers.to.as_mut().filter(|to| to.holds_only_points()) {
            limits.apply(to, &mut frame.places_of(to)?, &|| Ok(None), warnings)?;
        }
        if let Some(BaselineLayer::Shapes(others) | BaselineLayer::Controls(others)) =
            &mut layers.baseline
            && others.holds_only_points()
        {
            limits.apply(others, &mut frame.places_of(others)?, &window, warnings)?;
        }
        if let (Some(baseline), Some(_)) = (&layers.baseline, limits.given) {
            rules.baseline = Some(baseline.in_frame(
                frame,
                self.bounds,
                &[],
                options.negative,
                &mut Vec::new(),
            )?);
        }
        rules.counts = layers.points.counts.as_deref().map(Into::into);
        Ok(moves)
    }
}

impl<'a> Limits<'a> {
    fn new(network: &'a Network, frame: &'a Frame, options: &StudyOptions) -> Result<Self> {
        let edges = (0..network.edges.len() as u32).step_by(network.edges.len().div_ceil(PROBES));
        let starts: Vec<Coord> = edges
            .cycle()
            .take(PROBES)
            .map(|edge| network.segment(edge).at(0.5))
            .collect();
        let nearest = |p| network.coordinates(network.locate(p));
        let far = 2.0 * spacing(&starts, network.bounds().diagonal(), nearest);
        let very_far = frame.metre().map_or(5.0 * far, |metre| VERY_FAR * metre);
        Ok(Self {
            network,
            frame,
            given: options
                .max_move
                .map(|limit| frame.in_plane(limit, "`max_move`"))
                .transpose()?,
            far: far.min(very_far),
            very_far,
        })
    }

    fn moves(&self, places: &[Coord]) -> Vec<f64> {
        // A place that the plane cannot show is NaN.
        let usable: Vec<Coord> = places
            .iter()
            .copied()
            .filter(|&p| limits::is_usable(p))
            .collect();
        let mut located = self.network.locate_all(&usable).into_iter();
        let length = |&p: &Coord| {
            let place = limits::is_usable(p).then(|| located.next()).flatten();
            place.map_or(f64::INFINITY, |place| {
                norm2(self.network.coordinates(place) - p).sqrt()
            })
        };
        places.iter().map(length).collect()
    }

    /// The moves of the rows that stay in a `layer`, whose `places` are in the plane.
    fn apply(
        &self,
        layer: &mut PointLayer,
        places: &mut Vec<Coord>,
        window: &dyn Fn() -> Result<Option<Window>>,
        warnings: &mut Vec<Warning>,
    ) -> Result<Vec<f64>> {
        let mut moves = self.moves(places);
        let limit = self.given.unwrap_or(self.far);
        let mut beyond: Vec<usize> = (0..moves.len()).filter(|&row| moves[row] > limit).collect();
        if beyond.is_empty() {
            return Ok(moves);
        }
        let least = moves.iter().copied().fold(f64::INFINITY, f64::min);
        if least
            > self
                .given
                .unwrap_or(self.very_far.max(self.network.bounds().diagonal()))
        {
            return Err(layer.layer.blame(Error::input(
                format!(
                    "all its points are far from the network, the nearest {} from a line",
                    self.shown(least)
                ),
                "Check the CRS of both layers, whether x and y are swapped, and any `max_move`.",
            )));
        }
        if self.given.is_none() {
            if let Some(window) = window()? {
                beyond.retain(|&row| window.contains(places[row]));
            }
            let furthest = beyond.iter().map(|&row| moves[row]).fold(0.0, f64::max);
            if furthest > self.very_far || beyond.len() as f64 > FEW * moves.len() as f64 {
                let (names, count) = layer.name_features_at(&originals_of(layer, &beyond)?)?;
                let message = format!(
                    "{}: {names} {} far from the network, and {} moved by up to {}. Such points pile up at its rim, and routes leave out the move. Add the missing lines, or leave them out with `max_move`.",
                    layer.layer.label,
                    agree(count, "lies", "lie"),
                    agree(count, "was", "were"),
                    self.shown(furthest)
                );
                warnings.push(Warning::new(WarningCode::PointsMovedFar, message));
            }
            return Ok(moves);
        }
        let far = originals_of(layer, &beyond)?;
        let (names, count) = layer.name_features_at(&far)?;
        let mut coords = layer.originals()?.coords.clone();
        layer.leave_out(&far, &mut coords)?;
        let mut is_near = moves.iter().map(|&moved| moved <= limit);
        places.retain(|_| is_near.next() == Some(true));
        moves.retain(|&moved| moved <= limit);
        let message = format!(
            "{}: {names} {} further from the network than `max_move`, and {} left out. If lines are missing there, add them.",
            layer.layer.label,
            agree(count, "lies", "lie"),
            agree(count, "was", "were")
        );
        warnings.push(Warning::new(WarningCode::PointsOffNetwork, message));
        Ok(moves)
    }

    fn shown(&self, length: f64) -> String {
        match self.frame.metre() {
            Some(metre) => distance(length / metre, "m", 2),
            None => distance(length, "units", 2),
        }
    }
}

/// The places of some rows in the layer's own CRS.
fn originals_of(layer: &PointLayer, rows: &[usize]) -> Result<Vec<Coord>> {
    let coords = &layer.originals()?.coords;
    Ok(rows.iter().map(|&row| coords[row]).collect())
}
