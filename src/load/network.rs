//! Reads a layer of lines as a network, and says what was joined and what stayed apart.

use std::sync::Arc;

use geo::Coord;
use serde::{Deserialize, Serialize};

use super::frame::Frame;
use super::inputs::Inputs;
use super::options::StudyOptions;
use super::point_layer::{Extras, PointLayer};
use super::weights::{null_warning, weights};
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, count, counted, distance, figure, some_lie};
use crate::distance::network::Network;
use crate::distance::network::build::Line;
use crate::distance::network::joins::Joining;
use crate::distance::space::Space;
use crate::geometry::overlaps::{assumed_metre, share_vertices};
use crate::geometry::planar::Bounds;
use crate::geometry::rings;
use crate::io::geometry::GeometryType;
use crate::io::reader::Role;
use crate::io::source::Source;
use crate::null::baseline::Baseline;

/// In metres: the gaps that are joined by default, and those that are likely to be slips too.
const USUAL_JOIN: f64 = 0.5;
const LIKELY_SLIP: f64 = 2.5;

/// What a crossing of two lines is, if they share no vertex there.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Crossings {
    /// A bridge or a tunnel, at which no route can turn.
    #[default]
    Flyover,
    /// A junction.
    Join,
}

/// The network that distances were measured along.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[cfg_attr(
    feature = "command",
    derive(schemars::JsonSchema),
    schemars(rename = "network")
)]
#[non_exhaustive]
pub struct NetworkSummary {
    /// The layer of its lines.
    pub source: String,
    /// Their length, where a line that is drawn twice counts once.
    pub length: f64,
    /// The parts that no route leads between.
    pub parts: usize,
    /// The ends that were joined to a line without sharing a vertex with it.
    pub joined: usize,
    /// The ends that meet no line.
    pub loose_ends: usize,
    /// The crossings that have no junction.
    pub flyovers: usize,
    /// How far the points were moved onto the lines, on average.
    pub mean_move: f64,
    /// The furthest of those moves.
    pub max_move: f64,
}

/// A network in the plane of a study.
#[derive(Debug, Clone)]
pub(crate) struct PlacedNetwork {
    pub graph: Arc<Network>,
    /// In the unit of the results.
    pub summary: NetworkSummary,
    /// How far each row of the points was moved, in the unit of the plane.
    pub moves: Arc<[f64]>,
    /// The layer's row of each line of the graph.
    row_of_line: Arc<[u32]>,
}

impl PlacedNetwork {
    /// The rows of the layer whose lines are nearest to a place, or at most some `slack` further. There
    /// are several at a junction.
    pub(crate) fn rows_nearest(&self, p: Coord, slack: f64) -> Vec<usize> {
        let slack = slack.max(0.001 * self.graph.metre);
        let mut nearby = Vec::new();
        let mut limit = f64::INFINITY;
        self.graph.tree.search(p, limit, &mut |_, edge, distance2| {
            if let Some(line) = self.graph.edges[edge].line {
                nearby.push((distance2.sqrt(), self.row_of_line[line as usize] as usize));
                limit = limit.min(distance2.sqrt() + slack);
            }
            limit * limit
        });
        let nearest = nearby
            .into_iter()
            .filter(|&(distance, _)| distance <= limit);
        let mut rows: Vec<usize> = nearest.map(|(_, row)| row).collect();
        rows.sort_unstable();
        rows.dedup();
        rows
    }
}

/// The layer of the network, with any weights as its column `by`.
pub(super) fn read(options: &StudyOptions) -> Result<Option<PointLayer>> {
    let Some(path) = &options.network else {
        return Ok(None);
    };
    let by = options
        .weight
        .as_deref()
        .filter(|_| options.baseline.is_none());
    let mut request = options.request(Source::parse(path)?, Role::Network)?;
    request.weight = by.map(String::from);
    let extras = Extras {
        originals: true,
        by,
        ..Extras::default()
    };
    let (layer, _) = PointLayer::read(request, extras, &options.progress)?;
    if !layer
        .census
        .kinds()
        .any(|kind| kind.single() == GeometryType::LineString)
    {
        let error = Error::input(
            "it holds no lines, and so is no network",
            "Give `network` a layer of streets, rivers or other lines.",
        );
        return Err(layer.layer.blame(error));
    }
    Ok(Some(layer))
}

