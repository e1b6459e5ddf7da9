//! The curves of groups as text, as CSV and as one picture.

use super::groups::CurveGroups;
use super::meaning::meaning;
use super::plot::plot_each;
use super::result::Curves;
use super::study::write_plot_and_table;
use super::text::rows;
use crate::base::error::Result;
use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::base::words::{count, counted};
use crate::groups::text::{respell_each, verdicts};
use crate::io::outputs::Outputs;
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;
use crate::render::finding::Finding;
use crate::render::prose::{self, p_value, verdict_word};
use crate::render::table::heading;
use crate::render::text::{aligned, wrap};

/// More groups than this are not each described or drawn, if their samples are pooled.
const FEW: usize = 8;

impl CurveGroups {
    fn pooled_curves(&self) -> Vec<(String, &Curves)> {
        let of_values = self
            .pooled_by
            .iter()
            .filter_map(|own| Some((format!("All samples of {}", own.name), own.result.as_ref()?)));
        self.pooled
            .iter()
            .map(|all| ("All samples".into(), all))
            .chain(of_values)
            .collect()
    }

    fn each(&self) -> impl Iterator<Item = (String, &Curves)> {
        self.groups
            .iter()
            .filter_map(|group| Some((group.analysis.name.clone(), group.result()?)))
    }

    fn shown(&self) -> Vec<(String, &Curves)> {
        let mut shown = self.pooled_curves();
        if shown.is_empty() || self.groups.len() <= FEW {
            shown.extend(self.each());
        }
        shown
    }
}

impl Outcome<CurveGroups> {
    /// The curves of each group in one SVG picture. Of many samples, it has only the pooled ones.
    pub fn to_svg(&self) -> String {
        plot_each(&self.result.shown(), &self.units)
    }

    /// Writes the `plot` and the `table`.
    pub fn write(&self, outputs: &Outputs) -> Result<()> {
        write_plot_and_table(outputs, || self.to_svg(), self)
    }
}

impl Finding for CurveGroups {
    fn text(outcome: &Outcome<Self>, _digits: usize) -> String {
        let result = &outcome.result;
        let mut text = String::new();
        for (name, curves) in result.shown() {
            text += &wrap(
                "",
                &format!("{name} ({})", counted(curves.points.used, "point")),
            );
            for curve in &curves.curves {
                text += &wrap(
                    &format!("  {:<4}", curve.function.name()),
                    &meaning(curve, curves, &outcome.units),
                );
            }
        }
        if result.groups.iter().any(|group| group.p_adjusted.is_some()) {
            let mut lines = vec![heading(&["Group", "n", "p (BH)", "Verdict"])];
            lines.extend(result.groups.iter().map(|group| {
                vec![
                    group.analysis.name.clone(),
                    count(group.n),
                    group.p_adjusted.map(p_value).unwrap_or_default(),
                    group
                        .verdict_adjusted
                        .map_or("failed", |verdict| {
                            verdict_word(verdict, group.undecided_adjusted)
                        })
                        .into(),
                ]
            }));
            text += &format!(
                "\n{}\n{}",
                wrap("", &verdicts(&result.groups, &result.divided)),
                aligned(&lines, 1)
            );
        }
        text + "\n" + &wrap("CRS: ", &prose::crs(&outcome.crs))
    }

    fn sheet(outcome: &Outcome<Self>) -> Sheet {
        let all = outcome
            .result
            .pooled_curves()
            .into_iter()
            .chain(outcome.result.each());
        let named = all.flat_map(|(name, curves)| {
            rows(curves).into_iter().map(move |mut row| {
                if let Some(row) = row.as_object_mut() {
                    row.shift_insert(0, "name".into(), name.as_str().into());
                }
                row
            })
        });
        Sheet::of_objects(named.collect())
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn respell(&mut self, spelling: Spelling) {
        spelling.apply_to(&mut self.warnings);
        respell_each(&mut self.groups, spelling);
    }
}
