//! The hexagonal lattice: the most even pattern there is.

use geo::Coord;

use crate::base::error::{Error, Result};
use crate::base::random::Random;
use crate::geometry::window::Window;
use crate::null::uniform::Uniform;

/// The lattice with about the widest spacing that puts `n` points in the window. A few more may
/// fit, and those nearest the boundary are then left out.
pub(super) fn points(window: &Window, n: usize, random: &mut Random) -> Result<Vec<Coord>> {
    let anchor = Uniform::new(window)?.point(random);
    let lattice = |spacing: f64| {
        let step = Coord {
            x: spacing,
            y: spacing * 3.0_f64.sqrt(),
        };
        let mut points = window.lattice(anchor, step);
        points.extend(window.lattice(anchor + step / 2.0, step));
        points
    };
    let ideal = (2.0 * window.area() / (3.0_f64.sqrt() * n as f64)).sqrt();
    let mut wide = 2.0 * ideal;
    let mut close = ideal;
    let mut points = lattice(close);
    while points.len() < n {
        wide = close;
        close *= 0.9;
        if close < ideal / 100.0 {
            return Err(Error::window(
                "the window is too thin for a lattice",
                "Use the regular pattern.",
            ));
        }
        points = lattice(close);
    }
    for _ in 0..24 {
        if points.len() - n <= n / 10_000 {
            break;
        }
        let middle = (wide + close) / 2.0;
        match lattice(middle) {
            enough if enough.len() >= n => (close, points) = (middle, enough),
            _ => wide = middle,
        }
    }
    let depth = |p: Coord| window.boundary_within(p, close).unwrap_or(close);
    points.sort_by_cached_key(|&p| std::cmp::Reverse(depth(p).to_bits()));
    points.truncate(n);
    points.sort_by(|a, b| a.y.total_cmp(&b.y).then(a.x.total_cmp(&b.x)));
    Ok(points)
}
