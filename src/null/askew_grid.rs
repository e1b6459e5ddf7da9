//! Finds a square grid that lies askew in the plane, as the squares of a national atlas do once
//! they are published in degrees.
//!
//! Two neighbouring points give the step and the angle. The grid is then followed outwards, point
//! by point, and bent a little to fit, since two projections never quite agree.

use std::sync::Arc;

use geo::Coord;

use super::Mapping;
use super::lattice::Lattice;
use super::rounding::Rounding;
use crate::base::error::Result;
use crate::geometry::planar::{cross, dot, location_key, norm2};

/// With fewer places, a fit could be luck.
const LEAST_PLACES: usize = 30;
/// The points about the middle one, on which a grid is first tried.
const FIRST_TRIED: usize = 400;
/// The closest pairs that are tried as its first step.
const TRIES: usize = 6;
/// A point is on a node within this many steps, which allows for degrees with two decimals.
const ON_NODE: f64 = 0.15;
/// The variance of such an error.
const NOISE: f64 = 0.03 * 0.03;
/// The bend is a cubic in x and y. This is how large each of its terms is likely to be.
const LIKELY_TERMS: [f64; 10] = [0.05, 0.05, 0.05, 1e-3, 1e-3, 1e-3, 3e-6, 3e-6, 3e-6, 3e-6];

fn terms(Coord { x, y }: Coord) -> [f64; 10] {
    [
        1.0,
        x,
        y,
        x * x,
        x * y,
        y * y,
        x * x * x,
        x * x * y,
        x * y * y,
        y * y * y,
    ]
}

#[derive(Debug, Clone, Copy)]
struct Grid {
    origin: Coord,
    /// From the origin to the next node.
    step: Coord,
    /// What each term adds to a position in steps.
    bend: [Coord; 10],
}

impl Grid {
    /// A place in steps, were the grid straight.
    fn straight(&self, p: Coord) -> Coord {
        let offset = p - self.origin;
        Coord {
            x: dot(self.step, offset),
            y: cross(self.step, offset),
        } / norm2(self.step)
    }

    fn bend_at(&self, straight: Coord) -> Coord {
        let parts = terms(straight).into_iter().zip(self.bend);
        parts.fold(Coord::zero(), |sum, (term, each)| sum + each * term)
    }

    /// A place in steps, which are whole at the nodes.
    fn position(&self, p: Coord) -> Coord {
        let straight = self.straight(p);
        straight + self.bend_at(straight)
    }

    fn place(&self, position: Coord) -> Coord {
        // The bend is slight, so each round gains a digit or more.
        let mut straight = position;
        for _ in 0..6 {
            straight = position - self.bend_at(straight);
        }
        self.origin
            + self.step * straight.x
            + Coord {
                x: -self.step.y,
                y: self.step.x,
            } * straight.y
    }

    /// The grid through two nodes, if nearly all of the `places` are on it. They are in order of
    /// distance from the `origin`. The bend is fitted by recursive least squares.
    fn through(origin: Coord, next: Coord, places: &[Coord]) -> Option<Self> {
        let mut grid = Self {
            origin,
            step: next - origin,
            bend: [Coord::zero(); 10],
        };
        let mut covariance = [[0.0; 10]; 10];
        for (term, likely) in LIKELY_TERMS.into_iter().enumerate() {
            covariance[term][term] = likely * likely;
        }
        let mut misses = 0;
        for (tried, &p) in places.iter().enumerate() {
            let position = grid.position(p);
            let error = Coord {
                x: position.x.round(),
                y: position.y.round(),
            } - position;
            if norm2(error).sqrt() > ON_NODE {
                misses += 1;
                if misses > 2 + tried / 20 {
                    return None;
                }
                continue;
            }
            let terms = terms(grid.straight(p));
            let times_terms =
                |row: [f64; 10]| row.iter().zip(terms).map(|(a, b)| a * b).sum::<f64>();
            let pull = covariance.map(times_terms);
            let variance = times_terms(pull) + NOISE;
            for (row, own) in pull.into_iter().enumerate() {
                grid.bend[row] = grid.bend[row] + error * (own / variance);
                for (column, other) in pull.into_iter().enumerate() {
                    covariance[row][column] -= own * other / variance;
                }
            }
        }
        Some(grid)
    }
}

#[derive(Debug)]
enum Direction {
    ToSteps(Grid),
    ToPlane(Grid),
}

impl Mapping for Direction {
    fn apply(&self, points: &mut [Coord]) -> Result<()> {
        for p in points {
            *p = match self {
                Self::ToSteps(grid) => grid.position(*p),
                Self::ToPlane(grid) => grid.place(*p),
            };
        }
        Ok(())
    }
}

