//! The test of a layer's dates. It writes each event with the close ones before and after it, and its chain.

use super::result::{RepeatOptions, Repeats};
use crate::base::day::SECONDS_IN_A_DAY;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::io::feature::{FieldKind, Value};
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::outcome::Outcome;
use crate::load::study::Study;
use crate::stats::time::chains::{Links, links};
use crate::stats::time::events::Events;

const FIELDS: [(&str, FieldKind); 4] = [
    ("n_earlier", FieldKind::Int32),
    ("n_later", FieldKind::Int32),
    ("chain", FieldKind::Int32),
    ("chain_size", FieldKind::Int32),
];

impl Study {
    /// Tests whether events that are close in space are also close in time. The options of the study
    /// must name the field of the dates.
    ///
    /// ```
    /// use nearstat::{RepeatOptions, Study, StudyOptions, Verdict};
    ///
    /// let mut options = StudyOptions::default();
    /// options.time = Some("date".into());
    /// let study = Study::open("testdata/burglaries.csv", &options)?;
    /// let result = study.repeats(&RepeatOptions::default())?.result;
    /// assert_eq!((result.test.verdict, result.lags[0]), (Verdict::Repeats, 7.0));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn repeats(&self, options: &RepeatOptions) -> Result<Outcome<Repeats>> {
        let mut result =
            self.pattern
                .repeats_at(&self.dated()?, options, self.inputs.frame.factor())?;
        self.inputs.describe((
            &mut result.points,
            &mut self.pattern.window_summary(),
            &mut result.warnings,
        ));
        Ok(self.inputs.frame.outcome(result))
    }

    /// Writes the events as `output`, and the `report`. Two events are close if they are within the
    /// far ends of [`Repeats::strongest`]. Returns the warnings of the format.
    pub fn write_repeats(
        &self,
        outcome: &Outcome<Repeats>,
        outputs: &Outputs,
    ) -> Result<Vec<Warning>> {
        let possible = [Output::Layer, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, true)?;
        let mut staged = Vec::new();
        if let Some(target) = targets.get(Output::Layer) {
            let points = &self.inputs.layers.points;
            let mut of_row = vec![None; points.rows];
            for (row, links) in self
                .pattern
                .rows()
                .into_iter()
                .zip(self.chains(&outcome.result)?)
            {
                of_row[row] = Some(links);
            }
            let whole = |number: u32| Value::Int(number.into());
            let values = |row: usize| {
                let Links {
                    earlier,
                    later,
                    chain,
                    chain_size,
                } = of_row[row]?;
                Some(vec![
                    whole(earlier),
                    whole(later),
                    (chain > 0).then(|| whole(chain)).into(),
                    whole(chain_size),
                ])
            };
            staged.push(points.stage_with(&FIELDS, &values, target, &self.inputs.progress)?);
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.repeats_report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// For each used point. The rows of one incident all have its links.
    pub(super) fn chains(&self, result: &Repeats) -> Result<Vec<Links>> {
        let dated = self.dated()?;
        let points = self.pattern.points();
        let incidents =
            dated.incidents(&self.pattern, &Events::of(points), result.lags[0] < 1.0)?;
        let events = Events::of(&incidents.pick(points));
        let reach = Some(result.strongest.distances[1]).filter(|&reach| reach > 0.0);
        let seconds: Vec<i64> = incidents
            .pick(&dated.times)
            .iter()
            .map(|when| when.seconds)
            .collect();
        let lag = (result.strongest.lags[1] * SECONDS_IN_A_DAY as f64)
            .round()
            .clamp(1.0, 1e15) as i64;
        let pairs =
            self.pattern
                .close_pairs(&events, reach.as_slice(), self.inputs.frame.factor())?;
        let counts = incidents.pick(&self.pattern.selection.used_counts());
        let links = links(&pairs, (&seconds, &counts), lag, &self.inputs.progress)?;
        Ok(incidents
            .of_row
            .iter()
            .map(|&incident| links[incident as usize])
            .collect())
    }
}
