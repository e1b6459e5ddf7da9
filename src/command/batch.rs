//! `nearstat batch`

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgMatches, Args};

use super::console::Console;
use super::meter::Step;
use super::shell;
use crate::analyses::call::Caller;
use crate::analyses::definition::{SHARED, given_options};
use crate::base::error::Result;
use crate::base::progress::Progress;
use crate::batch::journal::Journal;
use crate::batch::results::Batch;
use crate::batch::run::Planned;
use crate::batch::shard::Shard;

const EXAMPLES: &str = "\
JOBS is a table with one row for each job. Its columns are name, command (by
default analyze), points and any options of that command. Paths are relative to
the file. The options given here are the jobs' defaults.
JOBS can also be a file saved by the batch dialog of QGIS.

Examples:
  nearstat batch jobs.csv --window town.shp --format csv > summary.csv
  nearstat batch jobs.csv --resume
  seq 4 | parallel 'nearstat batch jobs.csv --shard {}/4 > part{}.txt'";

/// Run many analyses from one file
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Jobs {
    /// The table of jobs, or a QGIS batch file
    jobs: PathBuf,
    /// Keep the results of an earlier run, and run only the jobs that are unfinished or changed
    #[arg(long)]
    resume: bool,
    /// Run only every Nth job, starting with the Ith (I from 1 to N)
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Where to record progress for --resume [default: in the user's state folder]
    #[arg(long, value_name = "FILE")]
    journal: Option<PathBuf>,
}

/// The shared options, which here are the defaults of the jobs.
pub(crate) fn default_options() -> impl Iterator<Item = &'static clap::Arg> {
    SHARED
        .get_arguments()
        .filter(|option| !option.is_positional())
}

/// The command, with the shared options.
pub(crate) fn parser() -> clap::Command {
    Jobs::augment_args(clap::Command::new("batch")).args(default_options())
}

impl Jobs {
    /// `on_step` is told how many of how many jobs are done.
    pub(crate) fn work(
        self,
        matches: &ArgMatches,
        digits: usize,
        caller: impl Fn(&[OsString]) -> Caller,
        on_step: impl Fn(u64, u64),
    ) -> Result<Batch> {
        let defaults = given_options(default_options(), matches);
        let planned = Planned::read(&self.jobs, &defaults, self.shard)?;
        let path = self
            .journal
            .unwrap_or_else(|| Journal::default_path(&self.jobs, self.shard));
        let journal = Journal::open(&path, self.resume)?;
        let (mut done, total) = (0, planned.count() as u64);
        on_step(done, total);
        Ok(planned.run(&journal, digits, caller, || {
            done += 1;
            on_step(done, total);
        }))
    }

    /// Returns the exit status.
    pub(crate) fn run(self, console: &Console, matches: &ArgMatches) -> Result<u8> {
        let meter = console.meter();
        let caller = |line: &[OsString]| shell::caller(line, Progress::default());
        let show = |done, total| {
            meter.show(Some(Step {
                label: "Running jobs",
                done,
                total,
            }))
        };
        let batch = self.work(matches, console.precision.into(), caller, show)?;
        meter.show(None);
        console.print(&batch, &batch.warnings())?;
        Ok(if batch.failures() > 0 { 3 } else { 0 })
    }
}
