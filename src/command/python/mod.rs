//! What the Python module needs of the commands. Nothing here prints or exits.

pub mod layers;

use std::collections::BTreeMap;
use std::ffi::OsString;

use clap::{ArgMatches, CommandFactory, FromArgMatches};

use super::batch::{self, Jobs};
use super::cli::Cli;
use super::describe::python_options;
use super::program::no_threads;
use super::shell;
use super::spelling::{complaint_with_keywords, keyword, with_keywords};
use crate::analyses::call::{Answer, Caller, Page, Printable};
use crate::analyses::definition::{Kind, arguments};
use crate::analyses::named;
use crate::base::contained::silence_contained_panics;
use crate::base::error::{Error, Result};
use crate::base::pool::Pool;
use crate::base::progress::Progress;
use crate::base::spelling::Spelling;
use crate::io::source::Source;
use crate::io::stamp::stamp;
pub use crate::io::write::memory::Kept as InMemory;
use crate::io::write::memory::KeptOutput;
use crate::render::csv::as_json;

/// What the main thread of the command has.
const STACK: usize = 8 << 20;

fn parser_of(command: &str) -> Result<clap::Command> {
    match named(command) {
        Some(definition) => Ok(definition.parser()),
        None if command == "batch" => Ok(batch::parser()),
        None => Err(Error::usage(
            format!("{command} is not a command"),
            "Use another.",
        )),
    }
}

/// The keywords of a command, each with what its value is: a flag, layer, layers, output, crs, field or other.
pub fn keywords(command: &str) -> BTreeMap<String, &'static str> {
    let options = parser_of(command)
        .map(|parser| python_options(&parser))
        .unwrap_or_default();
    let kind = |option| match Kind::of(option) {
        Kind::Flag => "flag",
        Kind::Layer if option.get_value_delimiter().is_some() => "layers",
        Kind::Layer => "layer",
        Kind::Output => "output",
        Kind::Crs => "crs",
        Kind::Field => "field",
        Kind::Condition => "condition",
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
    pub layers: Vec<(String, InMemory)>,
    /// Whether the main output is to come back, and not to be written.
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
    /// The same table as JSON, with its `names` and its `rows`.
    pub table: String,
    /// The main output, if it was to be kept.
    pub layer: Option<InMemory>,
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
        silence_contained_panics();

        self.work(progress)
            .map_err(|error| error.reworded(with_keywords))
    }

    fn work(self, progress: &Progress) -> Result<Reply> {
        let general = Cli::command();
        let parser = parser_of(&self.command)?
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

        let threads = cli.threads.map_or(0, usize::from);
        let digits = cli.console.precision.into();
        let Some(command) = named(&self.command) else {
            return on_own_threads(threads, || run_batch(&matches, digits, progress));
        };

        let mut parsed = command.parse(matches)?;
        for (name, layer) in self.layers {
            let study = &mut parsed.call.study;
            match layer {
                InMemory::Layer(layer) => drop(study.add_layer(&name, layer)),
                InMemory::Raster(raster) => {
                    drop(study.rasters_in_memory.insert(name.into(), raster.into()))
                }
            }
        }
        let kept = KeptOutput::default();
        parsed.call.outputs.kept = Some(kept.clone()).filter(|_| self.keeps_layer);
        let inputs = parsed.call.inputs();
        let caller = Caller {
            progress: progress.clone(),
            invocation: self.invocation,
            spelling: Spelling(with_keywords),
        };
        let Answer { result, page, .. } = on_own_threads(threads, || parsed.run(caller))?;
        Ok(Reply {
            text: result.text(digits),
            json: result.json(),
            csv: result.table().csv(),
            table: as_json(&result.table()).to_string(),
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

/// The report of a job gives the command line that repeats it alone.
fn run_batch(matches: &ArgMatches, digits: usize, progress: &Progress) -> Result<Reply> {
    let jobs = Jobs::from_arg_matches(matches).map_err(complaint_with_keywords)?;
    let caller = |line: &[OsString]| Caller {
        spelling: Spelling(with_keywords),
        ..shell::caller(line, progress.clone())
    };
    let batch = jobs.work(matches, digits, caller, |_, _| ())?;
    Ok(Reply {
        text: batch.text(digits),
        json: batch.json(),
        csv: batch.table().csv(),
        table: as_json(&batch.table()).to_string(),
        layer: None,
        report: None,
    })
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
