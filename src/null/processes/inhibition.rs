//! Simple sequential inhibition: random points, each refused if too near an earlier one.

use std::f64::consts::PI;

use geo::Coord;

use crate::base::error::{Error, Result};
use crate::base::progress::Progress;
use crate::base::random::Random;
use crate::base::words::{count, counted};
use crate::geometry::planar::norm2;
use crate::geometry::window::Window;
use crate::null::uniform::Uniform;

/// The share of the plane that the densest packing of discs covers.
const DENSEST: f64 = 0.9069;
/// Points placed between reports of progress.
const STEP: usize = 4096;
const END_OF_LIST: u32 = u32::MAX;

pub(super) fn points(
    window: &Window,
    n: usize,
    distance: f64,
    random: &mut Random,
    progress: &Progress,
) -> Result<Vec<Coord>> {
    let disc = PI * distance * distance / 4.0;
    let parts = window.polygons().0.len() as f64;
    let room = window.area() + window.perimeter() * distance / 2.0 + disc * parts;
    if n > 1 && n as f64 * disc > DENSEST * room {
        let most = (DENSEST * room / disc).max(1.0) as usize;
        return Err(cannot_fit(
            n,
            &format!("no arrangement holds more than {}", count(most)),
        ));
    }

    let side = distance.max((window.area() / n as f64).sqrt() / 2.0);
    let mut placed = Placed::new(n, side);
    let uniform = Uniform::new(window)?;
    let task = progress.start("Placing points", n);
    for _ in 0..1_000_000 + 100 * n {
        let p = uniform.point(random);
        if placed.has_point_within(p, distance) {
            continue;
        }
        placed.push(p);
        if placed.points.len() == n {
            return Ok(placed.points);
        }
        if placed.points.len().is_multiple_of(STEP) {
            task.advance(STEP)?;
        }
    }
    Err(cannot_fit(
        n,
        &format!("it was full after {}", count(placed.points.len())),
    ))
}

fn cannot_fit(n: usize, detail: &str) -> Error {
    Error::window(
        format!(
            "{} cannot fit in the window at that minimum distance: {detail}",
            counted(n, "point")
        ),
        "Use a smaller `min_distance` or `n`, or the hexagonal pattern, which packs closer.",
    )
}

/// The points so far, in a hash grid whose size does not depend on the window's extent.
struct Placed {
    points: Vec<Coord>,
    side: f64,
    /// The last point in each bucket, and for each point the one before it in its bucket.
    last: Vec<u32>,
    previous: Vec<u32>,
}

impl Placed {
    fn new(n: usize, side: f64) -> Self {
        let last = vec![END_OF_LIST; (4 * n).next_power_of_two()];
        Self {
            points: Vec::with_capacity(n),
            side,
            last,
            previous: Vec::with_capacity(n),
        }
    }

    /// The bucket of the cell that is some cells `right` of and `up` from that of `p`.
    fn bucket(&self, p: Coord, right: i64, up: i64) -> usize {
        let column = (p.x / self.side).floor() as i64 + right;
        let row = (p.y / self.side).floor() as i64 + up;
        let row_start = row.wrapping_mul(0x1E37_79B9_7F4A_7C15) >> 24;
        row_start.wrapping_add(column) as usize & (self.last.len() - 1)
    }

    /// The distance is at most the side of a cell.
    fn has_point_within(&self, p: Coord, distance: f64) -> bool {
        for up in [0, -1, 1] {
            for right in [0, -1, 1] {
                let mut index = self.last[self.bucket(p, right, up)];
                while index != END_OF_LIST {
                    if norm2(self.points[index as usize] - p) < distance * distance {
                        return true;
                    }
                    index = self.previous[index as usize];
                }
            }
        }
        false
    }

    fn push(&mut self, p: Coord) {
        let bucket = self.bucket(p, 0, 0);
        self.previous.push(self.last[bucket]);
        self.last[bucket] = self.points.len() as u32;
        self.points.push(p);
    }
}
