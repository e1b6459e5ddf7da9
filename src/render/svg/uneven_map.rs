//! The map of where points are denser and sparser than chance would put them.

use super::canvas::{Canvas, Map, Scale};
use crate::base::error::Result;
use crate::null::Weighted;
use crate::stats::pattern::Pattern;
use crate::stats::smoothing::Nodes;
use crate::stats::wider::cells::Cells;

/// Multiples of what chance would give, and the colour above each. Half is as far from 1 as twice is.
const LIMITS: [f64; 7] = [-1.0, 0.33, 0.6, 0.8, 1.25, 1.7, 3.0];
const COLOURS: [&str; 7] = [
    "#6baed6", "#a8cfe8", "#dcebf5", "#fdfbe9", "#fee6a8", "#fdbf6f", "#f58c4b",
];
/// The map is smoothed until chance puts about this many points under the kernel, or it would show only noise.
const LEAST_EXPECTED: f64 = 6.0;
/// Where chance puts under this share of its usual density, a ratio means little.
const LEAST_SHARE: f64 = 0.02;
const MOST_DOTS: usize = 3000;

/// A test was plainest at this `width`, which is in the unit of the results, and may have found that the pattern `is_uneven`.
pub(crate) fn uneven_map(
    pattern: &Pattern,
    width: f64,
    is_uneven: bool,
    scale: Scale,
) -> Result<Option<Map>> {
    let tested = pattern.tested();
    let Some(Cells {
        grid,
        shares,
        observed,
        ..
    }) = Cells::of(tested)?
    else {
        return Ok(None);
    };
    let n: f64 = observed.iter().copied().map(f64::from).sum();
    let crowding: f64 = shares.iter().map(|&share| f64::from(share).powi(2)).sum();
    let usual_density = n * crowding / grid.width.powi(2);
    // A Gaussian kernel of this width smooths about as much as the test's squares do.
    let bandwidth = (0.6 * width / scale.factor)
        .max((LEAST_EXPECTED / usual_density / (4.0 * std::f64::consts::PI)).sqrt())
        .max(grid.width);
    let nodes = Nodes::over(pattern.window.bounds().grown(grid.width), bandwidth / 3.0);
    let smoothed = |values: &[f32], factor: f64| {
        let filled = values.iter().enumerate().filter(|&(_, &value)| value > 0.0);
        let places: Vec<Weighted> = filled
            .map(|(cell, &value)| (grid.bounds(cell).centre(), factor * f64::from(value)))
            .collect();
        nodes.smooth(&places, bandwidth)
    };
    let (observed, expected) = (smoothed(&observed, 1.0), smoothed(&shares, n));

    let mut canvas = Canvas::over(pattern);
    let survey = canvas.survey(|p| match nodes.interpolate(&expected, p) {
        by_chance if by_chance > LEAST_SHARE * usual_density => {
            nodes.interpolate(&observed, p) / by_chance
        }
        _ => f64::NAN,
    });
    canvas.shade(&survey, &LIMITS, &COLOURS);
    canvas.shade_keys(
        &LIMITS,
        &COLOURS,
        format!("Under {} times what chance would give", LIMITS[1]),
        "",
    );
    if let Some(network) = pattern.space().network() {
        canvas.segments(network.tree.iter(), super::backdrop::BASELINE, "Network");
    }
    canvas.border();
    if tested.points().len() <= MOST_DOTS {
        canvas.dots(tested.points().iter().copied(), super::INK, 2.5);
        canvas.dot_key(super::INK, "A point");
    }
    let meaning = if is_uneven {
        "Chance seldom makes a map this uneven, though any one patch may be luck."
    } else {
        "Chance alone makes patches like these."
    };
    let caption = format!(
        "Where the points are denser and sparser than chance would put them, smoothed over {}. {meaning}",
        scale.length(bandwidth / 0.6, 2)
    );
    Ok(Some(canvas.finish(
        scale,
        "observed over expected density",
        caption,
    )))
}
