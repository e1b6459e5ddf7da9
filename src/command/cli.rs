//! The program's commands, and the flags that all of them take.

use std::ffi::OsString;
use std::path::Path;

use clap::error::ErrorKind;
use clap::{CommandFactory, Parser, Subcommand};

use super::batch::{Jobs, default_options};
use super::console::Console;
use super::describe::Describe;
use super::help::{QUESTIONS, QUESTIONS_FIRST, on_one_screen, with_main_options_first};
use super::look::Look;
use super::manual::{Completions, Manpages};
use super::sample::Sample;
use crate::analyses::ANALYSES;
use crate::load::provenance::library_versions;

const CLOSING: &str = "\
nearstat FILE says what a file holds, and which commands suit it.
nearstat COMMAND -h gives examples and the main options, and --help all of them.

Exit status: 0 done, 1 unusable input or output, 2 wrong usage, 3 some jobs of a
batch failed, 130 interrupted.";

/// Are these points clustered, random or evenly spaced, in this study area?
#[derive(Parser)]
#[command(name = "nearstat", before_help = QUESTIONS, after_help = CLOSING, help_template = QUESTIONS_FIRST, max_term_width = 100)]
pub struct Cli {
    #[command(flatten)]
    pub console: Console,
    /// Use this many threads [default: one for each core]
    #[arg(long, global = true, value_name = "N", help_heading = "General", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// For a program that runs nearstat: closing standard input stops it, as Ctrl-C does
    #[arg(long, global = true, hide = true)]
    pub stop_with_stdin: bool,
    /// For a program that has its own names for the options: messages give them as `name=value`
    #[arg(long, global = true, hide = true)]
    pub mark_options: bool,
}

// The commands that are not analyses.
#[derive(Subcommand)]
pub(crate) enum Utility {
    Batch(Jobs),
    Sample(Sample),
    Completions(Completions),
    #[command(hide = true)]
    Look(Look),
    #[command(hide = true)]
    Manpages(Manpages),
    #[command(hide = true)]
    Describe(Describe),
}

pub(crate) fn definition() -> clap::Command {
    // The long form of the help would explain every possible value, over several screens.
    let help = clap::Arg::new("help")
        .short('h')
        .long("help")
        .help("Print help; -h keeps it to one screen")
        .help_heading("General")
        .action(clap::ArgAction::HelpShort)
        .global(true);
    let analyses = Cli::command().subcommands(ANALYSES.iter().map(with_main_options_first));

    Utility::augment_subcommands(analyses)
        .mut_subcommand("batch", |batch| batch.args(default_options()))
        .subcommand_required(true)
        .arg_required_else_help(true)
        .disable_help_flag(true)
        .arg(help)
        .version(env!("CARGO_PKG_VERSION"))
}

/// Exits if the arguments are wrong, or ask for help or the version.
pub(crate) fn parse(arguments: &[OsString]) -> clap::ArgMatches {
    let stop = match definition().try_get_matches_from(arguments) {
        Ok(matches) => return matches,
        Err(stop) => stop,
    };
    match (stop.kind(), arguments) {
        // To learn GDAL's version loads it, so that waits until it is asked for.
        (ErrorKind::DisplayVersion, _) => {
            let version = format!("{} ({})", env!("CARGO_PKG_VERSION"), library_versions());
            definition().version(version).get_matches_from(arguments)
        }
        (ErrorKind::DisplayHelp, _) if arguments.iter().any(|word| word == "-h") => {
            on_one_screen(definition()).get_matches_from(arguments)
        }
        (ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand, [_]) => {
            on_one_screen(definition()).get_matches_from(arguments)
        }
        (ErrorKind::InvalidSubcommand, [program, file]) if could_be_a_file(file.as_ref()) => {
            definition().get_matches_from([program, &"look".into(), file])
        }
        _ => stop.exit(),
    }
}

/// Any other word is taken for a misspelled command.
fn could_be_a_file(word: &Path) -> bool {
    word.extension().is_some() || word.exists()
}
