//! What a result must offer to be worked out for each group or zone.

use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::load::frame::Frame;
use crate::load::inputs::{Inputs, StudyFacts};
use crate::render::csv::Column;
use crate::render::finding::Finding;
use crate::stats::hypothesis::{Test, Verdict};
use crate::stats::nearest::explained::BaselineSummary;
use crate::stats::pattern::summary::Counts;
use crate::stats::wider::Wider;

/// The result of one test on one pattern.
pub(crate) trait Tested: Finding {
    /// What its index means, and the heading of groups in ascending order of it.
    const INDEX: &str;
    const RANKING: &str;

    fn common(&self) -> Common<'_>;

    fn facts(&mut self) -> StudyFacts<'_>;

    /// Multiplies its lengths.
    fn rescale(&mut self, factor: f64);

    /// Turns any bearing from the y axis of the plane into one from true north.
    fn orient(&mut self, _frame: &Frame) -> Result<()> {
        Ok(())
    }

    /// The CSV columns that suit all of these results.
    fn columns(results: &[&Self]) -> Vec<Column>;

    /// Those that follow all the others.
    fn last_columns(_results: &[&Self]) -> Vec<Column> {
        Vec::new()
    }

    /// The sentence of a report's methods that names the statistic.
    fn statistic(inputs: &Inputs) -> String;

    /// The index as programs without an edge correction give it, if it has one.
    fn uncorrected_index(&self) -> Option<f64> {
        None
    }
}

pub(crate) struct Common<'a> {
    pub points: &'a Counts,
    pub test: &'a Test,
    pub wider: Option<&'a Wider>,
    /// The verdict of both, and whether the simulations were too few for it.
    pub verdict: Verdict,
    pub undecided: bool,
    pub warnings: &'a [Warning],
    pub baseline: Option<&'a BaselineSummary>,
}
