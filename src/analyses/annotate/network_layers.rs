//! Writes the parts and the loose ends of a network, so that its lines can be mended.

use crate::base::error::Result;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::outputs::{Output, OutputFiles};
use crate::io::staged::Staged;
use crate::load::drawn_layer::Drawn;
use crate::load::inputs::Inputs;
use crate::load::network::PlacedNetwork;

/// In metres. A wider gap than this is no slip, but the end of a street.
const WIDEST_GAP: f64 = 20.0;

pub(super) fn stage(inputs: &Inputs, targets: &OutputFiles) -> Result<Vec<Staged>> {
    let [parts, loose_ends] = [Output::Parts, Output::LooseEnds].map(|output| targets.get(output));
    let Some(PlacedNetwork { graph, .. }) = &inputs.frame.network else {
        return Ok(Vec::new());
    };
    let factor = inputs.frame.factor();
    let number = |part: u32| Value::Int(i64::from(part) + 1);
    let mut staged = Vec::new();
    if let Some(target) = parts {
        let mut lines = vec![Vec::new(); graph.part_lengths.len()];
        for edge in 0..graph.edges.len() as u32 {
            lines[graph.part_of_edge(edge) as usize].push(graph.segment(edge));
        }
        let shapes = (0..)
            .zip(lines)
            .zip(&graph.part_lengths)
            .map(|((part, lines), length)| {
                (
                    Drawn::Lines(lines),
                    vec![number(part), Value::Real(length * factor)],
                )
            });
        let fields = [("part", FieldKind::Int32), ("length", FieldKind::Real)];
        staged.push(inputs.stage_drawn(
            GeometryType::MultiLineString,
            &fields,
            shapes.collect(),
            target,
        )?);
    }
    if let Some(target) = loose_ends {
        let shapes = graph
            .loose_ends(WIDEST_GAP * graph.metre)
            .into_iter()
            .map(|(node, gap)| {
                let gap = gap.map(|gap| gap * factor).into();
                (
                    Drawn::Point(graph.nodes[node as usize]),
                    vec![number(graph.part_of[node as usize]), gap],
                )
            });
        let fields = [("part", FieldKind::Int32), ("gap", FieldKind::Real)];
        staged.push(inputs.stage_drawn(GeometryType::Point, &fields, shapes.collect(), target)?);
    }
    Ok(staged)
}
