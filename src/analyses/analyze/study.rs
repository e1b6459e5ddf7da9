//! The analysis of layers, and the files that it writes.

use super::result::Analysis;
use crate::analyses::annotate::annotations::Annotations;
use crate::analyses::annotate::layer::stage_point_layers;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::groups::tested::Tested;
use crate::io::outputs::{Output, Outputs};
use crate::io::staged::Staged;
use crate::load::outcome::Outcome;
use crate::load::provenance::Provenance;
use crate::load::study::Study;
use crate::stats::hypothesis::TestOptions;

impl Study {
    /// As [`Pattern::analyze`](crate::Pattern::analyze), in the unit that the options name.
    pub fn analyze(&self, options: &TestOptions) -> Result<Outcome<Analysis>> {
        self.analyze_orders(1, options)
    }

    /// As [`Pattern::analyze_orders`](crate::Pattern::analyze_orders), in the unit that the options name.
    pub fn analyze_orders(&self, k: usize, options: &TestOptions) -> Result<Outcome<Analysis>> {
        let mut analysis = self.pattern.analyze_orders(k, options)?;
        analysis.rescale(self.inputs.frame.factor());
        analysis.orient(&self.inputs.frame)?;
        self.inputs.describe(analysis.facts());
        Ok(self.inputs.frame.outcome(analysis))
    }

    /// Writes the `output`, `links` and `report` of one of this study's analyses. Returns the
    /// warnings of their formats. [`Outputs`] has an example.
    pub fn write(&self, outcome: &Outcome<Analysis>, outputs: &Outputs) -> Result<Vec<Warning>> {
        let possible = [Output::Layer, Output::Links, Output::Report];
        let targets = self.inputs.output_files(outputs, &possible, true)?;
        let mut staged = Vec::new();
        if targets.has_point_layers() {
            let k = outcome.result.orders.len();
            let mut annotations = Annotations::new(self.inputs.layers.points.rows, k, true);
            annotations.record_neighbours(
                &self.pattern.selection,
                &*self.pattern.find_neighbours(k)?,
                |row| row,
            );
            annotations.record_places(&self.pattern, |row| row);
            staged = stage_point_layers(&self.inputs, &annotations, &targets)?;
        }
        if let Some(target) = targets.get(Output::Report) {
            staged.push(target.write_bytes(self.report(outcome, &outputs.command)?)?);
        }
        Staged::commit_all(staged)
    }

    /// The report of one of this study's analyses, as one HTML page. It shows `command` as the way
    /// to repeat the work.
    ///
    /// ```
    /// use nearstat::{Study, StudyOptions, TestOptions};
    ///
    /// let study = Study::open("testdata/nests.csv", &StudyOptions::default())?;
    /// let mut test = TestOptions::default();
    /// test.nsim = Some(39);
    /// let page = study.report(&study.analyze(&test)?, "cargo run")?;
    /// assert!(page.contains("<h2>Methods</h2>"));
    /// # Ok::<(), nearstat::Error>(())
    /// ```
    pub fn report(&self, outcome: &Outcome<Analysis>, command: &str) -> Result<String> {
        let provenance = Provenance::of(&self.inputs, command, outcome.result.test.seed)?;
        super::report::page(
            self,
            outcome,
            &self.report_extras(&outcome.result)?,
            &provenance,
        )
    }
}
