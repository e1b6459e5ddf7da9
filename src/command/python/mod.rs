//! What the Python module needs of the commands. Nothing here prints or exits.

pub mod layers;

use std::collections::BTreeMap;
use std::ffi::OsString;

use clap::{CommandFactory, FromArgMatches};

use super::cli::Cli;
use super::describe::python_options;
use super::program::no_threads;
use super::spelling::{complaint_with_keywords, keyword, with_keywords};
use crate::analyses::call::{Answer, Caller, Page};
use crate::analyses::definition::{Kind, arguments};
use crate::analyses::named;
use crate::base::error::{Error, Result};
use crate::base::pool::Pool;
use crate::base::progress::Progress;
use crate::base::spelling::Spelling;
use crate::io::memory::MemoryLayer;
use crate::io::source::Source;
use crate::io::stamp::stamp;
use crate::io::write::memory::KeptLayer;

/// What the main thread of the command has.
const STACK: usize = 8 << 20;

/// The keywords of a command, each with what its value is: a flag, layer, output, crs, field or other.
pub fn keywords(command: &str) -> BTreeMap<String, &'static str> {
    let options = named(command).map(python_options).unwrap_or_default();
    let kind = |option| match Kind::of(option) {
        Kind::Flag => "flag",
        Kind::Layer => "layer",
        Kind::Output => "output",
        Kind::Crs => "crs",
        Kind::Field => "field",
        Kind::Other => "other",
    };
    options
        .iter()
        .map(|option| (keyword(option), kind(option)))
        .collect()
}

/// One call of a function.
pub struct FunctionCall {
    /// The command.
    pub command: String,
    /// Each keyword with its value as it would be typed. That of a flag is true or false.
    pub options: BTreeMap<String, OsString>,
    /// The layers from memory, by the names that stand for them among the options.
    pub layers: Vec<(String, MemoryLayer)>,
    /// Whether the main output is to come back as a layer, and not to be written.
    pub keeps_layer: bool,
    /// What a report gives as the way to repeat the work.
    pub invocation: String,
}

/// What a call gives.
pub struct Reply {
    /// The result as the command would print it.
    pub text: String,
    /// The same as JSON.
    pub json: String,
    /// The same as CSV.
    pub csv: String,
    /// The main output, if it was to be kept.
    pub layer: Option<MemoryLayer>,
    /// Its report or plot, if it has one.
    pub report: Option<Report>,
}

/// A page that is made only when it is asked for, from what the result has kept.
pub struct Report {
    page: Page,
    threads: usize,
    progress: Progress,
    /// The files that were read, and their state once the work was done.
    inputs: Vec<Source>,
    stamp: String,
}

impl FunctionCall {
    /// Does the work, until `progress` is cancelled. Messages name options by their keywords.
    pub fn run(self, progress: &Progress) -> Result<Reply> {
        self.work(progress)
            .map_err(|error| error.reworded(with_keywords))
    }

    fn work(self, progress: &Progress) -> Result<Reply> {
        let unknown = || Error::usage(format!("{} is not a command", self.command), "Use another.");
        let command = named(&self.command).ok_or_else(unknown)?;
        let general = Cli::command();
        let parser = command
            .parser()
            .no_binary_name(true)
            .args(general.get_arguments());
        let options = self
            .options
            .into_iter()
            .map(|(keyword, value)| (keyword.replace('_', "-"), value));
        let line = arguments(&parser, options.collect())?;
        let matches = parser
            .try_get_matches_from(line)
            .map_err(complaint_with_keywords)?;
        let cli = Cli::from_arg_matches(&matches).map_err(complaint_with_keywords)?;

        let mut parsed = command.parse(matches)?;
        for (name, layer) in self.layers {
            parsed.call.study.add_layer(&name, layer);
        }
        let kept = KeptLayer::default();
        parsed.call.outputs.kept = Some(kept.clone()).filter(|_| self.keeps_layer);
        let inputs = parsed.call.inputs();
        let caller = Caller {
            progress: progress.clone(),
            invocation: self.invocation,
            spelling: Spelling(with_keywords),
        };
        let threads = cli.threads.map_or(0, usize::from);
        let Answer { result, page, .. } = on_own_threads(threads, || parsed.run(caller))?;
        Ok(Reply {
            text: result.text(cli.console.precision.into()),
            json: result.json(),
            csv: result.csv(),
            layer: kept.take(),
            report: page.map(|page| Report {
                page,
                threads,
                progress: progress.clone(),
                stamp: stamp(&inputs),
                inputs,
            }),
        })
    }
}

impl Report {
    /// Cancelling this stops [`Report::page`].
    pub fn progress(&self) -> &Progress {
        &self.progress
    }

    /// The page, or `None` if the files have changed. It gives their checksums, which would be false.
    pub fn page(&self) -> Result<Option<String>> {
        if stamp(&self.inputs) != self.stamp {
            return Ok(None);
        }
        self.progress.resume();
        let page = on_own_threads(self.threads, || (self.page)());
        page.map(Some)
            .map_err(|error| error.reworded(with_keywords))
    }
}

/// A pool that outlived the call would be left without its threads in a forked process.
fn on_own_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T> + Send) -> Result<T> {
    let settings = rayon::ThreadPoolBuilder::new()
        .num_threads(threads)
        .stack_size(STACK);
    Pool::new(settings).map_err(no_threads)?.install(work)
}
