//! What the results of one test on one pattern share, so that groups and reports serve them all.

use serde::Serialize;

use crate::analyses::analyze::run::{Analysis, Counts, WindowSummary};
use crate::analyses::near::run::Nearness;
use crate::base::warning::Warning;
use crate::stats::hypothesis::Test;
use crate::stats::nearest::explained::BaselineSummary;

/// It is `pub` only to stand in bounds, and cannot be named from outside the crate.
pub trait Finding: Serialize + Send {
    fn common(&self) -> Common<'_>;

    fn setting(&mut self) -> Setting<'_>;

    /// Multiplies its lengths.
    fn convert(&mut self, factor: f64);
}

pub struct Common<'a> {
    pub points: &'a Counts,
    pub test: &'a Test,
    pub baseline: Option<&'a BaselineSummary>,
    pub warnings: &'a [Warning],
}

/// The parts that the files have something to add to.
pub struct Setting<'a> {
    pub points: &'a mut Counts,
    pub window: &'a mut WindowSummary,
    pub warnings: &'a mut Vec<Warning>,
}

macro_rules! finding {
    ($result:ty) => {
        impl Finding for $result {
            fn common(&self) -> Common<'_> {
                Common {
                    points: &self.points,
                    test: &self.test,
                    baseline: self.baseline.as_ref(),
                    warnings: &self.warnings,
                }
            }

            fn setting(&mut self) -> Setting<'_> {
                Setting {
                    points: &mut self.points,
                    window: &mut self.window,
                    warnings: &mut self.warnings,
                }
            }

            fn convert(&mut self, factor: f64) {
                self.rescale(factor);
            }
        }
    };
}

finding!(Analysis);
finding!(Nearness);
