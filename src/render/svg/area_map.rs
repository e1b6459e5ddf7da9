//! The map of observed against expected counts in the areas of a baseline.

use std::cell::RefCell;

use super::canvas::{Canvas, Map, Scale};
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::null::urn::number_of;
use crate::stats::areas::blocks::Blocks;
use crate::stats::pattern::Pattern;

/// Where a typical area expects fewer points than this, its ratio is mostly noise.
const LEAST_EXPECTED: f64 = 3.0;

/// `None` unless the baseline is one of areas.
pub(crate) fn area_map(pattern: &Pattern, seed: u64, scale: Scale) -> Result<Option<Map>> {
    let mut canvas = Canvas::over(pattern);
    let Some(caption) = shade_areas(&mut canvas, pattern, seed, scale)? else {
        return Ok(None);
    };
    canvas.border();
    let caption = caption
        + " Single areas stray by chance; the test asks whether they stray further, or more together.";
    Ok(Some(canvas.finish(
        scale,
        "observed over expected counts",
        caption,
    )))
}

/// Returns the caption of the shades, or `None` if the baseline is not one of areas.
pub(crate) fn shade_areas(
    canvas: &mut Canvas,
    pattern: &Pattern,
    seed: u64,
    scale: Scale,
) -> Result<Option<String>> {
    let (Some(patches), Some(counts)) = (pattern.area_baseline(), pattern.area_counts(seed)?)
    else {
        return Ok(None);
    };
    let n = number_of(&counts.observed) as f64;
    let typical = n * counts.shares.iter().map(|share| share * share).sum::<f64>();
    let side = if typical < LEAST_EXPECTED {
        counts.spacing * (2.0 * LEAST_EXPECTED / typical).sqrt().ceil()
    } else {
        0.0
    };
    let blocks = Blocks::new(&counts.centres, &counts.shares, side);
    let observed = blocks.count(&counts.observed);

    let random = RefCell::new(random(seed, Stream::Locating));
    let ratios = canvas.survey(|p| match patches.locate(p, &mut random.borrow_mut()) {
        Some(area) if pattern.window.contains(p) => {
            let block = blocks.of[area as usize] as usize;
            f64::from(observed[block]) / (n * blocks.shares[block])
        }
        _ => f64::NAN,
    });
    canvas.shade_ratios(&ratios, "the expected count");
    let mut caption =
        "The shade is the points in each area, over the number that the baseline would give it."
            .to_string();
    if side > 0.0 {
        caption += &format!(
            " The areas expect so few points that they are shown in blocks about {} wide.",
            scale.length(side, 2)
        );
    }
    Ok(Some(caption))
}
