//! Writes hot spots as a layer and as a report.

use std::f64::consts::TAU;

use geo::{BooleanOps, Coord, LineString, Polygon};

use super::result::{HotSpot, HotSpots};
use super::study::{Circle, Scanned, Subject};
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::geometry::window::Window;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::outputs::{Output, OutputFiles, Outputs};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::drawn_layer::Drawn;
use crate::load::inputs::Inputs;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const FIELDS: [(&str, FieldKind); 10] = [
    ("rank", FieldKind::Int32),
    ("x", FieldKind::Real),
    ("y", FieldKind::Real),
    ("radius", FieldKind::Real),
    ("observed", FieldKind::Int32),
    ("expected", FieldKind::Real),
    ("ratio", FieldKind::Real),
    ("llr", FieldKind::Real),
    ("p", FieldKind::Real),
    ("areas", FieldKind::Text),
];
const DATES: [(&str, FieldKind); 3] = [
    ("start", FieldKind::Text),
    ("end", FieldKind::Text),
    ("recurrence", FieldKind::Real),
];

impl Study {
    /// Writes hot spots as `output`, clipped to the window, and their `points_output`, `areas_output`,
    /// `junctions_output` and `report`. Returns the warnings of the formats.
    pub fn write_hot_spots(
        &self,
        outcome: &Outcome<HotSpots>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let given = [self.pattern.rules.given(), outputs.given()].concat();
        crate::base::combinations::check(Some("hotspots"), &given)?;
        let possible = [
            Output::Layer,
            Output::Points,
            Output::Areas,
            Output::Junctions,
            Output::Report,
        ];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let mut staged =
            stage_layers(&self.inputs, &[(self.subject(), &outcome.result)], &targets)?;
        if let Some(target) = targets.get(Output::Areas) {
            staged.push(self.stage_areas(&outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Junctions) {
            staged.push(self.stage_junctions(target)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.hot_spots_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }
}

/// The hot spots and their points, as far as they are wanted.
pub(super) fn stage_layers(
    inputs: &Inputs,
    all: &[Scanned],
    targets: &OutputFiles,
) -> Result<Vec<Staged>> {
    let spots = targets
        .get(Output::Layer)
        .map(|target| stage_spots(inputs, all, target));
    let points = targets
        .get(Output::Points)
        .map(|target| stage_points(inputs, all, target));
    spots.into_iter().chain(points).collect()
}

impl HotSpots {
    /// Fails for a result that was stored, which no longer knows what its hot spots hold.
    pub(super) fn check_own(&self) -> Result<()> {
        if self.extents.len() == self.hotspots.len() {
            return Ok(());
        }
        Err(crate::groups::not_its_results())
    }

    pub(super) fn is_of_areas(&self) -> bool {
        self.strongest_extent
            .as_ref()
            .is_some_and(|extent| !extent.areas.is_empty())
    }
}

impl Subject<'_> {
    /// Each hot spot in the plane, clipped to the window: its areas, or else its circle.
    pub(super) fn outlines(&self, found: &HotSpots) -> Result<Vec<geo::MultiPolygon>> {
        let window = &self.pattern.window;
        let whole: Vec<geo::MultiPolygon> = match self.pattern.area_baseline() {
            Some(patches) if found.is_of_areas() => {
                let members: Vec<_> = found
                    .extents
                    .iter()
                    .map(|extent| extent.areas.clone())
                    .collect();
                let dissolved = patches.outlines(&members).into_iter().map(Window::new);
                dissolved
                    .map(|areas| Ok(areas?.polygons().clone()))
                    .collect::<Result<_>>()?
            }
            _ => {
                // A hot spot at one address has no radius, and must still be seen.
                let disc = |circle| outline(circle, 1e-4 * window.bounds().diagonal()).into();
                self.circles(found)?.iter().map(disc).collect()
            }
        };
        Ok(whole
            .iter()
            .map(|shape| shape.intersection(window.polygons()))
            .collect())
    }
}

fn stage_spots(inputs: &Inputs, all: &[Scanned], target: &Target) -> Result<Staged> {
    let is_on_network = inputs.frame.network.is_some();
    let mut fields = FIELDS.to_vec();
    fields.extend(DATES.into_iter().filter(|_| inputs.frame.time.is_some()));
    fields.extend(is_on_network.then_some(("length", FieldKind::Real)));
    fields.extend(
        inputs
            .layers
            .points
            .by
            .as_ref()
            .map(|_| ("group", FieldKind::Text)),
    );
    let mut features = Vec::new();
    for (subject, found) in all {
        let shapes: Vec<Drawn> = if is_on_network {
            found.check_own()?;
            found
                .extents
                .iter()
                .map(|extent| Drawn::Lines(extent.lines.clone()))
                .collect()
        } else {
            subject
                .outlines(found)?
                .into_iter()
                .map(Drawn::Polygons)
                .collect()
        };
        for (shape, spot) in shapes.into_iter().zip(&found.hotspots) {
            let mut values = values(spot, found.areas.get(spot.rank - 1));
            values.extend(subject.group.map(|(name, _)| name.into()));
            features.push((shape, values));
        }
    }
    let kind = if is_on_network {
        GeometryType::MultiLineString
    } else {
        GeometryType::MultiPolygon
    };
    inputs.stage_drawn(kind, &fields, features, target)
}

fn stage_points(inputs: &Inputs, all: &[Scanned], target: &Target) -> Result<Staged> {
    let layer = &inputs.layers.points;
    let mut ranks = vec![None; layer.rows];
    for (subject, found) in all {
        found.check_own()?;
        let rows = subject.rows();
        for (rank, extent) in (1_i64..).zip(&found.extents) {
            for &point in &extent.points {
                ranks[rows[point as usize]] = Some(rank);
            }
        }
    }
    let rank = |row: usize| Some(vec![ranks[row].into()]);
    layer.stage_with(
        &[("spot_rank", FieldKind::Int32)],
        &rank,
        target,
        &inputs.progress,
    )
}

/// A polygon just around a circle, so that the points on its rim are inside.
fn outline(circle: &Circle, least_radius: f64) -> Polygon {
    const VERTICES: u32 = 180;
    let angle = TAU / f64::from(VERTICES);
    let radius = circle.radius.max(least_radius) / (0.51 * angle).cos();
    let vertices = (0..VERTICES).map(|vertex| {
        let (y, x) = (angle * f64::from(vertex)).sin_cos();
        circle.centre + Coord { x, y } * radius
    });
    Polygon::new(vertices.collect::<LineString>(), Vec::new())
}

/// In the order of [`FIELDS`], then any [`DATES`], then any length.
fn values(spot: &HotSpot, areas: Option<&Vec<String>>) -> Vec<Value> {
    let mut values = vec![Value::Int(spot.rank as i64)];
    values.extend([spot.x, spot.y, spot.radius].map(Value::Real));
    values.push(Value::Int(spot.observed as i64));
    values.extend([spot.expected, spot.ratio, spot.llr, spot.p].map(Value::Real));
    values.push(areas.map(|names| names.join("; ")).into());
    if spot.start.is_some() {
        values.extend([spot.start, spot.end].map(|day| day.map(|day| day.to_string()).into()));
        values.push(spot.recurrence_days.into());
    }
    values.extend(spot.length.map(Value::Real));
    values
}
