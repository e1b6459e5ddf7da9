//! The report of `hotspots`.

use super::result::HotSpots;
use crate::base::error::Result;
use crate::base::words::{counted, distance, figure};
use crate::geometry::window::Window;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::methods::{
    fates, noise, sampling, shuffles, software_in_plane, study_area,
};
use crate::render::svg::canvas::Scale;

impl Study {
    /// As [`Study::report`]: one map with the areas or a surface, the points and the hot spots, and their table.
    pub fn hot_spots_report(&self, outcome: &Outcome<HotSpots>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;

        let mut evidence = super::text::evidence(outcome);
        if let Some(best) = result.hotspots.first() {
            evidence = format!(
                "The strongest has {}. {evidence}",
                super::text::in_words(best, result, units)
            );
        }
        let mut areas = Vec::new();
        if !result.members.is_empty() {
            areas = self
                .outlines(result)?
                .into_iter()
                .map(Window::new)
                .collect::<Result<_>>()?;
        }
        let scale = Scale::of(&self.inputs.frame, units);
        let content = Content {
            verdict: super::text::verdict(result),
            evidence,
            facts: super::text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            map: if self.pattern.is_on_network() {
                super::map::black_spots(&self.pattern, &result.stretches, scale)
            } else {
                super::map::hot_spots(self, result.seed, &self.circles(result)?, &areas, scale)?
            },
            heading: "Hot spots",
            table: super::text::table(result, units),
            figures: super::time_lines::figures(self, result)?,
            methods: methods(self, outcome),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.seed)?,
            units,
        )
    }
}

/// The paragraph to paste into a paper.
fn methods(study: &Study, outcome: &Outcome<HotSpots>) -> String {
    let inputs = &study.inputs;
    let Outcome { result, units, .. } = outcome;
    let HotSpots {
        nsim, seed, alpha, ..
    } = *result;
    let [model, whole] = result.null.words().scan;
    let share = figure(100.0 * result.max_share, 3);
    let radius = result.max_radius.map_or(String::new(), |radius| {
        format!(
            " and had a radius of at most {}",
            distance(radius, units, 4)
        )
    });
    let sought = match result.max_duration {
        Some(days) => format!(
            "Hot spots were sought with the {} space-time permutation scan statistic (Kulldorff et al. 2005), in circles that held at most {share}% of the points{radius}, over periods of at most {days} days.",
            if result.ongoing {
                "prospective"
            } else {
                "retrospective"
            }
        ),
        None => format!(
            "Hot spots were sought with the circular scan statistic (Kulldorff 1997) under the {model} model, in circles that held at most {share}% of the {whole}{radius}."
        ),
    };
    let mut sentences = vec![sought, software_in_plane(inputs)];
    if result.max_duration.is_none() {
        sentences.push(study_area(inputs, &result.window, &result.points, units));
    }
    sentences.extend(fates(inputs, &result.points));
    let draws = counted(nsim, result.null.words().draw);
    sentences.push(match result.max_duration {
Some(_) => format!("Each likelihood ratio was compared with the largest in each of {draws} of the dates (seed {seed}), and those with p < {alpha} whose circle overlapped no better one were reported."),
None => format!("Each circle's likelihood ratio was compared with the largest in each of {draws} (seed {seed}), and those with p < {alpha} that overlapped no better one were reported. Each later one was tested with the earlier ones taken out (Zhang, Assunção and Kulldorff 2010).{}", sampling(inputs, result.null, study.pattern.pool().is_some())),
});
    sentences.extend(result.chosen_share.map(|share| {
        format!("Of the lists that several limits on size gave, that with the greatest sum of log likelihood ratios above the critical one was taken, with circles of at most {}%.", figure(100.0 * share, 3))
    }));
    sentences.extend(noise(result.noise));
    sentences.extend(shuffles(result.shuffling.as_ref(), &result.points));
    sentences.join(" ")
}
