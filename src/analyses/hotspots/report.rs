//! The report of `hotspots`.

use super::map::Drawing;
use super::result::HotSpots;
use super::study::Subject;
use super::{groups, text};
use crate::base::error::{Error, Result};
use crate::base::words::{agree, distance, figure};
use crate::groups::GroupedStudy;
use crate::groups::results::Groups;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::null::Null;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::methods::{
    fates, noise, sampling, shuffles, software_in_plane, study_area,
};
use crate::render::svg::canvas::Scale;

/// The hot spots that get a close-up: of a study, and of each of its groups.
const CLOSE_UPS: usize = 4;
const CLOSE_UPS_OF_A_GROUP: usize = 2;
const MOST_GROUPS_MAPPED: usize = 8;

impl Study {
    /// As [`Study::report`]: a map with the areas or a surface, the points and the hot spots, close-ups of the
    /// first few, and their table.
    pub fn hot_spots_report(&self, outcome: &Outcome<HotSpots>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let subject = self.subject();
        let first = result.shown().next().map(|best| {
            format!(
                "{} has {}.",
                agree(result.hotspots.len(), "It", "The first"),
                best.in_words(units)
            )
        });
        let evidence = [
            text::coverage(result),
            first.or_else(|| text::strongest(outcome)),
            Some(text::evidence(outcome)),
        ];
        let scale = Scale::of(&self.inputs.frame, units);
        let content = Content {
            verdict: text::verdict(result),
            evidence: evidence.into_iter().flatten().collect::<Vec<_>>().join(" "),
            facts: text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            maps: vec![Drawing::new((subject, result), scale)?.map(0, CLOSE_UPS)?],
            heading: "Hot spots",
            table: text::table(&[(subject, result)], units),
            figures: super::time_lines::figures(&subject, result)?,
            methods: methods(&subject, outcome),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, result.seed)?,
            units,
        )
    }
}

impl GroupedStudy {
    /// As [`Study::hot_spots_report`], with a map for each of the first groups that have hot spots.
    pub fn hot_spots_report(
        &self,
        outcome: &Outcome<Groups<HotSpots>>,
        command: &str,
    ) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let Some(first) = result
            .groups
            .iter()
            .find_map(|group| group.analysis.result.as_ref())
        else {
            return Err(Error::input(
                "no group has a result to report",
                "Leave out `report` to see why.",
            ));
        };
        let scale = Scale::of(&self.inputs.frame, units);
        self.with_scanned(outcome, |all| {
            let mut mapped: Vec<_> = all
                .iter()
                .filter(|(_, found)| !found.hotspots.is_empty())
                .collect();
            if mapped.is_empty() {
                mapped.extend(all);
            }
            let maps = mapped.into_iter().take(MOST_GROUPS_MAPPED).enumerate();
            let content = Content {
                verdict: groups::verdict(&result.groups),
                evidence: format!("{} {}", text::evidence(first), groups::ADJUSTMENT),
                facts: text::shared_facts(first, Medium::Page),
                warnings: &result.warnings,
                maps: maps
                    .map(|(number, &own)| {
                        Drawing::new(own, scale)?.map(number, CLOSE_UPS_OF_A_GROUP)
                    })
                    .collect::<Result<_>>()?,
                heading: "Hot spots",
                table: text::table(all, units),
                figures: Vec::new(),
                methods: format!("{} {}", methods(&all[0].0, first), groups::ADJUSTMENT),
            };
            content.render(
                &self.inputs,
                &Provenance::of(&self.inputs, command, result.seed)?,
                units,
            )
        })
    }
}

/// The paragraph to paste into a paper.
fn methods(subject: &Subject, outcome: &Outcome<HotSpots>) -> String {
    let inputs = subject.inputs;
    // The numbers of one group would not hold for the others.
    let is_whole = subject.group.is_none();
    let Outcome { result, units, .. } = outcome;
    let HotSpots { seed, alpha, .. } = *result;
    let [model, whole] = result.null.words().scan;
    let share = figure(100.0 * result.max_share, 3);
    let radius = result.max_radius.map_or(String::new(), |radius| {
        format!(
            " and had a radius of at most {}",
            distance(radius, units, 4)
        )
    });
    let in_time = match result.null {
        Null::Shuffled => format!(
            "permutation scan statistic (Kulldorff et al. 2005), in circles that held at most {share}% of the points"
        ),
        _ => format!(
            "scan statistic (Kulldorff et al. 1998) under the {model} model, given the total of each date, in circles that held at most {share}% of the {whole}"
        ),
    };
    let sought = match result.max_duration {
        Some(days) => format!(
            "Hot spots were sought with the {} space-time {in_time}{radius}, over periods of at most {days} days.",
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
    if is_whole && result.max_duration.is_none() {
        sentences.push(study_area(inputs, &result.window, &result.points, units));
    }
    sentences.extend(
        fates(inputs, &result.points)
            .into_iter()
            .filter(|_| is_whole),
    );
    let draws = text::draws(result);
    let sampling = sampling(inputs, result.null, subject.pattern.pool().is_some());
    sentences.push(match result.max_duration {
Some(_) => format!("Each likelihood ratio was compared with the largest in each of {draws} (seed {seed}), and those with p < {alpha} whose circle overlapped no better one were reported.{sampling}"),
None => format!("Each circle's likelihood ratio was compared with the largest in each of {draws} (seed {seed}), and those with p < {alpha} that overlapped no better one were reported. Each later one was tested with the earlier ones taken out (Zhang, Assunção and Kulldorff 2010).{sampling}"),
});
    sentences.extend(result.chosen_share.map(|share| {
        let chosen = if is_whole { format!(", with circles of at most {}%", figure(100.0 * share, 3)) } else { String::new() };
        format!("Of the lists that several limits on size gave, that with the greatest sum of log likelihood ratios above the critical one was taken{chosen}.")
    }));
    sentences.extend(noise(result.noise.filter(|_| is_whole)));
    sentences.extend(shuffles(result.shuffling.as_ref(), &result.points));
    sentences.join(" ")
}
