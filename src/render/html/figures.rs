//! The figures of distances that several pages have.

use crate::base::words::{count, counted, two_distances};
use crate::render::svg::plots::{self, ByChance};
use crate::stats::hypothesis::Test;
use crate::stats::nearest::explained::Example;
use crate::stats::statistic::{ScaleScore, Statistic};

pub(crate) struct Figure {
    pub svg: String,
    pub caption: String,
}

/// `what` is that to which the distances are: "neighbour" or "target".
pub(crate) fn mean_figure(test: &Test, what: &str, units: &str) -> Figure {
    let [observed, expected] = two_distances([test.observed, test.expected], units, 3);
    let patterns = count(test.simulated.len());
    let rank = match test
        .simulated
        .iter()
        .filter(|&&mean| mean <= test.observed)
        .count()
    {
        _ if test.simulated.is_empty() => String::new(),
        0 => format!(" None of the {patterns} random patterns had a mean as short."),
        all if all == test.simulated.len() => {
            format!(" None of the {patterns} random patterns had a mean as long.")
        }
        shorter => format!(
            " Of the {patterns} random patterns, {} had a shorter mean.",
            count(shorter)
        ),
    };
    let caption = format!(
        "The nearest {what} is on average {observed} away, where chance would give \
         {expected}.{rank}"
    );
    Figure {
        svg: plots::null_distribution(test, what, units),
        caption,
    }
}

/// The distances of simulated patterns, times `factor`.
pub(crate) fn simulated(examples: &[Example], factor: f64) -> ByChance {
    ByChance::Simulated(
        examples
            .iter()
            .flat_map(|example| &example.distances)
            .map(|distance| distance * factor)
            .collect(),
    )
}

/// Each distance comes with the points that have it.
pub(crate) fn distance_figure(
    mut distances: Vec<(f64, u32)>,
    chance: &ByChance,
    what: &str,
    units: &str,
) -> Figure {
    distances.retain(|(distance, _)| !distance.is_nan());
    let (svg, hidden) = plots::distances(distances, chance, what, units);
    let mut caption =
        "Bars above the dashed line are distances more common than chance would make them."
            .to_string();
    if hidden > 0 {
        caption += &format!(" Beyond the right edge: {}.", counted(hidden, "point"));
    }
    Figure { svg, caption }
}

/// The scores of a test, if its statistic has several scales.
pub(crate) fn scales_figure(test: &Test, units: &str) -> Option<Figure> {
    if test.scales.len() < 2 || test.is_by_mean_distance() {
        return None;
    }
    Some(scores_figure(test.statistic, &test.scales, units))
}

pub(crate) fn scores_figure(statistic: Statistic, scales: &[ScaleScore], units: &str) -> Figure {
    let caption = format!(
        "At each scale, the score says how many standard deviations the data stand from chance. The band allows for trying {}, so a score above it anywhere is evidence.",
        counted(scales.len(), "scale")
    );
    Figure {
        svg: plots::scores(statistic, scales, units),
        caption,
    }
}
