//! Brings the cells of a raster that are under a study area into the plane.

use std::collections::BTreeSet;

use geo::Coord;

use super::frame::Frame;
use super::weights::Negative;
use crate::base::error::{Error, Result};
use crate::base::warning::{Warning, WarningCode};
use crate::base::words::{count, figure};
use crate::crs::transform::Transform;
use crate::crs::warp::Warp;
use crate::geometry::planar::{Bounds, beside, cross, norm2};
use crate::io::raster::{Block, Raster};
use crate::null::Mapping;
use crate::null::baseline::{checked, no_overlap};
use crate::null::patch::{CRACK, Patch};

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

/// The cells within `bounds` in the plane, and patches of no weight that show how far it reaches. It fails if
/// they were smoothed from the `points`.
pub(crate) fn cells(
    raster: &Raster,
    frame: &Frame,
    bounds: Bounds,
    points: &[Coord],
    negative: Negative,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<Patch>> {
    let blocks = blocks_under(raster, frame, bounds)?;
    let mut patches: Vec<Patch> = Vec::new();
    let mut are_classes = raster.declares_classes();
    let (mut least, mut most, mut are_whole) = (f64::INFINITY, 0.0_f64, true);
    for block in &blocks {
        let mut values = raster.values(block)?;
        for value in &mut values {
            let known = negative.applied(*value);
            (least, most) = (least.min(known), most.max(known));
            *value = if known.is_nan() { 0.0 } else { known };
            are_whole &= value.fract() == 0.0;
        }
        check_size(
            values.iter().filter(|&&value| value != 0.0).count(),
            MOST_KEPT,
        )?;
        are_classes |= look_like_classes(&values);
        let first = patches.last().map_or(0, |last| last.owner as usize);
        let own = cells_of_block(raster, block, &values, first, frame, bounds)?;
        if patches.is_empty() {
            patches = own;
        } else {
            patches.extend(own);
        }
    }
    if !are_whole {
        super::smoothed::refuse(&patches, points, bounds)?;
    }
    if least < most && most <= 3.0 * least {
        let message = format!(
            "{}: each value was taken as a count, but they run only from {} to {}. If it is a height or the like, give it among the `covariates`, which learn its effect from the points.",
            raster.label,
            figure(least, 3),
            figure(most, 3)
        );
        warnings.push(Warning::new(WarningCode::BaselineIsNotCounts, message));
    }
    if are_classes {
        let message = format!(
            "{}: its values seem to be classes, such as land cover, but each counts as its cell's total. \
             Give it among the `covariates` as FILE|classes=yes, or reclassify it: 1 where points can be and 0 elsewhere.",
            raster.label
        );
        warnings.push(Warning::new(WarningCode::BaselineClasses, message));
    }
    Ok(patches)
}

/// Classes are a few whole numbers that come in patches. A count seldom equals the one beside it.
pub(super) fn look_like_classes(values: &[f64]) -> bool {
    let mut distinct = BTreeSet::new();
    let mut pairs = 0;
    let mut alike = 0;
    for pair in values
        .windows(2)
        .filter(|pair| pair.iter().all(|&value| value != 0.0 && !value.is_nan()))
    {
        if pair[0].fract() != 0.0 || distinct.len() > 60 {
            return false;
        }
        distinct.insert(pair[0] as i64);
        pairs += 1;
        alike += usize::from(pair[0] == pair[1]);
    }
    distinct.len() >= 3 && 10 * alike > 7 * pairs
}

/// The cells are numbered on from `first`.
fn cells_of_block(
    raster: &Raster,
    block: &Block,
    values: &[f64],
    first: usize,
    frame: &Frame,
    bounds: Bounds,
) -> Result<Vec<Patch>> {
    let [columns, rows] = [block.columns.len(), block.rows.len()];
    let place = |at: Coord| {
        raster.placement.place(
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
    // The corners of each piece, first as a column and row.
    let mut corners = Vec::new();
    let mut totals = Vec::new();
    let mut cells = first;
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
                    corner + step,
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
    for (&[corner, across, down, far], (total, cell)) in corners.as_chunks().0.iter().zip(totals) {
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
            // A projected cell is no parallelogram, and one in its place would leave a crack.
            None if norm2(corner + sides[0] + sides[1] - far)
                > CRACK.powi(2) * norm2(sides[0]).min(norm2(sides[1])) =>
            {
                let area = cross(far - corner, down - across).abs() / 2.0;
                let halves = [[corner, across, far], [corner, far, down]];
                patches.extend(halves.map(|half| Patch::triangle(half, total / area).of(cell)));
            }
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

/// One block, or two where the study area lies across the raster's seam.
pub(super) fn blocks_under(raster: &Raster, frame: &Frame, bounds: Bounds) -> Result<Vec<Block>> {
    // On the globe, a pole or the raster's own seam can fall between the places.
    let (mut places, margin) = if frame.space().is_to_scale() {
        (bounds.mesh(32), 1.0)
    } else {
        (
            bounds.grown(-1.0).mesh(256),
            1.0 + raster.columns.max(raster.rows) as f64 / 100.0,
        )
    };
    let mut sides = Vec::new();
    if let (Some(plane), Some(crs)) = (frame.plane(), &raster.crs) {
        Transform::new(&plane.crs, crs)?.apply(&mut places);
        places.retain(|p| !p.x.is_nan());
        // Its longitudes may run from 0 to 360.
        if let Some(turn) = crs.turn() {
            let middle = raster.placement.place(raster.columns as f64 / 2.0, 0.0).x;
            for p in &mut places {
                p.x = beside(middle, p.x, turn);
            }
            if places.iter().all(|p| (p.x - middle).abs() > turn / 4.0) {
                let (mut west, mut east): (Vec<Coord>, Vec<Coord>) =
                    places.iter().partition(|p| p.x < middle);
                if !west.is_empty() && !east.is_empty() {
                    // The seam itself falls between the places.
                    let all = Bounds::of(places.iter().copied());
                    west.extend([all.min.y, all.max.y].map(|y| Coord {
                        x: middle - turn / 2.0,
                        y,
                    }));
                    east.extend([all.min.y, all.max.y].map(|y| Coord {
                        x: middle + turn / 2.0,
                        y,
                    }));
                    sides = vec![west, east];
                }
            }
        }
    }
    if sides.is_empty() {
        sides.push(places);
    }
    let mut blocks = Vec::new();
    for places in sides {
        let Bounds { min, max } =
            Bounds::of(places.into_iter().map(|p| raster.placement.cell(p))).grown(margin);
        blocks.push(Block {
            columns: min.x as usize..raster.columns.min(max.x as usize),
            rows: min.y as usize..raster.rows.min(max.y as usize),
        });
    }
    blocks.retain(|block| !block.columns.is_empty() && !block.rows.is_empty());
    if blocks.is_empty() {
        return Err(no_overlap());
    }
    let cells = blocks
        .iter()
        .map(|block| block.columns.len() * block.rows.len());
    check_size(cells.sum(), MOST_READ)?;
    Ok(blocks)
}
