//! Checks the rounding of the points, and carries it from their own CRS into the plane.

use std::collections::HashSet;
use std::sync::Arc;

use geo::Coord;

use super::frame::{Earth, Frame};
use crate::base::error::{Error, Result};
use crate::base::words::figure;
use crate::crs::transform::Transform;
use crate::crs::warp::Warp;
use crate::distance::space::Space;
use crate::geometry::planar::{Bounds, cross, location_key};
use crate::null::lattice::Lattice;
use crate::null::rounding::Rounding;

/// Fails if the points cannot have been rounded to a step that was given, as when metres were meant
/// and the coordinates are degrees. Beside patterns that are rounded so, they would look regular.
pub(super) fn check_step(lattice: Lattice, points: &[Coord]) -> Result<()> {
    // However their grid is turned or shifted, no two rounded locations share a cell of half its step.
    let finer = Lattice {
        step: lattice.step / 2.0,
        ..lattice
    };
    let distinct = |place: &dyn Fn(Coord) -> Coord| {
        HashSet::<_>::from_iter(points.iter().map(|&p| location_key(place(p)))).len()
    };
    if 2 * distinct(&|p| finer.nearest(p)) >= distinct(&|p| p) {
        return Ok(());
    }
    Err(Error::input(
        format!(
            "a `resolution` of {} leaves no room for the points: most locations are nearer than that to another",
            lattice.step
        ),
        "Give the step in the unit of the coordinates, such as 0.001 for degrees with three decimals, or leave it out.",
    ))
}

/// How far a mapping into `bounds` may be off: a hundredth of a step, or too little to change a distance.
fn tolerance(step: f64, bounds: Bounds) -> f64 {
    (0.01 * step).max(1e-6 * bounds.diagonal())
}

/// How points within `bounds` in the plane would be rounded. `sample` is some of them, in their CRS.
pub(crate) fn in_frame(
    lattice: Lattice,
    frame: &Frame,
    bounds: Bounds,
    sample: &[Coord],
) -> Result<Rounding> {
    let mut rounding = Rounding::in_plane(lattice);
    let Some(Earth { source, plane }) = &frame.earth else {
        return Ok(rounding);
    };
    rounding.description = describe(lattice.step, source.is_geographic());
    if source.same_as(&plane.crs) {
        return Ok(rounding);
    }
    rounding.cell_area = cell_area(
        lattice.step,
        &Transform::new(source, &plane.crs)?,
        sample,
        frame.space(),
    );
    if !plane.space.is_to_scale() {
        rounding.mappings = Some([
            Arc::new(Warp::exact(&plane.crs, source)),
            Arc::new(Warp::exact(source, &plane.crs)),
        ]);
        return Ok(rounding);
    }
    let side = rounding.cell_area.sqrt();
    let bounds = bounds.grown(side);
    let own_bounds = Bounds::of(Transform::new(&plane.crs, source)?.of(bounds.mesh(2)));
    rounding.mappings = Some([
        Arc::new(Warp::new(
            &plane.crs,
            source,
            bounds,
            tolerance(lattice.step, own_bounds),
        )?),
        Arc::new(Warp::new(
            source,
            &plane.crs,
            own_bounds,
            tolerance(side, bounds),
        )?),
    ]);
    Ok(rounding)
}

/// The mean area in the plane of the cells at some of the points.
fn cell_area(step: f64, to_plane: &Transform, sample: &[Coord], space: &Space) -> f64 {
    let mut areas = Vec::new();
    for &p in sample {
        let corner = to_plane.image(p);
        let east = to_plane.image(p + Coord { x: step, y: 0.0 }) - corner;
        let north = to_plane.image(p + Coord { x: 0.0, y: step }) - corner;
        let [east, north] = [east, north].map(|side| space.short_way(side));
        areas.push(cross(east, north).abs());
    }
    areas.retain(|area| area.is_finite());
    areas.iter().sum::<f64>() / areas.len().max(1) as f64
}

fn describe(step: f64, in_degrees: bool) -> String {
    match step {
        _ if !in_degrees => format!("steps of {}", figure(step, 6)),
        _ if step == 1.0 / 60.0 => "whole minutes".into(),
        _ if step == 1.0 / 3600.0 => "whole seconds".into(),
        _ => format!("{}°", figure(step, 6)),
    }
}
