//! Everything that is printed: results, warnings and errors.

use std::io::{IsTerminal, Write};

use clap::{Args, ValueEnum};

use super::meter::Meter;
use crate::analyses::call::Printable;
use crate::base::error::{Error, ErrorKind, Result};

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Format {
    Text,
    Json,
    Csv,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Progress {
    Auto,
    Lines,
    Off,
}

#[derive(Args)]
#[command(next_help_heading = "General")]
pub struct Console {
    /// The form of the result on standard output
    #[arg(long, global = true, value_enum, default_value = "text")]
    format: Format,
    /// Significant digits in text output
    #[arg(long, global = true, value_name = "DIGITS", default_value = "7", value_parser = clap::value_parser!(u8).range(1..=17))]
    pub precision: u8,
    /// Show long work as a bar on a terminal (auto), as lines for other programs, or not at all
    #[arg(
        long,
        global = true,
        value_enum,
        default_value = "auto",
        value_name = "HOW"
    )]
    progress: Progress,
}

impl Console {
    /// Prints the result to standard output, and then its warnings to standard error.
    pub fn print(&self, result: &dyn Printable, warnings: &[String]) -> Result<()> {
        say(match self.format {
            Format::Text => result.text(self.precision.into()),
            Format::Json => result.json() + "\n",
            Format::Csv => result.table().csv(),
        })?;

        if self.format == Format::Text && !warnings.is_empty() {
            complain("\n");
        }
        for warning in warnings {
            complain(&notice("warning: ", warning));
        }
        Ok(())
    }

    /// Starts to show progress in the way that was asked for.
    pub fn meter(&self) -> Meter {
        match self.progress {
            Progress::Auto if std::io::stderr().is_terminal() => Meter::bar(),
            Progress::Lines => Meter::lines(),
            _ => Meter::Off,
        }
    }
}

/// Writes to standard output. A reader that has stopped reading is no error.
pub fn say(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = std::io::stdout().lock();
    match out.write_all(text.as_ref()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => Err(unprintable(error)),
        _ => Ok(()),
    }
}

/// A warning or an error: wrapped for a terminal, and on one line for a log or a program.
pub fn notice(label: &str, text: &str) -> String {
    // Text from a file could rewrite the screen with these.
    let text = text.replace(char::is_control, " ");
    if !std::io::stderr().is_terminal() {
        return format!("{label}{text}\n");
    }
    let indent = " ".repeat(label.len());
    let options = textwrap::Options::new(80)
        .initial_indent(label)
        .subsequent_indent(&indent)
        .break_words(false)
        .word_splitter(textwrap::WordSplitter::NoHyphenation);
    textwrap::fill(&text, options) + "\n"
}

/// Writes to standard error. If that fails there is nowhere left to say so.
pub fn complain(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

fn unprintable(error: std::io::Error) -> Error {
    Error::new(
        ErrorKind::Output,
        format!("the result cannot be printed ({error})"),
        "Check the free space where it is sent.",
    )
}
