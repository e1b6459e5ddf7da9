//! `nearstat completions` and `nearstat manpages`

use std::path::PathBuf;

use clap::Args;
use clap_complete::Shell;

use super::cli::definition;
use super::console;
use crate::base::error::{Error, ErrorKind, Result};

/// Print the completion script for a shell
#[derive(Args)]
#[command(
    after_help = "Example:\n  nearstat completions bash > ~/.local/share/bash-completion/completions/nearstat"
)]
pub struct Completions {
    /// The shell
    shell: Shell,
}

impl Completions {
    pub fn run(self) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition(), "nearstat", &mut script);
        console::say(script)
    }
}

/// Write the man pages into a folder, for packaging
#[derive(Args)]
pub struct Manpages {
    /// An existing folder
    folder: PathBuf,
}

impl Manpages {
    pub fn run(self) -> Result<()> {
        clap_mangen::generate_to(definition(), &self.folder).map_err(|error| {
            Error::new(
                ErrorKind::Output,
                format!("the pages cannot be written ({error})"),
                "Give an existing folder.",
            )
            .in_file(self.folder.display())
        })
    }
}
