//! The program from its arguments to its exit status.

use std::ffi::OsString;

use clap::{ArgMatches, FromArgMatches};

use super::cli::{self, Cli, Utility};
use super::spelling::{with_flags, with_marks};
use super::{console, environment, shell, signals};
use crate::analyses::call::Caller;
use crate::analyses::definition::complaint;
use crate::analyses::named;
use crate::base::contained::silence_contained_panics;
use crate::base::error::{Error, ErrorKind, Result};
use crate::base::spelling::Spelling;

/// The whole program, which owns its process and must be called before any thread is started.
/// Returns the exit status.
pub fn run_program(arguments: &[OsString]) -> u8 {
    environment::prepare();
    silence_contained_panics();
    let matches = cli::parse(arguments);
    let spelling = Spelling(if matches.get_flag("mark_options") {
        with_marks
    } else {
        with_flags
    });
    run(&matches, &arguments[1..], spelling).unwrap_or_else(|error| {
        console::complain(&console::notice(
            "error: ",
            &spelling.apply(&error.to_string()),
        ));
        if error.kind() == ErrorKind::Usage {
            2
        } else {
            1
        }
    })
}

fn run(matches: &ArgMatches, arguments: &[OsString], spelling: Spelling) -> Result<u8> {
    let cli = Cli::from_arg_matches(matches).map_err(complaint)?;
    if let Some(threads) = cli.threads {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads.into());
        pool.build_global().map_err(no_threads)?;
    }
    signals::stop_cleanly();
    if cli.stop_with_stdin {
        signals::stop_when_stdin_closes();
    }
    let console = &cli.console;
    let (name, own) = matches.subcommand().expect("the parser demands a command");
    if let Some(definition) = named(name) {
        let caller = Caller {
            spelling,
            ..shell::caller(arguments, console.meter().progress())
        };
        let answer = definition.parse(own.clone())?.run(caller)?;
        let warnings: Vec<String> = answer
            .warnings
            .iter()
            .map(|warning| warning.message.clone())
            .collect();
        return console.print(&*answer.result, &warnings).map(|()| 0);
    }
    match Utility::from_arg_matches(matches).map_err(complaint)? {
        Utility::Batch(jobs) => return jobs.run(console, own),
        Utility::Sample(command) => command.run()?,
        Utility::Completions(command) => command.run()?,
        Utility::Look(command) => command.run(console)?,
        Utility::Manpages(command) => command.run()?,
        Utility::Describe(command) => command.run()?,
    }
    Ok(0)
}

pub(super) fn no_threads(error: rayon::ThreadPoolBuildError) -> Error {
    Error::usage(
        format!("the threads cannot be started ({error})"),
        "Ask for fewer with `threads`.",
    )
}