/// The `most` distinct places that are nearest to `centre`, in order.
fn nearest_places(points: &[Coord], centre: Coord, most: usize) -> Vec<Coord> {
    let distance2 = |p: Coord| norm2(p - centre);
    let keep_nearest = |places: &mut Vec<Coord>| {
        places.sort_unstable_by_key(|&p| (distance2(p).to_bits(), location_key(p)));
        places.dedup();
        places.truncate(most);
    };
    // Once enough places are known, most points are too far to be worth keeping.
    let mut limit2 = f64::INFINITY;
    let mut places = Vec::new();
    for &p in points {
        if distance2(p) <= limit2 {
            places.push(p);
            if places.len() / 4 >= most {
                keep_nearest(&mut places);
                limit2 = places.get(most - 1).map_or(limit2, |&last| distance2(last));
            }
        }
    }
    keep_nearest(&mut places);
    places
}

/// The rounding to a grid that the points lie on, if there is one.
pub(crate) fn rounding_of(points: &[Coord]) -> Option<Rounding> {
    let middle = nearest_places(points, *points.get(points.len() / 2)?, FIRST_TRIED);
    if middle.len() < LEAST_PLACES {
        return None;
    }
    let with_nearest = |(at, &a): (usize, &Coord)| {
        let later = middle[at + 1..].iter().map(|&b| (norm2(b - a), a, b));
        later.min_by(|one, other| one.0.total_cmp(&other.0))
    };
    let mut pairs: Vec<_> = middle.iter().enumerate().filter_map(with_nearest).collect();
    pairs.sort_by(|one, other| one.0.total_cmp(&other.0));
    // The closest pair of all is the one whose errors shrink it most, so others are tried too.
    let stride = pairs.len() / (4 * TRIES);
    let mut closest = pairs[..TRIES]
        .iter()
        .chain(pairs.iter().step_by(stride).skip(1).take(TRIES));
    let grid = closest.find_map(|&(_, a, b)| {
        Grid::through(a, b, &nearest_places(&middle, a, FIRST_TRIED))?;
        Grid::through(a, b, &nearest_places(points, a, usize::MAX))
    })?;
    let [corner, across, up] =
        [(0.0, 0.0), (1.0, 0.0), (0.0, 1.0)].map(|node| grid.place(node.into()));
    Some(Rounding {
        lattice: Lattice {
            origin: Coord::zero(),
            step: 1.0,
        },
        mappings: Some([
            Arc::new(Direction::ToSteps(grid)),
            Arc::new(Direction::ToPlane(grid)),
        ]),
        cell_area: cross(across - corner, up - corner).abs(),
        description: "a grid that lies askew".into(),
        then: None,
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Process, Window};

    #[test]
    fn the_nearest_places_are_those_of_a_full_sort_however_often_they_repeat() {
        for (side, n) in [(1000.0, 3000), (10.0, 30_000), (3.0, 500)] {
            let window = Window::rectangle(0.0, 0.0, side, side).unwrap();
            let drawn = Process::Random.simulate(&window, n, 1).unwrap();
            let whole = |p: &Coord| Coord::from((p.x.round(), p.y.round()));
            let points: Vec<Coord> = drawn.iter().map(whole).collect();
            let mut sorted = points.clone();
            sorted.sort_by_key(|&p| (norm2(p - points[0]) as u64, location_key(p)));
            sorted.dedup();
            sorted.truncate(50);
            assert_eq!(nearest_places(&points, points[0], 50), sorted);
        }
    }

    #[test]
    fn a_bent_grid_is_found_through_the_noise_and_random_points_have_none() {
        let country = Window::rectangle(0.0, 0.0, 50.0, 90.0).unwrap();
        for seed in 0..20 {
            let records = Process::Random.simulate(&country, 500, seed).unwrap();
            assert!(rounding_of(&records).is_none());
            let published = |p: &Coord| {
                let [x, y] = [p.x.round(), p.y.round()];
                let x = 10.0 * (x + 2e-4 * x * y + 3e-7 * x * x * x);
                let y = 10.0 * (y - 1e-4 * x);
                let turned = Coord {
                    x: 0.96 * x - 0.28 * y,
                    y: 0.28 * x + 0.96 * y,
                };
                Coord {
                    x: (turned.x * 2.0).round() / 2.0,
                    y: turned.y.round(),
                }
            };
            let records: Vec<Coord> = records.iter().map(published).collect();
            let rounding = rounding_of(&records).unwrap();
            assert!((rounding.cell_area / 100.0 - 1.0).abs() < 0.04);
            let mut nodes = records.clone();
            rounding.apply(&mut nodes).unwrap();
            assert!(
                nodes
                    .iter()
                    .zip(&records)
                    .all(|(&node, &p)| norm2(node - p) < 1.0)
            );
        }
    }
}
