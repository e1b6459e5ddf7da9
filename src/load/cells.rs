//! Brings the cells of a raster that are under a study area into the plane.

use geo::Coord;

use super::frame::Frame;
use crate::base::error::{Error, Result};
use crate::base::words::count;
use crate::crs::transform::Transform;
use crate::crs::warp::Warp;
use crate::geometry::planar::{Bounds, beside};
use crate::io::raster::{Block, Raster};
use crate::null::Mapping;
use crate::null::baseline::{checked, no_overlap};
use crate::null::patch::Patch;

/// Cells under the study area, and those of them that are not 0.
const MOST_READ: usize = 100_000_000;
const MOST_KEPT: usize = 10_000_000;
/// Coarse cells are cut until there are about this many along a side, since their edges bend.
const LEAST_ACROSS: usize = 64;

fn check_size(cells: usize, most: usize) -> Result<()> {
    if cells <= most {
        return Ok(());
    }
    let cause = format!(
        "the study area takes {} of its cells, above the limit of {}",
        count(cells),
        count(most)
    );
    Err(Error::limit(
        cause,
        "Sum them into larger cells, as with gdalwarp -r sum -tr.",
    ))
}

/// The cells within `bounds` in the plane, and patches of no weight that show how far it reaches.
pub(crate) fn cells(raster: &Raster, frame: &Frame, bounds: Bounds) -> Result<Vec<Patch>> {
    let block = block_under(raster, frame, bounds)?;
    let [columns, rows] = [block.columns.len(), block.rows.len()];
    check_size(columns * rows, MOST_READ)?;
    let values = raster.values(&block)?;
    let kept = values.iter().filter(|&&value| value != 0.0).count();
    check_size(kept, MOST_KEPT)?;

    let place = |at: Coord| {
        raster.header.placement.place(
            block.columns.start as f64 + at.x,
            block.rows.start as f64 + at.y,
        )
    };
    let whole = Coord {
        x: columns as f64,
        y: rows as f64,
    };
    let mut warp = None;
    if let (Some(plane), Some(crs)) = (frame.plane(), &raster.crs) {
        let own = Bounds::of(
            Bounds::of([Coord::zero(), whole])
                .mesh(1)
                .into_iter()
                .map(place),
        );
        warp = Some(Warp::new(crs, &plane.crs, own, 1e-5 * bounds.diagonal())?);
    }
    // Three corners of each piece, first as a column and row.
    let mut corners = Vec::new();
    let mut totals = Vec::new();
    let mut cells = 0;
    let mut add = |start: Coord, size: Coord, cuts: usize, total: f64| {
        cells += 1;
        let step = size / cuts as f64;
        for piece in 0..cuts * cuts {
            let corner = start
                + Coord {
                    x: step.x * (piece % cuts) as f64,
                    y: step.y * (piece / cuts) as f64,
                };
            corners.extend(
                [
                    corner,
                    corner + Coord { y: 0.0, ..step },
                    corner + Coord { x: 0.0, ..step },
                ]
                .map(place),
            );
            totals.push((total / (cuts * cuts) as f64, cells));
        }
    };
    add(Coord::zero(), whole, LEAST_ACROSS, 0.0);
    let cuts = LEAST_ACROSS.div_ceil(columns.max(rows));
    for (position, &value) in values
        .iter()
        .enumerate()
        .filter(|(_, value)| **value != 0.0)
    {
        let start = Coord {
            x: (position % columns) as f64,
            y: (position / columns) as f64,
        };
        add(start, Coord { x: 1.0, y: 1.0 }, cuts, checked(value)?);
    }
    if let Some(warp) = warp {
        warp.apply(&mut corners)?;
    }
    let mut patches = Vec::new();
    for (&[corner, across, down], (total, cell)) in corners.as_chunks().0.iter().zip(totals) {
        let sides = [across - corner, down - corner];
        match frame.space().world() {
            Some(world) => patches.extend(
                on_world_map(
                    corner,
                    sides.map(|side| frame.space().short_way(side)),
                    total,
                    world,
                )
                .map(|patch| patch.of(cell)),
            ),
            None => patches.push(Patch::cell(corner, sides, total).of(cell)),
        }
    }
    patches.retain(|patch| patch.density.is_finite());
    Ok(patches)
}

/// A cell that hangs over the seam appears at both sides of the map.
fn on_world_map(
    corner: Coord,
    sides: [Coord; 2],
    total: f64,
    world: Bounds,
) -> impl Iterator<Item = Patch> {
    let copies = [-1.0, 0.0, 1.0].map(|turns| {
        corner
            + Coord {
                x: turns * world.width(),
                y: 0.0,
            }
    });
    let shows = move |&start: &Coord| {
        let Bounds { min, max } = Bounds::of([
            start,
            start + sides[0],
            start + sides[1],
            start + sides[0] + sides[1],
        ]);
        max.x > world.min.x && min.x < world.max.x
    };
    copies
        .into_iter()
        .filter(shows)
        .map(move |start| Patch::cell(start, sides, total))
}

fn block_under(raster: &Raster, frame: &Frame, bounds: Bounds) -> Result<Block> {
    let header = &raster.header;
    // On the globe, a pole or the raster's own seam can fall between the places.
    let (mut places, margin) = if frame.space().is_to_scale() {
        (bounds.mesh(32), 1.0)
    } else {
        (
            bounds.grown(-1.0).mesh(256),
            1.0 + header.columns.max(header.rows) as f64 / 100.0,
        )
    };
    if let (Some(plane), Some(crs)) = (frame.plane(), &raster.crs) {
        Transform::new(&plane.crs, crs)?.apply(&mut places);
        // Its longitudes may run from 0 to 360.
        if let Some(turn) = crs.turn() {
            let middle = header.placement.place(header.columns as f64 / 2.0, 0.0).x;
            for p in &mut places {
                p.x = beside(middle, p.x, turn);
            }
        }
    }
    let cells = Bounds::of(
        places
            .iter()
            .filter(|p| !p.x.is_nan())
            .map(|&p| header.placement.cell(p)),
    );
    let Bounds { min, max } = cells.grown(margin);
    let block = Block {
        columns: min.x as usize..header.columns.min(max.x as usize),
        rows: min.y as usize..header.rows.min(max.y as usize),
    };
    if block.columns.is_empty() || block.rows.is_empty() {
        return Err(no_overlap());
    }
    Ok(block)
}
