//! The report of `density`.

use geo::{Coord, InteriorPoint};

use super::map::MOST_NUMBERED;
use super::result::Density;
use super::text;
use crate::base::error::Result;
use crate::base::random::DEFAULT_SEED;
use crate::base::words::{area, coordinate, count, distance, figure};
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::render::facts::Medium;
use crate::render::html::brief::Content;
use crate::render::html::methods::{fates, software_in_plane, study_area};
use crate::render::svg::canvas::Scale;
use crate::render::table::{Table, heading};

impl Study {
    /// As [`Study::report`]: a map of the density, and a table of the first places of any `top`.
    pub fn density_report(&self, outcome: &Outcome<Density>, command: &str) -> Result<String> {
        let Outcome { result, units, .. } = outcome;
        let [verdict, evidence] = text::finding(outcome);
        let content = Content {
            verdict,
            evidence,
            facts: text::facts(outcome, Medium::Page),
            warnings: &result.warnings,
            maps: vec![result.map(&self.pattern, Scale::of(&self.inputs.frame, units))],
            heading: "The densest places",
            table: self.table_of_places(result, units)?,
            figures: Vec::new(),
            methods: self.density_methods(result, units),
        };
        content.render(
            &self.inputs,
            &Provenance::of(&self.inputs, command, DEFAULT_SEED)?,
            units,
        )
    }

    fn table_of_places(&self, result: &Density, units: &str) -> Result<Table> {
        let shown = || result.top_places.iter().take(MOST_NUMBERED);
        let mut middles: Vec<Coord> = shown()
            .map(|place| {
                place
                    .outline
                    .interior_point()
                    .map_or(Coord::zero(), Coord::from)
            })
            .collect();
        self.inputs.frame.unproject(&mut middles)?;
        let mut rows = vec![heading(&["Rank", "Points", "Area", "Ratio", "Where"])];
        for ((rank, place), Coord { x, y }) in (1..).zip(shown()).zip(middles) {
            rows.push(vec![
                count(rank),
                count(place.points),
                area(place.area, units, 2),
                figure(place.points as f64 / place.area / result.usual(), 2),
                format!("{}, {}", coordinate(x), coordinate(y)),
            ]);
        }
        let note = "The ratio is the density of a place over that of the whole study area. New points will be less dense there.";
        Ok(Table {
            rows,
            note: note.into(),
        })
    }

    /// The paragraph to paste into a paper.
    fn density_methods(&self, result: &Density, units: &str) -> String {
        let kernel = match result.pieces {
            Some(_) => "the heat kernel of the network (McSwiggan, Baddeley and Nair 2017)",
            None if result.is_relative() => {
                "a Gaussian kernel, and divided by the baseline smoothed alike"
            }
            None => "a Gaussian kernel, corrected for the edge (Diggle 1985)",
        };
        let chosen = if result.is_bandwidth_chosen {
            ", chosen by least-squares cross-validation"
        } else {
            ""
        };
        let mut sentences = vec![
            match result.baseline_source.as_ref().filter(|_| result.fitted) {
                Some(source) => {
                    format!("The density is that of a log-linear Poisson model {source}.")
                }
                None => format!(
                    "The points were smoothed with {kernel}. The bandwidth was {}{chosen}.",
                    distance(result.bandwidth, units, 3)
                ),
            },
            software_in_plane(&self.inputs),
            study_area(&self.inputs, &result.window, &result.points, units),
        ];
        sentences.extend(fates(&self.inputs, &result.points));
        sentences.extend(result.top.map(|top| {
            let trial = match top.since {
                Some(day) => format!("the points from {day} on, with the cells and any bandwidth chosen from the earlier ones"),
                None => "each tenth of the locations in turn, with the cells chosen from the rest".into(),
            };
            format!("The {}% of the cells with the highest density were taken. Their hit rate was measured on {trial}.", figure(100.0 * top.share, 3))
        }));
        sentences.join(" ")
    }
}