impl Inputs {
    /// Makes the study measure along its network, if it has one. Points too far from that are taken
    /// out of their layer, and out of the `projected` ones.
    pub(super) fn place_network(
        &mut self,
        projected: &mut Vec<Coord>,
        options: &StudyOptions,
    ) -> Result<()> {
        let Some(layer) = &self.layers.network else {
            return Ok(());
        };
        let _task = options.progress.start("Joining lines", 0);
        let (graph, row_of_line) = build(layer, &self.frame, self.bounds, options)?;
        let summary = NetworkSummary {
            source: layer.layer.label.clone(),
            length: graph.length() * self.frame.factor(),
            parts: graph.part_lengths.len(),
            joined: graph.joined,
            loose_ends: (0..graph.nodes.len() as u32)
                .filter(|&node| graph.degree(node) == 1)
                .count(),
            flyovers: graph.bare_crossings,
            mean_move: 0.0,
            max_move: 0.0,
        };
        let weight = layer.by.as_ref().map(|column| column.field.name.clone());
        let mut warnings: Vec<Warning> = layer
            .by
            .iter()
            .filter_map(|column| null_warning(column, &summary.source))
            .collect();
        let moves = self.move_onto(&graph, projected, options, &mut warnings)?;
        let mut network = PlacedNetwork {
            moves: moves.into(),
            row_of_line: row_of_line.into(),
            graph,
            summary,
        };
        let factor = self.frame.factor();
        network.summary.mean_move =
            factor * network.moves.iter().sum::<f64>() / network.moves.len() as f64;
        network.summary.max_move = factor * network.moves.iter().copied().fold(0.0, f64::max);
        warnings.extend(
            self.frame
                .chart_warning("The points are moved onto the lines"),
        );
        warnings.extend(crossings_warning(&network));
        let targets = self.layers.to.as_ref().filter(|to| to.holds_only_points());
        let mut targets = targets
            .map(|to| self.frame.places_of(to))
            .transpose()?
            .unwrap_or_default();
        targets.retain(|&p| crate::base::limits::is_usable(p));
        warnings.extend(parts_warning(&network, projected, &targets));
        warnings.extend(gaps_warning(&network, &self.frame, options)?);
        self.layers.warnings.extend(warnings);

        if self.layers.window.is_none() {
            let bounds = network
                .graph
                .bounds()
                .joined(&Bounds::of(projected.iter().copied()));
            // The margin keeps what is on the rim inside, and gives one straight line an area.
            self.bounds = bounds.grown(0.01 * bounds.diagonal());
        }
        if self.layers.baseline.is_none() {
            let mut baseline = Baseline::along(&network.graph, weight.is_some());
            (baseline.source, baseline.weight) = (Some(network.summary.source.clone()), weight);
            self.rules.baseline = Some(baseline);
        }
        self.rules.space = Space::Network(Arc::clone(&network.graph));
        self.frame.network = Some(network);
        Ok(())
    }
}

/// The graph, and the row of each of its lines.
fn build(
    layer: &PointLayer,
    frame: &Frame,
    bounds: Bounds,
    options: &StudyOptions,
) -> Result<(Arc<Network>, Vec<u32>)> {
    let mut shapes = frame.shapes(layer, bounds.diagonal())?;
    let totals = layer
        .by
        .as_ref()
        .map(|column| weights(layer, column, options.negative))
        .transpose()
        .map_err(|error| layer.layer.blame(error))?;
    let length = |a, b| frame.space().distance(a, b);
    // OpenStreetMap stores a road that closes on itself, such as a roundabout, as a polygon.
    for parts in &mut shapes {
        parts.lines.extend(rings::of(&parts.polygons).cloned());
    }
    let metre = frame
        .metre()
        .unwrap_or_else(|| assumed_metre(shapes.iter().flat_map(|parts| &parts.lines)));
    share_vertices(shapes.iter_mut().flat_map(|parts| &mut parts.lines), metre);
    let mut lines = Vec::new();
    let mut rows = Vec::new();
    for (row, parts) in shapes.iter().enumerate() {
        let pieces = parts.lines.iter().flat_map(|path| path.lines());
        let size: f64 = pieces.map(|line| length(line.start, line.end)).sum();
        let density = totals.as_ref().map_or(1.0, |totals| totals[row] / size);
        lines.extend(parts.lines.iter().map(|path| Line {
            path,
            density,
            size,
        }));
        rows.resize(lines.len(), row as u32);
    }
    let joining = Joining {
        gap: join_distance(frame, metre, options)?,
        at_crossings: options.crossings == Crossings::Join,
    };
    let network =
        Network::new(&lines, joining, metre, length).map_err(|error| layer.layer.blame(error))?;
    Ok((Arc::new(network), rows))
}

