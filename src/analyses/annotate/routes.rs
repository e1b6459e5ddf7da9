//! Draws the route along a network from a point to its neighbour.

use crate::base::error::Result;
use crate::crs::transform::Transform;
use crate::distance::network::{Network, Place};
use crate::io::geometry::{Shape, vertex};
use crate::load::inputs::Inputs;
use crate::load::point_layer::PointLayer;

pub(super) struct Routes<'a> {
    network: &'a Network,
    to_source: Transform,
    /// For each row of the points, and of the layer that their neighbours are in.
    starts: Vec<Place>,
    ends: Vec<Place>,
}

impl<'a> Routes<'a> {
    /// `None` without a network.
    pub(super) fn of(inputs: &'a Inputs) -> Result<Option<Self>> {
        let Some(network) = inputs.rules.space.network() else {
            return Ok(None);
        };
        let places = |layer: &PointLayer| -> Result<_> {
            Ok(network.locate_all(&inputs.project(layer.originals()?.coords.clone(), layer)?))
        };
        let starts = places(&inputs.layers.points)?;
        let ends = inputs
            .layers
            .to
            .as_ref()
            .map_or(Ok(starts.clone()), places)?;
        Ok(Some(Self {
            network,
            to_source: inputs.to_source()?,
            starts,
            ends,
        }))
    }

    /// In the CRS of the points.
    pub(super) fn between(&self, row: usize, neighbour: usize) -> Shape {
        let (_, vertices) = self
            .network
            .route(self.starts[row], self.ends[neighbour])
            .unwrap_or_default();
        Shape::Line(
            self.to_source
                .of(vertices)
                .into_iter()
                .map(vertex)
                .collect(),
        )
    }
}
