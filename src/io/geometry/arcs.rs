//! Lines that stand for circular arcs.

use std::f64::consts::TAU;

use geo::Coord;

use super::{Vertex, xy};
use crate::geometry::planar::{cross, norm2};

/// Degrees of arc between the vertices that stand for a curve. A circle loses 0.001% of its area.
const STEP: f64 = 0.5;

/// The line along a string of arcs, each through three vertices and starting where the last ended.
pub(super) fn linearise(vertices: &[Vertex]) -> Vec<Vertex> {
    let mut line = Vec::from_iter(vertices.first().copied());
    for arc in vertices.windows(3).step_by(2) {
        match Circle::through(xy(&arc[0]), xy(&arc[1]), xy(&arc[2])) {
            Some(circle) => {
                circle.follow(&arc[0], &arc[1], &mut line);
                circle.follow(&arc[1], &arc[2], &mut line);
            }
            None => line.extend(&arc[1..]),
        }
    }
    line
}

struct Circle {
    centre: Coord,
    /// 1 if the arc runs counter-clockwise, and -1 if clockwise.
    direction: f64,
}

impl Circle {
    /// `None` if the three are in line. An arc that ends at its start is a whole circle.
    fn through(start: Coord, middle: Coord, end: Coord) -> Option<Self> {
        if start == end {
            return Some(Self {
                centre: (start + middle) / 2.0,
                direction: 1.0,
            });
        }
        let near = middle - start;
        let far = end - start;
        let turn = cross(near, far);
        if turn.abs() <= 1e-8 * (norm2(near) * norm2(far)).sqrt() {
            return None;
        }
        let offset = Coord {
            x: far.y * norm2(near) - near.y * norm2(far),
            y: near.x * norm2(far) - far.x * norm2(near),
        };
        Some(Self {
            centre: start + offset / (2.0 * turn),
            direction: turn.signum(),
        })
    }

    /// Appends the vertices after `from`, up to and including `to`.
    fn follow(&self, from: &Vertex, to: &Vertex, line: &mut Vec<Vertex>) {
        let [first, last] = [from, to].map(|end| xy(end) - self.centre);
        let start = first.y.atan2(first.x);
        let sweep = (self.direction * (last.y.atan2(last.x) - start)).rem_euclid(TAU);
        let steps = (sweep.to_degrees() / STEP).ceil() as usize;
        let radius = norm2(first).sqrt();
        for step in 1..steps {
            let share = step as f64 / steps as f64;
            let (sin, cos) = (start + self.direction * sweep * share).sin_cos();
            let [z, m] =
                [2, 3].map(|ordinate| from[ordinate] + share * (to[ordinate] - from[ordinate]));
            line.push([
                self.centre.x + radius * cos,
                self.centre.y + radius * sin,
                z,
                m,
            ]);
        }
        line.push(*to);
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;
    use crate::geometry::rings::signed_area;

    fn area(points: &[(f64, f64)]) -> f64 {
        let vertices: Vec<Vertex> = points
            .iter()
            .map(|&(x, y)| [x + 5e5, y + 6e6, 0.0, 0.0])
            .collect();
        signed_area(&linearise(&vertices).iter().map(xy).collect::<Vec<_>>())
    }

    #[test]
    fn arcs_enclose_their_true_area_on_either_side() {
        for (points, wanted) in [
            (vec![(1.0, 0.0), (-1.0, 0.0), (1.0, 0.0)], PI),
            (vec![(1.0, 0.0), (0.0, 1.0), (-1.0, 0.0)], PI / 2.0),
            (vec![(1.0, 0.0), (-1.0, 0.0), (0.0, 1.0)], -0.75 * PI - 0.5),
            (vec![(0.0, 0.0), (1.0, 1.0), (2.0, 2.0)], 0.0),
        ] {
            assert!(
                (area(&points) - wanted).abs() < 5e-5,
                "{points:?} encloses {}",
                area(&points)
            );
        }
    }
}
