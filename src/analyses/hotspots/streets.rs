//! Ranks the lines and the junctions of a network, and writes them.

use std::cmp::Reverse;

use super::areas_layer::Risk;
use super::names;
use super::result::HotSpots;
use crate::base::error::Result;
use crate::distance::edge_index::EdgeIndex;
use crate::distance::space::Space;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::drawn_layer::Drawn;
use crate::load::network::PlacedNetwork;
use crate::load::point_layer::PointLayer;
use crate::load::study::Study;
use crate::null::{Weighted, total};

/// In metres: how near a junction its points are, and how near its lines.
const AT_A_JUNCTION: f64 = 20.0;
const MEETING: f64 = 1.0;

impl Study {
    fn lines(&self) -> (&PointLayer, &PlacedNetwork) {
        let both = self
            .inputs
            .layers
            .network
            .as_ref()
            .zip(self.inputs.frame.network.as_ref());
        both.expect("these outputs are refused without a network")
    }

    /// The lines are ranked by the lower limits of their ratios, so that one point on a short line does not lead.
    pub(super) fn stage_streets(&self, found: &HotSpots, target: &Target) -> Result<Staged> {
        let (layer, network) = self.lines();
        let share_out = |places: &[Weighted]| {
            let mut totals = vec![0.0; layer.rows];
            for &(p, weight) in places {
                let rows = network.rows_nearest(p, 0.0);
                rows.iter()
                    .for_each(|&row| totals[row] += weight / rows.len() as f64);
            }
            totals
        };
        let points: Vec<Weighted> = self.pattern.selection.weighted().collect();
        let model = &self
            .pattern
            .baseline
            .as_ref()
            .expect("a network is a baseline")
            .model;
        let middles = model
            .stretches()
            .iter()
            .map(|line| (line.segment.at(0.5), line.weight));
        let chance = model.places().unwrap_or_else(|| middles.collect());
        let each = total(&points) / total(&chance);
        let counts = share_out(&points).into_iter().zip(share_out(&chance));
        let mut risks: Vec<Risk> = counts
            .map(|(observed, weight)| Risk {
                spot: None,
                observed,
                expected: each * weight,
            })
            .collect();
        for (spot, extent) in found.hotspots.iter().zip(&found.extents) {
            for row in extent
                .lines
                .iter()
                .flat_map(|line| network.rows_nearest(line.at(0.5), 0.0))
            {
                risks[row].spot.get_or_insert(spot);
            }
        }

        let mut ranked: Vec<(usize, f64)> = (0..layer.rows)
            .filter(|&row| risks[row].observed > 0.0 && risks[row].expected > 0.0)
            .map(|row| (row, risks[row].limits()[0]))
            .collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut ranks = vec![None; layer.rows];
        for (rank, (row, _)) in (1_i64..).zip(ranked) {
            ranks[row] = Some(rank);
        }
        let mut fields = Risk::fields(FieldKind::Real);
        fields.push(("rank", FieldKind::Int32));
        let values = |row: usize| {
            let mut values = risks[row].values(risks[row].observed.into());
            values.push(ranks[row].into());
            Some(values)
        };
        layer.stage_with(&fields, &values, target, &self.inputs.progress)
    }

    /// Those that have any points, the busiest first.
    pub(super) fn stage_junctions(&self, target: &Target) -> Result<Staged> {
        let (layer, network) = self.lines();
        let graph = &network.graph;
        let counts: Vec<f64> = self
            .pattern
            .selection
            .weighted()
            .map(|(_, count)| count)
            .collect();
        let index = EdgeIndex::of_points(self.pattern.points(), &Space::Plane);
        let reach2 = (AT_A_JUNCTION * graph.metre).powi(2);
        let mut junctions = Vec::new();
        for (node, &place) in (0..)
            .zip(&graph.nodes)
            .filter(|&(node, _)| graph.degree(node) > 2)
        {
            let mut observed = 0;
            index.search(place, reach2, usize::MAX, &mut |_, point, _| {
                observed += counts[point] as i64;
                reach2
            });
            junctions.extend((observed > 0).then_some((Reverse(observed), node)));
        }
        junctions.sort_unstable();

        let names = names::of_streets(&self.inputs, layer)?;
        let feature = |(rank, (Reverse(observed), node)): (i64, (Reverse<i64>, u32))| {
            let place = graph.nodes[node as usize];
            let rows = network.rows_nearest(place, MEETING * graph.metre);
            let mut streets: Vec<&str> = rows.into_iter().map(|row| &*names[row]).collect();
            streets.sort_unstable();
            streets.dedup();
            let values = vec![Value::Int(rank), streets.join("; ").into(), observed.into()];
            (Drawn::Point(place), values)
        };
        let fields = [
            ("rank", FieldKind::Int32),
            ("streets", FieldKind::Text),
            ("observed", FieldKind::Int32),
        ];
        let features = (1..).zip(junctions).map(feature).collect();
        self.inputs
            .stage_drawn(GeometryType::Point, &fields, features, target)
    }
}
