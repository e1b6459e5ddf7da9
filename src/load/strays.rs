//! Finds locations that are no part of the pattern: placeholders, and points far from all the rest.

use std::f64::consts::TAU;

use geo::Coord;
use rayon::prelude::*;

use crate::crs::system::{Crs, is_missing_code};
use crate::stats::summary::quantile;

/// More points than this, far from the rest, are a second place and no mistake.
const MOST_STRAYS: usize = 20;
const SAMPLE: usize = 2000;
const ORIGIN: Coord = Coord { x: 0.0, y: 0.0 };

/// What to do with placeholders such as 0,0, and with a few points far from all the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
#[cfg_attr(feature = "command", derive(clap::ValueEnum))]
#[non_exhaustive]
pub enum Strays {
    /// Skip the placeholders, and leave the strays out of an estimated window, with a warning.
    #[default]
    Drop,
    /// Take every possible location at its word.
    Keep,
}

/// Measures rough distances in a layer's own coordinates, before any plane is chosen.
#[derive(Clone, Copy)]
struct Ruler {
    /// The units in a full turn, for longitude and latitude.
    turn: Option<f64>,
}

type Position = [f64; 3];

impl Ruler {
    fn of(crs: Option<&Crs>) -> Self {
        Self {
            turn: crs.and_then(Crs::turn),
        }
    }

    /// Longitude and latitude go onto a sphere, which has no seam.
    fn position(self, p: Coord) -> Position {
        let Some(turn) = self.turn else {
            return [p.x, p.y, 0.0];
        };
        let (sin_x, cos_x) = (p.x * TAU / turn).sin_cos();
        let (sin_y, cos_y) = (p.y * TAU / turn).sin_cos();
        [cos_y * cos_x, cos_y * sin_x, sin_y]
    }

    fn distance(self, p: Coord, to: Position) -> f64 {
        let from = self.position(p);
        (0..3)
            .map(|axis| (from[axis] - to[axis]).powi(2))
            .sum::<f64>()
            .sqrt()
    }

    /// The median of some of the points, which a few wild ones do not move.
    fn centre(self, points: &[Coord]) -> Position {
        let sample = points.iter().step_by(points.len().div_ceil(SAMPLE));
        let positions: Vec<Position> = sample.map(|&p| self.position(p)).collect();
        std::array::from_fn(|axis| {
            let mut values: Vec<f64> = positions.iter().map(|position| position[axis]).collect();
            quantile(&mut values, 0.5)
        })
    }
}

/// The distinct locations that stand for "unknown". `in_window` says if the study area has a place.
pub(crate) fn placeholders(
    points: &[Coord],
    crs: Option<&Crs>,
    rule: Strays,
    in_window: impl Fn(Coord) -> bool,
) -> Vec<Coord> {
    let is_impossible = |p: Coord| crs.is_some_and(|crs| !crs.allows(p));
    let is_suspect = |p: Coord| {
        if is_impossible(p) {
            return is_missing_code(p.x) || is_missing_code(p.y);
        }
        p.x == p.y && (p.x == 0.0 || is_missing_code(p.x))
    };
    let suspects: Vec<Coord> = points.iter().copied().filter(|&p| is_suspect(p)).collect();
    if suspects.is_empty() {
        return suspects;
    }
    let others: Vec<Coord> = points.iter().copied().filter(|&p| !is_suspect(p)).collect();
    let ruler = Ruler::of(crs);
    let at_origin = suspects.iter().filter(|&&p| p == ORIGIN).count();
    let mut found = suspects;
    found.sort_by(|a, b| a.x.total_cmp(&b.x).then(a.y.total_cmp(&b.y)));
    found.dedup();
    found.retain(|&p| {
        if is_impossible(p) || rule == Strays::Keep {
            return is_impossible(p);
        }
        let is_repeated = p == ORIGIN && ruler.turn.is_some() && at_origin > 1;
        is_repeated || !in_window(p) && is_away(p, &others, ruler, crs.is_some())
    });
    found
}

/// On the Earth 0,0 is seldom a real place. On a plain plane it is often the corner of the plot,
/// so there it takes a much wider gap.
fn is_away(p: Coord, others: &[Coord], ruler: Ruler, has_crs: bool) -> bool {
    if others.len() < 3 {
        return false;
    }
    let place = ruler.position(p);
    let gap = others
        .iter()
        .map(|&other| ruler.distance(other, place))
        .fold(f64::INFINITY, f64::min);
    let centre = ruler.centre(others);
    let mut radii: Vec<f64> = others
        .iter()
        .map(|&other| ruler.distance(other, centre))
        .collect();
    let radius = quantile(&mut radii, 0.9);
    // The fewer the points, the wider the gaps that chance leaves between them.
    let spacings = 10.0 / (others.len() as f64).sqrt();
    let least = if has_crs {
        spacings.max(0.5)
    } else {
        10.0 + 10.0 * spacings
    };
    gap > least * radius
}

/// The few points that are several times as far from the middle as any of the rest.
pub(crate) fn strays(points: &[Coord], crs: Option<&Crs>) -> Vec<Coord> {
    // Among few points, chance alone leaves wide gaps.
    let times = match points.len() {
        0..5 => return Vec::new(),
        5..10 => 100.0,
        10..30 => 10.0,
        _ => 3.0,
    };
    let few = (points.len() / 40).clamp(1 + usize::from(points.len() >= 20), MOST_STRAYS);
    let ruler = Ruler::of(crs);
    let centre = ruler.centre(points);
    let radius = |p: Coord| ruler.distance(p, centre);
    let mut radii: Vec<f64> = points.par_iter().map(|&p| radius(p)).collect();
    radii.select_nth_unstable_by(few, |a, b| b.total_cmp(a));
    radii.truncate(few + 1);
    radii.sort_by(f64::total_cmp);
    match radii
        .windows(2)
        .find(|pair| pair[0] > 0.0 && pair[1] > times * pair[0])
    {
        Some(pair) => points
            .iter()
            .copied()
            .filter(|&p| radius(p) > pair[0])
            .collect(),
        None => Vec::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Process, Window};

    #[test]
    fn nothing_is_taken_from_random_patterns_even_with_a_point_at_the_origin() {
        for (width, n) in [
            (100.0, 5),
            (100.0, 12),
            (100.0, 30),
            (1.0, 12),
            (1.0, 30),
            (1.0, 200),
        ] {
            let plot = Window::rectangle(0.0, 0.0, 100.0, width).unwrap();
            for seed in 0..300 {
                let mut points = Process::Random.simulate(&plot, n, seed).unwrap();
                assert_eq!(strays(&points, None), [], "{n} points, seed {seed}");
                points.push(ORIGIN);
                assert_eq!(placeholders(&points, None, Strays::Drop, |_| false), []);
            }
        }
    }
}
