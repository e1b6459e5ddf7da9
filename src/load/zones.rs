//! Divides points and windows by the values of a field.

use std::cmp::Ordering;

use geo::{Coord, Polygon};
use rayon::prelude::*;

use super::inputs::Inputs;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{agree, counted, some_lie};
use crate::geometry::boxes::BoxTree;
use crate::geometry::planar::Bounds;
use crate::geometry::window::Window;
use crate::io::feature::Value;
use crate::stats::pattern::selection::Outside;

/// All the features of the window layer that share one value.
pub(crate) struct Zone {
    pub key: Value,
    /// As read, in the window layer's CRS.
    pub polygons: Vec<Polygon>,
    /// In the plane, after any buffer.
    pub window: Result<Window>,
}

/// Numbers in their order, then text in its order, then null.
fn compare(a: &Value, b: &Value) -> Ordering {
    if let (Value::Int(a), Value::Int(b)) = (a, b) {
        return a.cmp(b);
    }
    match (a.as_number(), b.as_number()) {
        // Adding 0 makes -0 equal to 0.
        (Some(a), Some(b)) => (a + 0.0).total_cmp(&(b + 0.0)),
        (Some(_), None) => Ordering::Less,
        (None, Some(_)) => Ordering::Greater,
        (None, None) => (*a == Value::Null, a.text()).cmp(&(*b == Value::Null, b.text())),
    }
}

/// Values sorted into classes of equal ones.
pub(crate) struct Classes {
    /// The distinct values, in order.
    pub values: Vec<Value>,
    /// For each value given, its position among them.
    pub of: Vec<u32>,
}

pub(crate) fn classify<'a>(values: impl Iterator<Item = &'a Value>) -> Classes {
    let mut order: Vec<(&Value, usize)> = values.zip(0..).collect();
    order.par_sort_by(|a, b| compare(a.0, b.0));
    let mut classes = Classes {
        values: Vec::new(),
        of: vec![0; order.len()],
    };
    for run in order.chunk_by(|a, b| compare(a.0, b.0).is_eq()) {
        for &(_, position) in run {
            classes.of[position] = classes.values.len() as u32;
        }
        classes.values.push(run[0].0.clone());
    }
    classes
}

impl Inputs {
    /// The zones of the window layer, in order of their values.
    pub(crate) fn zones(&self) -> Result<Vec<Zone>> {
        let Some(outline) = &self.layers.window else {
            return Ok(Vec::new());
        };
        let classes = classify(outline.features.iter().map(|feature| &feature.key));
        let mut sets = vec![Vec::new(); classes.values.len()];
        for (feature, &class) in outline.features.iter().zip(&classes.of) {
            sets[class as usize].extend(feature.polygons.iter().cloned());
        }
        let windows = self
            .frame
            .windows(outline, sets.clone(), self.rules.buffer)?;
        let zones = classes.values.into_iter().zip(sets).zip(windows);
        Ok(zones
            .map(|((key, polygons), window)| Zone {
                key,
                polygons,
                window,
            })
            .collect())
    }

    /// The rows in each zone, with warnings of the points in none or in several.
    pub(crate) fn divide(&mut self, points: &[Coord], zones: &[Zone]) -> Result<Vec<Vec<u32>>> {
        let mut rows = vec![Vec::new(); zones.len()];
        let (mut nowhere, mut shared) = (points.len(), 0);
        for of_one_point in assign(points, zones).chunk_by(|a, b| a.0 == b.0) {
            for &(row, zone) in of_one_point {
                rows[zone].push(row);
            }
            nowhere -= 1;
            shared += usize::from(of_one_point.len() > 1);
        }
        if 2 * nowhere > points.len() {
            let windows: Vec<Window> = zones
                .iter()
                .filter_map(|zone| zone.window.clone().ok())
                .collect();
            self.check_overlap(points, &windows)?;
        }
        if nowhere > 0 {
            let fact = format!("{} outside every zone", some_lie(nowhere, points.len()));
            if self.rules.outside == Outside::Error {
                let remedy = "Correct the points or the zones, or use `outside=drop`.";
                return Err(self.layers.points.layer.blame(Error::window(fact, remedy)));
            }
            let message = format!("{fact}. Check that the zones cover the study area.");
            self.layers
                .warnings
                .push(Warning::new(WarningCode::PointsOutside, message));
        }
        if shared > 0 {
            let message = format!(
                "{} on a shared border, or where zones overlap, {} in each zone that {}. To count \
                 each once, move it into one zone.",
                counted(shared, "point"),
                agree(shared, "counts", "count"),
                agree(shared, "it touches", "they touch"),
            );
            self.layers
                .warnings
                .push(Warning::new(WarningCode::SharedBorder, message));
        }
        Ok(rows)
    }
}

/// Each row with each zone that holds it, in the order of the rows.
fn assign(points: &[Coord], zones: &[Zone]) -> Vec<(u32, usize)> {
    let windows = zones.iter().enumerate();
    let windows =
        Vec::from_iter(windows.filter_map(|(at, zone)| Some((at, zone.window.as_ref().ok()?))));
    let tree = BoxTree::new(windows.iter().map(|(_, window)| window.reach()));
    let holders = |(row, &p): (usize, &Coord)| {
        let mut found = Vec::new();
        tree.visit(&Bounds::of([p]), |_, at| {
            let (zone, window) = windows[at];
            found.extend(window.contains(p).then_some((row as u32, zone)));
        });
        found
    };
    points
        .par_iter()
        .enumerate()
        .flat_map_iter(holders)
        .collect()
}
