//! What passes between an analysis and whoever runs it: the shell, a batch or Python.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use clap::Args;

use crate::base::combinations;
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::base::spelling::Spelling;
use crate::base::warning::Warning;
use crate::groups::Grouping;
use crate::io::outputs::Outputs;
use crate::io::reader::Role;
use crate::io::source::Source;
use crate::load::options::StudyOptions;
use crate::load::outcome::Outcome;
use crate::render::csv::Sheet;
use crate::render::finding::{Finding, Render};
use crate::stats::hypothesis::TestOptions;

/// What an analysis needs to know of its caller.
pub(crate) struct Caller {
    pub progress: Progress,
    /// What a report gives as the way to repeat the work.
    pub invocation: String,
    pub spelling: Spelling,
}

/// The options that several commands share. One that a command does not take has its default.
#[derive(Args)]
pub(crate) struct Call {
    /// The points: a GIS file, a table, or - for standard input
    #[arg(value_name = "POINTS")]
    points: Option<PathBuf>,
    #[command(flatten)]
    pub study: StudyOptions,
    #[command(flatten)]
    pub test: TestOptions,
    #[command(flatten)]
    grouping: Grouping,
    #[command(flatten)]
    pub outputs: Outputs,
    /// Find the neighbours of orders 1 to K
    #[arg(short, long, value_name = "K", default_value = "1")]
    pub k: usize,
    #[arg(skip)]
    spelling: Spelling,
    /// What the result must tell of the call itself.
    #[arg(skip)]
    pub notices: Vec<Warning>,
}

/// Makes the page of a result, which shows the text as the way to repeat the work.
type MakePage<S, T> = fn(&S, &Outcome<T>, &str) -> Result<String>;

impl Call {
    pub(crate) fn points(&self) -> &Path {
        self.points.as_deref().unwrap_or(Path::new(""))
    }

    /// `None` if the points are not divided.
    pub(crate) fn grouping(&self) -> Option<&Grouping> {
        Some(&self.grouping)
            .filter(|&grouping| *grouping != Grouping::default() || self.study.sample.is_some())
    }

    /// The layers that it reads.
    pub(crate) fn inputs(&self) -> Vec<Source> {
        let inputs = self.inputs_with_roles().into_iter();
        inputs.map(|(source, _)| source).collect()
    }

    pub(crate) fn inputs_with_roles(&self) -> Vec<(Source, Role)> {
        self.study.sources(self.points())
    }

    pub(super) fn answer_to(&mut self, caller: Caller) {
        self.study.progress = caller.progress;
        self.outputs.command = caller.invocation;
        self.spelling = caller.spelling;
    }

    pub(crate) fn check(&self, analysis: &str) -> Result<()> {
        self.test.check()?;
        let given = [
            self.study.given(self.points())?,
            self.grouping.given(),
            self.outputs.given(),
            combinations::given([
                ("to", self.study.to.is_some()),
                ("id_field", self.study.id_field.is_some()),
            ]),
        ];
        combinations::check(Some(analysis), &given.concat())?;
        self.outputs.check()
    }

    /// `write` writes the files of a result, and returns the warnings of their formats. The answer
    /// keeps the study, so that it can make its `page` without doing the work again.
    pub(crate) fn answer<S: Send + Sync + 'static, T: Finding>(
        self,
        study: S,
        mut outcome: Outcome<T>,
        write: impl FnOnce(&S, &Outcome<T>, &Outputs) -> Result<Vec<Warning>>,
        page: Option<MakePage<S, T>>,
    ) -> Result<Answer> {
        // Reports and layers carry the messages too, so these are respelled before the writing.
        outcome.result.warnings_mut().extend(self.notices);
        outcome.respell(self.spelling);
        let mut losses = write(&study, &outcome, &self.outputs)?;
        self.spelling.apply_to(&mut losses);
        outcome.result.warnings_mut().extend(losses);

        let warnings = outcome.result.warnings_mut().clone();
        let outcome = Arc::new(outcome);
        let shown = Arc::clone(&outcome);
        let invocation = self.outputs.command;
        Ok(Answer {
            warnings,
            result: outcome,
            page: page.map(|page| -> Page { Box::new(move || page(&study, &shown, &invocation)) }),
        })
    }

    /// The same for a result whose only file is its report.
    pub(crate) fn answer_with_report<S: Send + Sync + 'static, T: Finding>(
        self,
        study: S,
        outcome: Outcome<T>,
        page: MakePage<S, T>,
    ) -> Result<Answer> {
        let write = |study: &S, outcome: &Outcome<T>, outputs: &Outputs| {
            outputs.write_report(|command| page(study, outcome, command))?;
            Ok(Vec::new())
        };
        self.answer(study, outcome, write, Some(page))
    }

    /// The answer for a result that has no page, and nothing left to write.
    pub(crate) fn plain_answer<R: Render + Send + Sync + 'static>(
        &self,
        mut result: R,
        warnings: fn(&mut R) -> &mut Vec<Warning>,
    ) -> Answer {
        self.spelling.apply_to(warnings(&mut result));
        Answer {
            warnings: warnings(&mut result).clone(),
            result: Arc::new(result),
            page: None,
        }
    }
}

pub(crate) type Page = Box<dyn Fn() -> Result<String> + Send + Sync>;

/// The result of any analysis.
pub(crate) struct Answer {
    pub result: Arc<dyn Printable>,
    pub warnings: Vec<Warning>,
    /// Makes its report or its plot, if it has one.
    pub page: Option<Page>,
}

/// [`Render`] for a result whose type is not known.
pub(crate) trait Printable: std::any::Any + Send + Sync {
    fn text(&self, digits: usize) -> String;
    fn json(&self) -> String;
    fn table(&self) -> Sheet;
}

impl<T: Render + Send + Sync + 'static> Printable for T {
    fn text(&self, digits: usize) -> String {
        self.to_text(digits)
    }

    fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("results have only text as keys")
    }

    fn table(&self) -> Sheet {
        self.sheet()
    }
}
