//! The map of observed against expected counts in the areas of a baseline.

use std::cell::RefCell;

use geo::MultiPolygon;

use super::canvas::{Canvas, MOST_VERTICES, Map, Scale};
use super::ratios::Ladder;
use crate::base::error::Result;
use crate::base::random::{Stream, random};
use crate::geometry::planar::Bounds;
use crate::null::patches::Patches;
use crate::null::urn::number_of;
use crate::stats::areas::blocks::Blocks;
use crate::stats::pattern::Pattern;

/// Where a typical area expects fewer points than this, its ratio is mostly noise.
const LEAST_EXPECTED: f64 = 3.0;

/// With more areas than this on a map, their borders would hide their shades.
const MOST_BORDERS: usize = 3000;

/// `None` unless the baseline is one of areas.
pub(crate) fn area_map(pattern: &Pattern, seed: u64, scale: Scale) -> Result<Option<Map>> {
    let Some(ratios) = AreaRatios::of(pattern, seed)? else {
        return Ok(None);
    };
    let mut canvas = Canvas::over(pattern);
    ratios.shade(&mut canvas, &[]);
    canvas.border();
    let caption = ratios.caption(scale)
        + " Single areas stray by chance; the test asks whether they stray further, or more together.";
    Ok(Some(canvas.finish(
        scale,
        "observed over expected counts",
        caption,
    )))
}

/// The points in each area of a baseline, over those that it expects.
pub(crate) struct AreaRatios<'a> {
    patches: &'a Patches,
    ratios: Vec<f64>,
    pub ladder: Ladder,
    /// The width of the blocks in which areas were taken together, or 0.
    side: f64,
    seed: u64,
}

impl<'a> AreaRatios<'a> {
    /// `None` if the baseline is not one of areas.
    pub(crate) fn of(pattern: &'a Pattern, seed: u64) -> Result<Option<Self>> {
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
        let ratio = |&block: &u32| {
            f64::from(observed[block as usize]) / (n * blocks.shares[block as usize])
        };
        let ratios: Vec<f64> = blocks.of.iter().map(ratio).collect();
        Ok(Some(Self {
            patches,
            ladder: Ladder::suiting(&ratios),
            ratios,
            side,
            seed,
        }))
    }

    /// With the `shapes` of the baseline's features, if there are any, the areas get their borders.
    pub(crate) fn shade(&self, canvas: &mut Canvas, shapes: &[MultiPolygon]) {
        canvas.ratio_keys(self.ladder, "the expected count");
        let view = canvas.view();
        let is_seen =
            |shape: &MultiPolygon| Bounds::of(geo::CoordsIter::coords_iter(shape)).meets(&view);
        let areas = self.patches.areas().owners.iter().zip(&self.ratios);
        let seen: Vec<(&MultiPolygon, f64)> = areas
            .filter_map(|(&owner, &ratio)| {
                Some((
                    shapes.get(owner as usize).filter(|shape| is_seen(shape))?,
                    ratio,
                ))
            })
            .collect();
        if seen.is_empty() || seen.len() > MOST_BORDERS {
            let random = RefCell::new(random(self.seed, Stream::Locating));
            let area_at = |p| self.patches.locate(p, &mut random.borrow_mut());
            let survey =
                canvas.survey(|p| area_at(p).map_or(f64::NAN, |area| self.ratios[area as usize]));
            return canvas.shade_ratios(&survey, self.ladder);
        }
        let paths = canvas.paths(seen.iter().map(|&(shape, _)| shape), MOST_VERTICES);
        let width = (12.0 / (seen.len() as f64).sqrt()).clamp(0.3, 1.2);
        canvas.inside(|canvas| {
            canvas.body +=
                &format!(r##"<g stroke="#8a8a8a" stroke-width="{width:.1}" fill-rule="evenodd">"##);
            for (path, (_, ratio)) in paths.iter().zip(&seen) {
                let colour = self.ladder.colour(*ratio).unwrap_or("none");
                canvas.body += &format!("<path d=\"{path}\" fill=\"{colour}\"/>\n");
            }
            canvas.body += "</g>";
        });
    }

    pub(crate) fn caption(&self, scale: Scale) -> String {
        let mut caption =
        "The shade is the points in each area, over the number that the baseline would give it."
            .to_string();
        if self.side > 0.0 {
            caption += &format!(
                " The areas expect so few points that they are shown in blocks about {} wide.",
                scale.length(self.side, 2)
            );
        }
        caption
    }
}
