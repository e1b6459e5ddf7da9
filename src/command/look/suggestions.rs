//! The commands that suit a file.

use super::fields::{Holds, Seen};
use super::{Contents, word};
use crate::command::shell::quoted;

const CLUSTERED: &str =
    "Clustered, random or evenly spaced? Add --window AREA if you have its outline.";

/// A question, and the arguments that answer it.
pub(super) type Suggestion = (&'static str, String);

pub(super) fn for_raster(file: &str) -> Vec<Suggestion> {
    vec![
        (
            "If it is height, slope or soil: does it explain where points are?",
            format!("analyze POINTS --covariates {file}"),
        ),
        (
            "If it counts people: are points more clustered than they are?",
            format!("analyze POINTS --baseline {file}"),
        ),
    ]
}

impl Contents {
    /// The most telling first.
    pub(super) fn suggestions(&self) -> Vec<Suggestion> {
        let file = &self.file;
        match (self.shape, self.holding(Holds::Samples).next()) {
            _ if self.features == 0 => Vec::new(),
            ("polygon", _) => self.for_polygons(),
            ("line", _) => vec![
                (
                    "Are points clustered along these lines?",
                    format!("analyze POINTS --network {file}"),
                ),
                (
                    "On which stretches?",
                    format!("hotspots POINTS --network {file}"),
                ),
                (
                    "Are points nearer to these lines than chance?",
                    format!("near POINTS --to {file}"),
                ),
            ],
            (_, Some(samples)) => self.for_samples(samples),
            (_, None) => self.for_points(),
        }
    }

    /// The scan of a table, if it seems to have cases and people. Those are the smallest count and the largest.
    fn of_cases(&self) -> Option<Suggestion> {
        let counts = self.by_sum();
        let [cases, .., people] = &counts[..] else {
            return None;
        };
        let arguments = format!("hotspots {} --count {cases} --weight {people}", self.file);
        Some(("Where are there more cases than people explain?", arguments))
    }

    fn by_sum(&self) -> Vec<String> {
        let mut counts = Vec::from_iter(self.holding(Holds::Counts));
        counts.sort_by(|a, b| a.sum.total_cmp(&b.sum));
        counts.into_iter().map(word).collect()
    }

    fn for_polygons(&self) -> Vec<Suggestion> {
        let file = &self.file;
        let mut all = Vec::from_iter(self.of_cases());
        all.push((
            "Are points clustered in this area?",
            format!("analyze POINTS --window {file}"),
        ));
        all.extend(self.by_sum().last().map(|people| {
            (
                "More than its people explain?",
                format!("analyze POINTS --baseline {file} --weight {people}"),
            )
        }));
        all.extend(self.holding(Holds::Types).next().map(|kind| {
            let layer = quoted(&format!("{}|field={}", self.source, kind.name));
            (
                "Do they favour one type of ground?",
                format!("analyze POINTS --covariates {layer}"),
            )
        }));
        all.push((
            "Where are their clusters?",
            format!("hotspots POINTS --window {file}"),
        ));
        all
    }

    fn for_samples(&self, samples: &Seen) -> Vec<Suggestion> {
        let points = format!("{} --sample {}", self.file, word(samples));
        let (groups, types): (Vec<_>, Vec<_>) = self
            .holding(Holds::Types)
            .partition(|field| field.follows(samples));
        let mut all = vec![(CLUSTERED, format!("analyze {points}"))];
        all.extend(groups.first().map(|group| {
            (
                "Do the groups differ in their pattern?",
                format!("compare {points} --by {}", word(group)),
            )
        }));
        all.extend(self.of_marks(&points, types.first().copied()));
        all.push((
            "At what distances?",
            format!("curves {points} --functions L"),
        ));
        all
    }

    fn for_points(&self) -> Vec<Suggestion> {
        let file = &self.file;
        if let Some(count) = self.by_sum().first() {
            let mut all = Vec::from_iter(self.of_cases());
            all.push((
                "Where are the counts densest?",
                format!("density {file} --count {count} -o density.tif"),
            ));
            all.push((
                "Are neighbours alike in their counts?",
                format!("values {file} --value {count}"),
            ));
            all.push((
                "Are the places themselves clustered?",
                format!("analyze {file}"),
            ));
            return all;
        }
        let mut all = vec![(CLUSTERED, format!("analyze {file}"))];
        all.push((
            "Where are the clusters?",
            format!("hotspots {file} --report spots.html"),
        ));
        all.extend(self.holding(Holds::Dates).next().map(|dates| {
            (
                "Is one event followed by others nearby?",
                format!("repeats {file} --time {}", word(dates)),
            )
        }));
        all.extend(self.of_marks(file, self.holding(Holds::Types).next()));
        all.push((
            "At what distances?",
            format!("curves {file} --plot curves.svg"),
        ));
        all
    }

    fn of_marks(&self, points: &str, types: Option<&Seen>) -> impl Iterator<Item = Suggestion> {
        let values = self.holding(Holds::Values).next();
        let types = types.map(|field| {
            (
                "Which types go together?",
                format!("types {points} --by {}", word(field)),
            )
        });
        let values = values.map(|field| {
            (
                "Are neighbours alike?",
                format!("values {points} --value {}", word(field)),
            )
        });
        types.into_iter().chain(values)
    }
}
