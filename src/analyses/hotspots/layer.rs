//! Writes hot spots as a layer and as a report.

use std::f64::consts::TAU;

use geo::{BooleanOps, Coord, LineString, Polygon};

use super::result::{HotSpot, HotSpots};
use super::study::Circle;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::geometry::window::Window;
use crate::io::feature::{FieldKind, Value};
use crate::io::geometry::GeometryType;
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::io::target::Target;
use crate::load::drawn_layer::Drawn;
use crate::load::outcome::Outcome;
use crate::load::study::Study;

const FIELDS: [(&str, FieldKind); 13] = [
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
    ("start", FieldKind::Text),
    ("end", FieldKind::Text),
    ("recurrence", FieldKind::Real),
];

const WITHOUT_DATES: usize = 10;

impl Study {
    /// Writes hot spots as `output`, clipped to the window, and their `areas_output` and `report`.
    /// Returns the warnings of the formats.
    pub fn write_hot_spots(
        &self,
        outcome: &Outcome<HotSpots>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let possible = [Output::Layer, Output::Areas, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, false)?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Layer) {
            staged.push(self.stage_hot_spots(&outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Areas) {
            staged.push(self.stage_areas(&outcome.result, target)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.hot_spots_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// Each hot spot in the plane, clipped to the window: its areas, or else its circle.
    pub(super) fn outlines(&self, found: &HotSpots) -> Result<Vec<geo::MultiPolygon>> {
        let window = &self.pattern.window;
        let whole: Vec<geo::MultiPolygon> = match self.pattern.area_baseline() {
            Some(patches) if found.members.len() == found.hotspots.len() => {
                let dissolved = patches
                    .outlines(&found.members)
                    .into_iter()
                    .map(Window::new);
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

    fn stage_hot_spots(&self, found: &HotSpots, target: &Target) -> Result<Staged> {
        let values = found
            .hotspots
            .iter()
            .map(|spot| values(spot, found.areas.get(spot.rank - 1)));
        let (kind, shapes): (_, Vec<Drawn>) = if self.pattern.is_on_network() {
            (
                GeometryType::MultiLineString,
                found.stretches.iter().cloned().map(Drawn::Lines).collect(),
            )
        } else {
            (
                GeometryType::MultiPolygon,
                self.outlines(found)?
                    .into_iter()
                    .map(Drawn::Polygons)
                    .collect(),
            )
        };
        let fields = if found.max_duration.is_some() {
            &FIELDS[..]
        } else {
            &FIELDS[..WITHOUT_DATES]
        };
        self.inputs.stage_drawn(
            kind,
            fields,
            shapes.into_iter().zip(values).collect(),
            target,
        )
    }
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

/// In the order of [`FIELDS`].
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
    values
}