fn join_distance(frame: &Frame, metre: f64, options: &StudyOptions) -> Result<f64> {
    match options.join {
        Some(length) if length.value < 0.0 => Err(Error::usage(
            "`join` is negative",
            "Give a distance of 0 or more.",
        )),
        Some(length) => frame.in_plane(length, "`join`"),
        None => Ok(USUAL_JOIN * metre),
    }
}

fn crossings_warning(network: &PlacedNetwork) -> Option<Warning> {
    let graph = &network.graph;
    let junctions = (0..graph.nodes.len() as u32)
        .filter(|&node| graph.degree(node) > 2)
        .count();
    let message = format!(
        "{}: the lines cross at {} without a junction, and meet at only {}. No route can turn at the former. Unless they are bridges, add `crossings=join`.",
        network.summary.source,
        counted(graph.bare_crossings, "place"),
        count(junctions)
    );
    (graph.bare_crossings > junctions)
        .then(|| Warning::new(WarningCode::UnjoinedCrossings, message))
}

/// A few small parts with no point and no target on them change no answer, and the details say that they are there.
fn parts_warning(network: &PlacedNetwork, points: &[Coord], targets: &[Coord]) -> Option<Warning> {
    /// Other parts with less than this share of the length take few of the points of chance.
    const SMALL: f64 = 0.05;
    /// More parts than this are a sign of missing joins, which also lengthen the routes within the largest.
    const FEW: usize = 5;

    let graph = &network.graph;
    if graph.part_lengths.len() < 2 {
        return None;
    }
    let [elsewhere, cut_off] = [points, targets].map(|places| {
        let located = graph.locate_all(places).into_iter();
        located
            .filter(|place| graph.part_of_edge(place.edge) > 0)
            .count()
    });
    if elsewhere + cut_off == 0
        && graph.part_lengths.len() <= FEW
        && graph.part_lengths[0] > (1.0 - SMALL) * graph.length()
    {
        return None;
    }
    let message = format!(
        "{}: the lines fall into {} parts that no route leads between. The longest has {}% of the length, and {} on the others. A point alone on its part has no distance. To see where lines should meet, write `parts_output` and `loose_ends_output` with the command annotate.",
        network.summary.source,
        count(graph.part_lengths.len()),
        figure(
            (1000.0 * graph.part_lengths[0] / graph.length()).floor() / 10.0,
            3
        ),
        some_lie(elsewhere, points.len())
    );
    Some(Warning::new(WarningCode::NetworkParts, message))
}

fn gaps_warning(
    network: &PlacedNetwork,
    frame: &Frame,
    options: &StudyOptions,
) -> Result<Option<Warning>> {
    // Whoever has asked for shared vertices only has said that there are no slips.
    if join_distance(frame, network.graph.metre, options)? == 0.0 {
        return Ok(None);
    }
    let limit = LIKELY_SLIP * network.graph.metre;
    let slips = network
        .graph
        .loose_ends(limit)
        .iter()
        .filter(|(_, gap)| gap.is_some())
        .count();
    let (shown, flag) = match frame.earth {
        Some(_) => (distance(LIKELY_SLIP, "m", 2), format!("{LIKELY_SLIP}m")),
        None => (distance(limit, "units", 2), figure(1.05 * limit, 3)),
    };
    let message = format!(
        "{}: {} within {shown} of another line, and {} not joined to it. If those are slips, add `join={flag}`.",
        network.summary.source,
        counted(slips, "loose end") + agree(slips, " stops", " stop"),
        agree(slips, "was", "were")
    );
    Ok((slips > 0).then(|| Warning::new(WarningCode::NetworkGaps, message)))
}
